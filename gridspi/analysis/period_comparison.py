"""Whether two periods differ."""

from typing import Any, NamedTuple

import numpy as np
import scipy  # it imports its parts on first use

from ..errors import InputError
from ..indices.arrays.cell_blocks import Argument, Output, map_cells
from ..indices.arrays.labels import labelled_together
from ..indices.arrays.pandas_objects import AnyValues, as_data_array, like_input
from ..periods.baseline import Baseline
from ..periods.years import Years
from .annual_values import timeline

_LONG_NAMES = {
    "difference": "mean of the first period minus that of the second",
    "t": "Student's t, with a pooled variance",
    "t_pvalue": "two-sided p-value of t",
    "welch_t": "Welch's t",
    "welch_pvalue": "two-sided p-value of Welch's t",
    "levene": "Levene's statistic, about the mean",
    "levene_pvalue": "p-value of equal variances",
}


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
    return t, 2 * scipy.special.stdtr(freedom, -np.abs(t))


def _welch(a: _Sample, b: _Sample) -> tuple[np.ndarray, np.ndarray]:
    first, second = a.variance / a.n, b.variance / b.n
    freedom = (first + second) ** 2 / (first**2 / (a.n - 1) + second**2 / (b.n - 1))
    t = (a.mean - b.mean) / np.sqrt(first + second)
    return t, 2 * scipy.special.stdtr(freedom, -np.abs(t))


def _levene(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    # With two groups, Levene's statistic is the square of t on the absolute deviations.
    a, b = (_Sample.of(abs(x - _Sample.of(x).mean)) for x in (first, second))
    t, pvalue = _pooled(a, b)
    return t**2, pvalue


def compare_periods(values: AnyValues, first: Years, second: Years) -> Any:
    """Compare the means and variances of two periods, in each cell.

    The tests take the values as independent. Annual values mostly are; the months of an index
    with a long window are not, and give p-values that are too small.

    Args:
        values: Monthly or annual values, as for `trend`.
        first, second: Each period's years, as (1961, 1990) or "1961-1990".

    Returns:
        A Dataset of `difference` (the first minus the second), `t` and `t_pvalue` with a pooled
        variance, `welch_t` and `welch_pvalue`, and `levene` and `levene_pvalue`, about the mean.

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

    def on_block(block: np.ndarray) -> list[np.ndarray]:
        x, y = (block[is_member].astype(float) for is_member in members)
        with np.errstate(divide="ignore", invalid="ignore"):
            a, b = _Sample.of(x), _Sample.of(y)
            return [a.mean - b.mean, *_pooled(a, b), *_welch(a, b), *_levene(x, y)]

    argument = Argument(array.variable, (axis.dim,))
    outputs = map_cells(on_block, [argument], [Output({}, np.float64)] * len(_LONG_NAMES))
    described = {name: (long_name, "1") for name, long_name in _LONG_NAMES.items()}
    described["difference"] = (_LONG_NAMES["difference"], array.attrs.get("units", "1"))
    settings = {"first": str(periods[0]), "second": str(periods[1])}
    return like_input(labelled_together(outputs, array, described, settings), values)
