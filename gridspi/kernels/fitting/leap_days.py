"""Setting 29 February aside, so that a daily tile has the same slots in every year.

Windows are summed first, over real days. The leap days' totals are then scored apart, under the
fit of the day before them.
"""

from typing import NamedTuple

import numpy as np

from ..jit import kernel
from ..vectors.lanes import load, splat, store
from .sample import Span


class LeapDays(NamedTuple):
    """Their `rows` in a block, the `slot` that scores them, and that of the first other row."""

    rows: np.ndarray
    slot: int
    first_slot: int

    def rows_without(self, rows: np.ndarray) -> np.ndarray:
        """Where rows lie once the leap days are out. Those get the row of the day before."""
        return rows - np.searchsorted(self.rows, rows, "right")

    def span_without(self, span: Span) -> Span:
        """The same baseline, once they are out."""
        start, stop = (row - int(np.searchsorted(self.rows, row)) for row in span[1:])
        return Span(self.first_slot, start, stop)


@kernel
def take_out_rows(tile: np.ndarray, rows: np.ndarray, aside: np.ndarray) -> None:
    """Move some rows to `aside`, close the gaps, and leave NaN at the tile's end."""
    periods = tile.shape[1]
    for group in range(len(tile)):
        for taken in range(len(rows)):
            store(aside, (group, taken), load(tile, (group, rows[taken])))
        for taken in range(len(rows)):
            stop = rows[taken + 1] if taken + 1 < len(rows) else periods
            for row in range(rows[taken] + 1, stop):
                store(tile, (group, row - taken - 1), load(tile, (group, row)))
        for row in range(periods - len(rows), periods):
            store(tile, (group, row), splat(np.nan))


@kernel
def put_back_rows(tile: np.ndarray, rows: np.ndarray, aside: np.ndarray) -> None:
    """The inverse of `take_out_rows`."""
    for group in range(len(tile)):
        for taken in range(len(rows) - 1, -1, -1):
            stop = rows[taken + 1] if taken + 1 < len(rows) else tile.shape[1]
            for row in range(stop - 1, rows[taken], -1):
                store(tile, (group, row), load(tile, (group, row - taken - 1)))
            store(tile, (group, rows[taken]), load(aside, (group, taken)))
