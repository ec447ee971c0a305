"""Writing a Zarr store that many tasks fill at once."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import xarray as xr

from ..errors import import_extra
from . import netcdf


def check_available() -> None:
    """Refuse before the work, and not after it, if Zarr is not installed."""
    import_extra("zarr", "zarr", "writing Zarr")


def create(
    path: Path,
    frame: xr.Dataset,
    specs: Mapping[str, netcdf.Spec],
    *,
    pack: bool,
) -> None:
    """Write the coordinates and every variable's description, but none of their values."""
    import dask.array

    dataset = frame.copy()
    for name, spec in specs.items():
        shape, chunks = list(spec.sizes.values()), netcdf.map_chunks(spec)
        encoding: dict[str, object] = {"chunks": chunks} if chunks else {}
        if pack and spec.is_bounded:
            step, fill = float(netcdf.PACKED_STEP), netcdf.PACKED_FILL
            encoding |= {"dtype": fill.dtype, "scale_factor": step, "_FillValue": fill}
        empty = dask.array.zeros(shape, dtype=spec.dtype, chunks=-1)
        dataset[name] = xr.Variable(
            spec.dims, empty, netcdf.linked_attributes(spec, frame), encoding
        )
    # Format 2 is the one that GDAL and older xarray read.
    dataset.to_zarr(path, mode="w", compute=False, zarr_format=2, safe_chunks=False)


def write_slab(path: Path, slab: netcdf.Slab) -> None:
    """Fill in whole chunks of one variable."""
    import zarr

    name, start, values = slab
    array = zarr.open_array(path / name, mode="r+", config={"write_empty_chunks": True})
    where = slice(start, start + len(values)) if values.ndim else ...
    is_packed = array.dtype == np.int16 and values.dtype.kind == "f"
    array[where] = netcdf.packed(values) if is_packed else values
