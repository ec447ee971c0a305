"""Sorting every lane at once, with Batcher's odd-even merge network."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from ..jit import inlined
from .lanes import larger, load, smaller, store


def _comparators(begin: int, size: int, count: int) -> Iterator[tuple[int, int]]:
    # Depth first, so that a long sort does most of its work in the first-level cache.
    half = size // 2
    if half == 0 or begin >= count:
        return
    yield from _comparators(begin, half, count)
    yield from _comparators(begin + half, half, count)
    gap = half if begin + half < count else 0
    while gap:
        for run in range(begin + gap % half, begin + size - gap, 2 * gap):
            for low in range(run, min(run + gap, count - gap)):
                yield low, low + gap
        gap //= 2


@cache
def sorting_network(count: int) -> np.ndarray:
    """The pairs of rows to compare and exchange, in order, to sort `count` rows."""
    pairs = list(_comparators(0, 1 << max(count - 1, 0).bit_length(), count))
    return np.array(pairs, np.uint32).reshape(-1, 2)


@inlined
def sort_rows(rows: np.ndarray, network: np.ndarray) -> None:
    """Sort each column of a (count, WIDTH) array that holds no NaN."""
    for pair in range(len(network)):
        low, high = network[pair, 0], network[pair, 1]
        x, y = load(rows, (low,)), load(rows, (high,))
        store(rows, (low,), smaller(x, y))
        store(rows, (high,), larger(x, y))
