"""How far the values of an index depend on each other, only because their windows overlap."""

import math
from typing import NamedTuple

import numpy as np
import xarray as xr

from ...indices.catalogue import IndexVariable, index_named
from ...indices.fitting.recipe import is_whole
from ...indices.jdi import JDI
from ...periods.axis import TimeAxis
from ...periods.short_steps import USUAL_DAYS
from ...periods.step import MONTH, Step

_LONGEST_MEMORY = 48


def _has_scale(values: xr.DataArray) -> bool:
    return "baseline" in values.attrs and is_whole(values.attrs.get("scale"))


def is_index(values: xr.DataArray) -> bool:
    """Whether its attributes or its name say that it is an index, and so tell its window."""
    return _has_scale(values) or _variable(values) is not None


def _variable(values: xr.DataArray) -> IndexVariable | None:
    """A DataFrame's result has no name, but JDI's has its copula among its attributes."""
    return index_named(JDI.key if "copula" in values.attrs else values.name)


def _window(scale: int, own_step: str, step: Step) -> np.ndarray:
    """In the index's step or a longer one, whose means reach half a period further."""
    if own_step == step.name:
        return np.ones(scale)
    return np.ones(math.ceil(scale * USUAL_DAYS[own_step] / USUAL_DAYS[step.name] + 0.5))


def _weights(index: xr.DataArray, step: Step) -> np.ndarray:
    """How much each period, back from a value's own, counts in it. Not an index: only its own."""
    if _has_scale(index):
        return _window(index.attrs["scale"], index.attrs.get("step", MONTH.name), step)
    variable = _variable(index)
    if variable is None:
        return np.ones(1)
    if variable.record.carry is not None:
        return variable.record.carry ** np.arange(_LONGEST_MEMORY)
    if variable.record.fixed_window is None:
        return _window(variable.window, variable.step, step)
    # It joins every window up to its own. The longer ones repeat each other, and so count for less.
    return np.asarray(np.cumsum(1 / np.arange(variable.window, 0, -1))[::-1])


def _is_annual_mean(index: xr.DataArray, axis: TimeAxis) -> bool:
    """As against one month of each year. A mean is stamped with its year, or with an end of it."""
    if axis.dim == "year" or index[axis.dim].dtype.kind in "iu":
        return True
    return not axis.slots.any() or bool((index[axis.dim].dt.day > 27).all())


class Overlap(NamedTuple):
    """The autocorrelations from lag 1 up, until they end."""

    correlations: np.ndarray

    @classmethod
    def of(cls, index: xr.DataArray, axis: TimeAxis, stride: int) -> "Overlap":
        """For values that are `stride` periods apart, in a climate with no memory."""
        weights = _weights(index, axis.step)
        if stride == axis.step.slots and _is_annual_mean(index, axis):
            weights = np.convolve(weights, np.ones(stride))
        covariances = np.correlate(weights, weights, "full")[len(weights) - 1 :: stride]
        return cls(covariances[1:] / covariances[0])

    @classmethod
    def none(cls) -> "Overlap":
        """That of independent values."""
        return cls(np.array([]))

    def of_ranks(self) -> "Overlap":
        """That of the values' ranks."""
        return Overlap(np.arcsin(self.correlations / 2) / np.arcsin(0.5))

    def of_sizes(self) -> "Overlap":
        """Near enough, that of the values' distances from their mean."""
        return Overlap(self.correlations**2)

    def inflation(self, contrast: np.ndarray) -> float:
        """How many times the variance of a weighted sum exceeds that of independent values."""
        lags = range(1, min(len(self.correlations), len(contrast) - 1) + 1)
        products = [contrast[lag:] @ contrast[:-lag] for lag in lags]
        return float(
            1 + 2 * np.dot(self.correlations[: len(lags)], products) / (contrast @ contrast)
        )

    def corrected(
        self, t: np.ndarray, freedom: np.ndarray, contrast: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """A t of a contrast among the values, and its degrees of freedom, put right.

        The contrast varies more than t allows for, the residuals less, and they are worth fewer.
        """
        if not len(self.correlations):
            return t, freedom
        count, inflation = len(contrast), self.inflation(contrast)
        kept = max(count - self.inflation(np.ones(count)) - inflation, 1) / max(count - 2, 1)
        worth = 1 / (1 + 2 * self.correlations @ self.correlations)
        return t * np.sqrt(kept / inflation), np.maximum(freedom * kept * worth, 1)
