"""Log-likelihoods of the laws that have no closed-form fit, for 16 cells at a time.

`samples` is (fields, rows, cells), with NaN in a cell's unused rows. Parameters are unbounded: a
positive one is given as its logarithm.
"""

import math

import numpy as np

from ..jit import inlined, kernel
from ..vectors.lanes import WIDTH, Lanes, at_least, at_most, load, polynomial, splat, store, where
from ..vectors.special_functions import exp, log, stirling_error

# Of one field, with a location, a scale, and perhaps a shape or skew.
GUMBEL, GEV, PEARSON = range(3)
# Of whole durations, each standing for the interval below it, with a scale and a shape.
WEIBULL = 3
# Of a margin that lies in (u_low, u_high], given the other margin's v. The fields are those three.
GUMBEL_COPULA, GALAMBOS_COPULA, FRANK_COPULA, CLAYTON_COPULA = range(4, 8)

_REMAINDER_SERIES = tuple((-1) ** k / (k + 2) for k in range(9))
_LEAST_CHANCE = 1e-300


@inlined
def _log_remainder(e: Lanes) -> Lanes:
    """(e - ln(1 + e)) / e², which is ½ at 0."""
    return where(abs(e) < 0.02, polynomial(e, _REMAINDER_SERIES), (e - log(1.0 + e)) / (e * e))


@inlined
def _log_one_plus_exp(x: Lanes) -> Lanes:
    return at_least(x, 0.0) + log(1.0 + exp(-abs(x)))


@inlined
def _extreme_value(z: Lanes, shape: Lanes) -> Lanes:
    e = shape * z
    reduced = z * (1.0 - e * _log_remainder(e))
    return where(e > -1.0, -(1.0 + shape) * reduced - exp(-reduced), -np.inf)


@inlined
def _pearson(z: Lanes, skew: Lanes) -> Lanes:
    """Less the term that is the same for every value."""
    e = 0.5 * skew * z
    remainder = _log_remainder(e)
    return where(e > -1.0, e * (e * remainder - 1.0) - z * z * remainder, -np.inf)


@inlined
def _pearson_constant(skew: Lanes) -> Lanes:
    inverse_shape = 0.25 * skew * skew
    series = inverse_shape * (1 / 12 - inverse_shape * inverse_shape / 360)
    exact = stirling_error(at_most(1.0 / inverse_shape, 200.0))
    return -0.5 * math.log(2 * math.pi) - where(inverse_shape < 0.01, series, exact)


@inlined
def _weibull_interval(duration: Lanes, log_scale: Lanes, shape: Lanes) -> Lanes:
    upper = exp(shape * (log(duration) - log_scale))
    lower = where(duration > 1.0, exp(shape * (log(duration - 1.0) - log_scale)), 0.0)
    return log(at_least(1.0 - exp(lower - upper), _LEAST_CHANCE)) - lower


@inlined
def _given(law: int, u: Lanes, v: Lanes, theta: Lanes) -> Lanes:
    """P(U ≤ u | V = v) under a copula."""
    if law == FRANK_COPULA:
        odds = exp(theta * (v - u)) * (1.0 - exp(theta * (u - 1.0))) / (1.0 - exp(-theta * u))
        return where(u > 0.0, 1.0 / (1.0 + odds), 0.0)
    x, y = -log(u), -log(v)
    if law == CLAYTON_COPULA:
        base = 1.0 + exp(theta * (x - y)) - exp(-theta * y)
        chance = exp(-(1.0 + 1.0 / theta) * log(base))
    elif law == GUMBEL_COPULA:
        t = _log_one_plus_exp(theta * log(x / y))
        chance = exp(y - y * exp(t / theta) + (1.0 / theta - 1.0) * t)
    else:
        t = _log_one_plus_exp(theta * log(y / x))
        chance = exp(y * exp(-t / theta) - x) * (1.0 - exp(-t * (1.0 + 1.0 / theta)))
    return where(u > 0.0, chance, 0.0)


@inlined
def _term(
    law: int, samples: np.ndarray, row: int, cell: int, a: Lanes, b: Lanes, c: Lanes
) -> Lanes:
    """One value's log-likelihood under parameters that `_log_likelihoods` has prepared."""
    x = load(samples, (0, row, cell))
    if law == WEIBULL:
        return _weibull_interval(x, a, b)
    if law == PEARSON:
        return _pearson((x - a) / b, c)
    if law < PEARSON:
        return _extreme_value((x - a) / b, c)
    u_high, v = load(samples, (1, row, cell)), load(samples, (2, row, cell))
    return log(at_least(_given(law, u_high, v, a) - _given(law, x, v, a), _LEAST_CHANCE))


@kernel
def _log_likelihoods(
    law: int, samples: np.ndarray, parameters: np.ndarray, out: np.ndarray
) -> None:
    for cell in range(0, samples.shape[2], WIDTH):
        a, b, c, constant = load(parameters, (0, cell)), splat(1.0), splat(0.0), splat(0.0)
        if law > WEIBULL:
            a = exp(a)
        else:
            b = exp(load(parameters, (1, cell)))
        if law < WEIBULL:
            constant = -load(parameters, (1, cell))
        if law in (GEV, PEARSON):
            c = load(parameters, (2, cell))
        if law == PEARSON:
            constant += _pearson_constant(c)
        total = splat(0.0)
        for row in range(samples.shape[1]):
            is_used = load(samples, (0, row, cell)) < np.inf
            total += where(is_used, constant + _term(law, samples, row, cell, a, b, c), 0.0)
        store(out, (cell,), total)


def padded(array: np.ndarray) -> np.ndarray:
    """With its last axis filled up to whole lanes."""
    result = np.full((*array.shape[:-1], -(-array.shape[-1] // WIDTH) * WIDTH), np.nan)
    result[..., : array.shape[-1]] = array
    return result


def log_likelihoods(law: int, samples: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    """Of `padded` samples, under (parameters, cells)."""
    out = np.empty(samples.shape[2])
    _log_likelihoods(law, samples, padded(parameters), out)
    return out[: parameters.shape[1]]
