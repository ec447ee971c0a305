"""The Joint Deficit Index: an empirical copula over 12 margins, and Kendall's distribution.

Counting the baseline months that a month dominates is n²·12 comparisons done plainly. Here each
margin is sorted once and swept from the top, collecting for every month the set of months that
exceed it somewhere. One vector instruction joins two sets of 1,024 months.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .fitting.sample import CENTER, COUNT, FEWEST_TOTALS, FITTED, STATUS, TOO_DRY, ZERO_SHARE, Span
from .fitting.standardizer import Model, Workspace
from .gaussian_copula import gaussian_scores, keep_margin
from .jit import kernel
from .vectors.bit_sets import SET_SIZE, count_outside, singleton, union
from .vectors.lanes import WIDTH, load, splat, store, where
from .vectors.sorting import sort_rows, sorting_network
from .vectors.special_functions import limited, normal_score, normal_tail
from .vectors.tiles import GROUPS, TILE_CELLS, aligned_empty, empty_tile, store_tile, tile_starts

MARGINS = 12
FORMS = ("shared", "ranked", "gaussian")

# A sort key is a rounded value above the bits of its row. The rounding makes totals that differ
# only by the order of their additions tie, as they should.
_ROW_BITS = 17
_ROW_MASK = 2**_ROW_BITS - 1
_SCORE_GAIN = 2.0 ** (30 + _ROW_BITS)
_SCORE_SHIFT = 16.0
_PROBABILITY_BITS = 28
# Adding and then subtracting this rounds to a multiple of 2^_ROW_BITS.
_ROUNDER = 2.0 ** (52 + _ROW_BITS)


@kernel
def _add_margin(
    scores: np.ndarray,
    margin: int,
    network: np.ndarray,
    scratch: np.ndarray,
    keys: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Sort one margin into `keys` (cells, MARGINS, months), and add its probabilities to `sums`."""
    months = scores.shape[1]
    for group in range(GROUPS):
        for row in range(months):
            z = limited(load(scores, (group, row)))
            tail = normal_tail(z)
            earlier = load(sums, (group, row)) if margin else splat(0.0)
            store(sums, (group, row), earlier + where(z < 0.0, tail, 1.0 - tail))
            level = where(z == z, z + _SCORE_SHIFT, 0.0) * _SCORE_GAIN + _ROUNDER
            store(scratch, (row,), (level - _ROUNDER) + row)
        sort_rows(scratch, network)
        for place in range(months):
            for lane in range(WIDTH):
                keys[group * WIDTH + lane, margin, place] = scratch[place, lane]


@kernel
def _count_dominated(
    keys: np.ndarray,
    sums: np.ndarray,
    start: int,
    stop: int,
    is_member: np.ndarray,
    beaten: np.ndarray,
    out: np.ndarray,
) -> None:
    """Write keys (cells, months) that order months by copula count, then by mean probability."""
    cells, _, months = keys.shape
    for cell in range(cells):
        group, lane = cell // WIDTH, cell % WIDTH
        for row in range(months):
            # A baseline month counts itself, and so must any other.
            out[cell, row] = 0 if is_member[row] else 1
        for first in range(start, stop, SET_SIZE):
            baseline = splat(0.0)
            for row in range(first, min(first + SET_SIZE, stop)):
                if sums[group, row, lane] >= 0.0:
                    baseline = union(baseline, singleton(row - first))
            if count_outside(baseline, splat(0.0)) == 0:
                continue
            for row in range(months):
                store(beaten, (row,), splat(0.0))
            for margin in range(MARGINS):
                seen, higher, previous = splat(0.0), splat(0.0), -1
                for place in range(months - 1, -1, -1):
                    key = keys[cell, margin, place]
                    row, level = key & _ROW_MASK, key >> _ROW_BITS
                    if level != previous:
                        higher, previous = seen, level
                    store(beaten, (row,), union(load(beaten, (row,)), higher))
                    seen = union(seen, singleton(row - first))
            for row in range(months):
                out[cell, row] += count_outside(baseline, load(beaten, (row,)))
        for row in range(months):
            total = sums[group, row, lane]
            level = 0
            if total >= 0.0:
                mean = int(total * ((2**_PROBABILITY_BITS - 1) / MARGINS) + 0.5)
                level = (max(out[cell, row], 1) << _PROBABILITY_BITS) | mean
            out[cell, row] = (level << _ROW_BITS) | row


@kernel
def _kendall_scores(
    keys: np.ndarray, start: int, stop: int, ignored_bits: int, scores: np.ndarray
) -> None:
    """Φ⁻¹ of each month's rank among the baseline's. Keys tie but for their `ignored_bits`."""
    cells, months = keys.shape
    for cell in range(cells):
        group, lane = cell // WIDTH, cell % WIDTH
        size = 0
        for key in keys[cell]:
            size += (key > _ROW_MASK) & (start <= key & _ROW_MASK) & (key & _ROW_MASK < stop)
        remaining, rank, previous = size, size, -1
        for place in range(months - 1, -1, -1):
            key = keys[cell, place]
            row, level = key & _ROW_MASK, key >> ignored_bits
            if level != previous:
                rank, previous = remaining, level
            known = key > _ROW_MASK and size >= FEWEST_TOTALS
            scores[group, row, lane] = max(rank, 1) / (size + 1) if known else np.nan
            remaining -= start <= row < stop
    for group in range(GROUPS):
        for row in range(months):
            share = load(scores, (group, row))
            store(scores, (group, row), where(share > 0.0, normal_score(share, 1.0 - share), share))


class JointDeficit(NamedTuple):
    """A block's JDI in each form that was asked for (months, cells), and what a map needs."""

    forms: dict[str, np.ndarray]
    annual_zero_share: np.ndarray  # (12, cells), of the 12-month totals
    dropped_impossible: bool


def _varies(table: np.ndarray, zero_rule: int) -> np.ndarray:
    """The cells (GROUPS, WIDTH) where some calendar month's totals are not all the same."""
    status, count = table[:, :, STATUS], table[:, :, COUNT]
    rains = np.rint(table[:, :, ZERO_SHARE] * (count + (zero_rule == CENTER))) < count
    return ((status == FITTED) | ((status == TOO_DRY) & rains)).any(axis=1)


def margin_model(zero_rule: int) -> Model:
    """How each margin is fitted. JDI is monthly by definition."""
    return Model("gamma", "thom", zero_rule, MARGINS)


def after_baseline(
    base: np.ndarray, span: Span, later: np.ndarray, first_period: int
) -> np.ndarray:
    """A baseline's block, then months from `first_period` on, with no window across the join."""
    # At least one blank row, and as many as keep the later months in their place in the year.
    blank_rows = 1 + (first_period - span.first_period - span.stop - 1) % MARGINS
    gap = np.full((blank_rows, base.shape[1]), np.nan)
    joined = np.ascontiguousarray(np.concatenate([base[: span.stop], gap, later]))
    joined.flags.writeable = False
    return joined


class _Empirical:
    """The empirical copula's buffers and stages, for one tile at a time."""

    def __init__(self, months: int) -> None:
        self.margin_keys = np.empty((TILE_CELLS, MARGINS, months), np.int64)
        self.month_keys = np.empty((TILE_CELLS, months), np.int64)
        self.sums, self.network = empty_tile(months), sorting_network(months)

    def add_margin(self, work: Workspace, margin: int) -> None:
        _add_margin(work.scores, margin, self.network, work.scratch, self.margin_keys, self.sums)
        if margin == 0:
            self.varies = _varies(work.table, work.model.zero_rule)

    def count(self, work: Workspace, is_member: np.ndarray) -> None:
        # In a rainless or constant cell every month ties, which would read as extremely wet.
        if not self.varies.all():
            self.sums.transpose(0, 2, 1)[~self.varies] = np.nan
        start, stop = work.span.start, work.span.stop
        _count_dominated(
            self.margin_keys, self.sums, start, stop, is_member, work.scratch, self.month_keys
        )
        self.month_keys.sort()

    def score(self, work: Workspace, form: str) -> None:
        ignored_bits = _ROW_BITS + (_PROBABILITY_BITS if form == "shared" else 0)
        _kendall_scores(self.month_keys, work.span.start, work.span.stop, ignored_bits, work.scores)


def joint_deficit_block(
    block: np.ndarray,
    span: Span,
    zero_rule: int,
    clip: float,
    forms: Sequence[str],
    repeats: np.ndarray | None = None,
) -> JointDeficit:
    """The JDI of a (months, cells) block of non-negative amounts, in some of the FORMS.

    `repeats` are the rows outside the baseline's span that hold baseline months once more.
    """
    months, cells = block.shape
    work = Workspace(months, span, margin_model(zero_rule))
    is_member = np.zeros(months, bool) if repeats is None else repeats.copy()
    is_member[span.start : span.stop] = True
    empirical = _Empirical(months) if set(forms) - {"gaussian"} else None
    margins = np.empty((GROUPS, months if "gaussian" in forms else 0, MARGINS, WIDTH), np.float32)
    sums = aligned_empty(3, MARGINS, WIDTH)
    results: dict[str, np.ndarray] = {form: np.empty((months, cells), np.float32) for form in forms}
    zero_share: np.ndarray = np.empty((MARGINS, cells))
    for start in tile_starts(block):
        if not work.load(block, start):
            for result in [*results.values(), zero_share]:
                result[:, start : start + TILE_CELLS] = np.nan
            continue
        for margin in range(MARGINS):
            work.accumulate(margin + 1)
            work.fit()
            work.score(rank_unfitted=empirical is not None)
            if margins.size:
                keep_margin(work.scores, work.table, span.first_period, margin, margins)
            if empirical:
                empirical.add_margin(work, margin)
        store_tile(work.table[:, :, ZERO_SHARE].copy(), start, np.inf, zero_share)
        if empirical:
            empirical.count(work, is_member)
        for form, result in results.items():
            if empirical and form != "gaussian":
                empirical.score(work, form)
            else:
                gaussian_scores(margins, *span, is_member, sums, work.scores)
            store_tile(work.scores, start, clip, result)
    return JointDeficit(results, zero_share, work.dropped_impossible)
