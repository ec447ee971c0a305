"""Parameters from a sample. The rational approximations are those of Hosking's L-moments code."""

import math

import numpy as np

from ..jit import inlined, kernel
from ..vectors.bit_sets import exponent, mantissa
from ..vectors.lanes import Lanes, at_least, at_most, load, polynomial, splat, sqrt, where
from ..vectors.special_functions import LN2, exp, log, log_minus_digamma, stirling_error
from .sample import FIRST, SECOND, THIRD, first_row, is_flat, store_counts, store_parameters

_NEWTON_STEPS = 5
# Below this, ln(mean) - mean(ln x) is the rounding of totals that are all the same.
_LEAST_LOG_SPREAD = 1e-12
# |τ3| is 1 when all totals but one are equal, and no distribution fits.
_LARGEST_L_SKEW = 1 - 1e-9
# (sin(πk)/(πk) - 1) / k², in powers of k².
_SINC_SERIES = tuple((-(math.pi**2)) ** j / math.factorial(2 * j + 1) for j in range(1, 15))


@inlined
def _gamma_shape(skewness: Lanes, exact: bool) -> Lanes:
    """From ln(mean) - mean(ln x)."""
    shape = (1.0 + sqrt(1.0 + skewness * (4 / 3))) / (4.0 * skewness)
    for _ in range(_NEWTON_STEPS if exact else 0):
        # ln a - ψ(a) is nearly linear in 1/a, so the step is taken there.
        value, slope = log_minus_digamma(shape)
        shape = 1.0 / (1.0 / shape + (value - skewness) / (slope * shape * shape))
    return shape


@kernel
def gamma_from_logs(
    totals: np.ndarray,
    first_period: int,
    start: int,
    stop: int,
    zero_rule: int,
    exact: bool,
    table: np.ndarray,
) -> None:
    """Gamma's shape and scale by Thom's approximation, or by exact maximum likelihood."""
    slots = table.shape[1]
    for group in range(len(table)):
        for slot in range(slots):
            n, count, total = splat(0.0), splat(0.0), splat(0.0)
            lowest, highest = splat(np.inf), splat(0.0)
            # Σ ln x is the log of one product, whose exponent is kept apart so it can't overflow.
            product, twos = splat(1.0), splat(0.0)
            for row in range(first_row(first_period, start, slot, slots), stop, slots):
                x = load(totals, (group, row))
                count += where(x == x, 1.0, 0.0)
                lowest, highest = at_most(lowest, where(x > 0.0, x, np.inf)), at_least(highest, x)
                n += where(x > 0.0, 1.0, 0.0)
                total += where(x > 0.0, x, 0.0)
                product *= where(x > 0.0, x, 1.0)
                twos += exponent(product)
                product = mantissa(product)
            store_counts(table, group, slot, count, n, is_flat(lowest, highest), zero_rule)
            mean = total / n
            skewness = log(mantissa(mean)) + ((exponent(mean) * n - twos) * LN2 - log(product)) / n
            shape = _gamma_shape(skewness, exact)
            store_parameters(table, group, slot, shape, mean / shape, splat(0.0))


@kernel
def gamma_from_counts(
    counts: np.ndarray, pool: np.ndarray, size: int, zero_rule: int, exact: bool, table: np.ndarray
) -> None:
    """`gamma_from_logs`, for samples that hold each of a pool's totals so many times.

    `counts` is (groups, totals, WIDTH). `pool` is (3, totals): 1, x and ln x, or 0 for a dry one.
    """
    for group in range(len(table)):
        wet, total, logs = splat(0.0), splat(0.0), splat(0.0)
        for row in range(pool.shape[1]):
            times = load(counts, (group, row))
            wet += times * pool[0, row]
            total += times * pool[1, row]
            logs += times * pool[2, row]
        mean = total / wet
        skewness = log(mean) - logs / wet
        store_counts(table, group, 0, splat(size), wet, skewness < _LEAST_LOG_SPREAD, zero_rule)
        shape = _gamma_shape(skewness, exact)
        store_parameters(table, group, 0, shape, mean / shape, splat(0.0))


@inlined
def _load_l_moments(table: np.ndarray, group: int, slot: int) -> tuple[Lanes, Lanes, Lanes]:
    skew = load(table, (group, slot, THIRD))
    skew = where(abs(skew) < _LARGEST_L_SKEW, skew, np.nan)
    return load(table, (group, slot, FIRST)), load(table, (group, slot, SECOND)), skew


@kernel
def gamma_from_l_moments(table: np.ndarray) -> None:
    """Replace L-moments with gamma's shape and scale."""
    for group in range(len(table)):
        for slot in range(table.shape[1]):
            mean, spread, _ = _load_l_moments(table, group, slot)
            variation = spread / mean
            t = math.pi * variation * variation
            narrow = (1.0 - 0.3080 * t) / polynomial(t, (0.0, 1.0, -0.05812, 0.01765))
            t = 1.0 - variation
            wide = polynomial(t, (0.0, 0.7213, -0.5947)) / polynomial(t, (1.0, -2.1817, 1.2113))
            shape = where(variation < 0.5, narrow, wide)
            store_parameters(table, group, slot, shape, mean / shape, splat(0.0))


@kernel
def pearson_from_l_moments(table: np.ndarray) -> None:
    """Replace L-moments with Pearson III's mean, standard deviation and skewness."""
    for group in range(len(table)):
        for slot in range(table.shape[1]):
            mean, spread, skew = _load_l_moments(table, group, slot)
            t = 3 * math.pi * skew * skew
            mild = (1.0 + 0.2906 * t) / polynomial(t, (0.0, 1.0, 0.1882, 0.0442))
            t = 1.0 - abs(skew)
            strong = polynomial(t, (0.0, 0.36067, -0.59567, 0.25361))
            strong /= polynomial(t, (1.0, -2.78861, 2.56096, -0.77045))
            shape = where(abs(skew) < 1 / 3, mild, strong)
            # √a·Γ(a)/Γ(a+½), by its series where the logarithms would cancel.
            a = at_most(shape, 1000.0)
            ratio = exp(stirling_error(a) - stirling_error(a + 0.5) + 0.5 - a * log(1.0 + 0.5 / a))
            ratio = where(shape < 1000.0, ratio, polynomial(1.0 / shape, (1.0, 1 / 8, 1 / 128)))
            deviation = math.sqrt(math.pi) * spread * ratio
            skewness = where(skew < 0.0, -2.0, 2.0) / sqrt(shape)
            store_parameters(table, group, slot, mean, deviation, skewness)


@kernel
def logistic_from_l_moments(table: np.ndarray) -> None:
    """Replace L-moments with the generalised logistic's location, scale and shape."""
    for group in range(len(table)):
        for slot in range(table.shape[1]):
            mean, spread, skew = _load_l_moments(table, group, slot)
            shape = -skew
            bend = shape * polynomial(shape * shape, _SINC_SERIES)
            scale = spread * (1.0 + shape * bend)
            store_parameters(table, group, slot, mean - spread * bend, scale, shape)
