"""Special functions on `Lanes`, with no call into libm.

`log` does not keep NaN, so a kernel that needs a missing value to survive restores it itself.
The fitted coefficients come from scripts/make_coefficients.py.
"""

import json
import math
from pathlib import Path

from ..jit import inlined
from .bit_sets import exponent, mantissa, shift_into_exponent
from .lanes import Lanes, any_lane, at_least, at_most, polynomial, splat, sqrt, where

COEFFICIENTS = json.loads(Path(__file__).with_name("coefficients.json").read_text())

# Scores stop here: past the widest clip, and inside every approximation's range.
SCORE_LIMIT = 8.75

LN2 = math.log(2)
_MEDIAN_DEPTH = math.sqrt(2 * LN2)
_ATANH_SERIES = tuple(2 / (2 * k + 1) for k in range(8))
_SHORT_ATANH_SERIES = _ATANH_SERIES[:5]
_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(12))
_SHORT_EXP_SERIES = _EXP_SERIES[:9]
_STIRLING_SERIES = (1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360)
_DIGAMMA_SERIES = (1 / 12, -1 / 120, 1 / 252, -1 / 240, 1 / 132)
_TRIGAMMA_SERIES = (1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66)
_ASYMPTOTIC_SHIFT = 8
# Adding this rounds to a whole number, and leaves its biased exponent in the low bits.
_ROUNDER = 1.5 * 2.0**52 + 1023

_TAIL_ABOVE, _TAIL_BELOW = map(tuple, COEFFICIENTS["normal_tail"].values())
_QUANTILE_ABOVE, _QUANTILE_BELOW = map(tuple, COEFFICIENTS["normal_quantile"].values())
_LOGIT_ABOVE, _LOGIT_BELOW = map(tuple, COEFFICIENTS["logit_score"].values())
_LARGEST_LOGIT = 41.0


@inlined
def log(x: Lanes) -> Lanes:
    """ln x for positive x; about -709 at zero."""
    m = mantissa(x)
    f = (m - 1.0) / (m + 1.0)
    return exponent(x) * LN2 + f * polynomial(f * f, _ATANH_SERIES)


@inlined
def quick_log(x: Lanes) -> Lanes:
    """`log` to within 2e-9 of its value, which is enough for a score but not for a fit."""
    m = mantissa(x)
    f = (m - 1.0) / (m + 1.0)
    return exponent(x) * LN2 + f * polynomial(f * f, _SHORT_ATANH_SERIES)


@inlined
def exp(x: Lanes) -> Lanes:
    """e^x, with x held within ±700."""
    x = at_least(at_most(x, 700.0), -700.0)
    rounded = x * (1 / LN2) + _ROUNDER
    return polynomial(x - (rounded - _ROUNDER) * LN2, _EXP_SERIES) * shift_into_exponent(rounded)


@inlined
def quick_exp(x: Lanes) -> Lanes:
    """`exp` to within 3e-10 of its value, which is enough for a score. Beyond ±700 it is wrong."""
    rounded = x * (1 / LN2) + _ROUNDER
    rest = x - (rounded - _ROUNDER) * LN2
    return polynomial(rest, _SHORT_EXP_SERIES) * shift_into_exponent(rounded)


@inlined
def limited(z: Lanes) -> Lanes:
    """z held within ±SCORE_LIMIT."""
    return at_least(at_most(z, SCORE_LIMIT), -SCORE_LIMIT)


@inlined
def normal_tail(z: Lanes) -> Lanes:
    """Φ(-|z|), for |z| up to SCORE_LIMIT."""
    size = abs(z)
    scaled = polynomial(size, _TAIL_ABOVE) / polynomial(size, _TAIL_BELOW)
    return quick_exp(-0.5 * z * z) * scaled


@inlined
def scaled_normal_tail(z: Lanes) -> Lanes:
    """Φ(-|z|)·e^(z²/2), for any z. Beyond SCORE_LIMIT it is a continued fraction."""
    size = abs(z)
    near = polynomial(size, _TAIL_ABOVE) / polynomial(size, _TAIL_BELOW)
    if not any_lane(size > SCORE_LIMIT):
        return near
    far = size + 1.0 / (size + 2.0 / (size + 3.0 / (size + 4.0 / size)))
    return where(size > SCORE_LIMIT, 1.0 / (math.sqrt(2 * math.pi) * far), near)


@inlined
def normal_score(below: Lanes, above: Lanes) -> Lanes:
    """Φ⁻¹ of a probability that is given with its complement, so both tails keep their digits."""
    tail = at_least(at_most(below, above), 1e-18)
    distance = sqrt(-2.0 * quick_log(tail)) - _MEDIAN_DEPTH
    size = distance * polynomial(distance, _QUANTILE_ABOVE) / polynomial(distance, _QUANTILE_BELOW)
    return where(below < above, -size, where(below == above, 0.0, size))


@inlined
def logit_score(logit: Lanes) -> Lanes:
    """Φ⁻¹(1 / (1 + e^-logit))."""
    logit = at_least(at_most(logit, _LARGEST_LOGIT), -_LARGEST_LOGIT)
    size = abs(logit)
    return logit * polynomial(size, _LOGIT_ABOVE) / polynomial(size, _LOGIT_BELOW)


@inlined
def stirling_error(a: Lanes) -> Lanes:
    """ln Γ(a) - [(a - ½)·ln a - a + ½·ln 2π], for a up to about 10^4."""
    shifted = a + _ASYMPTOTIC_SHIFT
    rising = splat(1.0)
    for k in range(_ASYMPTOTIC_SHIFT):
        rising *= (a + k) / shifted
    series = polynomial(1.0 / (shifted * shifted), _STIRLING_SERIES) / shifted
    return series + (a - 0.5) * log(shifted / a) - log(rising) - _ASYMPTOTIC_SHIFT


@inlined
def log_minus_digamma(a: Lanes) -> tuple[Lanes, Lanes]:
    """ln a - ψ(a), and its derivative."""
    shifted = a + _ASYMPTOTIC_SHIFT
    square = 1.0 / (shifted * shifted)
    value = 0.5 / shifted + square * polynomial(square, _DIGAMMA_SERIES) - log(shifted / a)
    slope = _ASYMPTOTIC_SHIFT / (a * shifted)
    slope -= square * (0.5 + polynomial(square, _TRIGAMMA_SERIES) / shifted)
    for k in range(_ASYMPTOTIC_SHIFT):
        term = 1.0 / (a + k)
        value += term
        slope -= term * term
    return value, slope
