"""The Gaussian JDI: the 12 margins joined as a chain, in which each depends on the one before.

A baseline year is scored as if it had been left out of the fits. That puts it on the same footing
as a later year, and so makes the probabilities true for both. docs/methods.md has the steps.
"""

import math

import numpy as np

from .fitting.sample import FEWEST_TOTALS, FITTED, STATUS, first_row
from .jit import inlined, kernel
from .vectors.lanes import Lanes, any_lane, at_least, at_most, load, splat, sqrt, store, where
from .vectors.special_functions import (
    exp,
    log,
    normal_score,
    quick_exp,
    quick_log,
    scaled_normal_tail,
)
from .vectors.tiles import GROUPS

# The score of a margin that has no fit, and so sets no limit.
_UNFITTED = 9.0
_WIDEST_SCORE, _COMPRESSED_FROM = 8.21, 3.0
_HIGHEST_CORRELATION, _LOWEST_STANDARD_SCORE = 0.995, -20.0
_DENSITY_AT_ZERO = 1 / math.sqrt(2 * math.pi)
# Rows of the scratch array, one of each for every margin.
_MEAN, _SQUARES, _PRODUCTS = range(3)


@kernel
def keep_margin(
    scores: np.ndarray, table: np.ndarray, first_period: int, margin: int, margins: np.ndarray
) -> None:
    """Copy a tile of scores into `margins` (groups, months, margins, WIDTH).

    The longest margin must have a fit, or else the month has no index.
    """
    months, slots = scores.shape[1], table.shape[1]
    unfitted = np.nan if margin == margins.shape[2] - 1 else _UNFITTED
    for group in range(GROUPS):
        for slot in range(slots):
            is_fitted = load(table, (group, slot, STATUS)) == FITTED
            for row in range(first_row(first_period, 0, slot, slots), months, slots):
                z = at_least(at_most(load(scores, (group, row)), _WIDEST_SCORE), -_WIDEST_SCORE)
                store(margins, (group, row, margin), where(is_fitted, z, unfitted))


@inlined
def _compressed(z: Lanes) -> Lanes:
    """Unchanged within ±3, and rising slowly beyond, so that one freak total rules nothing."""
    is_far = (abs(z) > _COMPRESSED_FROM) & ~(z == _UNFITTED)
    if not any_lane(is_far):
        return z
    size = _COMPRESSED_FROM + 0.1 * quick_log(1.0 + 10.0 * abs(abs(z) - _COMPRESSED_FROM))
    return where(is_far, where(z < 0.0, -size, size), z)


@inlined
def _gather_sums(
    margins: np.ndarray, group: int, first: int, stop: int, step: int, sums: np.ndarray
) -> Lanes:
    """The baseline's means, sums of squares and of neighbours' products; and its years."""
    count, years = margins.shape[2], splat(0.0)
    for margin in range(count):
        store(sums, (_MEAN, margin), splat(0.0))
        store(sums, (_SQUARES, margin), splat(0.0))
        store(sums, (_PRODUCTS, margin), splat(0.0))
    for row in range(first, stop, step):
        is_known = load(margins, (group, row, count - 1)) < np.inf
        years += where(is_known, 1.0, 0.0)
        before = splat(0.0)
        for margin in range(count):
            z = where(is_known, _compressed(load(margins, (group, row, margin))), 0.0)
            store(sums, (_MEAN, margin), load(sums, (_MEAN, margin)) + z)
            store(sums, (_SQUARES, margin), load(sums, (_SQUARES, margin)) + z * z)
            store(sums, (_PRODUCTS, margin), load(sums, (_PRODUCTS, margin)) + z * before)
            before = z
    mean_before = splat(0.0)
    for margin in range(count):
        mean = load(sums, (_MEAN, margin)) / years
        store(sums, (_MEAN, margin), mean)
        store(sums, (_SQUARES, margin), load(sums, (_SQUARES, margin)) - years * mean * mean)
        products = load(sums, (_PRODUCTS, margin)) - years * mean * mean_before
        store(sums, (_PRODUCTS, margin), products)
        mean_before = mean
    return years


@inlined
def _joint_score(
    margins: np.ndarray, group: int, row: int, years: Lanes, is_member: bool, sums: np.ndarray
) -> Lanes:
    """Φ⁻¹ of the chance that all margins are as low, by Mendell and Elston's approximation."""
    weight = years / (years - 1.0) if is_member else splat(0.0)
    # The mean and variance of the last margin, given that those so far lie below their scores.
    mean, variance, chance = splat(0.0), splat(1.0), splat(1.0)
    anomaly_before, squares_before = splat(0.0), splat(1.0)
    for margin in range(margins.shape[2]):
        z = load(margins, (group, row, margin))
        score = _compressed(z)
        anomaly = score - load(sums, (_MEAN, margin))
        if is_member:
            left_out = z * sqrt(years / at_least(years - 1.0 - z * z, 0.01))
            score = _compressed(where(z == _UNFITTED, z, left_out))
        squares = at_least(load(sums, (_SQUARES, margin)) - weight * anomaly * anomaly, 1e-9)
        products = load(sums, (_PRODUCTS, margin)) - weight * anomaly * anomaly_before
        r = at_most(at_least(products / sqrt(squares * squares_before), 0.0), _HIGHEST_CORRELATION)
        anomaly_before, squares_before = anomaly, squares

        mean, variance = r * mean, 1.0 + r * r * (variance - 1.0)
        spread = sqrt(variance)
        a = at_least((score - mean) / spread, _LOWEST_STANDARD_SCORE)
        bell = quick_exp(-0.5 * at_most(a * a, 400.0))
        tail = bell * scaled_normal_tail(a)
        below = where(a < 0.0, tail, 1.0 - tail)
        hazard = _DENSITY_AT_ZERO * bell / below
        chance = at_least(chance * below, 1e-100)
        mean, variance = mean - spread * hazard, variance * (1.0 - hazard * (hazard + a))
    has_index = (chance < np.inf) & (years >= FEWEST_TOTALS)
    return where(has_index, normal_score(chance, at_least(1.0 - chance, 1e-16)), np.nan)


@inlined
def _moment(
    out: np.ndarray, group: int, first: int, stop: int, step: int, centre: Lanes, power: int
) -> tuple[Lanes, Lanes]:
    """The sum of some rows' distances from `centre` to a power, and how many are known."""
    total, count = splat(0.0), splat(0.0)
    for row in range(first, stop, step):
        distance, term = load(out, (group, row)) - centre, splat(1.0)
        for _ in range(power):
            term *= distance
        total += where(term == term, term, 0.0)
        count += where(term == term, 1.0, 0.0)
    return total, count


@inlined
def _without_skew(s: Lanes, skew: Lanes) -> Lanes:
    """Wilson and Hilferty's normal score, in a form that keeps its digits at no skew."""
    cube = 1.0 + 0.5 * skew * s
    root = where(cube < 0.0, -1.0, 1.0) * exp(log(abs(cube)) / 3.0)
    return 3.0 * s / (root * root + root + 1.0) + skew / 6.0


@kernel
def gaussian_scores(
    margins: np.ndarray,
    first_period: int,
    start: int,
    stop: int,
    is_member: np.ndarray,
    sums: np.ndarray,
    out: np.ndarray,
) -> None:
    """The index of every row. `sums` is (3, margins, WIDTH) of scratch."""
    months, slots = margins.shape[1], margins.shape[2]
    for group in range(GROUPS):
        for slot in range(slots):
            first = first_row(first_period, start, slot, slots)
            years = _gather_sums(margins, group, first, stop, slots, sums)
            earliest = first_row(first_period, 0, slot, slots)
            for row in range(earliest, months, slots):
                score = _joint_score(margins, group, row, years, is_member[row], sums)
                store(out, (group, row), score)
            mean = _moment(out, group, first, stop, slots, splat(0.0), 1)[0] / years
            spread = sqrt(_moment(out, group, first, stop, slots, mean, 2)[0] / (years - 1.0))
            for row in range(earliest, months, slots):
                store(out, (group, row), (load(out, (group, row)) - mean) / spread)
        cubes, count = _moment(out, group, start, stop, 1, splat(0.0), 3)
        skew = at_most(at_least(cubes / count, -1.0), -1e-6)
        for row in range(months):
            store(out, (group, row), _without_skew(load(out, (group, row)), skew))
