"""Putting one array's cells in the order of another's."""

from collections.abc import Hashable, Sequence
from typing import TypeVar

import numpy as np
import xarray as xr

from ...errors import InputError, listed, warn
from ...reading.stored.station_names import folded_name

Data = TypeVar("Data", xr.DataArray, xr.Dataset)

_REMEDY = "select or regrid them to the same cells"


def _same_labels(ours: np.ndarray, theirs: np.ndarray) -> bool:
    if np.array_equal(ours, theirs):
        return True
    if ours.dtype.kind in "UO" and theirs.dtype.kind in "UO":
        return [folded_name(str(x)) for x in ours.flat] == [
            folded_name(str(x)) for x in theirs.flat
        ]
    are_numbers = ours.dtype.kind in "fiu" and theirs.dtype.kind == "f"
    return are_numbers and bool(np.allclose(ours, theirs, rtol=1e-6, atol=1e-5, equal_nan=True))


def _warn_of_another_place(other: Data, values: xr.DataArray, what: str) -> None:
    """A single series has no cells to match, but its scalar coordinates say where it is from."""
    for name in ("station", "lat", "lon"):
        ours, theirs = values.coords.variables.get(name), other.coords.variables.get(name)
        if ours is None or theirs is None or ours.ndim or theirs.ndim:
            continue
        if not _same_labels(ours.values, theirs.values):
            warn(f"{what} is from another place: its {name} is {theirs.values}, not {ours.values}")
            return


def _matched_along(other: Data, values: xr.DataArray, dim: Hashable, what: str) -> Data:
    if dim not in values.dims:
        raise InputError(
            f"{what} has the dimension {dim!r}, and the values have ({listed(values.dims)}); "
            f"{_REMEDY}"
        )
    if other.sizes[dim] != values.sizes[dim]:
        raise InputError(
            f"{what} is on a different grid: {other.sizes[dim]} along {dim!r}, against "
            f"{values.sizes[dim]} in the values; {_REMEDY}"
        )
    if dim not in other.coords or dim not in values.coords:
        return other
    ours, theirs = values.coords.variables[dim].values, other.coords.variables[dim].values
    if _same_labels(ours, theirs):
        return other
    our_ranks = np.argsort(np.argsort(ours))
    order = np.argsort(theirs)[our_ranks]
    if not _same_labels(ours, theirs[order]):
        raise InputError(
            f"{what} is on a different grid: its {dim!r} is {listed(theirs, 3)}, against "
            f"{listed(ours, 3)} in the values; {_REMEDY}"
        )
    return other.isel({dim: order})


def on_cells_of(other: Data, values: xr.DataArray, own_dims: Sequence[Hashable], what: str) -> Data:
    """`other` with its cells in the order of those of `values`. Other cells are an error."""
    _warn_of_another_place(other, values, what)
    for dim in list(other.dims):
        if dim not in own_dims:
            other = _matched_along(other, values, dim, what)
    return other
