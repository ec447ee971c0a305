"""An array's time axis, as periods of a Step."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError, listed
from . import calendars
from .short_steps import SUFFIXES, step_named
from .step import MONTH, Step

_SHORTEST_MONTH = 28


def check_labelled(values: object, what: str) -> None:
    """Refuse what is not xarray's, and show how to date bare numbers."""
    if isinstance(values, xr.DataArray | xr.Dataset):
        return
    raise InputError(
        f"{what} ({type(values).__name__}) has no dates; pass an xarray.DataArray, or a pandas "
        "Series or DataFrame. With time along the first axis, and your own first month: "
        "xr.DataArray(values).rename(dim_0='time').assign_coords("
        "time=pd.date_range('1981-01', periods=len(values), freq='MS'))"
    )


def time_dimension(array: xr.DataArray | xr.Dataset, what: str) -> str:
    """The dimension whose coordinate holds dates. None of them may be blank."""
    check_labelled(array, what)
    coords = array.coords.variables
    dated = [
        str(dim)
        for dim in array.dims
        if dim in coords and calendars.holds_dates(coords[dim].values)
    ]
    if "time" not in dated and len(dated) != 1:
        raise InputError(
            f"{what} needs one dimension whose coordinate holds dates, and has the dimensions "
            f"({listed(array.dims)}); give it a 'time' coordinate, or read it with open_climate"
        )
    dim = "time" if "time" in dated else dated[0]
    dates = coords[dim].values
    if dates.size == 0 or (dates.dtype.kind == "M" and np.isnat(dates).any()):
        raise InputError(f"{what} has an empty or blank date along {dim!r}; select real dates")
    return dim


def _stated_step(array: xr.DataArray | xr.Dataset, dim: str) -> str:
    time = array.coords.variables[dim]
    stated = str(time.attrs.get("step", array.attrs.get("step")))
    if stated not in SUFFIXES:
        return MONTH.name
    # Attributes outlast resampling to months or years.
    gaps = np.diff(np.sort(calendars.days_of(time.values)))
    return MONTH.name if len(gaps) > 1 and gaps.min() >= _SHORTEST_MONTH else stated


@dataclass(frozen=True, eq=False)
class TimeAxis:
    """The period of each position along `dim`, in the array's own order, which may have gaps."""

    dim: str
    periods: np.ndarray
    calendar: str
    step: Step = MONTH
    # Those whose values the reader knows to be false.
    false_periods: tuple[int, ...] = ()

    @classmethod
    def of(
        cls, array: xr.DataArray | xr.Dataset, what: str = "the array", step: str | None = None
    ) -> "TimeAxis":
        """The axis of an array with one value in a period. `what` names the array in messages.

        Unless a `step` is named, it is the one that the array's attributes state, or the month.
        """
        return cls.unchecked(array, what, step).checked(what)

    @classmethod
    def unchecked(
        cls, array: xr.DataArray | xr.Dataset, what: str, step_name: str | None
    ) -> "TimeAxis":
        """The period of each of an array's dates, even if they are finer than the step."""
        dim = time_dimension(array, what)
        step_name = step_name or _stated_step(array, dim)
        if calendars.HIJRI_LABELS in array.coords:
            step = step_named(step_name, calendars.PERSIAN)
            labels = array[calendars.HIJRI_LABELS].values
            return cls(dim, np.array([step.parse(x) for x in labels]), calendars.PERSIAN, step)
        dates = array.coords.variables[dim].values
        step = step_named(step_name, calendars.calendar_of(dates))
        false = tuple(step.periods_in(str(array.attrs.get("false_months", ""))))
        return cls(dim, step.of_dates(dates), calendars.calendar_of(dates), step, false)

    def checked(self, what: str) -> "TimeAxis":
        """Refuse a period that comes twice, and a span beyond belief."""
        step = self.step
        ordered = np.sort(self.periods)
        repeated = ordered[1:][np.diff(ordered) == 0]
        if repeated.size:
            raise InputError(
                f"{what} has more than one step in {self.label(repeated[0])}; pass "
                f"{step.adjective} values, with one for each {step.name}"
            )
        most = round(calendars.MOST_YEARS * step.per_year)
        if self.span > most:
            raise InputError(
                f"{what} spans {self.extent}, over the limit of {most:,} {step.name}s; "
                "check its dates"
            )
        return self

    def __len__(self) -> int:
        return len(self.periods)

    @cached_property
    def first(self) -> int:
        """The earliest period."""
        return int(self.periods.min())

    @cached_property
    def last(self) -> int:
        """The latest period."""
        return int(self.periods.max())

    @property
    def span(self) -> int:
        """The number of periods from the first to the last, gaps included."""
        return self.last - self.first + 1

    @property
    def extent(self) -> str:
        """The first and last period in words."""
        return f"{self.label(self.first)} to {self.label(self.last)}"

    @cached_property
    def years(self) -> np.ndarray:
        """Each period's year."""
        return np.asarray(self.step.year_of(self.periods))

    @cached_property
    def slots(self) -> np.ndarray:
        """Each period's place in its year."""
        return np.asarray(self.step.slot_of(self.periods))

    @cached_property
    def lengths(self) -> np.ndarray:
        """Each period's number of days."""
        return self.step.lengths(self.periods, self.calendar)

    @cached_property
    def is_unbroken(self) -> bool:
        """Whether the periods run in order without a gap."""
        return bool((np.diff(self.periods) == 1).all())

    def label(self, period: int) -> str:
        """A period as text."""
        return self.step.label(period, self.calendar)

    def position(self, when: Any) -> int:
        """Where a period lies that is given as text or as a date."""
        matches = np.flatnonzero(self.periods == self.step.parse(when, self.calendar))
        if not matches.size:
            raise InputError(
                f"{self.step.label(self.step.parse(when))} is not in the record; "
                f"choose a {self.step.name} within {self.extent}"
            )
        return int(matches[0])

    def positions(self, whens: Any) -> np.ndarray:
        """Where one period or several lie, in order of time."""
        whens = np.atleast_1d(getattr(whens, "values", whens))
        if whens.size == 0:
            raise InputError(f"no {self.step.name} was given; choose some within {self.extent}")
        positions = np.unique([self.position(when) for when in whens])
        return np.asarray(positions[np.argsort(self.periods[positions])])

    def fill(self, block: np.ndarray) -> np.ndarray:
        """A (positions, cells) block with a row for every period in order, NaN in the gaps."""
        if self.is_unbroken:
            return block
        filled = np.full((self.span, block.shape[1]), np.nan, block.dtype)
        filled[self.periods - self.first] = block
        filled.flags.writeable = False
        return filled

    def pick(self, block: np.ndarray) -> np.ndarray:
        """The inverse of `fill`."""
        return block if self.is_unbroken else block[self.periods - self.first]


def check_numbers(array: xr.DataArray, what: str) -> None:
    """Refuse what is not one variable of numbers."""
    check_labelled(array, what)
    if isinstance(array, xr.Dataset):
        raise InputError(f"{what} is a Dataset; pass one of its variables, such as climate['pr']")
    if array.dtype.kind not in "fiu":
        raise InputError(f"{what} holds {array.dtype} values; pass numbers")


def record_axis(array: xr.DataArray, what: str, step: str | None = None) -> TimeAxis:
    """The axis of an array that must hold numbers period by period."""
    check_numbers(array, what)
    axis = TimeAxis.of(array, what, step)
    if len(axis) > 2 and np.diff(np.sort(axis.periods)).min() > 1:
        unit = axis.step
        raise InputError(
            f"{what} has no two {unit.name}s in a row; pass the whole {unit.adjective} record, "
            f"and select {unit.name}s from the result"
        )
    return axis
