"""Arrays passed to the index functions, read by the rules that serve files.

An array keeps its own dimensions and coordinates, and stays lazy on dask.
"""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..errors import InputError, warn
from ..geography.coordinates import find_coordinate
from ..periods import calendars
from ..periods.axis import TimeAxis, check_numbers, record_axis
from ..periods.step import MONTH
from .interpretation.auxiliaries import EVERY_QUANTITY
from .interpretation.decision import decide
from .interpretation.meaning import Decision, Meaning, Question
from .interpretation.providers import is_reanalysis_depth, provider_of
from .interpretation.quantities import OTHER
from .interpretation.units import (
    MILLIMETRES,
    LinearUnit,
    WaterUnit,
    temperature_unit,
    water_unit,
)
from .screening.blocks import BlockCheck
from .screening.record_checks import missing_periods
from .stored.cadence import cadence_of
from .stored.cell_layout import CellLayout
from .stored.lengths import DAILY, DEKAD, MONTHLY, PENTAD
from .stored.time_stamps import stamps_of_dates
from .stored.variable import StoredVariable, marks_of
from .totals.field import Field
from .totals.short_periods import at_step
from .totals.timetable import Timetable, timetable_of

_CADENCES = {"month": MONTHLY, "dekad": DEKAD, "pentad": PENTAD, "day": DAILY}


class ReadArgument(NamedTuple):
    """An array with one value in a period, and what turns it into `units`: × gain + offset."""

    array: xr.DataArray
    axis: TimeAxis
    units: str
    gain: np.ndarray | float = 1.0
    offset: float = 0.0
    given_units: str = ""
    # To be called with each block of cells, once it is converted.
    check: BlockCheck | None = None


def _role_by_unit(text: str) -> str:
    if temperature_unit(text):
        return "tas"
    return "pr" if not text or water_unit(text) else OTHER


def _places(array: xr.DataArray, axis: TimeAxis) -> dict[str, xr.Variable]:
    """Its latitudes and longitudes, if they are at hand."""
    names = {axis_name: find_coordinate(array, axis_name) for axis_name in ("lat", "lon")}
    places = {key: array.coords.variables[name] for key, name in names.items() if name}
    return {
        key: place.to_base_variable()
        for key, place in places.items()
        if place.chunks is None and axis.dim not in place.dims and place.dtype.kind in "fiu"
    }


def _is_checked(array: xr.DataArray, role: str | None) -> bool:
    """What `open_climate` has doubted, or was told not to check, is not doubted again."""
    if {"checks", "doubtful_months"} & array.attrs.keys():
        return False
    # Values of no stated quantity may be a water balance, unless their unit is a provider's.
    unit = water_unit(str(array.attrs.get("units", "")).strip())
    return role is not None or (unit is not None and unit.millimetres != 1)


def _as_stored(array: xr.DataArray, axis: TimeAxis, role: str, what: str) -> StoredVariable:
    attributes = dict(array.attrs)
    if not str(attributes.get("units", "")).strip():
        attributes["units"] = "1" if role == OTHER else EVERY_QUANTITY[role].units
    variable = array.variable.to_base_variable()
    variable.attrs, variable.encoding = attributes, {}
    stamps = stamps_of_dates(array.coords.variables[axis.dim].values, axis.dim, axis.calendar)
    sizes = {str(dim): size for dim, size in array.sizes.items() if dim != axis.dim}
    cells = CellLayout.as_given(sizes, _places(array, axis))
    name, marks = str(array.name), marks_of("", attributes)
    provider = provider_of(marks, None, is_reanalysis_depth(name, attributes))
    final = np.zeros(len(axis), bool)
    stored = StoredVariable(what, name, variable, stamps, cells, provider, marks, final, True)
    return stored if array.chunks is not None else stored.loaded()


def _decision(stored: StoredVariable, role: str, cadence: float, checks: bool) -> Decision:
    if role == OTHER:
        return Decision(Meaning(stored.units, LinearUnit(stored.units, 1.0, 0.0)))
    try:
        return decide([stored], role, cadence, None, checks)[0]
    except Question as question:
        warn(f"{question}. It is taken {question.likelier.describe(cadence)}")
        return Decision(question.likelier)


def _block_check(
    stored: StoredVariable, role: str, axis: TimeAxis, decision: Decision, checks: bool
) -> BlockCheck | None:
    """Doubts wait for the first block, so that a fault in the other arguments is told first."""
    if not checks and not decision.doubts:
        return None
    check = BlockCheck(stored.label, role, axis, decision.doubts)
    if stored.can_be_sampled:
        return check
    cells = [np.unique(np.linspace(0, n - 1, 32).astype(int)) for n in stored.space.sizes.values()]
    return check.with_level_of(*stored.space.places(cells))


def _totals_of_block(block: np.ndarray, field: Field, steps: np.ndarray) -> np.ndarray:
    """The periods of a (steps, *cells) block, whose rows are those of `steps`."""
    template = field.parts[0]
    dims = list(template.space.sizes)
    stored = replace(
        template,
        in_memory=None,
        variable=xr.Variable([template.stamps.dim, *dims], block),
        space=CellLayout.as_given(dict(zip(dims, block.shape[1:], strict=True))),
    )
    rows = steps.copy()
    rows["index"] = np.arange(len(rows))
    own = replace(field, parts=[stored], steps=Timetable(rows, rows[:0], rows[:0]))
    return own.read(np.unique(rows["period"]), [np.arange(size) for size in block.shape[1:]])


def _lazy_totals(data: Any, field: Field) -> Any:
    """`_totals_of_block` over a dask array, whose chunks are cut again between periods."""
    import dask.array

    steps = field.steps.kept
    period_starts = np.flatnonzero(np.diff(steps["period"], prepend=-1))
    chunk_starts = np.cumsum([0, *data.chunks[0][:-1]])
    cuts = np.unique(period_starts[np.searchsorted(period_starts, chunk_starts, "right") - 1])
    # The tasks must not each carry the whole array's graph.
    stored = replace(field.parts[0], variable=xr.Variable((), np.zeros((), data.dtype)))
    template = replace(field, parts=[stored])
    totals = []
    for start, stop in zip(cuts, [*cuts[1:], len(steps)], strict=True):
        own = steps[start:stop]
        piece = data[start:stop].rechunk({0: -1})
        totals.append(
            piece.map_blocks(
                partial(_totals_of_block, field=template, steps=own),
                chunks=((len(np.unique(own["period"])),), *piece.chunks[1:]),
                meta=np.empty((0,) * piece.ndim, field.dtype),
            )
        )
    return dask.array.concatenate(totals)


def _summed(
    array: xr.DataArray, axis: TimeAxis, role: str, what: str, checks: bool
) -> ReadArgument:
    """Daily or finer values as each period's total or mean."""
    stored = _as_stored(array, axis, role, what)
    cadence = cadence_of([stored])
    decision = _decision(stored, role, cadence, checks)
    meaning = decision.meaning
    timetable = timetable_of([stored], [meaning], cadence, axis.calendar)
    if len(timetable.twins):
        when = MONTH.label(timetable.twins["period"][0], axis.calendar)
        raise InputError(f"{what} has the same time twice in {when}; drop one of them")
    field = Field(role, [stored], [meaning], cadence, timetable, axis.calendar, 0)
    field = at_step(field, axis.step)
    timetable = field.steps
    periods = np.unique(timetable.kept["period"])
    missing_periods(field, np.arange(periods[0], periods[-1] + 1), field.whole_periods())

    ordered = array.transpose(axis.dim, ...)
    data = ordered.data
    if not np.array_equal(timetable.kept["index"], np.arange(len(axis))):
        data = data[timetable.kept["index"]]
    if array.chunks is None:
        totals = _totals_of_block(np.asarray(data), field, timetable.kept)
    else:
        totals = _lazy_totals(data, field)

    coords = {name: x for name, x in array.coords.items() if axis.dim not in x.dims}
    times = axis.step.time_coordinates(periods, axis.calendar)
    times[axis.dim] = times.pop("time")
    result = xr.DataArray(totals, coords, ordered.dims, array.name)
    result = result.assign_coords({name: (axis.dim, *x[1:]) for name, x in times.items()})
    units = stored.units if role == OTHER else EVERY_QUANTITY[role].units
    result.attrs = {"units": units}
    if mapping := array.attrs.get("grid_mapping", array.encoding.get("grid_mapping")):
        result.attrs["grid_mapping"] = mapping
    axis = replace(axis, periods=periods)
    check = _block_check(stored, role, axis, decision, checks)
    return ReadArgument(result.transpose(*array.dims), axis, units, check=check)


def _is_finer(array: xr.DataArray, axis: TimeAxis) -> bool:
    """Whether periods hold several dates as a rule, and not by one slip."""
    if axis.is_unbroken:
        return False
    dates_in_a_period = array.indexes[axis.dim].nunique() / len(np.unique(axis.periods))
    # Pentads of 73 a year must be found out, and they have just one date too many.
    return bool(dates_in_a_period > (1.5 if axis.step == MONTH else 1))


def _is_coarser(axis: TimeAxis) -> bool:
    return axis.step != MONTH and len(axis) > 2 and np.median(np.diff(np.sort(axis.periods))) > 1


def _as_days(array: xr.DataArray, role: str | None, what: str) -> ReadArgument:
    """Weekly values as days: each week's falls on its Thursday, and the other days have 0.

    A window of whole weeks that ends on any day then holds the weeks that end nearest to it.
    """
    weeks = record_axis(array, what, "week")
    step, calendar = weeks.step, weeks.calendar
    if not np.array_equal(
        step.fitted.of_dates(array[weeks.dim].values), step.stamps(weeks.periods, calendar)
    ):
        raise InputError(f"{what} has weeks that are not stamped on Sundays; pass its days instead")
    unit = water_unit(str(array.attrs.get("units", "")).strip() or MILLIMETRES)
    if unit != WaterUnit(1.0, "step"):
        raise InputError(
            f"{what} is weekly and not in mm; pass its days, or each week's total in mm"
        )
    days = step.starts(weeks.periods, calendar)[:, None] + np.arange(weeks.lengths[0])
    _, *time = step.fitted.time_coordinates(days.ravel(), calendar)["time"]
    daily = array.isel({weeks.dim: np.repeat(np.arange(len(weeks)), days.shape[1])})
    is_middle = xr.Variable(weeks.dim, np.ravel(days == days[:, [days.shape[1] // 2]]))
    daily = daily.copy(data=(daily.variable * is_middle).data)
    daily = daily.assign_coords({weeks.dim: (weeks.dim, *time)})
    return ReadArgument(daily, TimeAxis.of(daily, what), MILLIMETRES)


def read_argument(
    array: xr.DataArray, role: str | None, what: str, step: str = MONTH.name
) -> ReadArgument:
    """Read an array as one of QUANTITIES, or with `role=None` as whatever its unit says.

    For the step "week" it gives days, of which weekly indices are made.
    """
    check_numbers(array, what)
    axis = TimeAxis.unchecked(array, what, step)
    if axis.step.fitted != axis.step:
        if not (_is_finer(array, axis) or _is_coarser(axis)):
            return _as_days(array, role, what)
        axis = TimeAxis.unchecked(array, what, axis.step.fitted.name)
    checks = role != OTHER and _is_checked(array, role)
    role = role or _role_by_unit(str(array.attrs.get("units", "")).strip())
    if _is_finer(array, axis) or _is_coarser(axis):
        return _summed(array, axis, role, what, checks)
    axis = record_axis(array, what, axis.step.name)
    stored = _as_stored(array, axis, role, what)
    decision = _decision(stored, role, _CADENCES[axis.step.name], checks)
    meaning, check = decision.meaning, _block_check(stored, role, axis, decision, checks)
    if axis.step != MONTH:
        if meaning.since or meaning.stamped_at_end:
            return _summed(array, axis, role, what, checks)
        array = array.assign_coords({axis.dim: array[axis.dim].assign_attrs(axis.step.attributes)})
    unit = meaning.unit
    if isinstance(unit, WaterUnit):
        months = axis.step.within(axis.periods, MONTH, axis.calendar)
        month_lengths = (
            axis.lengths if axis.step == MONTH else calendars.month_lengths(months, axis.calendar)
        )
        gain = meaning.sign * unit.factors(axis.lengths, month_lengths)
        return ReadArgument(array, axis, MILLIMETRES, gain, check=check)
    if role == OTHER:
        return ReadArgument(array, axis, meaning.text)
    units, gain = EVERY_QUANTITY[role].units, unit.gains(axis.lengths)
    return ReadArgument(array, axis, units, gain, unit.offset, unit.name, check)
