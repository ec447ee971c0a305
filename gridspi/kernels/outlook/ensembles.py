"""Ensembles of window totals under one month's fit: their scores, quantiles and CRPS.

Arrays here are tiles, (groups, rows, WIDTH), with as many groups as a block needs.
"""

import math

import numpy as np

from ..fitting.sample import FEWEST_TOTALS, Span
from ..fitting.standardizer import Model, Workspace
from ..jit import kernel
from ..vectors.lanes import WIDTH, at_least, at_most, load, splat, store, where
from ..vectors.sorting import sort_rows, sorting_network
from ..vectors.tiles import FILL_VALUE, ROUNDING, aligned_empty, empty_tile

# Every case's members of so many groups stay in cache, and threads seldom wait for Python.
_GROUPS_AT_ONCE = 4


def as_tile(block: np.ndarray) -> np.ndarray:
    """A (..., cells) block with its leading dimensions as the rows. Spare lanes are NaN."""
    rows, cells = math.prod(block.shape[:-1]), block.shape[-1]
    whole, rest = divmod(cells, WIDTH)
    flat, tile = block.reshape(rows, cells), empty_tile(rows, whole + bool(rest))
    tile[:whole] = flat[:, : whole * WIDTH].reshape(rows, whole, WIDTH).swapaxes(0, 1)
    tile[whole:] = np.nan
    tile[whole:, :, :rest] = flat[:, whole * WIDTH :]
    return tile


def as_block(tile: np.ndarray, cells: int) -> np.ndarray:
    """The inverse of `as_tile`, as (rows, cells)."""
    return tile.swapaxes(0, 1).reshape(tile.shape[1], -1)[:, :cells]


@kernel
def _add_months(
    block: np.ndarray, less: np.ndarray, first_cell: int, rows: np.ndarray, sums: np.ndarray
) -> None:
    for case in range(len(rows)):
        total = sums[case]
        for row in rows[case]:
            amounts = block[max(row, 0), first_cell:]
            gain = 1.0 if row >= 0 else np.nan
            for cell in range(len(total)):
                x = gain * amounts[cell]
                is_possible = (x >= -ROUNDING) & (x < FILL_VALUE)
                total[cell] += max(x, 0.0) if is_possible else np.nan
            if len(less):
                demands = less[max(row, 0), first_cell:]
                for cell in range(len(total)):
                    total[cell] -= demands[cell]


def month_sums(
    block: np.ndarray, demand: np.ndarray | None, cells: slice, rows: np.ndarray
) -> np.ndarray:
    """Some cells' amounts less any demand, summed over (cases, months) `rows`, as (cases, cells).

    A row before the block's first, or an impossible amount, makes its sum missing.
    """
    sums = np.zeros((len(rows), block[:, cells].shape[1]))
    less = block[:0] if demand is None else demand
    _add_months(block, less, cells.start, rows, sums)
    return sums


@kernel
def _sort_ensembles(tile: np.ndarray, members: int, network: np.ndarray) -> None:
    for group in range(len(tile)):
        for first in range(0, tile.shape[1], members):
            rows = tile[group][first : first + members]
            for row in range(members):
                x = load(rows, (row,))
                store(rows, (row,), where(x == x, x, np.inf))
            sort_rows(rows, network)
            for row in range(members):
                x = load(rows, (row,))
                store(rows, (row,), where(x < np.inf, x, np.nan))


def in_order(tile: np.ndarray, members: int) -> np.ndarray:
    """A copy with each run of so many rows sorted, and its missing members last."""
    ordered = aligned_empty(*tile.shape)
    ordered[:] = tile
    _sort_ensembles(ordered, members, sorting_network(members))
    return ordered


@kernel
def _add_pasts(pasts: np.ndarray, futures: np.ndarray, totals: np.ndarray) -> None:
    """Each case's past plus each of its futures, which all cases may share."""
    cases = pasts.shape[1]
    members = totals.shape[1] // cases
    stride = 0 if futures.shape[1] == members else members
    for group in range(len(pasts)):
        for case in range(cases):
            past = load(pasts, (group, case))
            for member in range(members):
                future = load(futures, (group, case * stride + member))
                store(totals, (group, case * members + member), past + future)


@kernel
def _fair_crps(
    scores: np.ndarray,
    members: int,
    outcomes: np.ndarray,
    is_member: np.ndarray,
    clip: float,
    crps: np.ndarray,
) -> None:
    """Ferro's fair CRPS of each case's sorted ensemble, which all cases may share.

    An outcome that is itself a member adds nothing to the distances from it, and just those to the
    distances between members. So it is left out by arithmetic, with no ensemble made again.
    """
    stride = 0 if scores.shape[1] == members else members
    for group in range(len(scores)):
        for case in range(outcomes.shape[1]):
            outcome = load(outcomes, (group, case))
            count, total, ranked, errors = splat(0.0), splat(0.0), splat(0.0), splat(0.0)
            for rank in range(members):
                x = at_least(at_most(load(scores, (group, case * stride + rank)), clip), -clip)
                count += where(x == x, 1.0, 0.0)
                errors += where(x == x, abs(x - outcome), 0.0)
                x = where(x == x, x, 0.0)
                total += x
                ranked += x * rank
            spread = 2.0 * ranked - (count - 1.0) * total
            if is_member[case]:
                count, spread = count - 1.0, spread - errors
            value = errors / count - spread / (count * (count - 1.0))
            store(crps, (group, case), where(count > 1.0, value, np.nan))


def shared_crps(
    scores: np.ndarray, outcomes: np.ndarray, is_member: np.ndarray, clip: float
) -> np.ndarray:
    """The CRPS of one ensemble of scores, for each of some outcomes."""
    members, crps = scores.shape[1], aligned_empty(*outcomes.shape)
    _fair_crps(in_order(scores, members), members, outcomes, is_member, clip, crps)
    return crps


@kernel
def _summarise(ordered: np.ndarray, threshold: float, shares: np.ndarray, rows: np.ndarray) -> None:
    for group in range(len(ordered)):
        count, droughts = splat(0.0), splat(0.0)
        for rank in range(ordered.shape[1]):
            x = load(ordered, (group, rank))
            count += where(x == x, 1.0, 0.0)
            droughts += where(x <= threshold, 1.0, 0.0)
        count = where(count >= FEWEST_TOTALS, count, np.nan)
        store(rows, (group, 0), droughts / count)
        for number, share in enumerate(shares):
            place = at_least(at_most(share * (count + 1.0) - 1.0, count - 1.0), 0.0)
            quantile = 0.0 * count
            for rank in range(ordered.shape[1]):
                weight = 1.0 - abs(place - rank)
                quantile += where(weight > 0.0, weight * load(ordered, (group, rank)), 0.0)
            store(rows, (group, 1 + number), quantile)


def summary_of(scores: np.ndarray, threshold: float, shares: tuple[float, ...]) -> np.ndarray:
    """A row for the share of members at or below a threshold, and one for each quantile.

    Rank i of n stands at i/(n + 1), so that a band holds what it claims. Too few members give NaN.
    """
    rows = empty_tile(1 + len(shares), len(scores))
    _summarise(in_order(scores, scores.shape[1]), threshold, np.array(shares), rows)
    return rows


class MonthFit:
    """One calendar month's fit, (FIELDS, cells), of a block's cells."""

    def __init__(self, model: Model, fit: np.ndarray, clip: float) -> None:
        self.clip, self._table = clip, as_tile(fit)[:, None]
        # Only its stages are used, on other buffers than its own.
        self._work = Workspace(0, Span(0, 0, 0), model._replace(slots=1), 0)

    def scores(self, totals: np.ndarray) -> np.ndarray:
        """The index of each total."""
        scores = self._scored(totals, self._table, aligned_empty(*totals.shape))
        return np.clip(scores, -self.clip, self.clip, out=scores)

    def _scored(self, totals: np.ndarray, table: np.ndarray, scores: np.ndarray) -> np.ndarray:
        work = self._work
        work.totals, work.table, work.scores = np.ascontiguousarray(totals), table, scores
        work.score()
        return scores

    def crps(
        self,
        pasts: np.ndarray,
        futures: np.ndarray,
        members: int,
        outcomes: np.ndarray,
        is_member: np.ndarray,
    ) -> np.ndarray:
        """Each case's, where its members are the index of its past plus each of the futures."""
        cases, crps = pasts.shape[1], aligned_empty(*pasts.shape)
        # The index rises with the total, so futures in order give scores in order.
        futures = in_order(futures, members)
        totals, scores = (empty_tile(cases * members, _GROUPS_AT_ONCE) for _ in range(2))
        for first in range(0, len(pasts), _GROUPS_AT_ONCE):
            own = slice(first, first + _GROUPS_AT_ONCE)
            used = slice(len(pasts[own]))
            _add_pasts(pasts[own], futures[own], totals[used])
            self._scored(totals[used], self._table[own], scores[used])
            _fair_crps(scores[used], members, outcomes[own], is_member, self.clip, crps[own])
        return crps
