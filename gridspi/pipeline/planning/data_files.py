"""What a run's data files will hold, and how they are stored."""

from collections.abc import Mapping
from typing import NamedTuple

import xarray as xr

from ...file_names import CLIMATE, INDICES
from ...results import netcdf
from .plan import Plan


class DataFile(NamedTuple):
    """A file without its values and its global attributes. `key` is its key in TITLES."""

    key: str
    frame: xr.Dataset
    specs: dict[str, netcdf.Spec]
    is_zarr: bool
    compress: bool
    pack: bool

    @property
    def name(self) -> str:
        """Its name in the result's folder."""
        return f"{self.key}.{'zarr' if self.is_zarr else 'nc'}"

    @property
    def raw_bytes(self) -> int:
        """The size of its values with no compression."""
        types = {name: netcdf.stored_type(spec, self.pack) for name, spec in self.specs.items()}
        return sum(spec.size * types[name].itemsize for name, spec in self.specs.items())


def _frame(key: str, arrays: Mapping[str, xr.DataArray], cube: xr.Dataset) -> xr.Dataset:
    dims = {dim for array in arrays.values() for dim in array.dims}
    coords = {name: x.variable for array in arrays.values() for name, x in array.coords.items()}
    for name, coordinate in cube.coords.items():
        # A finding may have a time axis of its own.
        if key == CLIMATE or "time" not in coordinate.dims:
            coords[name] = coordinate.variable
    return netcdf.frame_of({name: x for name, x in coords.items() if set(x.dims) <= dims})


def data_files_of(plan: Plan) -> dict[str, DataFile]:
    """Each of them. A fit is read by tile later, so it is never compressed."""
    config = plan.config
    return {
        key: DataFile(
            key=key,
            frame=_frame(key, arrays, plan.cube),
            specs={name: netcdf.Spec.of(array, plan.cell_sizes) for name, array in arrays.items()},
            is_zarr=key == INDICES and config.format == "zarr",
            compress=key in (INDICES, CLIMATE) and config.compress,
            pack=key == INDICES and config.pack,
        )
        for key, arrays in plan.template.items()
    }
