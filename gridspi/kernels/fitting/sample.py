"""The baseline sample of each cell and slot of the year: its counts, status and L-moments.

A fit table is float64 (groups, slots, FIELDS, WIDTH). It has a slot for each period of the year,
or one for a pooled fit. A `Span` says which rows of a tile make up each slot's sample.
"""

from typing import NamedTuple

import numpy as np

from ..jit import inlined, kernel
from ..vectors.lanes import Lanes, Mask, at_least, load, splat, store, where
from ..vectors.sorting import sort_rows

COUNT, ZERO_SHARE, STATUS, FIRST, SECOND, THIRD = range(6)
FIELDS = 6

STATUS_NAMES = ("fitted", "no_data", "too_short", "too_dry", "degenerate")
FITTED, NO_DATA, TOO_SHORT, TOO_DRY, DEGENERATE = range(5)
FEWEST_TOTALS, FEWEST_WET_TOTALS = 10, 4
NO_FIT = (0.0, np.nan, NO_DATA, np.nan, np.nan, np.nan)

# SIGNED variables have no zero rule: every total is fitted.
CLASSIC, CENTER, SIGNED = range(3)

# A spread below this share of the values is float32's rounding, not weather.
_LEAST_SPREAD = 1e-6


class Span(NamedTuple):
    """A block's place in the calendar, and its baseline rows `start` to `stop` (exclusive)."""

    first_period: int  # row 0's, as slots·year + slot
    start: int
    stop: int

    def rows_like(self, row: int, slots: int) -> slice:
        """The baseline's rows that have the same place in the year as `row`."""
        return slice(self.start + (row - self.start) % slots, self.stop, slots)


@inlined
def first_row(first_period: int, start: int, slot: int, slots: int) -> int:
    """The first row at or after `start` that belongs to `slot`."""
    return start + (slot - first_period - start) % slots


@inlined
def sample_floor(zero_rule: int) -> float:
    """Totals above this are fitted."""
    return -np.inf if zero_rule == SIGNED else 0.0


@inlined
def store_counts(
    table: np.ndarray, group: int, slot: int, count: Lanes, wet: Lanes, flat: Mask, zero_rule: int
) -> None:
    """Store a sample's count, share of zeros and status."""
    status = where(flat, DEGENERATE, FITTED)
    status = where(wet < FEWEST_WET_TOTALS, TOO_DRY, status)
    status = where(count < FEWEST_TOTALS, TOO_SHORT, status)
    share = (count - wet) / (count + (1.0 if zero_rule == CENTER else 0.0))
    store(table, (group, slot, COUNT), count)
    store(table, (group, slot, ZERO_SHARE), where(count < FEWEST_TOTALS, np.nan, share))
    store(table, (group, slot, STATUS), where(count == 0.0, NO_DATA, status))


@inlined
def is_flat(lowest: Lanes, highest: Lanes) -> Mask:
    """Whether a sample with these extremes has no spread."""
    return highest - lowest <= _LEAST_SPREAD * abs(highest)


@inlined
def store_parameters(
    table: np.ndarray, group: int, slot: int, first: Lanes, second: Lanes, third: Lanes
) -> None:
    """Store a fit, or NaN where there is none. The second parameter is always a scale."""
    status = load(table, (group, slot, STATUS))
    usable = (second > 0.0) & (abs(first) + second + abs(third) < np.inf)
    status = where((status == FITTED) & ~usable, DEGENERATE, status)
    store(table, (group, slot, STATUS), status)
    store(table, (group, slot, FIRST), where(status == FITTED, first, np.nan))
    store(table, (group, slot, SECOND), where(status == FITTED, second, np.nan))
    store(table, (group, slot, THIRD), where(status == FITTED, third, np.nan))


@kernel
def l_moments(
    totals: np.ndarray,
    first_period: int,
    start: int,
    stop: int,
    zero_rule: int,
    network: np.ndarray,
    scratch: np.ndarray,
    table: np.ndarray,
) -> None:
    """Store each sample's counts, and its unbiased λ1, λ2 and τ3 in the parameters' fields.

    `network` sorts the largest sample's number of rows.
    """
    slots, floor = table.shape[1], sample_floor(zero_rule)
    rows = (stop - start + slots - 1) // slots
    for group in range(len(table)):
        for slot in range(slots):
            n, count, highest = splat(0.0), splat(0.0), splat(-np.inf)
            row = first_row(first_period, start, slot, slots)
            for place in range(rows):
                x = load(totals, (group, row)) if row < stop else splat(np.nan)
                store(scratch, (place,), where(x > floor, x, np.inf))
                n += where(x > floor, 1.0, 0.0)
                count, highest = count + where(x == x, 1.0, 0.0), at_least(highest, x)
                row += slots
            sort_rows(scratch, network)
            lowest = load(scratch, (0,))
            store_counts(table, group, slot, count, n, is_flat(lowest, highest), zero_rule)
            b0, b1, b2 = splat(0.0), splat(0.0), splat(0.0)
            for rank in range(rows):
                excess = where(n > rank, load(scratch, (rank,)) - lowest, 0.0)
                b0 += excess
                b1 += excess * rank
                b2 += excess * (rank * (rank - 1))
            b0, b1, b2 = b0 / n, b1 / (n * (n - 1.0)), b2 / (n * (n - 1.0) * (n - 2.0))
            spread = 2.0 * b1 - b0
            store(table, (group, slot, FIRST), lowest + b0)
            store(table, (group, slot, SECOND), spread)
            store(table, (group, slot, THIRD), (6.0 * b2 - 6.0 * b1 + b0) / spread)
