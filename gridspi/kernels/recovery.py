"""The least rain that brings JDI to 0, and the chance that it gets there.

Trial years go through JDI's own kernels.
"""

import numpy as np

from .copula import MARGINS, after_baseline, joint_deficit_block, margin_model
from .fitting.sample import FEWEST_TOTALS, Span
from .fitting.standardizer import Workspace
from .replay import replayed_rows
from .vectors.tiles import FILL_VALUE, ROUNDING, store_tile, tile_starts

STEPS_PER_MM = 10
# In steps. JDI rises with the amount, so these bracket the answer, and even trials then close in.
_FIRST_TRIALS = np.array([0, *(2**power for power in range(5, 15)), 2**17, 2**30])[:, None]
_LATER_TRIALS = 11
_BATCH_CELLS = 256


def _shares(base: np.ndarray, span: Span, months: np.ndarray) -> np.ndarray:
    """Each coming month's share of their normal rain (months, cells); even where there is none."""
    normals = []
    for month in months:
        years = base[span.rows_like(month - span.first_period, MARGINS)]
        known = (years >= -ROUNDING) & (years < FILL_VALUE)
        normals.append(np.where(known, years.clip(0), 0).sum(0, float) / known.sum(0).clip(1))
    weights = np.where(np.sum(normals, axis=0) == 0, 1.0, normals)
    return np.asarray(weights / weights.sum(axis=0))


def _horizon_scores(block: np.ndarray, span: Span, zero_rule: int, horizon: int) -> np.ndarray:
    """The last month's score under JDI's own margin of `horizon` months."""
    work = Workspace(len(block), span, margin_model(zero_rule))
    scores = np.empty((1, block.shape[1]))
    for start in tile_starts(block):
        work.load(block, start)
        work.accumulate(horizon)
        work.fit()
        work.score(rank_unfitted=True)
        store_tile(work.scores[:, -1:].copy(), start, np.inf, scores)
    return np.asarray(scores[0])


def _after_recent(
    base: np.ndarray, span: Span, recent: np.ndarray, last_month: int, futures: np.ndarray
) -> np.ndarray:
    """The baseline, and then a year for each of the (futures, horizon, cells) that may follow."""
    past = np.broadcast_to(recent, (len(futures), *recent.shape))
    years = np.concatenate([past, futures], axis=1).reshape(-1, futures.shape[2])
    return after_baseline(base, span, years, last_month + 1 - len(recent))


def _final_jdi(
    block: np.ndarray, span: Span, zero_rule: int, years: int, are_repeats: bool = False
) -> np.ndarray:
    """JDI at the end of each of the years that `_after_recent` added."""
    repeats = np.full(len(block), are_repeats)
    jdi = joint_deficit_block(block, span, zero_rule, np.inf, ["shared"], repeats).forms["shared"]
    return jdi[-MARGINS * (years - 1) - 1 :: MARGINS]


def _chance(
    base: np.ndarray, span: Span, recent: np.ndarray, last_month: int, zero_rule: int
) -> np.ndarray:
    """The share of the baseline's years whose coming months would bring JDI to 0 or above."""
    horizon = MARGINS - len(recent)
    futures = base[replayed_rows(span, last_month, horizon)]
    block = _after_recent(base, span, recent, last_month, futures)
    jdi = _final_jdi(block, span, zero_rule, len(futures), are_repeats=horizon == MARGINS)
    years = (~np.isnan(jdi)).sum(axis=0)
    return np.asarray((jdi >= 0).sum(axis=0) / np.where(years >= FEWEST_TOTALS, years, np.nan))


def _solve(
    base: np.ndarray, span: Span, recent: np.ndarray, last_month: int, zero_rule: int
) -> np.ndarray:
    horizon = MARGINS - len(recent)
    shares = _shares(base, span, last_month + 1 + np.arange(horizon))

    def with_trials(steps: np.ndarray, cells: np.ndarray | slice) -> np.ndarray:
        coming = steps[:, None] / STEPS_PER_MM * shares[:, cells]
        return _after_recent(base[:, cells], span, recent[:, cells], last_month, coming)

    def jdi_of(steps: np.ndarray, cells: np.ndarray | slice) -> np.ndarray:
        return _final_jdi(with_trials(steps, cells), span, zero_rule, len(steps))

    jdi = jdi_of(_FIRST_TRIALS, slice(None))
    enough = np.where(jdi >= 0, _FIRST_TRIALS, np.inf).min(axis=0)
    too_little = np.where(jdi < 0, _FIRST_TRIALS, -1.0).max(axis=0)
    while (cells := np.flatnonzero((enough < np.inf) & (enough - too_little > 1))).size:
        steps = np.ceil(np.linspace(too_little[cells], enough[cells], _LATER_TRIALS + 2))
        reached = steps >= enough[cells]
        reached[1:-1] = jdi_of(steps[1:-1], cells) >= 0
        first, each = reached.argmax(axis=0), np.arange(len(cells))
        too_little[cells], enough[cells] = steps[first - 1, each], steps[first, each]
    solved = enough < np.inf
    block = with_trials(np.where(solved, enough, 0)[None], slice(None))
    scores = np.where(enough == 0, -np.inf, _horizon_scores(block, span, zero_rule, horizon))
    scores = np.where(solved, scores, np.where(np.isnan(jdi[0]), np.nan, np.inf))
    return np.array([np.where(solved, enough / STEPS_PER_MM, np.nan), scores])


def recovery_block(
    base: np.ndarray, span: Span, recent: np.ndarray, last_month: int, zero_rule: int
) -> np.ndarray:
    """The amount required, its normal score, and the chance of recovery, as (3, cells).

    `recent` holds the months up to `last_month` that are still in the 12-month window at the
    horizon. The score is -inf where no rain is needed, and inf where none is enough.
    """
    skipped = max(span.start - MARGINS + 1, 0)
    shortened = Span(span.first_period + skipped, span.start - skipped, span.stop - skipped)
    result = np.empty((3, base.shape[1]))
    for start in range(0, base.shape[1], _BATCH_CELLS):
        cells = slice(start, start + _BATCH_CELLS)
        problem = (base[skipped:, cells], shortened, recent[:, cells], last_month, zero_rule)
        result[:2, cells], result[2, cells] = _solve(*problem), _chance(*problem)
    return result
