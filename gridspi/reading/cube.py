"""The variables of some files, each decided and checked, on one set of cells and periods."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePath
from typing import Any

import numpy as np
import xarray as xr
from xarray.core.indexing import LazilyIndexedArray

from ..errors import InputError, listed, warn
from ..geography.coordinates import ATTRIBUTES
from ..periods import calendars
from ..periods.short_steps import step_named
from ..periods.step import MONTH, Step
from .auxiliary_fields import HELD_DOUBTS, holding_doubts, wind_attributes
from .files.discovery import File
from .fixed_maps import on_cells
from .interpretation.auxiliaries import (
    AUXILIARIES,
    ELEVATION,
    EVERY_QUANTITY,
    STORED_WATER,
    WIND,
)
from .interpretation.decision import decide
from .interpretation.quantities import QUANTITIES
from .options import Latitude, ReadOptions, variable_options
from .screening import record_checks
from .stored.cadence import cadence_of
from .stored.cell_layout import MAPPING, CellLayout
from .stored.common_grid import aligned_to, on_one_grid
from .stored.lengths import DAILY, MONTHLY, cadence_name
from .stored.month_stamps import with_months_settled
from .stored.station_names import folded_name
from .stored.variable import StoredVariable
from .totals.field import Field, LazyMean
from .totals.short_periods import at_step, totals_at
from .totals.timetable import timetable_of
from .unused import leave_out
from .variable_search import find_variables

# A variable with no more values than this is read at once, and so is checked whole.
_SMALL_VALUES = 2**22


def _calendar(parts: Sequence[StoredVariable], wanted: str | None) -> str:
    examples = {part.stamps.calendar: part for part in parts}
    real = {calendars.STANDARD, calendars.PERSIAN}
    if len(examples) > 1 and not examples.keys() <= real:
        described = (f"{part} ({calendar})" for calendar, part in examples.items())
        raise InputError(f"the calendars differ: {listed(described)}; pass files of one calendar")
    calendar = calendars.PERSIAN if calendars.PERSIAN in examples else next(iter(examples))
    wanted = calendars.STANDARD if wanted == "proleptic_gregorian" and calendar in real else wanted
    if wanted not in (None, calendar) and not {wanted, calendar} <= real:
        raise InputError(
            f"{parts[0]} is in the {calendar} calendar, and cannot be read as {wanted}; "
            "leave out --calendar (calendar=)"
        )
    return wanted or calendar


def _field(
    role: str, parts: list[StoredVariable], calendar: str, options: ReadOptions
) -> Field | None:
    cadence = cadence_of(parts, options.continued_cadence)
    if role in ("tasmin", "tasmax") and cadence < DAILY:
        leave_out(str(parts[0]), f"{cadence_name(cadence)}, and not each day's extreme")
        return None
    if cadence == MONTHLY:
        parts = with_months_settled(parts)
    is_small = sum(part.variable.size for part in parts) <= _SMALL_VALUES
    if is_small:
        parts = [part.loaded() for part in parts]
    decisions = decide(parts, role, cadence, options.units.get(role), options.checks)
    meanings = [decision.meaning for decision in decisions]
    doubted = [bool(decision.doubts) for decision in decisions]
    for doubt in dict.fromkeys(doubt for decision in decisions for doubt in decision.doubts):
        warn(doubt)
    steps = timetable_of(parts, meanings, cadence, calendar)
    doubtful = np.unique(steps.kept["period"][np.array(doubted)[steps.kept["part"]]])
    allowed = options.allow_missing_days
    return Field(role, parts, meanings, cadence, steps, calendar, allowed, is_small, doubtful)


def _check_span(parts: Sequence[StoredVariable]) -> None:
    days = [end for part in parts for end in (part.stamps.days.min(), part.stamps.days.max())]
    if (years := (max(days) - min(days)) / 365.25) > calendars.MOST_YEARS:
        raise InputError(
            f"the time axis of {parts[0].label} spans {years:,.0f} years, over the limit of "
            f"{calendars.MOST_YEARS:,}; look for a mistyped date, or pass a part of it"
        )


def _periods_covered(fields: Sequence[Field]) -> np.ndarray:
    # One day's file of running totals holds only the day before, which should add no period.
    lasting = [f for f in fields if len(f.steps.kept) > 1 or not f.meanings[0].since] or fields
    ends = [field.steps.kept["period"][[0, -1]] for field in lasting]
    return np.arange(np.min(ends), np.max(ends) + 1)


def _distinct(texts: Iterable[str | None]) -> str:
    return "; ".join(dict.fromkeys(text for text in texts if text))


def _how_read(field: Field) -> dict[str, str]:
    parts, cadence = field.parts, field.cadence
    conversion = _distinct(meaning.describe(cadence) for meaning in field.meanings)
    if field.allow_missing_days and cadence != MONTHLY:
        conversion += f", up to {field.allow_missing_days} missing days made up"
    notes = [part.variable.attrs.get("reading_notes") for part in parts]
    files = (PurePath(x.label).name for part in parts for x in (part, *part.addends))
    return {
        "source_variable": _distinct(part.title for part in parts),
        "source_files": listed(dict.fromkeys(files), 3),
        "source_units": _distinct(meaning.text for meaning in field.meanings),
        "source_step": cadence_name(cadence),
        "conversion": conversion,
        "reading_notes": _distinct([*notes, *(meaning.reason for meaning in field.meanings)]),
    }


def _read(
    monthly: Field, field: Field, periods: np.ndarray, checks: bool
) -> tuple[Any, dict[str, Any]]:
    """A variable's values, in memory if it is small, and attributes that say how it was read.

    `field` is `monthly` at the wanted step. Whatever that is, the record is checked by its months.
    """
    step, calendar = field.step, field.calendar
    record_checks.check_twins(field)
    totals = totals_at(monthly, step, periods)
    missing = record_checks.missing_periods(field, periods, totals.whole_periods())
    values: Any = totals
    months, lost = MONTH.covering(periods, step, calendar), periods[:0]
    doubtful, false = monthly.doubtful_months, periods[:0]
    with record_checks.doubts_in_periods(step, calendar):
        if field.is_screened:
            values, lost, odd = record_checks.screened(monthly, months, checks, step == MONTH)
            doubtful = np.union1d(doubtful, odd)
        if checks and field.role == "pr":
            false = record_checks.false_months(monthly)
            doubtful = np.union1d(doubtful, false)
            doubtful = np.union1d(doubtful, record_checks.unfinished_month(monthly))
    lost, doubtful, false = (
        np.intersect1d(step.covering(x, MONTH, calendar), periods) for x in (lost, doubtful, false)
    )
    if field.is_screened and step != MONTH:
        values = totals.read_periods(periods, field.all_cells)
        values[np.isin(periods, lost)] = np.nan
    flagged = {
        "doubtful_months": doubtful,
        "false_months": false,
        "preliminary_months": record_checks.preliminary_periods(field),
    }
    attributes = _how_read(monthly)
    attributes["missing_months"] = step.ranges(np.union1d(missing, lost), calendar)
    attributes |= {key: step.ranges(x, calendar, every=True) for key, x in flagged.items()}
    attributes["checks"] = "" if checks else "off"
    return values, {key: text for key, text in attributes.items() if text}


def _coordinates(space: CellLayout, lat: Latitude) -> dict[str, xr.Variable]:
    coords = dict(space.coords)
    if lat is None or isinstance(lat, str):
        return coords
    if "lat" in space.sizes or ("lat" in coords and coords["lat"].ndim > 1):
        raise InputError("the grid has its own latitudes; leave out --lat (lat=)")
    if not isinstance(lat, Mapping):
        return coords | {"lat": xr.Variable((), float(lat), ATTRIBUTES["lat"])}
    stations = coords["station"].values.astype(str) if "station" in space.sizes else np.array([])
    given = {folded_name(str(station)): degrees for station, degrees in lat.items()}
    if unknown := given.keys() - set(map(folded_name, stations)):
        raise InputError(f"lat names {listed(unknown)}, and the stations are {listed(stations)}")
    known = np.broadcast_to(coords["lat"].values if "lat" in coords else np.nan, stations.shape)
    pairs = zip(stations, known, strict=True)
    degrees = [given.get(folded_name(station), old) for station, old in pairs]
    return coords | {"lat": xr.Variable("station", np.array(degrees, float), ATTRIBUTES["lat"])}


def _source_attributes(parts: Sequence[StoredVariable]) -> dict[str, str]:
    if any("gridspi_synthetic=" in part.marks for part in parts):
        return {"source": "synthetic data", "gridspi_synthetic": "true"}
    providers = _distinct(part.provider.name for part in parts)
    files = dict.fromkeys(PurePath(part.label).name for part in parts)
    return {"source": providers or listed(files, 2)}


def _read_auxiliary(
    role: str, parts: list[StoredVariable], like: Field, periods: np.ndarray, options: ReadOptions
) -> tuple[Field, Any, dict[str, Any]]:
    """On the cells and periods of the five, which it never changes."""
    parts = aligned_to(parts, like.parts[0])
    _calendar([like.parts[0], *parts], None)
    monthly = _field(role, parts, like.calendar, options)
    assert monthly is not None
    field = at_step(monthly, like.step)
    values, how_read = _read(monthly, field, periods, options.checks)
    if role == STORED_WATER:
        units = dict.fromkeys(meaning.text for meaning in field.meanings)
        if len(units) > 1:
            raise InputError(f"{parts[0]} is in {listed(units)} in different files; use one unit")
        how_read["units"] = field.meanings[0].text
    return field, values, how_read | (wind_attributes(field) if role == WIND else {})


def _is_mostly_empty(values: Any, beside: Any) -> bool:
    """A station's few years of radiation would otherwise cost it all of its other years."""
    if not (isinstance(values, np.ndarray) and isinstance(beside, np.ndarray)):
        return False
    return bool(np.isfinite(values).sum() < np.isfinite(beside).sum() / 2)


class _Contents:
    """The variables as they are read: each one's field, and its values with how they were read."""

    def __init__(self, monthly: dict[str, Field], step: Step, options: ReadOptions) -> None:
        self._monthly, self._step, self._options = monthly, step, options
        self.fields = {role: at_step(field, step) for role, field in monthly.items()}
        self.periods = _periods_covered(list(self.fields.values()))
        self.read = {
            role: _read(monthly[role], field, self.periods, options.checks)
            for role, field in self.fields.items()
        }

    def add_auxiliary(self, role: str, parts: list[StoredVariable]) -> None:
        like, options = next(iter(self.fields.values())), self._options
        field, values, how_read = _read_auxiliary(role, parts, like, self.periods, options)
        if options.variables.get(role) or not _is_mostly_empty(values, self.read[like.role][0]):
            self.fields[role], self.read[role] = field, (values, how_read)
        else:
            warn(
                f"{field.parts[0]} is mostly empty, and is left out; to use it, name it with "
                + variable_options(role, [field.parts[0].title])
            )

    def add_mean_temperature(self) -> None:
        """From the extremes, where there is no other and it was not left out on purpose."""
        fields, extremes = self.fields, ("tasmin", "tasmax")
        if "tas" in fields or "tas" in self._options.variables or not {*extremes} <= {*fields}:
            return
        mean: Any = LazyMean(
            *(totals_at(self._monthly[x], self._step, self.periods) for x in extremes)
        )
        if all(fields[role].is_screened for role in extremes):
            mean = (self.read["tasmin"][0] + self.read["tasmax"][0]) / 2
        self.read["tas"] = (mean, {"conversion": "mean of tasmin and tasmax"})
        fields["tas"] = min(
            (fields[role] for role in extremes), key=lambda field: field.is_screened
        )

    def variables(self, space: CellLayout) -> dict[str, xr.Variable]:
        variables = {}
        for role in (role for role in EVERY_QUANTITY if role in self.read):
            values, how_read = self.read[role]
            values = values if isinstance(values, np.ndarray) else LazilyIndexedArray(values)
            attributes = EVERY_QUANTITY[role].attributes
            if MAPPING in space.coords:
                attributes["grid_mapping"] = MAPPING
            variables[role] = xr.Variable(("time", *space.sizes), values, attributes | how_read)
        return variables


def cube_of(files: Sequence[File], options: ReadOptions) -> tuple[xr.Dataset, dict[str, Field]]:
    """A lazily indexed cube, and the field that each of its variables reads."""
    every, elevation = find_variables(files, options)
    found = on_one_grid({role: x for role, x in every.items() if role in QUANTITIES} or every)
    parts = [part for of_role in found.values() for part in of_role]
    _check_span(parts)
    calendar, space = _calendar(parts, options.calendar), parts[0].space
    usable = {role: _field(role, found[role], calendar, options) for role in found}
    monthly = {role: field for role, field in usable.items() if field}
    if not monthly:
        raise InputError(f"{parts[0].label} holds nothing usable; pass daily or monthly values")
    step = step_named(options.step, calendar)
    contents = _Contents(monthly, step, options)
    held: list[str] = []
    for role in (role for role in every if role in AUXILIARIES):
        with holding_doubts(role, options, held):
            contents.add_auxiliary(role, every[role])
    contents.add_mean_temperature()
    coords = step.time_coordinates(contents.periods, calendar) | _coordinates(space, options.lat)
    cube = xr.Dataset(contents.variables(space), coords, _source_attributes(parts))
    if elevation is not None and (options.needs_auxiliaries or AUXILIARIES.keys() & set(cube)):
        with holding_doubts(ELEVATION, options, held):
            what = f"the input's {elevation.name!r}"
            cube.coords[ELEVATION] = on_cells(ELEVATION, elevation, cube, what)
    return cube.assign_attrs({HELD_DOUBTS: "\n".join(held)} if held else {}), contents.fields
