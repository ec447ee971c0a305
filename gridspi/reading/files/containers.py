"""Opening NetCDF, HDF5, Zarr, GRIB and GeoTIFF lazily, with their times left as numbers."""

import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any

import xarray as xr

from ...errors import InputError, import_extra
from ..unused import leave_out
from . import geotiffs
from .archives import damaged
from .classic_netcdf import declared_size
from .deflated_chunks import inflate_in_threads
from .discovery import File

_UNDECODED: dict[str, Any] = {"decode_times": False, "decode_timedelta": False, "cache": False}


_opened: ContextVar[ExitStack | None] = ContextVar("opened", default=None)


@contextmanager
def closing_inputs() -> Iterator[None]:
    """Close every file that this thread opens meanwhile. Windows can't remove an open one."""
    with ExitStack() as stack:
        stack.callback(_opened.reset, _opened.set(stack))
        yield


def _open_hdf5(file: File) -> list[xr.Dataset]:
    root = xr.open_dataset(file.path, engine="netcdf4", decode_cf=False, cache=False)
    inflate_in_threads(root, file.path)
    root = xr.decode_cf(root, decode_times=False, decode_timedelta=False)
    if root.data_vars:
        return [root]
    root.close()
    groups = xr.open_groups(file.path, engine="netcdf4", **_UNDECODED).values()
    for group in groups:
        group.attrs.update(root.attrs)
    return [group for group in groups if group.data_vars]


def _open_netcdf3(file: File) -> list[xr.Dataset]:
    if declared_size(file.path) > file.path.stat().st_size:
        raise damaged(file.label, "it is shorter than its header says")
    return _open_hdf5(file)


def _open_zarr(file: File) -> list[xr.Dataset]:
    import_extra("zarr", "zarr", f"reading {file.label}")
    return [xr.open_dataset(file.path, engine="zarr", chunks=None, **_UNDECODED)]


def _forecast_keys(file: File) -> dict[str, Any]:
    """cfgrib's options for a seasonal forecast. A lagged system's starts have their own key."""
    import eccodes

    with file.path.open("rb") as stream:
        message = eccodes.codes_grib_new_from_file(stream, headers_only=True)
    is_lagged = eccodes.codes_is_defined(message, "indexingDate")
    eccodes.codes_release(message)
    start = "indexing_time" if is_lagged else "time"
    return {"time_dims": ("forecastMonth", start), "read_keys": ["system", "origin"]}


def _open_grib(file: File, is_forecast: bool) -> list[xr.Dataset]:
    cfgrib = import_extra("cfgrib", "grib", f"reading {file.label}")
    logging.getLogger("cfgrib").setLevel(logging.CRITICAL)
    # No index file is left beside the user's data, and forecast steps become one time axis.
    options = {"indexpath": "", "time_dims": ("valid_time",), "errors": "raise"}
    if is_forecast:
        options |= _forecast_keys(file)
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
    "zarr": _open_zarr,
}


def _open(file: File, period_days: int, is_forecast: bool) -> list[xr.Dataset]:
    try:
        with warnings.catch_warnings():
            # They are about providers' metadata, which the user cannot mend.
            warnings.simplefilter("ignore")
            if file.kind == "geotiff":
                return geotiffs.open_geotiff(file, period_days)
            if file.kind == "grib":
                return _open_grib(file, is_forecast)
            return _OPENERS[file.kind](file)
    except InputError:
        raise
    except Exception as error:  # each library has its own kinds
        raise damaged(file.label, getattr(error, "strerror", None) or error) from error


def open_containers(
    files: Sequence[File], *, is_forecast: bool = False
) -> Iterator[tuple[File, xr.Dataset]]:
    """Each file's datasets: one, or one for each group or kind of GRIB message."""
    period_days = geotiffs.period_days([file for file in files if file.kind == "geotiff"])
    for file in files:
        try:
            datasets = _open(file, period_days, is_forecast)
        except geotiffs.UndatedError:
            if not file.optional or len(files) == 1 or geotiffs.has_namesake(file, files):
                raise
            leave_out(file.label, "an image with no date in its name")
            continue
        for dataset in datasets:
            # `close` works only once, and a lazy read opens the file again after that.
            close, stack = getattr(dataset, "_close", None), _opened.get()
            if close and stack:
                stack.callback(close)
            if file.optional and "gridspi_config" in dataset.attrs:
                leave_out(file.label, "a result of gridspi's")
            else:
                yield file, dataset
