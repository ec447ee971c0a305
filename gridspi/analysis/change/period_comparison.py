"""Whether two periods differ."""

from typing import Any, NamedTuple

import numpy as np
import scipy  # it imports its parts on first use

from ...errors import InputError
from ...indices.arrays.cell_blocks import Argument, Output, map_cells
from ...indices.arrays.labels import labelled_together
from ...indices.arrays.pandas_objects import AnyValues, as_data_array, like_input
from ...periods.axis import TimeAxis
from ...periods.baseline import Baseline
from ...periods.years import Years
from .annual_values import stride_of, timeline
from .overlap import Overlap

_LONG_NAMES = {
    "difference": "mean of the first period minus that of the second",
    "t": "Student's t, with a pooled variance",
    "t_pvalue": "two-sided p-value of t",
    "welch_t": "Welch's t",
    "welch_pvalue": "two-sided p-value of Welch's t",
    "levene": "Levene's statistic, about the mean",
    "levene_pvalue": "p-value of equal variances",
    **{
        f"{period}_{name}": f"{words} of the {period} period"
        for period in ("first", "second")
        for name, words in (("n", "values"), ("mean", "mean"), ("std", "standard deviation"))
    },
}
_IN_THE_VALUES_UNIT = ("difference", "first_mean", "first_std", "second_mean", "second_std")


class _Sample(NamedTuple):
    n: np.ndarray
    mean: np.ndarray
    variance: np.ndarray

    @classmethod
    def of(cls, x: np.ndarray) -> "_Sample":
        n = (~np.isnan(x)).sum(axis=0)
        mean = np.nansum(x, axis=0) / n
        return cls(n, mean, np.nansum((x - mean) ** 2, axis=0) / np.where(n > 1, n - 1, np.nan))


def _pooled(a: _Sample, b: _Sample) -> tuple[np.ndarray, np.ndarray]:
    freedom = a.n + b.n - 2
    variance = ((a.n - 1) * a.variance + (b.n - 1) * b.variance) / freedom
    t = (a.mean - b.mean) / np.sqrt(variance * (1 / a.n + 1 / b.n))
    return t, freedom


def _welch(a: _Sample, b: _Sample) -> tuple[np.ndarray, np.ndarray]:
    first, second = a.variance / a.n, b.variance / b.n
    freedom = (first + second) ** 2 / (first**2 / (a.n - 1) + second**2 / (b.n - 1))
    t = (a.mean - b.mean) / np.sqrt(first + second)
    return t, freedom


def _tests(
    first: np.ndarray, second: np.ndarray, overlap: Overlap, contrast: np.ndarray
) -> list[np.ndarray]:
    """The variables of `compare_periods`, in the order of their long names."""

    def tested(test: tuple[np.ndarray, np.ndarray], overlap: Overlap) -> list[np.ndarray]:
        t, freedom = overlap.corrected(*test, contrast)
        return [t, 2 * scipy.special.stdtr(freedom, -np.abs(t))]

    a, b = _Sample.of(first), _Sample.of(second)
    # With two groups, Levene's statistic is the square of t on the absolute deviations.
    deviations = _pooled(_Sample.of(abs(first - a.mean)), _Sample.of(abs(second - b.mean)))
    levene, levene_pvalue = tested(deviations, overlap.of_sizes())
    results = [a.mean - b.mean, *tested(_pooled(a, b), overlap), *tested(_welch(a, b), overlap)]
    results += [levene**2, levene_pvalue]
    return results + [x for sample in (a, b) for x in (sample.n, sample.mean, sample.variance**0.5)]


def _contrast(axis: TimeAxis, members: list[np.ndarray], stride: int) -> np.ndarray:
    """The weights of the difference of the means, in order of time."""
    weights = members[0] / members[0].sum() - members[1] / members[1].sum()
    return np.trim_zeros(np.bincount((axis.periods - axis.first) // stride, weights))


def compare_periods(values: AnyValues, first: Years, second: Years) -> Any:
    """Compare the means and variances of two periods, in each cell.

    For an index, or its annual means, the tests allow for the overlap of its windows. Other values
    are taken as independent, which annual ones mostly are.

    Args:
        values: Monthly or annual values, as for `trend`.
        first, second: Each period's years, as (1961, 1990) or "1961-1990".

    Returns:
        A Dataset of `difference` (the first minus the second), `t` and `t_pvalue` with a pooled
        variance, `welch_t` and `welch_pvalue`, and `levene` and `levene_pvalue`, about the mean.
        Each period has its `first_n`, `first_mean` and `first_std`, or the same with `second`.

    Example:
        >>> annual = climate.pr.resample(time="YS").sum()
        >>> gridspi.compare_periods(annual, (1981, 2000), (2001, 2025)).t_pvalue.dims
        ('lat', 'lon')
    """
    array = as_data_array(values, "values")
    axis = timeline(array)
    periods = [Baseline.within(axis, years, "period") for years in (first, second)]
    if max(period.first for period in periods) <= min(period.last for period in periods):
        raise InputError(
            f"the periods {periods[0]} and {periods[1]} overlap; choose separate years"
        )
    members = [period.holds(axis.periods, axis.step) for period in periods]
    if min(map(np.count_nonzero, members)) < 2:
        raise InputError("each period needs two values or more; choose longer ones")
    stride = stride_of(axis)
    overlap, contrast = Overlap.of(array, axis, stride), _contrast(axis, members, stride)

    def on_block(block: np.ndarray) -> list[np.ndarray]:
        x, y = (block[is_member].astype(float) for is_member in members)
        with np.errstate(divide="ignore", invalid="ignore"):
            return _tests(x, y, overlap, contrast)

    argument = Argument(array.variable, (axis.dim,))
    outputs = map_cells(on_block, [argument], [Output({}, np.float64)] * len(_LONG_NAMES))
    described = {name: (long_name, "1") for name, long_name in _LONG_NAMES.items()}
    for name in _IN_THE_VALUES_UNIT:
        described[name] = (_LONG_NAMES[name], array.attrs.get("units", "1"))
    settings = {"first": str(periods[0]), "second": str(periods[1])}
    return like_input(labelled_together(outputs, array, described, settings), values)
