"""Users' files to a lazy cube in mm and °C."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple
from uuid import uuid4

import xarray as xr

from ..choices import StepName, WaterYearName
from ..errors import InputError, collect_warnings, warn
from .auxiliary_fields import HELD_DOUBTS
from .cube import cube_of
from .files.discovery import File, Source, find_files, without_companions
from .files.file_states import FileState
from .interpretation.auxiliaries import WEATHER
from .options import Latitude, ReadOptions, as_codes
from .totals.field import Field
from .totals.piece_shapes import piece_shape
from .unused import collect_unused

_CHUNK_VALUES = 2**23


class Climate(NamedTuple):
    """A lazily indexed cube, without dask, and the field that each of its variables reads.

    `unused` has a line for each reason for which files, variables or columns were passed over.
    `states` are those of the files, from before they were read.
    """

    cube: xr.Dataset
    fields: dict[str, Field]
    unused: list[str]
    states: list[FileState]


def _climate_of(files: Sequence[File], options: ReadOptions) -> Climate:
    """Auxiliaries that are not needed never stop the five from being read."""
    if options.needs_auxiliaries or not options.auxiliaries:
        return _climate_with(files, options)
    try:
        with collect_warnings() as warnings:
            climate = _climate_with(files, options)
    except InputError as error:
        climate, warnings = _climate_with(files, replace(options, auxiliaries=())), []
        reason = f"humidity, wind, sunlight and pressure are left out, since with them {error}"
        climate.cube.attrs[HELD_DOUBTS] = reason
        climate.unused.append(reason)
    for message in warnings:
        warn(message)
    return climate


def _climate_with(files: Sequence[File], options: ReadOptions) -> Climate:
    with collect_unused() as unused:
        cube, fields = cube_of(files, options)
    # What was loaded is in the cube now.
    for role, field in fields.items():
        fields[role] = replace(field, parts=[part.unloaded() for part in field.parts])
    states = {file.state.path: file.state for file in without_companions(files) if file.state}
    return Climate(cube, fields, unused, list(states.values()))


def _with_subfolders_if_they_fit(files: Sequence[File], options: ReadOptions) -> Climate:
    """A folder's own files may be the whole record, and its subfolders hold something else."""
    try:
        with collect_warnings() as warnings:
            climate = _climate_of(files, options)
    except InputError as error:
        try:
            with collect_warnings() as warnings:
                climate = _climate_of([file for file in files if not file.is_in_subfolder], options)
        except InputError:
            raise error from None
        warnings.append(f"the subfolders are left out, since with them {error}")
    for message in warnings:
        warn(message)
    return climate


def read_climate(source: Source, options: ReadOptions) -> Climate:
    """What `open_climate` returns, before it is chunked."""
    with collect_unused() as passed_over:
        files = find_files(source, options.scratch)
    is_mixed = len({file.is_in_subfolder for file in files}) > 1
    climate = (_with_subfolders_if_they_fit if is_mixed else _climate_of)(files, options)
    return climate._replace(unused=passed_over + climate.unused)


def chunked(cube: xr.Dataset, fields: dict[str, Field]) -> xr.Dataset:
    """A cube on dask, in chunks that are quick to read."""
    shape = piece_shape(next(iter(fields.values())), cube.sizes, _CHUNK_VALUES)
    # A name of its own saves dask from hashing what is in memory.
    return cube.assign(
        {name: cube[name].variable.chunk(shape, name=f"{name}-{uuid4().hex}") for name in cube}
    )


def open_climate(
    source: Source,
    *,
    variables: Mapping[str, str | None] | None = None,
    units: Mapping[str, str] | None = None,
    calendar: str | None = None,
    lat: Latitude = None,
    date_column: str | None = None,
    date_format: str | None = None,
    station_column: str | None = None,
    hour_column: str | None = None,
    element_column: str | None = None,
    value_column: str | None = None,
    water_year: WaterYearName | None = None,
    missing: str | float | Iterable[str | float] = (),
    encoding: str | None = None,
    allow_missing_days: int = 0,
    checks: bool = True,
    step: StepName = "month",
) -> xr.Dataset:
    """Read grids or station tables, as their provider ships them, into a lazy Dataset.

    It holds those of `pr` and `pet` (mm a step) and `tas`, `tasmin` and `tasmax` (°C) that were
    found, with time first and stamped on each period's first day, or a week's Sunday. It also has
    any of `penman_monteith`'s inputs, whose doubts are told only when that is called.
    Each variable's attributes say how it was read.
    Where a file leaves that open, an InputError names the option that settles it. Values that
    don't suit their place, or the rest of their record, give a DataWarning.

    Args:
        source: A path, folder or glob (NetCDF, HDF5, GRIB, Zarr, GeoTIFF, ZIP, text or a
            workbook); a Dataset, DataArray, DataFrame or Series in memory; or a list of those.
        variables: Names in the file, such as {"pr": "rrr24"}, or "rain+snow" for a sum. None leaves
            a variable out, and "*" says that every column of a table is a station's values of it.
        units: Units that win over the file's, such as {"pr": "mm/day"}.
        calendar: "persian" sums daily data into Solar Hijri months.
        lat: Degrees north for a table: a number, a column's name, or one for each station.
        date_column: The table's column of dates.
        date_format: Their `strptime` format, such as "%d/%m/%Y".
        station_column: The table's column that names each row's station.
        hour_column: Its column of hours.
        element_column: Its column that names each row's variable.
        value_column: Its column of values, where the rows or the title name the variable.
        water_year: Whether a water year has the number of the year that it "starts" or "ends" in.
        missing: Values that stand for "missing", such as 999.9 or "***".
        encoding: A text table's, such as "cp1251".
        allow_missing_days: How many days a month may lack; they count as its average day.
        checks: False takes the values as they are labelled, however unusual.
        step: "month", "dekad", "pentad", "week" or "day". Finer values are summed or averaged.

    Example:
        >>> climate = gridspi.open_climate(era5_file)
        >>> climate.pr.attrs["conversion"]
        "× 1000, × the month's days"
    """
    options = ReadOptions(
        variables=variables or {},
        units=units or {},
        calendar=calendar,
        lat=lat,
        date_column=date_column,
        date_format=date_format,
        station_column=station_column,
        hour_column=hour_column,
        element_column=element_column,
        value_column=value_column,
        water_year=water_year,
        missing=as_codes(missing),
        encoding=encoding,
        allow_missing_days=allow_missing_days,
        checks=checks,
        step=step,
        auxiliaries=WEATHER,
    )
    cube, fields, *_ = read_climate(source, options)
    return chunked(cube, fields)
