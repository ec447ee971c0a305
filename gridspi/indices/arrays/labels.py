"""Results with the coordinates of their input, and fresh attributes."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import xarray as xr

# For each variable of a result, its long name and its unit.
Descriptions = Mapping[str, tuple[str, str]]


def _described(variable: xr.Variable, like: xr.DataArray, attrs: dict[str, Any]) -> xr.Variable:
    if set(variable.dims) == set(like.dims):
        variable = variable.transpose(*like.dims)
    mapping = like.attrs.get("grid_mapping", like.encoding.get("grid_mapping"))
    if mapping in like.coords:
        attrs = attrs | {"grid_mapping": mapping}
    return xr.Variable(variable.dims, variable.data, attrs, fastpath=True)


def _coordinates(like: xr.DataArray, dims: Sequence[Hashable]) -> xr.Coordinates:
    kept = {name: x for name, x in like.coords.variables.items() if set(x.dims) <= set(dims)}
    # Building the indexes anew would take longer than a small tile's numbers do.
    indexes = {name: index for name, index in like.xindexes.items() if name in kept}
    return xr.Coordinates(kept, indexes)


def labelled(
    variable: xr.Variable, like: xr.DataArray, name: str, attributes: dict[str, Any]
) -> xr.DataArray:
    """A result with the coordinates, grid mapping and order of dimensions of its input."""
    variable = _described(variable, like, attributes)
    if variable.dims != like.dims:
        return xr.DataArray(variable, _coordinates(like, variable.dims), name=name)
    result = like.copy(deep=False, data=variable.data)
    result.name = name
    result.attrs = variable.attrs
    result.encoding = {}
    return result


def labelled_together(
    variables: Sequence[xr.Variable],
    like: xr.DataArray,
    descriptions: Descriptions,
    settings: dict[str, Any],
) -> xr.Dataset:
    """Several `labelled` results, in the order of their descriptions."""
    arrays = {}
    for variable, (name, (long_name, units)) in zip(variables, descriptions.items(), strict=True):
        arrays[name] = _described(variable, like, {"long_name": long_name, "units": units})
    return xr.Dataset(arrays, _coordinates(like, variables[0].dims), settings)


def about_index(statistics: xr.Dataset, index: str, pattern: str = "") -> dict[str, xr.DataArray]:
    """An index's statistics as variables that stand alone, such as `spi_3_lower`.

    Each holds the Dataset's settings. `pattern` names them, with {} for the statistic.
    """
    pattern = pattern or f"{index}_{{}}"
    return {
        pattern.format(name): array.assign_attrs(statistics.attrs, index=index, statistic=name)
        for name, array in statistics.items()
    }
