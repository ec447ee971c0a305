"""Fit the kernels' approximations to SciPy and write gridspi/kernels/vectors/coefficients.json.

Run it from the repository's root. It prints the largest error of each approximation.
"""

import json
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from scipy import special

TARGET = Path("gridspi/kernels/vectors/coefficients.json")
ROOT_RANGE = (-5.0, 4.0)
# SciPy's incomplete gamma function loses digits above this; the fit extends smoothly past it.
LARGEST_FITTED_SHAPE = 1e5

Curve = Callable[[np.ndarray], np.ndarray]


def nodes(low: float, high: float, count: int) -> np.ndarray:
    return low + (high - low) * (chebyshev.chebpts1(count) + 1) / 2


def fit_rational(name: str, curve: Curve, low: float, high: float, degree: int) -> dict:
    """Least squares on the relative error, linearised by the last round's denominator."""
    x = nodes(low, high, 2000)
    y = curve(x)
    powers = polynomial.polyvander(x / high, degree)
    denominator = np.ones_like(x)
    for _ in range(30):
        design = np.hstack([powers, -y[:, None] * powers[:, 1:]]) / (y * denominator)[:, None]
        solution = np.linalg.lstsq(design, 1 / denominator, rcond=1e-16)[0]
        above, below = solution[: degree + 1], np.r_[1.0, solution[degree + 1 :]]
        denominator = powers @ below
    unscale = high ** -np.arange(degree + 1.0)
    above, below = above * unscale, below * unscale
    x = np.linspace(low, high, 200_001)[1:]
    error = polynomial.polyval(x, above) / polynomial.polyval(x, below) / curve(x) - 1
    print(f"{name}: relative error {np.abs(error).max():.1e}")
    return {"numerator": above.tolist(), "denominator": below.tolist()}


def scaled_normal_tail(z: np.ndarray) -> np.ndarray:
    return special.erfcx(z / np.sqrt(2)) / 2


def normal_quantile_slope(distance: np.ndarray) -> np.ndarray:
    """|z| / distance, where distance = sqrt(-2 ln p) - sqrt(2 ln 2) is 0 at the median."""
    return -special.ndtri_exp(-((distance + np.sqrt(2 * np.log(2))) ** 2) / 2) / distance


def logit_score_slope(logit: np.ndarray) -> np.ndarray:
    return -special.ndtri(special.expit(-logit)) / logit


def gamma_correction(root: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """(z - root) / spread, where spread is 1/sqrt(shape) and root the signed deviance root."""
    shape = spread**-2
    half_deviance = (root * spread) ** 2 / 2
    log_ratio = np.where(root > 0, np.log1p(root**2 * spread**2 + np.abs(root * spread)), 0)
    log_ratio = np.where(root > 0, log_ratio, root * spread - half_deviance)
    for _ in range(60):
        log_ratio -= (np.expm1(log_ratio) - log_ratio - half_deviance) / np.expm1(log_ratio)
    x = shape * np.exp(log_ratio)
    lower, upper = special.gammainc(shape, x), special.gammaincc(shape, x)
    z = np.where(lower < upper, special.ndtri(lower), -special.ndtri(upper))
    return (z - root) / spread


def chebyshev_to_powers(terms: int) -> np.ndarray:
    columns = [chebyshev.cheb2poly(row) for row in np.eye(terms)]
    return np.array([np.pad(column, (0, terms - len(column))) for column in columns]).T


def fit_gamma(smallest_shape: float, root_terms: int, shape_terms: int) -> dict:
    low, high = ROOT_RANGE
    narrowest, widest = LARGEST_FITTED_SHAPE**-0.5, smallest_shape**-0.5

    def sample(roots: np.ndarray, spreads: np.ndarray) -> tuple[np.ndarray, ...]:
        root, spread = (axis.ravel() for axis in np.meshgrid(roots, spreads))
        unit_root = (2 * root - low - high) / (high - low)
        return unit_root, 2 * spread / widest - 1, spread, gamma_correction(root, spread)

    u, v, _, correction = sample(nodes(low, high, 120), nodes(narrowest, widest, 60))
    design = chebyshev.chebvander2d(u, v, [root_terms - 1, shape_terms - 1])
    series = np.linalg.lstsq(design, correction)[0].reshape(root_terms, shape_terms)
    table = chebyshev_to_powers(root_terms) @ series @ chebyshev_to_powers(shape_terms).T
    u, v, spread, correction = sample(
        np.linspace(low, high, 1001), np.linspace(narrowest, widest, 200)
    )
    error = (polynomial.polyval2d(u, v, table) - correction) * spread
    print(f"gamma score: absolute error {np.abs(error).max():.1e}")
    return {"root_range": ROOT_RANGE, "smallest_shape": smallest_shape, "table": table.tolist()}


if __name__ == "__main__":
    fits = {
        "normal_tail": fit_rational("normal tail", scaled_normal_tail, 0, 9, 5),
        "normal_quantile": fit_rational("normal quantile", normal_quantile_slope, 0, 8.5, 4),
        "logit_score": fit_rational("logit score", logit_score_slope, 0, 44, 8),
        "gamma_score": fit_gamma(0.45, 24, 16),
        "mild_gamma_score": fit_gamma(2.0, 16, 12),
    }
    TARGET.write_text(json.dumps(fits, indent=1) + "\n")
