"""Tiles: a few cells' whole series, small enough to stay in cache from load to store.

A block is (periods, cells), as in the file. A tile is float64 (groups, periods, WIDTH), and cells
past the block's end are NaN.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..jit import inlined, kernel
from .lanes import WIDTH, Lanes, any_lane, at_least, at_most, load, prefetch, splat, store, where

GROUPS = 2
TILE_CELLS = GROUPS * WIDTH

# Half of a gauge's 0.1 mm: a negative amount smaller than this is rounding.
ROUNDING = 0.05

FILL_VALUE = 1e19
_CACHE_LINE = 64
# A block's rows are too far apart for the processor to foresee them.
_ROWS_AHEAD = 16


def aligned_empty(*shape: int) -> np.ndarray:
    """A float64 array that starts on a cache line."""
    size = math.prod(shape)
    memory = np.empty(size + _CACHE_LINE // 8)
    start = -memory.ctypes.data % _CACHE_LINE // 8
    return memory[start : start + size].reshape(shape)


def empty_tile(periods: int, groups: int = GROUPS) -> np.ndarray:
    """An uninitialised tile."""
    return aligned_empty(groups, periods, WIDTH)


def tile_starts(block: np.ndarray) -> Iterator[int]:
    """The first cell of each of the block's tiles."""
    return iter(range(0, block.shape[1], TILE_CELLS))


@inlined
def _finite(x: Lanes) -> Lanes:
    return where(abs(x) < np.inf, x, np.nan)


@inlined
def _load_cells(block: np.ndarray, row: int, cell: int, tile: np.ndarray, group: int) -> Lanes:
    """Sixteen cells of a row. At the block's end they are gathered in their place in the tile."""
    if cell + WIDTH <= block.shape[1]:
        prefetch(block, (row + _ROWS_AHEAD, cell + WIDTH - 1))
        return load(block, (row, cell))
    for lane in range(WIDTH):
        tile[group, row, lane] = block[row, cell + lane] if cell + lane < block.shape[1] else np.nan
    return load(tile, (group, row))


@kernel
def load_tile(block: np.ndarray, start: int, tile: np.ndarray) -> None:
    """Copy the cells from `start` on into the tile. Infinite values become missing."""
    for row in range(len(block)):
        for group in range(GROUPS):
            x = _load_cells(block, row, start + group * WIDTH, tile, group)
            store(tile, (group, row), _finite(x))


@kernel
def store_tile(tile: np.ndarray, start: int, bound: float, block: np.ndarray) -> None:
    """Copy the tile into the block's cells from `start` on, clipped to ±bound."""
    periods, cells = block.shape
    if start + TILE_CELLS <= cells:
        for row in range(periods):
            for group in range(GROUPS):
                x = at_least(at_most(load(tile, (group, row)), bound), -bound)
                prefetch(block, (row + _ROWS_AHEAD, start + (group + 1) * WIDTH - 1))
                store(block, (row, start + group * WIDTH), x)
        return
    for row in range(periods):
        for offset in range(cells - start):
            y = tile[offset // WIDTH, row, offset % WIDTH]
            block[row, start + offset] = bound if y > bound else -bound if y < -bound else y


@kernel
def is_empty(tile: np.ndarray) -> bool:
    """Whether every value is missing, as over the sea."""
    for group in range(GROUPS):
        for row in range(tile.shape[1]):
            if any_lane(load(tile, (group, row)) < np.inf):
                return False
    return True


@kernel
def load_amounts(block: np.ndarray, start: int, less: np.ndarray, tile: np.ndarray) -> bool:
    """Like `load_tile`, for amounts, minus those of `less` if that has any rows.

    An amount is missing if it is negative beyond rounding, or a fill value. True if any was.
    """
    dropped = splat(0.0)
    for row in range(len(block)):
        for group in range(GROUPS):
            x = _load_cells(block, row, start + group * WIDTH, tile, group)
            impossible = (x < -ROUNDING) | (x > FILL_VALUE)
            dropped = where(impossible & (abs(x) < np.inf), 1.0, dropped)
            x = where(impossible, np.nan, at_least(x, 0.0))
            if len(less):
                x -= _finite(_load_cells(less, row, start + group * WIDTH, tile, group))
            store(tile, (group, row), x)
    return any_lane(dropped > 0.0)


@kernel
def window_sums(tile: np.ndarray, first_period: int, scale: int, totals: np.ndarray) -> None:
    """Sum the `scale` periods that end at each period.

    Each window is the end of one run of `scale` periods plus the start of the next. Unlike a
    running total this never subtracts, so drizzle after a monsoon keeps its digits and a missing
    period spoils only its own windows. Runs are tied to the calendar, not to the record's start.
    """
    periods = tile.shape[1]
    for group in range(GROUPS):
        for start in range(-(first_period % scale), periods, scale):
            total = splat(0.0)
            for row in range(start + scale - 1, start - 1, -1):
                if 0 <= row < periods:
                    store(totals, (group, row), total)
                total += load(tile, (group, row - scale)) if row >= scale else splat(np.nan)
            total = splat(0.0 if start >= 0 else np.nan)
            for row in range(max(start, 0), min(start + scale, periods)):
                total += load(tile, (group, row))
                store(totals, (group, row), total + load(totals, (group, row)))
