"""Writing CF-1.8 NetCDF a slab at a time, so that a file may be far larger than memory."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import dask
import netCDF4
import numpy as np
import xarray as xr

from ..periods.calendars import EPOCH, STANDARD

PACKED_STEP, PACKED_FILL = np.float32(0.001), np.int16(-32768)
_WGS84 = {
    "grid_mapping_name": "latitude_longitude",
    "semi_major_axis": 6378137.0,
    "inverse_flattening": 298.257223563,
    "longitude_of_prime_meridian": 0.0,
    "geographic_crs_name": "WGS 84",
    "horizontal_datum_name": "World Geodetic System 1984",
    "reference_ellipsoid_name": "WGS 84",
    "prime_meridian_name": "Greenwich",
}
_LARGEST_CHUNK_SIDE = 2048


class Spec(NamedTuple):
    """A variable without its values."""

    sizes: dict[str, int]
    dtype: np.dtype[Any]
    attrs: dict[str, Any]

    @property
    def dims(self) -> tuple[str, ...]:
        """Its dimensions."""
        return tuple(self.sizes)

    @property
    def is_bounded(self) -> bool:
        """Whether its values are bounded, so that they can be packed."""
        return "clip" in self.attrs


# A variable's name, the start of a slab along its first dimension, and the slab.
Slab = tuple[str, int, np.ndarray]


def plain_attributes(attributes: Mapping[Any, Any]) -> dict[str, Any]:
    """Attributes in CF-1.8's types, which have no 64-bit integer."""
    return {k: np.int32(x) if isinstance(x, int | np.int64) else x for k, x in attributes.items()}


def frame_of(coords: Mapping[Any, xr.Variable], attributes: Mapping[str, Any]) -> xr.Dataset:
    """A Dataset of coordinates alone, with the encodings and grid mapping that readers need."""
    frame = xr.Dataset(coords=coords, attrs=plain_attributes(attributes)).copy()
    if "crs" not in frame.coords and {"lat", "lon"} <= set(frame.dims):
        frame = frame.assign_coords(crs=((), np.int32(0), _WGS84))
    for dim, axis in (("lat", "Y"), ("lon", "X")):
        if dim in frame.dims:
            frame[dim].attrs["axis"] = axis
    for name, variable in frame.variables.items():
        variable.encoding = {"_FillValue": None} if variable.dtype.kind == "f" else {}
        if variable.dtype == np.int64:
            variable.encoding = {"dtype": np.int32}
        if name == "time":
            calendar = getattr(variable.values[0], "calendar", STANDARD)
            variable.encoding = {"units": EPOCH, "calendar": calendar, "dtype": np.int32}
    return frame.reset_coords()


def linked_attributes(spec: Spec, frame: xr.Dataset) -> dict[str, Any]:
    """A variable's attributes, with the names of its coordinates and grid mapping."""
    names = [str(n) for n, x in frame.data_vars.items() if set(x.dims) <= set(spec.dims)]
    attributes = plain_attributes(spec.attrs)
    coordinates = [name for name in names if name != "crs"]
    if coordinates:
        attributes["coordinates"] = " ".join(coordinates)
    if "crs" in names:
        attributes["grid_mapping"] = "crs"
    return attributes


def packed(values: np.ndarray) -> np.ndarray:
    """An index as int16 thousandths."""
    return np.where(np.isnan(values), PACKED_FILL, np.rint(values / PACKED_STEP)).astype(np.int16)


def map_chunks(spec: Spec) -> tuple[int, ...]:
    """One map to a chunk, as CDO and QGIS read them; for stations, whole series."""
    maps = len(spec.dims) - 2 if "station" not in spec.dims else 0
    return tuple(
        1 if place < maps else min(spec.sizes[dim], _LARGEST_CHUNK_SIDE)
        for place, dim in enumerate(spec.dims)
    )


def _create_variable(
    file: netCDF4.Dataset, name: str, spec: Spec, frame: xr.Dataset, compress: bool, pack: bool
) -> None:
    for dim, size in spec.sizes.items():
        if dim not in file.dimensions:
            file.createDimension(dim, size)
    attributes = linked_attributes(spec, frame)
    dtype = spec.dtype
    storage: dict[str, Any] = {"fill_value": np.nan if dtype.kind == "f" else None}
    if pack and spec.is_bounded:
        dtype, storage["fill_value"] = PACKED_FILL.dtype, PACKED_FILL
        attributes["scale_factor"] = PACKED_STEP
    if compress and spec.dims:
        storage |= {"zlib": True, "complevel": 1, "chunksizes": map_chunks(spec)}
    variable = file.createVariable(name, dtype, spec.dims, **storage)
    variable.setncatts(attributes)
    variable.set_auto_maskandscale(False)
    # Whole chunks are written, so a cache for each variable would only take memory.
    variable.set_var_chunk_cache(size=2**20)


def write_netcdf(
    path: Path,
    frame: xr.Dataset,
    specs: Mapping[str, Spec],
    slabs: Iterable[Slab],
    *,
    compress: bool = False,
    pack: bool = False,
) -> None:
    """Write a frame, then its variables from slabs that together cover them."""
    # Left to choose, xarray imports all of dask.distributed to look for a client.
    with dask.config.set(scheduler="synchronous"):
        frame.to_netcdf(path, engine="netcdf4")
    with netCDF4.Dataset(path, "a") as file:
        file.set_fill_off()
        for name, spec in specs.items():
            _create_variable(file, name, spec, frame, compress, pack)
        for name, start, values in slabs:
            where = slice(start, start + len(values)) if values.ndim else ...
            file[name][where] = packed(values) if pack and specs[name].is_bounded else values
