"""Window totals against their baseline's own sample, with no distribution fitted."""

from typing import NamedTuple

import numpy as np

from ..jit import kernel
from ..vectors.lanes import at_least, at_most, load, splat, store, where
from ..vectors.special_functions import normal_score
from ..vectors.tiles import (
    GROUPS,
    empty_tile,
    load_amounts,
    load_tile,
    store_tile,
    tile_starts,
    window_sums,
)
from .sample import DEGENERATE, FEWEST_TOTALS, FITTED, NO_DATA, TOO_DRY, TOO_SHORT, is_flat

SCORE, PROBABILITY, PERCENT = range(3)
_STATUS, _ZERO_SHARE, _MEAN = range(3)
_FIELDS = 3
# Totals this near are tied, since they differ only by the order of their sums.
_TIE = 1e-13


class Comparison(NamedTuple):
    """What becomes of a total. Rank i of n has the probability (i - `lower`)/(n + `upper`)."""

    result: int
    lower: float = 0.5
    upper: float = 0.0


class Seasons(NamedTuple):
    """Each row's slot and its place in the flat sample; the sample's (years, slots) rows.

    Where there is no place or no row, it is -1.
    """

    first_period: int
    slots: np.ndarray
    places: np.ndarray
    sample_rows: np.ndarray


class Compared(NamedTuple):
    """Over (periods, cells), (years, slots, cells), and then (slots, cells)."""

    values: np.ndarray
    sample: np.ndarray
    status: np.ndarray
    zero_share: np.ndarray
    dropped_impossible: bool


@kernel
def _gather(totals: np.ndarray, rows: np.ndarray, sample: np.ndarray) -> None:
    for group in range(GROUPS):
        for place in range(len(rows)):
            x = load(totals, (group, rows[place])) if rows[place] >= 0 else splat(np.nan)
            store(sample, (group, place), x)


@kernel
def _summarise(sample: np.ndarray, result: int, summary: np.ndarray) -> None:
    slots = summary.shape[1] // _FIELDS
    for group in range(GROUPS):
        for slot in range(slots):
            count, zeros, total = splat(0.0), splat(0.0), splat(0.0)
            lowest, highest = splat(np.inf), splat(-np.inf)
            for row in range(slot, sample.shape[1], slots):
                x = load(sample, (group, row))
                count += where(x == x, 1.0, 0.0)
                zeros += where(x == 0.0, 1.0, 0.0)
                total += where(x == x, x, 0.0)
                lowest, highest = at_most(lowest, x), at_least(highest, x)
            status = splat(FITTED)
            if result != PERCENT:
                status = where(is_flat(lowest, highest), DEGENERATE, status)
            status = where(zeros == count, TOO_DRY, status)
            status = where(count == 0.0, NO_DATA, where(count < FEWEST_TOTALS, TOO_SHORT, status))
            share = where(count < FEWEST_TOTALS, np.nan, zeros / count)
            store(summary, (group, _STATUS * slots + slot), status)
            store(summary, (group, _ZERO_SHARE * slots + slot), share)
            store(summary, (group, _MEAN * slots + slot), total / count)


@kernel
def _compare(
    totals: np.ndarray,
    sample: np.ndarray,
    summary: np.ndarray,
    row_slots: np.ndarray,
    own_places: np.ndarray,
    result: int,
    lower: float,
    upper: float,
) -> None:
    slots = summary.shape[1] // _FIELDS
    for group in range(GROUPS):
        for row in range(totals.shape[1]):
            x, slot = load(totals, (group, row)), row_slots[row]
            if result == PERCENT:
                value = 100.0 * x / load(summary, (group, _MEAN * slots + slot))
            else:
                low, high = x - _TIE * abs(x), x + _TIE * abs(x)
                below, up_to, count = splat(0.0), splat(0.0), splat(1.0)
                # A total joins the sample, in place of its own year's if that is there. It may
                # differ from a saved one by rounding, and must not be counted twice.
                for place in range(slot, sample.shape[1], slots):
                    if place != own_places[row]:
                        other = load(sample, (group, place))
                        below += where(other < low, 1.0, 0.0)
                        up_to += where(other <= high, 1.0, 0.0)
                        count += where(other == other, 1.0, 0.0)
                value = (1.0 + 0.5 * (below + up_to) - lower) / (count + upper)
                if result == SCORE:
                    value = normal_score(value, 1.0 - value)
            is_known = (x == x) & (load(summary, (group, _STATUS * slots + slot)) == FITTED)
            store(totals, (group, row), where(is_known, value, np.nan))


def _load(block: np.ndarray, start: int, tile: np.ndarray, is_signed: bool) -> bool:
    if is_signed:
        load_tile(block, start, tile)
        return False
    return load_amounts(block, start, block[:0], tile)


def compare_block(
    block: np.ndarray,
    scale: int,
    seasons: Seasons,
    comparison: Comparison,
    is_signed: bool,
    given_sample: np.ndarray | None = None,
) -> Compared:
    """Each window of a block against its slot's sample, which may be given."""
    years, slots = seasons.sample_rows.shape if given_sample is None else given_sample.shape[:2]
    (periods, cells), dropped = block.shape, False
    values, totals = empty_tile(periods), empty_tile(periods)
    sample, summary = empty_tile(years * slots), empty_tile(_FIELDS * slots)
    results = np.empty(block.shape, np.float32)
    samples, summaries = (np.empty((tile.shape[1], cells)) for tile in (sample, summary))
    for start in tile_starts(block):
        dropped |= _load(block, start, values, is_signed)
        window_sums(values, seasons.first_period, scale, totals)
        if given_sample is None:
            _gather(totals, seasons.sample_rows.ravel(), sample)
        else:
            load_tile(given_sample.reshape(-1, cells), start, sample)
        _summarise(sample, comparison.result, summary)
        _compare(totals, sample, summary, seasons.slots, seasons.places, *comparison)
        for tile, out in ((totals, results), (sample, samples), (summary, summaries)):
            store_tile(tile, start, np.inf, out)
    fields = summaries.reshape(_FIELDS, slots, cells)
    by_year = samples.reshape(years, slots, cells)
    return Compared(results, by_year, fields[_STATUS], fields[_ZERO_SHARE], dropped)


def window_totals(
    block: np.ndarray, scale: int, first_period: int, *, is_signed: bool
) -> tuple[np.ndarray, bool]:
    """A block's sums over `scale` periods, and whether any amount was impossible."""
    values, totals = empty_tile(len(block)), empty_tile(len(block))
    result, dropped = np.empty(block.shape), False
    for start in tile_starts(block):
        dropped |= _load(block, start, values, is_signed)
        window_sums(values, first_period, scale, totals)
        store_tile(totals, start, np.inf, result)
    return result, dropped
