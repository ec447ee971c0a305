"""Users' files to a lazy monthly cube in mm and °C."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from xarray.core.indexing import LazilyIndexedArray

from ..errors import InputError, listed, warn
from ..geography.coordinates import ATTRIBUTES
from ..periods import calendars
from ..periods.step import MONTH
from .files.discovery import Source
from .interpretation.decision import meaning_of
from .interpretation.providers import QUANTITIES
from .options import Latitude, ReadOptions
from .screening import record_checks
from .stored.cadence import MONTHLY, cadence_name, cadence_of
from .stored.cell_layout import MAPPING, CellLayout, in_order_of
from .stored.variable import StoredVariable
from .totals.field import Field, LazyTotals
from .totals.piece_shapes import piece_shape
from .totals.timetable import timetable_of
from .variable_search import find_variables

_CHUNK_VALUES = 2**23


class Climate(NamedTuple):
    """A lazily indexed cube, without dask, and the field that each of its variables reads."""

    cube: xr.Dataset
    fields: dict[str, Field]


def _on_one_grid(found: dict[str, list[StoredVariable]]) -> dict[str, list[StoredVariable]]:
    reference = next(iter(found.values()))[0]

    def aligned(part: StoredVariable) -> StoredVariable:
        space = in_order_of(reference.space, part.space)
        if space is None:
            raise InputError(
                f"the grids differ: {reference} is on {reference.space}, and {part} is on "
                f"{part.space}; pass files of one grid, or regrid them first"
            )
        return replace(part, space=space)

    return {role: [aligned(part) for part in parts] for role, parts in found.items()}


def _calendar(parts: Sequence[StoredVariable], wanted: str | None) -> str:
    own = {part.stamps.calendar: part for part in parts}
    real = {calendars.STANDARD, calendars.PERSIAN}
    if len(own) > 1 and not own.keys() <= real:
        described = (f"{part} ({calendar})" for calendar, part in own.items())
        raise InputError(f"the calendars differ: {listed(described)}; pass files of one calendar")
    calendar = calendars.PERSIAN if calendars.PERSIAN in own else next(iter(own))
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
    cadence = cadence_of(parts)
    if role in ("tasmin", "tasmax") and cadence < 1:
        warn(f"{parts[0]} is {cadence_name(cadence)}, not each day's extreme, so it is left out")
        return None
    meanings = [meaning_of(part, role, cadence, options.units.get(role)) for part in parts]
    steps = timetable_of(parts, meanings, cadence, calendar)
    return Field(role, parts, meanings, cadence, steps, calendar, options.allow_missing_days)


def _check_span(parts: Sequence[StoredVariable]) -> None:
    days = [end for part in parts for end in (part.stamps.days.min(), part.stamps.days.max())]
    if (years := (max(days) - min(days)) / 365.25) > calendars.MOST_YEARS:
        raise InputError(
            f"the time axis of {parts[0].label} spans {years:,.0f} years, over the limit of "
            f"{calendars.MOST_YEARS:,}; look for a mistyped date, or pass a part of it"
        )


def _months_covered(fields: Sequence[Field]) -> np.ndarray:
    # One day's file of running totals holds only the day before, which should add no month.
    lasting = [f for f in fields if len(f.steps.kept) > 1 or not f.meanings[0].running] or fields
    ends = [field.steps.kept["month"][[0, -1]] for field in lasting]
    return np.arange(np.min(ends), np.max(ends) + 1)


def _distinct(texts: Any) -> str:
    return "; ".join(dict.fromkeys(text for text in texts if text))


def _decisions(field: Field, months: np.ndarray) -> dict[str, str]:
    """How a variable was read, for its attributes."""
    record_checks.check_values(field)
    parts, cadence = field.parts, field.cadence
    decisions = {
        "source_variable": _distinct(p.variable.attrs.get("column", p.name) for p in parts),
        "source_files": listed(dict.fromkeys(PurePath(part.label).name for part in parts), 3),
        "source_units": _distinct(meaning.text for meaning in field.meanings),
        "source_step": cadence_name(cadence),
        "conversion": _distinct(meaning.describe(cadence) for meaning in field.meanings),
        "reading_notes": _distinct(part.variable.attrs.get("reading_notes") for part in parts),
        "missing_months": record_checks.missing_months(field, months),
        "doubtful_months": record_checks.check_false_drought(field),
        "preliminary_months": record_checks.preliminary_months(field),
    }
    if field.allow_missing_days and cadence != MONTHLY:
        decisions["conversion"] += f", up to {field.allow_missing_days} missing days made up"
    return {key: text for key, text in decisions.items() if text}


def _coordinates(space: CellLayout, lat: Latitude) -> dict[str, xr.Variable]:
    coords = dict(space.coords)
    if lat is None or isinstance(lat, str):
        return coords
    if "lat" in space.sizes or ("lat" in coords and coords["lat"].ndim > 1):
        raise InputError("the grid has its own latitudes; leave out --lat (lat=)")
    if not isinstance(lat, Mapping):
        return coords | {"lat": xr.Variable((), float(lat), ATTRIBUTES["lat"])}
    stations = coords["station"].values.astype(str) if "station" in space.sizes else np.array([])
    given = {str(station): degrees for station, degrees in lat.items()}
    if unknown := given.keys() - set(stations):
        raise InputError(f"lat names {listed(unknown)}, and the stations are {listed(stations)}")
    known = np.broadcast_to(coords["lat"].values if "lat" in coords else np.nan, stations.shape)
    degrees = [given.get(station, old) for station, old in zip(stations, known, strict=True)]
    return coords | {"lat": xr.Variable("station", np.array(degrees, float), ATTRIBUTES["lat"])}


def _source_name(parts: Sequence[StoredVariable]) -> str:
    providers = _distinct(part.provider.name for part in parts)
    return providers or listed(dict.fromkeys(PurePath(part.label).name for part in parts), 2)


def read_climate(source: Source, options: ReadOptions) -> Climate:
    """What `open_climate` returns, before it is chunked."""
    found = _on_one_grid(find_variables(source, options))
    parts = [part for own in found.values() for part in own]
    _check_span(parts)
    calendar, space = _calendar(parts, options.calendar), parts[0].space
    fields = {
        role: field
        for role, own in found.items()
        if (field := _field(role, own, calendar, options))
    }
    if not fields:
        raise InputError(f"{parts[0].label} holds nothing usable; pass daily or monthly values")
    months = _months_covered(list(fields.values()))
    sources = {role: ([field], _decisions(field, months)) for role, field in fields.items()}
    if "tas" not in fields and "tas" not in options.variables and {"tasmin", "tasmax"} <= {*fields}:
        extremes = [fields["tasmin"], fields["tasmax"]]
        sources["tas"] = (extremes, {"conversion": "mean of tasmin and tasmax"})
        fields["tas"] = fields["tasmin"]
    variables = {}
    for name, role in QUANTITIES.items():
        if name in sources:
            own, decisions = sources[name]
            described = {key: getattr(role, key) for key in ("long_name", "units", "cell_methods")}
            described |= {"grid_mapping": MAPPING} if MAPPING in space.coords else {}
            lazy = LazilyIndexedArray(LazyTotals(own, months))
            variables[name] = xr.Variable(("time", *space.sizes), lazy, described | decisions)
    coords = MONTH.time_coordinates(months, calendar) | _coordinates(space, options.lat)
    attributes = {"source": _source_name(parts)}
    if any("gridspi_synthetic=" in part.marks for part in parts):
        attributes = {"source": "synthetic data", "gridspi_synthetic": "true"}
    return Climate(xr.Dataset(variables, coords, attributes), fields)


def chunked(cube: xr.Dataset, fields: dict[str, Field]) -> xr.Dataset:
    """A cube on dask, in chunks that are quick to read."""
    shape = piece_shape(next(iter(fields.values())), cube.sizes, _CHUNK_VALUES)
    return cube.assign({name: cube[name].variable.chunk(shape) for name in cube.data_vars})


def open_climate(
    source: Source,
    *,
    variables: Mapping[str, str | None] | None = None,
    units: Mapping[str, str] | None = None,
    calendar: str | None = None,
    lat: Latitude = None,
    date_column: str | None = None,
    date_format: str | None = None,
    allow_missing_days: int = 0,
) -> xr.Dataset:
    """Read grids or station tables, as their provider ships them, into a lazy monthly Dataset.

    It holds those of `pr` and `pet` (mm a month) and `tas`, `tasmin` and `tasmax` (°C) that were
    found, with time first and stamped on the 1st. Each variable's attributes say how it was read.
    Where a file leaves that open, an InputError names the option that settles it.

    Args:
        source: A path, folder or glob (NetCDF, HDF5, GRIB, Zarr, ZIP, CSV, text or xlsx); a
            Dataset, DataArray, DataFrame or Series in memory; or a list of those.
        variables: Names in the file, such as {"pr": "rrr24"}. None leaves a variable out, and "*"
            says that every column of a table is a station's values of that variable.
        units: Units that win over the file's, such as {"pr": "mm/day"}.
        calendar: "persian" sums daily data into Solar Hijri months.
        lat: Degrees north for a table: a number, a column's name, or one for each station.
        date_column: The table's column of dates.
        date_format: Their `strptime` format, such as "%d/%m/%Y".
        allow_missing_days: How many days a month may lack; they count as its average day.

    Example:
        >>> climate = gridspi.open_climate(era5_file)
        >>> climate.pr.attrs["conversion"]
        "× 1000, × the month's days"
    """
    options = ReadOptions(
        variables or {}, units or {}, calendar, lat, date_column, date_format, allow_missing_days
    )
    return chunked(*read_climate(source, options))
