"""Normal scores under the log-logistic and empirical distributions, and the mass at zero."""

import numpy as np

from ..jit import inlined, kernel
from ..vectors.lanes import Lanes, any_lane, load, splat, store, where
from ..vectors.special_functions import (
    SCORE_LIMIT,
    logit_score,
    normal_score,
    normal_tail,
    quick_log,
)
from .sample import (
    CENTER,
    COUNT,
    DEGENERATE,
    FIRST,
    SECOND,
    STATUS,
    THIRD,
    TOO_DRY,
    ZERO_SHARE,
    first_row,
)

# With a shape below this, the logarithm would lose more digits than ignoring the shape does.
_LEAST_SHAPE = 1e-8


@inlined
def logit_of(reduced: Lanes, shape: Lanes, stretch: Lanes) -> Lanes:
    """The log-odds of (x - location)/scale, infinite outside the support. `stretch` is -1/shape."""
    base = 1.0 - shape * reduced
    logit = where((abs(shape) > _LEAST_SHAPE) & (base > 0.0), quick_log(base) * stretch, reduced)
    return where(base <= 0.0, shape * np.inf, logit)


@kernel
def score_logistic(
    totals: np.ndarray, first_period: int, table: np.ndarray, scores: np.ndarray
) -> None:
    """Score totals under generalised logistic fits."""
    periods, slots = totals.shape[1], table.shape[1]
    for group in range(len(table)):
        for slot in range(slots):
            location, shape = load(table, (group, slot, FIRST)), load(table, (group, slot, THIRD))
            gain, stretch = 1.0 / load(table, (group, slot, SECOND)), -1.0 / shape
            rows = range(first_row(first_period, 0, slot, slots), periods, slots)
            for row in rows:
                reduced = (load(totals, (min(group, len(totals) - 1), row)) - location) * gain
                store(scores, (group, row), logit_of(reduced, shape, stretch))
            for row in rows:
                store(scores, (group, row), logit_score(load(scores, (group, row))))


@kernel
def score_unfitted_by_rank(
    totals: np.ndarray,
    first_period: int,
    start: int,
    stop: int,
    table: np.ndarray,
    scores: np.ndarray,
) -> None:
    """Where a sample is too dry or flat to fit, score by rank among its wet totals."""
    periods, slots = totals.shape[1], table.shape[1]
    for group in range(len(table)):
        for slot in range(slots):
            status = load(table, (group, slot, STATUS))
            unfitted = (status == TOO_DRY) | (status == DEGENERATE)
            if not any_lane(unfitted):
                continue
            for row in range(first_row(first_period, 0, slot, slots), periods, slots):
                x = load(totals, (group, row))
                below, above = splat(0.0), splat(1.0)
                if any_lane(unfitted & (x > 0.0)):
                    for other in range(first_row(first_period, start, slot, slots), stop, slots):
                        y = load(totals, (group, other))
                        below += where((y > 0.0) & (y <= x), 1.0, 0.0)
                        above += where(y > x, 1.0, 0.0)
                z = normal_score(below / (below + above), above / (below + above))
                z = where(unfitted & (x == x), z, load(scores, (group, row)))
                store(scores, (group, row), z)


@inlined
def _zero_score(share: Lanes, count: Lanes, zero_rule: int) -> Lanes:
    probability = 0.5 * (share + 1.0 / (count + 1.0)) if zero_rule == CENTER else share
    return where(share > 0.0, normal_score(probability, 1.0 - probability), -SCORE_LIMIT)


@kernel
def add_zero_mass(
    totals: np.ndarray,
    first_period: int,
    zero_rule: int,
    only_mixed: bool,
    table: np.ndarray,
    scores: np.ndarray,
) -> None:
    """Turn scores under G into scores under q + (1-q)·G, and score the zero totals.

    With `only_mixed`, a slot whose q is 0 in every lane is left as it is.
    """
    periods, slots = totals.shape[1], table.shape[1]
    for group in range(len(table)):
        for slot in range(slots):
            share = load(table, (group, slot, ZERO_SHARE))
            mixed = any_lane(share > 0.0)
            if only_mixed and not mixed:
                continue
            at_zero = _zero_score(share, load(table, (group, slot, COUNT)), zero_rule)
            for row in range(first_row(first_period, 0, slot, slots), periods, slots):
                z = load(scores, (group, row))
                known = z == z
                if mixed:
                    tail = (1.0 - share) * normal_tail(z)
                    below = where(z < 0.0, share + tail, 1.0 - tail)
                    above = where(z < 0.0, 1.0 - below, tail)
                    z = where(known & (share > 0.0), normal_score(below, above), z)
                is_zero = load(totals, (min(group, len(totals) - 1), row)) == 0.0
                store(scores, (group, row), where(known & is_zero, at_zero, z))
