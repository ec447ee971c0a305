"""Laying out CF-1.8 NetCDF, whose values then go in as `placed_arrays` or `compressed_chunks`."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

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

    @classmethod
    def of(cls, array: xr.DataArray, sizes: Mapping[str, int]) -> "Spec":
        """An array's, with other `sizes` for some of its dimensions."""
        own_sizes = {str(dim): size for dim, size in array.sizes.items()}
        return cls(own_sizes | dict(sizes), array.dtype, dict(array.attrs))

    @property
    def size(self) -> int:
        """How many values it has."""
        return math.prod(self.sizes.values())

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


def frame_of(coords: Mapping[Any, xr.Variable]) -> xr.Dataset:
    """A Dataset of coordinates alone, with the encodings and grid mapping that readers need."""
    frame = xr.Dataset(coords=coords).copy()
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
    thousandths = np.rint(values / PACKED_STEP)
    # NaN gives way to the other number.
    return np.asarray(np.fmax(thousandths, PACKED_FILL).astype(np.int16))


def stored_type(spec: Spec, pack: bool) -> np.dtype[Any]:
    """A variable's type in a file whose indices may be packed."""
    return PACKED_FILL.dtype if pack and spec.is_bounded else spec.dtype


def stored_values(values: np.ndarray, spec: Spec, pack: bool) -> np.ndarray:
    """Values in their `stored_type`."""
    return packed(values) if pack and spec.is_bounded else np.asarray(values, spec.dtype)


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
        # Its values go in by their bytes, and would otherwise run over their neighbours'.
        assert len(file.dimensions[dim]) == size, f"{name} has another length along {dim}"
    attributes = linked_attributes(spec, frame)
    dtype = spec.dtype
    storage: dict[str, Any] = {"fill_value": np.nan if dtype.kind == "f" else None}
    if pack and spec.is_bounded:
        dtype, storage["fill_value"] = PACKED_FILL.dtype, PACKED_FILL
        attributes["scale_factor"] = PACKED_STEP
    if compress and spec.dims:
        storage |= {"zlib": True, "complevel": 1, "shuffle": True, "chunksizes": map_chunks(spec)}
    variable = file.createVariable(name, dtype, spec.dims, **storage)
    variable.setncatts(attributes)
    variable.set_auto_maskandscale(False)
    if "zlib" not in storage:
        # A variable has no place in the file until something is written to it.
        variable[(0,) * len(spec.dims) or ...] = 0


@contextmanager
def hdf5_errors(path: Path) -> Iterator[None]:
    """Turn the RuntimeError that is all that HDF5 says of a full disk into an OSError."""
    try:
        yield
    except RuntimeError as error:
        raise OSError(f"{path} could not be written ({error}); is the disk full?") from error


def create(
    path: Path, frame: xr.Dataset, specs: Mapping[str, Spec], *, compress: bool, pack: bool
) -> None:
    """Write a frame, and lay out its variables with none of their values."""
    with hdf5_errors(path), netCDF4.Dataset(path, "w") as file:
        # `to_netcdf` would import all of dask.distributed, to choose a lock.
        frame.dump_to_store(xr.backends.NetCDF4DataStore(file, lock=False))
        file.set_fill_off()
        for name, spec in specs.items():
            _create_variable(file, name, spec, frame, compress, pack)


def add_attributes(path: Path, attributes: Mapping[str, Any]) -> None:
    """Give a file the global attributes that were not known when it was laid out."""
    # A kill in the middle may break the file, so it does not keep a name that a restart knows.
    aside = path.replace(path.with_suffix(".open"))
    with hdf5_errors(path), netCDF4.Dataset(aside, "a") as file:
        file.setncatts(plain_attributes(attributes))
    aside.replace(path)
