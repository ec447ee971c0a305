"""One map as a Cloud-Optimised GeoTIFF."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError, import_extra
from ..geography.footprints import Footprint, wrapped

NO_CLASS = 255


def _longitudes(footprint: Footprint) -> np.ndarray:
    """From -180 to 180 for the whole globe, and else in one piece around their middle."""
    lon = np.unwrap(footprint.lon.values, period=360)
    is_global = len(lon) > 1 and np.ptp(lon) * len(lon) > 359.9 * (len(lon) - 1)
    return np.asarray(
        wrapped(lon, 0.0) if is_global else lon + wrapped(lon.mean(), 0.0) - lon.mean()
    )


def _in_metres(coordinate: xr.DataArray) -> np.ndarray:
    in_kilometres = str(coordinate.attrs.get("units")).lower().startswith(("km", "kilo"))
    return coordinate.values * (1000.0 if in_kilometres else 1.0)


def _axes(values: xr.DataArray, footprint: Footprint) -> tuple[Any, list[np.ndarray]]:
    """The CRS, and the rows' and columns' centres in its units."""
    if footprint.is_regular:
        return "EPSG:4326", [footprint.lat.values, _longitudes(footprint)]
    import pyproj

    mapping = values.coords.get("crs")
    crs = None if mapping is None or not footprint.is_grid else pyproj.CRS.from_cf(mapping.attrs)
    if crs is None or not crs.is_projected or not set(footprint.dims) <= set(values.coords):
        raise InputError(
            "a GeoTIFF needs a grid in degrees or in a map projection; regrid the input, or use "
            "the run's NetCDF or CSV files"
        )
    return crs.to_wkt(), [_in_metres(values[dim]) for dim in footprint.dims]


def _spacing(centres: np.ndarray, other_axis: np.ndarray) -> float:
    """A single row or column takes the other axis's."""
    measured = centres if len(centres) > 1 else other_axis
    spacing = float(np.ptp(measured) / (len(measured) - 1)) if len(measured) > 1 else 0.25
    even = centres.min() + spacing * np.arange(len(centres))
    if np.abs(np.sort(centres) - even).max() > 0.02 * spacing:
        raise InputError("a GeoTIFF needs evenly spaced cells; regrid the input, or use indices.nc")
    return spacing


def write_geotiff(
    values: xr.DataArray, path: Path, tags: dict[str, str], colours: Sequence[str] = ()
) -> None:
    """Write values as float32, or classes as bytes with `colours` such as '#6b3a06'."""
    rasterio = import_extra("rasterio", "geotiff", "writing a GeoTIFF")
    footprint = Footprint.of(values, "a GeoTIFF")
    crs, (y, x) = _axes(values, footprint)
    if values.ndim > 2:
        raise InputError("a GeoTIFF holds one map, and this is an ensemble; use indices.nc")
    grid = values.transpose(*footprint.dims).values[np.ix_(np.argsort(-y), np.argsort(x))]
    wide, tall = _spacing(x, y), _spacing(y, x)
    grid = np.nan_to_num(grid, nan=NO_CLASS).astype("u1") if colours else grid.astype("f4")
    layout = {
        "transform": rasterio.Affine(wide, 0, x.min() - wide / 2, 0, -tall, y.max() + tall / 2),
        "nodata": NO_CLASS if colours else np.nan,
        "resampling": "nearest" if colours else "average",
    }
    with rasterio.open(
        path, "w", "COG", len(x), len(y), 1, crs, dtype=grid.dtype, **layout
    ) as file:
        file.write(grid, 1)
        file.update_tags(**tags)
        if colours:
            opaque = (tuple(bytes.fromhex(f"{colour[1:]}ff")) for colour in colours)
            file.write_colormap(1, dict(enumerate(opaque)))
