"""Newton's method on many cells' likelihoods at once."""

import itertools
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from .likelihoods import log_likelihoods, padded

_DIFFERENCE, _TOLERANCE = 1e-4, 1e-5
_MOST_STEPS, _MOST_HALVINGS, _LONGEST_STEP = 60, 12, 1.0


class Maximum(NamedTuple):
    """(parameters, cells), and each cell's log-likelihood."""

    parameters: np.ndarray
    log_likelihood: np.ndarray

    @property
    def aic(self) -> np.ndarray:
        """Akaike's criterion, which is infinite where there is no fit."""
        aic = 2 * (len(self.parameters) - self.log_likelihood)
        return np.where(np.isfinite(aic), aic, np.inf)


def _newton_step(
    height: Callable[[np.ndarray], np.ndarray], point: np.ndarray, here: np.ndarray
) -> np.ndarray:
    """A step uphill, from central differences. It is 0 where they reach past the support."""
    size, cells = point.shape
    nudges = _DIFFERENCE * np.eye(size)[..., None]
    above, below = (np.array([height(point + way * x) for x in nudges]) for way in (1, -1))
    slope = (above - below) / (2 * _DIFFERENCE)
    bend = above + below - 2 * here
    curvature = np.zeros((cells, size, size))
    curvature[:, range(size), range(size)] = bend.T
    for i, j in itertools.combinations(range(size), 2):
        both = height(point + nudges[i] + nudges[j]) + height(point - nudges[i] - nudges[j])
        curvature[:, i, j] = curvature[:, j, i] = (both - 2 * here - bend[i] - bend[j]) / 2
    is_known = np.isfinite(curvature).all(axis=(1, 2))
    curvature[~is_known], slope[:, ~is_known] = 1.0, 0.0
    # Taking each direction's curvature as downward climbs a slope that is not concave, too.
    bends, directions = np.linalg.eigh(curvature / _DIFFERENCE**2)
    along = np.einsum("cij,ic->cj", directions, slope) / np.maximum(np.abs(bends), 1e-3)
    step = np.einsum("cij,cj->ic", directions, along)
    return np.asarray(step / np.maximum(np.abs(step).max(axis=0) / _LONGEST_STEP, 1))


def maximum_of(
    law: int, samples: np.ndarray, start: np.ndarray, bounds: Sequence[tuple[float, float]]
) -> Maximum:
    """Fit one of `likelihoods`'s laws to (fields, rows, cells), from (parameters, cells)."""
    lowest, highest = np.transpose(bounds)[..., None]
    points = np.clip(start, lowest, highest)
    heights = log_likelihoods(law, padded(samples), points)
    climbing = np.flatnonzero(np.isfinite(heights))
    for _ in range(_MOST_STEPS):
        if not len(climbing):
            break
        height = partial(log_likelihoods, law, padded(samples[..., climbing]))
        with np.errstate(invalid="ignore"):
            step = _newton_step(height, points[:, climbing], heights[climbing])
        before, trying = points[:, climbing], np.arange(len(climbing))
        for _ in range(_MOST_HALVINGS):
            cells = climbing[trying]
            trial = np.clip(before[:, trying] + step[:, trying], lowest, highest)
            reached = log_likelihoods(law, padded(samples[..., cells]), trial)
            is_higher = reached >= heights[cells]
            points[:, cells[is_higher]] = trial[:, is_higher]
            heights[cells[is_higher]] = reached[is_higher]
            trying, step = trying[~is_higher], step / 2
            if not len(trying):
                break
        climbing = climbing[np.abs(points[:, climbing] - before).max(axis=0) > _TOLERANCE]
    return Maximum(points, heights)
