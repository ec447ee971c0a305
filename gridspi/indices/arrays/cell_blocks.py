"""Running a function of bare (steps, cells) blocks over labelled arrays, lazily on dask."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr


class Argument(NamedTuple):
    """An input, and the dimensions that the function needs whole."""

    variable: xr.Variable
    whole: tuple[str, ...] = ()


class Output(NamedTuple):
    """An output's leading dimensions with their sizes, and its type."""

    sizes: dict[str, int]
    dtype: Any = np.float32


def _as_block(array: np.ndarray, whole_dims: int, cells: tuple[int, ...]) -> np.ndarray:
    """A (*cells, *whole) array as a (*whole, cells) block."""
    leading = array.shape[array.ndim - whole_dims :]
    if array.shape != cells + leading:
        array = np.broadcast_to(array, cells + leading)
    moved = np.moveaxis(array, range(len(cells), array.ndim), range(whole_dims))
    dtype = np.float32 if array.dtype == np.float32 else np.float64
    block = np.ascontiguousarray(moved, dtype).reshape(*leading, math.prod(cells))
    # Numba compiles apart for read-only arrays, so every input is made one.
    block.flags.writeable = False
    return block


def _from_block(block: np.ndarray, output: Output, cells: tuple[int, ...]) -> np.ndarray:
    """The inverse of `_as_block`."""
    whole_dims = len(output.sizes)
    shaped = block.astype(output.dtype, copy=False).reshape(block.shape[:whole_dims] + cells)
    return np.moveaxis(shaped, range(whole_dims), range(-whole_dims, 0))


def _chunked_by_cell(argument: Argument) -> xr.Variable:
    variable, whole = argument
    if variable.chunks is None or all(len(variable.chunksizes[dim]) == 1 for dim in whole):
        return variable
    return variable.chunk({dim: -1 if dim in whole else "auto" for dim in variable.dims})


def map_cells(
    function: Callable[..., Sequence[np.ndarray]],
    arguments: Sequence[Argument],
    outputs: Sequence[Output],
) -> list[xr.Variable]:
    """Call `function` with a C-contiguous (*whole, cells) block for each argument.

    There is one dask task for each chunk of cells. Results have their own dimensions first.
    """
    whole_counts = [len(argument.whole) for argument in arguments]

    def on_arrays(*arrays: np.ndarray) -> Any:
        pairs = list(zip(arrays, whole_counts, strict=True))
        cells = np.broadcast_shapes(*(array.shape[: array.ndim - n] for array, n in pairs))
        blocks = function(*(_as_block(array, n, cells) for array, n in pairs))
        shaped = [_from_block(*pair, cells) for pair in zip(blocks, outputs, strict=True)]
        return tuple(shaped) if len(shaped) > 1 else shaped[0]

    whole = {dim for argument in arguments for dim in argument.whole}
    new_sizes = {dim: n for out in outputs for dim, n in out.sizes.items() if dim not in whole}
    results = xr.apply_ufunc(
        on_arrays,
        *map(_chunked_by_cell, arguments),
        input_core_dims=[argument.whole for argument in arguments],
        output_core_dims=[tuple(output.sizes) for output in outputs],
        dask="parallelized",
        output_dtypes=[output.dtype for output in outputs],
        dask_gufunc_kwargs={"output_sizes": new_sizes, "allow_rechunk": True},
        keep_attrs=False,
    )
    if len(outputs) == 1:
        results = (results,)
    return [
        result.transpose(*output.sizes, ...)
        for result, output in zip(results, outputs, strict=True)
    ]


def _chunk_slices(sizes: Sequence[int]) -> list[slice]:
    edges = np.cumsum([0, *sizes]).tolist()
    return [slice(start, stop) for start, stop in itertools.pairwise(edges)]


def cell_blocks(variable: xr.Variable, dim: str) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each chunk of cells in turn: their flat positions, rising, and their (time, cells) block."""
    whole = _chunked_by_cell(Argument(variable.transpose(dim, ...), (dim,)))
    cells = whole.shape[1:]
    chunks = whole.chunks[1:] if whole.chunks else [(size,) for size in cells]
    positions = np.arange(math.prod(cells)).reshape(cells)
    for window in itertools.product(*map(_chunk_slices, chunks)):
        values = np.moveaxis(whole[(slice(None), *window)].values, 0, -1)
        yield np.ravel(positions[window]), _as_block(values, 1, values.shape[:-1])
