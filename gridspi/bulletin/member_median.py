"""An ensemble's median, worked out a few maps at a time as it is read."""

from collections.abc import Hashable, Sequence

import numpy as np
import xarray as xr
from xarray.core.indexing import LazilyIndexedArray

from ..reading.files.lazy_arrays import LazyArray, as_slice

_BATCH_VALUES = 2**22


def _median(values: np.ndarray) -> np.ndarray:
    """Along the last axis, of what is not NaN. NumPy's own is many times slower."""
    ordered = np.sort(values)
    count = (~np.isnan(values)).sum(axis=-1, keepdims=True)
    lower, upper = (np.take_along_axis(ordered, n // 2, -1) for n in (count - 1, count))
    return np.asarray((lower + upper)[..., 0] / 2)


class _Median(LazyArray):
    def __init__(self, variable: xr.Variable, members: Sequence[Hashable]) -> None:
        self.variable, self.members = variable, members
        self.dims = [dim for dim in variable.dims if dim not in members]
        self.shape, self.dtype = tuple(variable.sizes[dim] for dim in self.dims), variable.dtype

    def read(self, indices: list[np.ndarray]) -> np.ndarray:
        result = np.empty([len(wanted) for wanted in indices], self.dtype)
        maps = max(_BATCH_VALUES * self.shape[0] // self.variable.size, 1)
        for start in range(0, len(result), maps):
            window = map(as_slice, [indices[0][start : start + maps], *indices[1:]])
            piece = self.variable.isel(dict(zip(self.dims, window, strict=True))).compute()
            values = piece.transpose(..., *self.members).values
            flat = values.reshape(*values.shape[: len(self.dims)], -1)
            result[start : start + maps] = _median(flat)
        return result


def member_median(index: xr.DataArray, members: Sequence[Hashable]) -> xr.DataArray:
    """The median over the `members` dimensions of an index that has time first."""
    median = _Median(index.variable, members)
    first = index.isel(dict.fromkeys(members, 0), drop=True)
    variable = xr.Variable(median.dims, LazilyIndexedArray(median))
    return xr.DataArray(variable, first.coords, name=index.name)
