"""The level of a return period, from the best by AIC of four laws for annual maxima."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy

from .fitting import likelihoods
from .fitting.maximum_likelihood import Maximum, maximum_of

_FREE = (-30.0, 30.0)
# Gumbel's location and log scale for a mean of 0 and a standard deviation of 1.
_GUMBEL_START = (-0.45, math.log(0.78))


def _by_newton(law: int, start: tuple[float, ...], widest_shape: float, x: np.ndarray) -> Maximum:
    """Towards the widest shape the likelihood rises without end, so a fit there is no maximum."""
    bounds = [_FREE, _FREE, (-widest_shape, widest_shape)][: len(start)]
    fit = maximum_of(law, x[None], np.repeat(np.array(start)[:, None], x.shape[1], axis=1), bounds)
    if len(start) == 2:
        return fit
    location, log_scale, shape = fit.parameters
    # The support ends where this is -1, and the climb stops just short of it.
    reach = np.nanmin(shape / widest_shape * (x - location) / np.exp(log_scale), axis=0)
    is_irregular = (np.abs(shape) > 0.98 * widest_shape) | (reach < -0.9995)
    return fit._replace(log_likelihood=np.where(is_irregular, -np.inf, fit.log_likelihood))


def _normal(x: np.ndarray) -> Maximum:
    count = (~np.isnan(x)).sum(axis=0)
    return Maximum(np.zeros((2, x.shape[1])), -count / 2 * (1 + math.log(2 * math.pi)))


def _extreme_value_level(chance: float, shape: np.ndarray | float = 0.0) -> np.ndarray:
    reduced = -math.log(-math.log1p(-chance))
    return np.asarray(reduced * scipy.special.exprel(shape * reduced))


class _Law(NamedTuple):
    """A family for standardised maxima or their logarithms, and its reduced upper quantile."""

    fit: Callable[[np.ndarray], Maximum]
    of_logs: bool
    level: Callable[..., np.ndarray]


LAWS = {
    "gumbel": _Law(
        partial(_by_newton, likelihoods.GUMBEL, _GUMBEL_START, 0), False, _extreme_value_level
    ),
    "gev": _Law(
        partial(_by_newton, likelihoods.GEV, (*_GUMBEL_START, 0.0), 1), False, _extreme_value_level
    ),
    "log-normal": _Law(_normal, True, lambda chance: -scipy.special.ndtri(chance)),
    "log-pearson3": _Law(
        partial(_by_newton, likelihoods.PEARSON, (0.0, 0.0, 0.0), 2),
        True,
        lambda chance, skew: scipy.stats.pearson3.isf(chance, skew),
    ),
}


def _aic_and_level(law: _Law, maxima: np.ndarray, return_period: float) -> np.ndarray:
    """(2, cells). The AIC is infinite where the law does not fit."""
    result = np.repeat([[np.inf], [np.nan]], maxima.shape[1], axis=1)
    lowest = np.nanmin(maxima, axis=0)
    is_usable = (np.nanmax(maxima, axis=0) > lowest) & ((lowest > 0) | (not law.of_logs))
    if not is_usable.any():
        return result
    x = np.log(maxima[:, is_usable]) if law.of_logs else maxima[:, is_usable]
    mean, spread = np.nanmean(x, axis=0), np.nanstd(x, axis=0)
    fit = law.fit((x - mean) / spread)
    location, log_scale, *shape = fit.parameters
    level = mean + spread * (location + np.exp(log_scale) * law.level(1 / return_period, *shape))
    # Both changes of variable stretch the density.
    aic = fit.aic + 2 * (~np.isnan(x)).sum(axis=0) * np.log(spread)
    if law.of_logs:
        aic, level = aic + 2 * np.nansum(x, axis=0), np.exp(level)
    result[:, is_usable] = aic, np.where(aic < np.inf, level, np.nan)
    return result


def flood_levels(maxima: np.ndarray, return_period: float) -> tuple[np.ndarray, np.ndarray]:
    """Of (years, cells) with gaps: each cell's level or NaN, and its law's place in LAWS."""
    aic, levels = np.stack(
        [_aic_and_level(x, maxima, return_period) for x in LAWS.values()], axis=1
    )
    best = aic.argmin(axis=0)
    return levels[best, np.arange(len(best))], best
