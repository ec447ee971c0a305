"""The Step: how a year is cut into periods.

A period is known by its number, and neighbours differ by 1. Its slot is its place in the year, from
0, which chooses its fit. Unless a step says otherwise, the number is slots·year + slot.
"""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError, listed
from . import calendars
from .calendars import PERSIAN, STANDARD

_LABEL = r"\d{4}[-/]\d\d(?:-\d\d)?"


@dataclass(frozen=True)
class Step(ABC):
    """One way to cut the year. Methods that take periods take one or an array of them."""

    name: str
    adjective: str
    slots: int

    @abstractmethod
    def starts(self, periods: np.ndarray, calendar: str) -> np.ndarray:
        """The day on which each period starts."""

    @abstractmethod
    def containing(self, days: np.ndarray, calendar: str) -> np.ndarray:
        """The period in which each day, or fraction of one, falls."""

    @abstractmethod
    def label(self, period: int, calendar: str = STANDARD) -> str:
        """A period as short text."""

    @abstractmethod
    def parse(self, when: Any, calendar: str = STANDARD) -> int:
        """The period of a date, or of text like that of `label`."""

    def parse_start(self, when: Any) -> int:
        """Like `parse`, but the first period of what may hold several."""
        return self.parse(when)

    @property
    def fitted(self) -> "Step":
        """The step whose periods are summed and fitted for this one's indices."""
        return self

    @property
    def per_year(self) -> float:
        """How many periods a year has on average."""
        return self.slots

    def decimal_year(self, period: Any) -> Any:
        """When a period starts, for a chart."""
        return period / self.slots

    def stamps(self, periods: np.ndarray, calendar: str) -> np.ndarray:
        """The day that stands for each period."""
        return self.starts(periods, calendar)

    def within(self, periods: np.ndarray, longer: "Step", calendar: str) -> np.ndarray:
        """The period of a longer step that each one's stamp lies in."""
        if longer == self or not len(periods):
            return periods
        return longer.containing(self.stamps(periods, calendar), calendar)

    def covering(self, periods: np.ndarray, other: "Step", calendar: str) -> np.ndarray:
        """The periods that share a day with any of another step's `periods`, in order."""
        periods = np.asarray(periods, np.int64)
        if other == self or not len(periods):
            return periods
        days = map(np.arange, other.starts(periods, calendar), other.starts(periods + 1, calendar))
        return np.unique(self.containing(np.concatenate(list(days)), calendar))

    def of_dates(self, dates: np.ndarray) -> np.ndarray:
        """The period of each datetime64 or cftime date."""
        return self.containing(calendars.days_of(dates), calendars.calendar_of(dates))

    def year_of(self, period: Any) -> Any:
        """The year that a period lies in."""
        return period // self.slots

    def slot_of(self, period: Any) -> Any:
        """A period's place in its year."""
        return period % self.slots

    def first_of(self, year: Any) -> Any:
        """A year's first period."""
        return year * self.slots

    def lengths(self, periods: np.ndarray, calendar: str) -> np.ndarray:
        """The number of days in each period."""
        return np.asarray(self.starts(periods + 1, calendar) - self.starts(periods, calendar))

    def ranges(self, periods: Any, calendar: str, *, every: bool = False) -> str:
        """Sorted periods in words, such as '1990-01 to 1990-03, 1991-07'; nothing for none.

        Many ranges are cut short, unless `every` one is asked for.
        """
        if not len(periods):
            return ""
        texts = []
        for run in np.split(periods, np.flatnonzero(np.diff(periods) > 1) + 1):
            first, last = self.label(run[0], calendar), self.label(run[-1], calendar)
            texts.append(first if len(run) == 1 else f"{first} to {last}")
        return listed(texts, most=len(texts) if every else 6)

    def parse_ranges(self, text: str) -> list[tuple[int, int]]:
        """The first and last period of each range in what `ranges` wrote."""
        pairs = re.findall(rf"({_LABEL})(?: to ({_LABEL}))?", text)
        return [(self.parse_start(first), self.parse(last or first)) for first, last in pairs]

    def periods_in(self, text: str) -> np.ndarray:
        """The inverse of `ranges`."""
        runs = [np.arange(first, last + 1) for first, last in self.parse_ranges(text)]
        return np.concatenate([np.array([], np.int64), *runs])

    def time_coordinates(self, periods: np.ndarray, calendar: str) -> dict[str, Any]:
        """A time coordinate of the periods' stamps, and Solar Hijri labels if need be."""
        dates = calendars.dates_of(self.stamps(periods, calendar), calendar)
        attributes = {"standard_name": "time", "axis": "T", **self.attributes}
        coordinates: dict[str, Any] = {"time": ("time", dates, attributes)}
        if calendar == PERSIAN:
            labels = [self.label(period, calendar) for period in periods]
            attributes = {"long_name": f"Solar Hijri year and {self.name}"}
            coordinates[calendars.HIJRI_LABELS] = ("time", labels, attributes)
        return coordinates

    @property
    def attributes(self) -> dict[str, str]:
        """What tells an array or a time coordinate of this step. Without any, it is monthly."""
        return {} if self == MONTH else {"step": self.name}

    @property
    def slot_coordinate(self) -> xr.Variable:
        """The year's slots, numbered from 1, along a dimension with the step's name."""
        numbers = np.arange(1, self.slots + 1, dtype=np.int32)
        return xr.Variable(self.name, numbers, {"long_name": f"calendar {self.name}"})


class _Month(Step):
    def starts(self, periods: np.ndarray, calendar: str) -> np.ndarray:
        return calendars.month_starts(periods, calendar)

    def containing(self, days: np.ndarray, calendar: str) -> np.ndarray:
        return calendars.months_of(days, calendar)

    def of_dates(self, dates: np.ndarray) -> np.ndarray:
        # Every index function starts here, and this is far quicker than going by days.
        if dates.dtype.kind == "M":
            return np.asarray(dates.astype("M8[M]").astype(np.int64) + self.first_of(1970))
        return np.array([calendars.month_ordinal(date.year, date.month) for date in dates])

    def label(self, period: int, calendar: str = STANDARD) -> str:
        """'2005-09', or '1383/08' for a Solar Hijri month."""
        year, month = calendars.year_and_month(period)
        separator = "/" if calendar == PERSIAN else "-"
        return f"{year:04d}{separator}{month:02d}"

    def parse(self, when: Any, calendar: str = STANDARD) -> int:
        if hasattr(when, "year") and hasattr(when, "month"):
            year, month = when.year, when.month
        else:
            match = re.fullmatch(r"(\d{1,4})[-/](\d\d?)([-/]\d\d?([T ].*)?)?", str(when).strip())
            if not match or not 1 <= int(match[2]) <= self.slots:
                raise InputError(f"{str(when)!r} is not a month; write it as 2005-09")
            year, month = int(match[1]), int(match[2])
        if calendar == PERSIAN and year >= 1700:
            # A Gregorian month stands for the Hijri month that starts in it.
            year, month = year - calendars.HIJRI_YEARS_BEHIND, month - 2
        return int(calendars.month_ordinal(year, month))


MONTH: Step = _Month("month", "monthly", slots=12)
