"""Return periods of events from their duration and severity, joined by a copula (Shiau 2006).

Arrays are (events, cells), with NaN in a cell's unused rows.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
import scipy

from .fitting import likelihoods
from .fitting.maximum_likelihood import maximum_of

FEWEST_EVENTS = 10
# Margins stay this far inside 0 and 1.
_EDGE = 1e-12
_WEIBULL_BOUNDS = [(-5.0, 10.0), (math.log(0.1), math.log(10))]

Function = Callable[..., np.ndarray]


def _power_mean(x: np.ndarray, y: np.ndarray, power: np.ndarray) -> np.ndarray:
    """(x^power + y^power)^(1/power), without overflow."""
    return np.asarray(np.exp(np.logaddexp(power * np.log(x), power * np.log(y)) / power))


def _gumbel(u: np.ndarray, v: np.ndarray, theta: np.ndarray) -> np.ndarray:
    return np.asarray(np.exp(-_power_mean(-np.log(u), -np.log(v), theta)))


def _galambos(u: np.ndarray, v: np.ndarray, theta: np.ndarray) -> np.ndarray:
    return np.asarray(u * v * np.exp(_power_mean(-np.log(u), -np.log(v), -theta)))


def _frank(u: np.ndarray, v: np.ndarray, theta: np.ndarray) -> np.ndarray:
    low, high = np.minimum(u, v), np.maximum(u, v)
    rest = np.expm1(-theta * high) + np.exp(theta * (low - high)) * np.expm1(theta * (high - 1))
    return np.asarray(low - np.log(rest / np.expm1(-theta)) / theta)


def _clayton(u: np.ndarray, v: np.ndarray, theta: np.ndarray) -> np.ndarray:
    low, high = np.minimum(u, v), np.maximum(u, v)
    return np.asarray(low * (1 + (low / high) ** theta - low**theta) ** (-1 / theta))


@cache
def _galambos_taus() -> tuple[np.ndarray, np.ndarray]:
    """ln θ, and Kendall's τ there: the integral of t(1-t)/A over A', for Pickands's function A."""
    log_thetas, edges = np.linspace(math.log(0.05), math.log(60), 300), np.linspace(0, 1, 4001)
    theta, t = np.exp(log_thetas)[:, None], (edges[1:] + edges[:-1]) / 2
    pickands = 1 - _power_mean(t, 1 - t, -theta)
    slopes = np.diff(pickands, axis=1) / np.diff(t)
    weights = (t * (1 - t) / pickands)[:, 1:-1]
    return log_thetas, (weights * np.diff(slopes, axis=1)).sum(axis=1)


def _kendall_galambos(t: np.ndarray, theta: np.ndarray) -> np.ndarray:
    return np.asarray(t - (1 - np.interp(np.log(theta), *_galambos_taus())) * t * np.log(t))


def _kendall_frank(t: np.ndarray, theta: np.ndarray) -> np.ndarray:
    generator = -np.log1p(np.exp(-theta * t) * np.expm1(theta * (t - 1)) / -np.expm1(-theta))
    return np.asarray(t + generator * np.expm1(theta * t) / theta)


class Copula(NamedTuple):
    """A family with positive dependence: C(u, v, θ), and Kendall's distribution K(t, θ)."""

    law: int
    thetas: tuple[float, float]
    # θ at a Kendall's τ of about 0.75, which is usual for droughts.
    usual_theta: float
    joint: Function
    kendall: Function


COPULAS = {
    "gumbel": Copula(
        likelihoods.GUMBEL_COPULA, (1, 50), 4, _gumbel, lambda t, theta: t - t * np.log(t) / theta
    ),
    "galambos": Copula(likelihoods.GALAMBOS_COPULA, (0.05, 50), 3.3, _galambos, _kendall_galambos),
    "frank": Copula(likelihoods.FRANK_COPULA, (0.01, 100), 14, _frank, _kendall_frank),
    "clayton": Copula(
        likelihoods.CLAYTON_COPULA, (0.01, 28), 4, _clayton,
        lambda t, theta: t + t * (1 - t**theta) / theta,
    ),
}  # fmt: skip


def joint_periods(
    copula: Copula, theta: np.ndarray, u: np.ndarray, v: np.ndarray, interval: np.ndarray
) -> np.ndarray:
    """The OR, AND and Kendall return periods, in the unit of the mean `interval` between events."""
    u, v = np.clip(u, _EDGE, 1 - _EDGE), np.clip(v, _EDGE, 1 - _EDGE)
    joint = copula.joint(u, v, theta).clip(_EDGE**2, 1 - _EDGE)
    chances = [1 - joint, 1 - u - v + joint, 1 - copula.kendall(joint, theta)]
    return np.asarray(interval / np.maximum(chances, _EDGE))


def fit_gamma(severities: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's shape and scale, by maximum likelihood."""
    mean = np.nanmean(severities, axis=0)
    gap = np.log(mean) - np.nanmean(np.log(np.maximum(severities, _EDGE)), axis=0)
    gap = np.maximum(gap, 1e-6)
    shape = (1 + np.sqrt(1 + 4 * gap / 3)) / (4 * gap)
    for _ in range(4):
        error = np.log(shape) - scipy.special.digamma(shape) - gap
        shape = 1 / (1 / shape + error / (shape * (1 - shape * scipy.special.polygamma(1, shape))))
    return shape, mean / shape


def fit_durations(durations: np.ndarray, law: str) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's Weibull scale and shape, where a duration d stands for the interval (d-1, d]."""
    mean = np.maximum(np.nanmean(durations, axis=0), 1 + 1e-6)
    scale = -1 / np.log1p(-1 / mean)
    if law == "exponential":
        return scale, np.ones_like(scale)
    start = np.array([np.log(scale), np.zeros_like(scale)])
    fit = maximum_of(likelihoods.WEIBULL, durations[None], start, _WEIBULL_BOUNDS)
    return np.exp(fit.parameters[0]), np.exp(fit.parameters[1])


def fit_copulas(margins: np.ndarray, names: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Of (u_low, u_high, v): each cell's best copula by AIC as a place in `names`, and its θ."""
    fits = []
    for copula in map(COPULAS.__getitem__, names):
        start = np.full((1, margins.shape[2]), math.log(copula.usual_theta))
        fits.append(maximum_of(copula.law, margins, start, [tuple(np.log(copula.thetas))]))
    best = np.argmin([fit.aic for fit in fits], axis=0)
    return best, np.exp(np.choose(best, [fit.parameters[0] for fit in fits]))


def event_periods(
    durations: np.ndarray,
    severities: np.ndarray,
    is_complete: np.ndarray,
    interval: np.ndarray,
    duration_law: str,
    names: list[str],
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Every event's three periods under fits to the complete ones, and `fit_copulas`'s result."""
    shape, scale = fit_gamma(np.where(is_complete, severities, np.nan))
    v = scipy.special.gammainc(shape, severities / scale).clip(_EDGE, 1 - _EDGE)
    scale, shape = fit_durations(np.where(is_complete, durations, np.nan), duration_law)
    u_low, u_high = (-np.expm1(-((x / scale) ** shape)) for x in (durations - 1, durations))
    margins = np.minimum([u_low, u_high, v], 1 - _EDGE)
    best, theta = fit_copulas(np.where(is_complete, margins, np.nan), names)
    periods = np.empty((3, *durations.shape))
    for place, name in enumerate(names):
        cells = best == place
        with np.errstate(invalid="ignore"):
            periods[:, :, cells] = joint_periods(
                COPULAS[name], theta[cells], u_low[:, cells], v[:, cells], interval[cells]
            )
    return periods, best, theta
