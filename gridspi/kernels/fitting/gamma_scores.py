"""The normal score of a gamma or Pearson III variate, without going through its probability.

With λ = x/mean and root = sign(λ-1)·√(2·shape·(λ - 1 - ln λ)), the score is `root` plus a small,
smooth correction in `root` and 1/√shape. For one cell and period that is a short polynomial in
`root`. Values outside the fitted domain go through the incomplete gamma function.
"""

import math

import numpy as np

from ..jit import inlined, kernel
from ..vectors.lanes import (
    Lanes,
    Mask,
    any_lane,
    at_least,
    at_most,
    load,
    splat,
    sqrt,
    store,
    where,
)
from ..vectors.special_functions import (
    COEFFICIENTS,
    SCORE_LIMIT,
    exp,
    limited,
    log,
    normal_score,
    quick_log,
    stirling_error,
)
from .sample import FIRST, SECOND, THIRD, first_row

# Most totals have a shape that is mild enough for a table with fewer terms.
_FULL, _MILD = (np.array(COEFFICIENTS[key]["table"]) for key in ("gamma_score", "mild_gamma_score"))
ROOT_TERMS, _MILD_TERMS = len(_FULL), len(_MILD)
_MILD_SHAPE = COEFFICIENTS["mild_gamma_score"]["smallest_shape"]
_LOWEST_ROOT, _HIGHEST_ROOT = COEFFICIENTS["gamma_score"]["root_range"]
_SMALLEST_SHAPE = COEFFICIENTS["gamma_score"]["smallest_shape"]
_ROOT_GAIN = 2 / (_HIGHEST_ROOT - _LOWEST_ROOT)
_ROOT_OFFSET = -1 - _LOWEST_ROOT * _ROOT_GAIN

# Above this shape, the first term of Temme's expansion holds the far tails within 2e-5.
_ASYMPTOTIC_SHAPE = 100.0
_FRACTION_DEPTH = 20
# Pearson III with less skewness than this is normal to within 3e-7.
_LEAST_SKEWNESS = 1e-7


@inlined
def _term(table: np.ndarray, power: int, position: Lanes) -> Lanes:
    term = splat(0.0)
    for column in range(table.shape[1] - 1, -1, -1):
        term = term * position + table[power, column]
    return term


@inlined
def _collapse_tables(shape: Lanes, terms: np.ndarray) -> bool:
    """Give each lane the polynomial of its own table. True if any needs the full one."""
    spread, skewed = 1.0 / sqrt(shape), shape < _MILD_SHAPE
    full = any_lane(skewed)
    for power in range(ROOT_TERMS if full else _MILD_TERMS):
        term = splat(0.0)
        if power < _MILD_TERMS:
            term = _term(_MILD, power, spread * (2 * math.sqrt(_MILD_SHAPE)) - 1.0)
        if full:
            position = spread * (2 * math.sqrt(_SMALLEST_SHAPE)) - 1.0
            term = where(skewed, _term(_FULL, power, position), term)
        store(terms, (power,), term * spread)
    return bool(full)


@inlined
def _correction(root: Lanes, terms: np.ndarray, full: bool) -> Lanes:
    # Even and odd powers are separate chains, which halves the latency.
    position = root * _ROOT_GAIN + _ROOT_OFFSET
    square = position * position
    even, odd = load(terms, (_MILD_TERMS - 2,)), load(terms, (_MILD_TERMS - 1,))
    if full:
        even, odd = load(terms, (ROOT_TERMS - 2,)), load(terms, (ROOT_TERMS - 1,))
        for power in range(ROOT_TERMS - 4, _MILD_TERMS - 4, -2):
            even = even * square + load(terms, (power,))
            odd = odd * square + load(terms, (power + 1,))
    for power in range(_MILD_TERMS - 4, -1, -2):
        even = even * square + load(terms, (power,))
        odd = odd * square + load(terms, (power + 1,))
    return odd * position + even


@inlined
def _lower_series(x: Lanes, shape: Lanes, wanted: Mask) -> Lanes:
    term = where(wanted, 1.0 / shape, 0.0)
    total, divisor = term, shape
    while any_lane(term > 0.0):
        divisor += 1.0
        term = where(term > total * 1e-13, term * (x / divisor), 0.0)
        total += term
    return total


@inlined
def _upper_fraction(x: Lanes, shape: Lanes) -> Lanes:
    rest = splat(0.0)
    for depth in range(_FRACTION_DEPTH, 0, -1):
        rest = depth * (shape - depth) / (x - shape + (2 * depth + 1) + rest)
    return 1.0 / (x - shape + 1.0 + rest)


@inlined
def _rescore_outside(ratio: Lanes, root: Lanes, shape: Lanes, factor: Lanes, wanted: Mask) -> Lanes:
    """The score in the `wanted` lanes, for any shape and however far into the tails."""
    x = ratio * shape
    density = factor * exp(-0.5 * root * root)
    moderate = wanted & (shape < _ASYMPTOTIC_SHAPE)
    far = x > shape + 4.0
    below = density * _lower_series(x, shape, moderate & ~far)
    above = 1.0 - below
    if any_lane(moderate & far):
        above = where(far, density * _upper_fraction(x, shape), above)
        below = where(far, 1.0 - above, below)
    z = normal_score(below, above)
    if any_lane(wanted & ~moderate):
        z = where(moderate, z, root + log((ratio - 1.0) * sqrt(shape) / root) / root)
    return limited(z)


@inlined
def gamma_form(
    table: np.ndarray, group: int, slot: int, pearson: bool
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """A fit as a gamma of mean 1 in gain·x + offset: its shape, gain, offset and sign of skew."""
    first, second = load(table, (group, slot, FIRST)), load(table, (group, slot, SECOND))
    if not pearson:
        return first, 1.0 / (first * second), splat(0.0), splat(1.0)
    skewness = load(table, (group, slot, THIRD))
    sign = where(skewness < 0.0, -1.0, 1.0)
    skewness = sign * at_least(abs(skewness), _LEAST_SKEWNESS)
    gain = skewness / (2.0 * second)
    return 4.0 / (skewness * skewness), gain, 1.0 - gain * first, sign


@kernel
def score_gamma(
    totals: np.ndarray,
    first_period: int,
    table: np.ndarray,
    pearson: bool,
    terms: np.ndarray,
    scores: np.ndarray,
) -> None:
    """Score totals under gamma or Pearson III fits. `terms` is scratch (ROOT_TERMS + periods).

    `totals` may have a single group, which all the groups of `table` then share.
    """
    periods, slots = totals.shape[1], table.shape[1]
    shared = len(totals) < len(table) and not pearson
    for row in range(periods if shared else 0):
        store(terms, (ROOT_TERMS + row,), log(load(totals, (0, row))))
    for group in range(len(table)):
        for slot in range(slots):
            shape, gain, offset, sign = gamma_form(table, group, slot, pearson)
            full, source = _collapse_tables(shape, terms), min(group, len(totals) - 1)
            small = at_most(shape, _ASYMPTOTIC_SHAPE)
            factor = sqrt(small / (2 * math.pi)) * exp(-stirling_error(small))
            lowest = where(shape < _SMALLEST_SHAPE, np.inf, _LOWEST_ROOT)
            log_gain = log(gain) if shared else gain
            rows = range(first_row(first_period, 0, slot, slots), periods, slots)
            # Two short loops let the processor overlap more rows than one long one does.
            for row in range(rows.start, 0 if shared else periods, slots):
                ratio = load(totals, (source, row)) * gain + offset
                store(scores, (group, row), ratio - 1.0 - quick_log(ratio))
            for row in rows:
                ratio = load(totals, (source, row)) * gain + offset
                if shared:
                    deviance = ratio - load(terms, (ROOT_TERMS + row,)) - (1.0 + log_gain)
                else:
                    deviance = load(scores, (group, row))
                size = sqrt(2.0 * shape * at_least(deviance, 0.0))
                root = where(ratio < 1.0, -size, size)
                z = root + _correction(root, terms, full)
                outside = (ratio > 0.0) & ((root < lowest) | (root > _HIGHEST_ROOT))
                if any_lane(outside):
                    z = where(outside, _rescore_outside(ratio, root, shape, factor, outside), z)
                store(scores, (group, row), sign * where(ratio <= 0.0, -SCORE_LIMIT, z))
