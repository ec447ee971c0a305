"""What does not change with time, such as the elevation or the soil: a number, or a map."""

import re
from collections.abc import Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy
import xarray as xr

from ..errors import InputError, listed, warn
from ..geography.coordinates import find_coordinate
from ..geography.footprints import on_sphere
from .files.containers import open_containers
from .files.discovery import TABLE_KINDS, find_files
from .interpretation.units import water_unit

_GRAVITY, _FOOT = 9.80665, 0.3048


class FixedQuantity(NamedTuple):
    """`names` is a pattern of its variables' names."""

    long_name: str
    units: str
    names: str
    limits: tuple[float, float]


FIXED = {
    "elevation": FixedQuantity(
        "elevation", "m", r"orog\w*|(station_?)?(elev(ation)?|alt(itude)?)|dem|z", (-450, 9000)
    ),
    "awc": FixedQuantity("soil's available water capacity", "mm", r"t?awc\w*|whc", (10, 2500)),
}


def _gain(key: str, units: str) -> float | None:
    """What takes a unit to the quantity's own. A map without one is in that."""
    plain = re.sub(r"[\s*^]", "", units.lower())
    if not plain:
        return 1.0
    if key == "awc":
        unit = water_unit(units)
        return unit.millimetres if unit and unit.per == "step" else None
    gains = {r"m(et(er|re)s?)?(asl)?|gpm": 1.0, "ft|feet": _FOOT, "m2(s-2|/s2)": 1 / _GRAVITY}
    return next((gain for pattern, gain in gains.items() if re.fullmatch(pattern, plain)), None)


def checked_values(key: str, given: Any, what: str) -> xr.DataArray:
    """A number or an array in the quantity's own unit, with NaN for what is impossible."""
    quantity = FIXED[key]
    array = xr.DataArray(float(given)) if isinstance(given, Real) else given
    if not isinstance(array, xr.DataArray) or array.dtype.kind not in "fiu":
        raise InputError(f"{what} is not usable; pass one number of {quantity.units}, or a map")
    gain = _gain(key, str(array.attrs.get("units", "")))
    if gain is None:
        raise InputError(f"{what} is in {array.attrs['units']!r}; convert it to {quantity.units}")
    values, (low, high) = array.compute().astype(float) * gain, quantity.limits
    is_possible = (values >= low) & (values <= high)
    # A soil map has 0 for water and rock, so only most of the rest shows a wrong unit.
    if is_possible.sum() < ((values > 0).sum() / 2 if values.ndim else 1):
        raise InputError(
            f"{what} is about {float(values.median()):.4g}, and the {quantity.long_name} lies "
            f"within {low:g} to {high:g} {quantity.units}; pass it in {quantity.units}"
        )
    attributes = {"long_name": quantity.long_name, "units": quantity.units}
    return values.where(is_possible).drop_attrs(deep=False).assign_attrs(attributes)


def map_among(key: str, datasets: Iterable[xr.Dataset]) -> xr.DataArray | None:
    """The first variable that has the quantity's name and unit, at its first time if it has any."""
    for dataset in datasets:
        for name, variable in dataset.variables.items():
            units = str(variable.attrs.get("units", ""))
            # A lone z is as often a level, and ERA5's is also on pressure levels.
            is_ground = str(name) != "z" or ("2" in units and "level" not in str(dataset.coords))
            is_named = re.fullmatch(FIXED[key].names, str(name).lower()) and is_ground
            if is_named and name not in dataset.dims and _gain(key, units) is not None:
                return _as_map(dataset, str(name))
    return None


def _as_map(dataset: xr.Dataset, name: str) -> xr.DataArray:
    places = filter(None, (find_coordinate(dataset, axis) for axis in ("lat", "lon")))
    array = dataset.set_coords(list(places))[name]
    return array.isel({dim: 0 for dim in array.dims if re.search("time|expver", str(dim))})


def _along(
    centres: np.ndarray, wanted: np.ndarray, turn: float, side: float
) -> tuple[np.ndarray, np.ndarray]:
    """The nearest of an axis's centres, and whether its cell holds the wanted place."""
    distinct, places = np.unique(wanted, return_inverse=True)
    apart = np.abs(distinct[:, None] - centres)
    apart = np.minimum(apart % turn, -apart % turn)
    # The shorter way round, since a map may cross the meridian where its numbers start again.
    gaps = np.abs(np.diff(centres))
    reach = 0.51 * np.minimum(gaps, turn - gaps).max(initial=0 if len(gaps) else side)
    nearest, is_inside = apart.argmin(axis=1), apart.min(axis=1) <= reach
    return nearest[places].reshape(wanted.shape), is_inside[places].reshape(wanted.shape)


def nearest_places(
    array: xr.DataArray, names: list[str], lat: np.ndarray, lon: np.ndarray, side: float = 0.02
) -> np.ndarray:
    """A map's values at some places; NaN outside it. A lone cell is `side` degrees wide."""
    array = array.expand_dims([name for name in names if not array[name].ndim])
    own = [array[name] for name in names]
    if own[0].ndim == own[1].ndim == 1 and own[0].dims != own[1].dims:
        rows, is_within_rows = _along(own[0].values, lat, np.inf, side)
        columns, is_within_columns = _along(own[1].values, lon, 360, side)
        box = (slice(x.min(), x.max() + 1) for x in (rows, columns))
        window = array.transpose(*own[0].dims, *own[1].dims)[tuple(box)].values
        values = window[rows - rows.min(), columns - columns.min()]
        return np.where(is_within_rows & is_within_columns, values, np.nan)
    values, north, east = (x.values.ravel() for x in xr.broadcast(array, *own))
    tree = scipy.spatial.KDTree(np.nan_to_num(on_sphere(east, north)))
    distances, nearest = tree.query(np.nan_to_num(on_sphere(lon.ravel(), lat.ravel()), nan=9))
    # Stations must be the same ones, within a few km. A grid's cell reaches to its neighbours.
    reach = tree.query(tree.data, 2)[0][nearest, 1] if array.ndim > 1 else 1e-3
    return np.where(distances <= reach, values[nearest], np.nan).reshape(lat.shape)


def on_cells(key: str, array: xr.DataArray, cube: xr.Dataset, what: str) -> xr.Variable:
    """A map at the centre of each of a cube's cells."""
    names = [find_coordinate(array, axis) or "" for axis in ("lat", "lon")]
    cells: Mapping[Any, int] = {dim: n for dim, n in cube.sizes.items() if dim != "time"}
    is_placed = all(names) and {"lat", "lon"} <= set(cube.coords)
    is_by_station = array.dims == ("station",) and array.sizes == cells
    if is_placed and array.ndim and not is_by_station:
        places = xr.broadcast(cube["lat"], cube["lon"])
        if array.ndim > len({dim for name in names for dim in array[name].dims}):
            raise InputError(f"{what} has the dimensions {listed(array.dims)}; pass one map")
        lat, lon = (x.values.astype(float) for x in places)
        values = nearest_places(array, names, lat, lon)
        array = xr.DataArray(values, dims=places[0].dims, attrs=array.attrs)
    elif not array.sizes.items() <= cells.items():
        raise InputError(
            f"{what} and the input do not both have latitudes and longitudes; pass a map in "
            "degrees (EPSG:4326), or one number"
        )
    variable = checked_values(key, array, what).variable.set_dims(cells).astype(np.float32)
    if variable.isnull().all():
        raise InputError(f"{what} has no value in the input's cells; pass a map that covers them")
    return variable.copy()


def _open_image(path: Path) -> xr.DataArray:
    import rasterio

    from .files.geotiffs import cells_of

    with rasterio.open(path, driver="GTiff") as image:
        dims, coords = cells_of(image, str(path))
        values = image.read(1, masked=True).astype(np.float32).filled(np.nan)
        values = values * image.scales[0] + image.offsets[0]
        return xr.DataArray(values, coords, dims, attrs={"units": image.units[0] or ""})


def _open_map(key: str, path: Path) -> xr.DataArray:
    files = find_files(path, None)
    if files[0].kind in TABLE_KINDS:
        raise InputError(f"{path} is a table; pass a number, or a NetCDF or GeoTIFF map")
    if path.suffix.lower() in (".tif", ".tiff"):
        return _open_image(path)
    datasets = [dataset for _, dataset in open_containers(files)]
    array = map_among(key, datasets)
    if array is not None:
        return array
    maps = {str(name): x for x in datasets for name in x.data_vars if x[name].ndim > 1}
    if len(maps) != 1:
        raise InputError(f"{path} has {listed(maps) or 'no map'}; name the one to use {key!r}")
    ((name, dataset),) = maps.items()
    return _as_map(dataset, name)


def fixed_map(key: str, given: float | Path, cube: xr.Dataset) -> xr.Variable:
    """One of FIXED on a cube's cells, from a number or a file."""
    if not isinstance(given, Path):
        return on_cells(key, xr.DataArray(given), cube, key)
    variable = on_cells(key, _open_map(key, given), cube, str(given))
    has_rain = cube.pr.isel(time=len(cube.time) // 2).variable.notnull()
    if lacking := int((variable.isnull() & has_rain).sum()):
        warn(f"{given} has no usable value in {lacking:,} of the cells, which are left missing")
    return variable
