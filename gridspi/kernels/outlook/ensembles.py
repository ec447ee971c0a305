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
from ..vectors.tiles import aligned_empty, empty_tile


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
    for case in range(cases):
        past = load(pasts, (0, case))
        for member in range(members):
            future = load(futures, (0, case * stride + member))
            store(totals, (0, case * members + member), past + future)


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


def member_counts(scores: np.ndarray) -> np.ndarray:
    """How many members have a score, as one row; NaN where they are too few for a chance."""
    counts = (~np.isnan(scores)).sum(axis=1, keepdims=True)
    return np.where(counts >= FEWEST_TOTALS, counts, np.nan)


def quantiles(scores: np.ndarray, shares: tuple[float, ...]) -> np.ndarray:
    """A row for each share. Rank i of n stands at i/(n + 1), so a band holds what it claims."""
    ordered, counts = in_order(scores, scores.shape[1]), member_counts(scores)
    places = np.clip(np.array(shares)[:, None] * (counts + 1) - 1, 0, counts - 1)
    below, above = (
        np.take_along_axis(ordered, np.nan_to_num(end(places)).astype(int), axis=1)
        for end in (np.floor, np.ceil)
    )
    return np.asarray(below + (places % 1) * (above - below))


class MonthFit:
    """One calendar month's fit, (FIELDS, cells), of a block's cells."""

    def __init__(self, model: Model, fit: np.ndarray, clip: float) -> None:
        self.model, self.clip = model._replace(slots=1), clip
        self._table = as_tile(fit)[:, None]

    def scores(self, totals: np.ndarray) -> np.ndarray:
        """The index of each total."""
        work = Workspace(totals.shape[1], Span(0, 0, 0), self.model, len(totals))
        work.totals[:], work.table[:] = totals, self._table
        work.score()
        return np.clip(work.scores, -self.clip, self.clip, out=work.scores)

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
        # A group at a time, so that every case's members stay in cache.
        work = Workspace(cases * members, Span(0, 0, 0), self.model, 1)
        for group in range(len(pasts)):
            own = slice(group, group + 1)
            _add_pasts(pasts[own], futures[own], work.totals)
            work.table[:] = self._table[own]
            work.score()
            _fair_crps(work.scores, members, outcomes[own], is_member, self.clip, crps[own])
        return crps
