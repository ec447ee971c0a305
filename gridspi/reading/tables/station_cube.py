"""Records from one or more tables as a (time, station) Dataset."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ...errors import InputError, listed, warn
from ...geography.coordinates import ATTRIBUTES
from ...periods import calendars
from ..files.discovery import File
from ..interpretation.auxiliaries import ELEVATION, EVERY_QUANTITY
from ..interpretation.units import temperature_unit, water_unit
from ..interpretation.variable_names import not_found
from ..options import EVERY_COLUMN, ReadOptions
from ..stored.station_names import folded_name
from ..unused import leave_out
from .cells.columns import Column, read_numbers
from .header import NoTableError, find_table
from .opening.allowance import Allowance
from .opening.sheets import MOST_CELLS, Sheet, read_sheets
from .records import Records, records_of
from .station_lists import Places, listed_places, station_key

# What the DWD packs beside its tables.
_METADATA = r"\bmetadaten_"


class _Gathered(NamedTuple):
    """What the files hold beside their records."""

    names: list[str]
    places: Places


def _sheet_records(sheet: Sheet, options: ReadOptions, gathered: _Gathered) -> list[Records]:
    """A sheet with none is a NoTableError."""
    table = find_table(sheet, options)
    gathered.names.extend(table.names)
    if records := records_of(table, options):
        return records
    wanted = (pair for pair in options.variables.items() if pair[1] and pair[1] != EVERY_COLUMN)
    raise NoTableError(str(not_found(*next(wanted, ("pr", None)), table.names, sheet.label)))


def _file_records(
    file: File, options: ReadOptions, gathered: _Gathered, allowance: Allowance
) -> list[Records]:
    by_sheet, refusals = {}, []
    is_metadata = file.optional and re.search(_METADATA, file.label.lower())
    sheets = read_sheets(file, options.encoding, allowance)
    for sheet in sheets:
        try:
            if is_metadata:
                raise NoTableError
            by_sheet[sheet.name] = _sheet_records(sheet, options, gathered)
        except NoTableError as refusal:
            places = listed_places(sheet.rows)
            gathered.places.update(places)
            if not places:
                refusals.append(InputError(str(refusal)))
                leave_out(sheet.label, "not a table of precipitation, temperature or PET")
    # A line or two of text under a data file's name is what a failed download leaves.
    is_stub = file.label.lower().endswith((".csv", ".dly")) and len(sheets[0].rows) < 2
    is_misnamed = file.kind == "text" and file.has_binary_name
    if not by_sheet and refusals and (not file.optional or is_stub or is_misnamed):
        raise refusals[-1]
    if by_sheet and refusals:
        warn(f"of {file.label}, only the sheets {listed(by_sheet)} hold a table that is read")
    months = [
        {(r.role, m) for r in own for m in np.unique(r.dates.months)} for own in by_sheet.values()
    ]
    # Sheets that cover the same time are stations; those that follow on are one record.
    apart = sum(map(len, months)) > len(set().union(*months))
    return [
        r._replace(station=r.station or name) if apart else r
        for name, own in by_sheet.items()
        for r in own
    ]


def _station_column(records: Records) -> Column:
    column = records.keys.get("station") or records.keys.get("name")
    if column is None:
        return Column("", [records.station or ""], np.zeros(len(records.values), int), str)
    if "" in column.texts:
        raise column.fault(column.texts.index(""), "names no station; fill in every row")
    return column


def _stations(every: Sequence[Records]) -> tuple[list[str], list[np.ndarray]]:
    """The stations in order of appearance, and each record's place among them."""
    places: dict[str, int] = {}
    labels: list[str] = []
    codes = []
    for records in every:
        column = _station_column(records)
        for text in column.texts:
            if places.setdefault(folded_name(text), len(places)) == len(labels):
                labels.append(text)
        codes.append(np.array([places[folded_name(text)] for text in column.texts])[column.codes])
    if len(labels) > 1 and "" in labels:
        raise InputError("some tables name their stations and some do not; add a 'station' column")
    return labels, codes


def _days(every: Sequence[Records], stations: list[np.ndarray]) -> tuple[list[np.ndarray], bool]:
    """Each record's stamp in days since 1970, and whether all are monthly."""
    starts = [calendars.month_starts(r.dates.months, r.dates.calendar) for r in every]
    days = [start + np.maximum(r.dates.days - 1, 0) for start, r in zip(starts, every, strict=True)]
    monthly, hourly = {}, False
    for records, station, start, day in zip(every, stations, starts, days, strict=True):
        months, dates = (len(np.unique(x + 1e7 * station)) for x in (start, day))
        instants = len(np.unique(day + records.dates.clock + 1e7 * station))
        if len(day) > 1 or not records.dates.days.any():
            monthly[instants < 1.5 * months] = records
        hourly |= instants > 1.5 * dates
    if len(monthly) > 1:
        raise InputError(
            f"{monthly[True].column.at(0)} is monthly and {monthly[False].column.at(0)} is not; "
            "pass tables of one kind"
        )
    if True in monthly:
        return starts, True
    return [
        day + (r.dates.clock if hourly else 0) for day, r in zip(days, every, strict=True)
    ], False


def _fill(grid: np.ndarray, cells: np.ndarray, records: Records) -> None:
    """Put values in their cells of the flat `grid`. Two that disagree are an error."""
    rows = np.flatnonzero(~np.isnan(records.values))
    cells, values = cells[rows], records.values[rows]
    earlier = grid[cells]
    grid[cells[::-1]] = values[::-1]
    other = np.where(np.isnan(earlier), grid[cells], earlier)
    if (clash := other != values).any():
        first = int(clash.argmax())
        raise InputError(
            f"{records.column.at(rows[first])} is a conflicting duplicate: {records.column.name!r} "
            f"is {values[first]:g}, and {other[first]:g} elsewhere for the same date; remove "
            "one, or if they are different stations, name their column with --station-column"
        )


def _listed_degrees(
    every: Sequence[Records], codes: list[np.ndarray], labels: list[str], places: Places, axis: str
) -> np.ndarray:
    """From lists of stations, and from the titles of a table that has one station."""
    degrees = np.array([places.get(station_key(x), {}).get(axis, np.nan) for x in labels])
    for records, stations in zip(every, codes, strict=True):
        members = np.unique(stations if records.places else stations[:0])
        is_alone = len(members) == 1 and not (records.wide and len(labels) > 1)
        for station in members:
            place = records.places.get(station_key(labels[station]))
            place = place or (records.places.get("") if is_alone else None)
            degrees[station] = (place or {}).get(axis, degrees[station])
    return degrees


def _station_coordinates(
    every: Sequence[Records], codes: list[np.ndarray], labels: list[str], places: Places
) -> dict[str, xr.Variable]:
    def columns(key: str) -> list[tuple[Column, np.ndarray]]:
        return [(r.keys[key], c) for r, c in zip(every, codes, strict=True) if key in r.keys]

    coords = {}
    for axis in ("lat", "lon"):
        values = _listed_degrees(every, codes, labels, places, axis)
        for column, stations in columns(axis):
            degrees = read_numbers(column)
            known = ~np.isnan(degrees)
            values[stations[known]] = degrees[known]
            # A station may move a little, but not to another latitude.
            if (moved := np.abs(values[stations] - degrees) > 0.5).any():
                problem = "differs from the station's other rows; give each place its own station"
                raise column.fault(column.codes[moved.argmax()], problem)
        if columns(axis) or not np.isnan(values).all():
            coords[axis] = xr.Variable("station", values, ATTRIBUTES[axis])
    for column, stations in columns(ELEVATION)[:1]:
        metres, heights = np.full(len(labels), np.nan), read_numbers(column)
        metres[stations[~np.isnan(heights)]] = heights[~np.isnan(heights)]
        units = "ft" if re.search(r"(?i)(\b|_)(ft|feet)\b", column.name) else "m"
        coords[ELEVATION] = xr.Variable("station", metres, {"units": units})
    names = np.full(len(labels), "", object)
    for column, stations in columns("name"):
        names[stations] = np.array(column.texts, object)[column.codes]
        coords["name"] = xr.Variable("station", names.astype(str))
    return coords


def _variable(
    role: str, own: Sequence[Records], grid: np.ndarray, options: ReadOptions
) -> xr.Variable:
    read: Any = water_unit if EVERY_QUANTITY[role].is_water else temperature_unit
    units = {read(records.units) or records.units: records.units for records in own}
    if len(units) > 1 and role not in options.units:
        raise InputError(
            f"{role} is in {listed(units.values())} in different columns; use one unit for all"
        )
    notes = dict.fromkeys(note for records in own for note in records.notes if note)
    attributes = {
        "column": listed(dict.fromkeys(records.column.name for records in own), 3),
        "units": own[0].units,
        "reading_notes": "; ".join(notes),
    }
    return xr.Variable(("time", "station"), grid, attributes)


def read_tables(files: Sequence[File], options: ReadOptions) -> xr.Dataset:
    """The tables as a Dataset with a numeric time axis, whose variables are named by role."""
    names, places = gathered = _Gathered([], {})
    allowance = Allowance(options.memory)
    every = [x for file in files for x in _file_records(file, options, gathered, allowance)]
    where, roles = listed((file.label for file in files), 3), {records.role for records in every}
    for role, wanted in options.variables.items():
        if wanted and role not in roles:
            raise not_found(role, None if wanted == EVERY_COLUMN else wanted, names, where)
    if not every:
        raise not_found("pr", None, names, where)
    labels, stations = _stations(every)
    days, monthly = _days(every, stations)
    if len(calendars_used := {records.dates.calendar for records in every}) > 1 and monthly:
        raise InputError(f"{where} mix Solar Hijri and Gregorian months; pass tables of one kind")
    calendar = every[0].dates.calendar
    if not monthly and calendars.PERSIAN in calendars_used:
        calendar = calendars.STANDARD
    time = np.unique(np.concatenate(days))
    if len(time) * len(labels) > 2 * MOST_CELLS:
        raise InputError(
            f"{where} has {len(labels):,} stations and {len(time):,} dates, over the limit of "
            f"{2 * MOST_CELLS:,} values; split it by station"
        )
    allowance.check_grid(where, len(time) * len(labels) * len(roles))
    grids = {role: np.full((len(time), len(labels)), np.nan) for role in roles}
    for records, station, day in zip(every, stations, days, strict=True):
        _fill(
            grids[records.role].reshape(-1),
            np.searchsorted(time, day) * len(labels) + station,
            records,
        )
    axis = {"units": calendars.EPOCH, "calendar": calendar, "bounds": "time_bounds"}
    dataset = xr.Dataset(
        {
            role: _variable(role, [r for r in every if r.role == role], grids[role], options)
            for role in roles
        },
        {
            "time": ("time", time, axis),
            "station": labels,
            **_station_coordinates(every, stations, labels, places),
        },
    )
    if monthly:
        ends = calendars.month_starts(calendars.months_of(time, calendar) + 1, calendar)
        dataset["time_bounds"] = (("time", "ends"), np.stack([time, ends], axis=1))
    if len(labels) > 1 or any(r.wide or {"station", "name"} & r.keys.keys() for r in every):
        return dataset
    series = dataset.isel(station=0)
    return series if labels[0] else series.drop_vars("station")
