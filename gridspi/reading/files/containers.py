"""Opening NetCDF, HDF5, Zarr and GRIB lazily, with their times left as numbers."""

import logging
import warnings
from typing import Any

import xarray as xr

from ...errors import InputError, import_extra
from .archives import damaged
from .discovery import File

_UNDECODED: dict[str, Any] = {"decode_times": False, "decode_timedelta": False, "cache": False}


def _open_hdf5(file: File) -> list[xr.Dataset]:
    root = xr.open_dataset(file.path, engine="netcdf4", **_UNDECODED)
    if root.data_vars:
        return [root]
    groups = xr.open_groups(file.path, engine="netcdf4", **_UNDECODED)
    return [group.assign_attrs(root.attrs) for group in groups.values() if group.data_vars]


def _open_netcdf3(file: File) -> list[xr.Dataset]:
    # The NetCDF library reads zeros past the end of a classic file, which would be a drought.
    from scipy.io import netcdf_file

    try:
        netcdf_file(file.path, mmap=True).close()
    except (ValueError, IndexError, TypeError, KeyError) as error:
        raise damaged(file.label, "it is shorter than its header says") from error
    return _open_hdf5(file)


def _open_netcdf5(file: File) -> list[xr.Dataset]:
    with xr.open_dataset(file.path, engine="netcdf4", decode_cf=False) as stored:
        if stored.nbytes > file.path.stat().st_size:
            raise damaged(file.label, "it is shorter than its header says")
    return _open_hdf5(file)


def _open_zarr(file: File) -> list[xr.Dataset]:
    import_extra("zarr", "zarr", f"reading {file.label}")
    return [xr.open_dataset(file.path, engine="zarr", chunks=None, **_UNDECODED)]


def _open_grib(file: File) -> list[xr.Dataset]:
    cfgrib = import_extra("cfgrib", "grib", f"reading {file.label}")
    logging.getLogger("cfgrib").setLevel(logging.CRITICAL)
    # No index file is left beside the user's data, and forecast steps become one time axis.
    options = {"indexpath": "", "time_dims": ("valid_time",), "errors": "raise"}
    datasets: list[xr.Dataset] = cfgrib.open_datasets(
        str(file.path), backend_kwargs=options, **_UNDECODED
    )
    for dataset in datasets:
        for variable in dataset.data_vars.values():
            # A message is one map, and is decoded whole.
            maps = {dim: variable.sizes[dim] for dim in variable.dims[-2:] if dim != "valid_time"}
            variable.encoding["preferred_chunks"] = dict.fromkeys(variable.dims, 1) | maps
    return datasets


_OPENERS = {
    # A copy, so that closing it leaves the user's own file open.
    "dataset": lambda file: [file.content.copy(deep=False)],
    "hdf5": _open_hdf5,
    "netcdf3": _open_netcdf3,
    "netcdf5": _open_netcdf5,
    "zarr": _open_zarr,
    "grib": _open_grib,
}


def open_container(file: File) -> list[xr.Dataset]:
    """A file's datasets: one, or one for each group or kind of GRIB message."""
    try:
        with warnings.catch_warnings():
            # They are about providers' metadata, which the user cannot mend.
            warnings.simplefilter("ignore")
            return _OPENERS[file.kind](file)
    except InputError:
        raise
    except Exception as error:  # each library has its own kinds
        raise damaged(file.label, getattr(error, "strerror", None) or error) from error
