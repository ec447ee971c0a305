"""Monotonic trends."""

from numbers import Real
from statistics import NormalDist
from typing import Any, get_args

import numpy as np
import scipy  # it imports its parts on first use
import xarray as xr

from ...choices import TrendMethod
from ...errors import InputError, check_choice
from ...indices.arrays.cell_blocks import Argument, Output, map_cells
from ...indices.arrays.labels import labelled, labelled_together
from ...indices.arrays.pandas_objects import AnyValues, as_data_array, like_input
from ...indices.fitting.recipe import is_whole
from ...kernels.fitting.sample import FEWEST_TOTALS
from ...kernels.trends import kendall_block
from ...periods.regrouping import longer_axis, regrouped
from ...periods.step import MONTH
from .annual_values import stride_of, timeline
from .overlap import Overlap, is_index

FEWEST_VALUES = 4
_BATCH_CELLS = 256
_SIGNIFICANT_SCORE = NormalDist().inv_cdf(0.975)


def _centred_ranks(x: np.ndarray) -> np.ndarray:
    """Ranks along each row less their mean, and 0 where there is no value."""
    known = ~np.isnan(x)
    ranks = scipy.stats.rankdata(np.where(known, x, np.inf), axis=1)
    return np.where(known, ranks - (known.sum(axis=1, keepdims=True) + 1) / 2, 0.0)


def _variance_of_score(x: np.ndarray, n: np.ndarray) -> np.ndarray:
    ordered, places = np.sort(x, axis=1), np.arange(x.shape[1])
    starts = np.where(np.diff(ordered, axis=1, prepend=np.nan) != 0, places, 0)
    earlier = places - np.maximum.accumulate(starts, axis=1)
    # Over a group of t equal values, these add up to t(t - 1)(2t + 5).
    return np.asarray((n * (n - 1) * (2 * n + 5) - (6 * earlier * (earlier + 2)).sum(axis=1)) / 18)


def _inflation(x: np.ndarray, n: np.ndarray, slope: np.ndarray, lags: int) -> np.ndarray:
    """Hamed and Rao's factor, from the significant autocorrelations of the detrended ranks."""
    length = x.shape[1]
    ranks = _centred_ranks(x - np.arange(1, length + 1) * slope[:, None])
    padded = scipy.fft.next_fast_len(2 * length, real=True)
    covariance = scipy.fft.irfft(np.abs(scipy.fft.rfft(ranks, padded)) ** 2, padded)[:, :length]
    correlation = covariance[:, 1:] / covariance[:, :1]
    pairs = np.maximum(n[:, None] - np.arange(1, length), 0)
    significant = np.abs(correlation) > _SIGNIFICANT_SCORE / np.sqrt(n[:, None])
    significant[:, lags:] = False
    terms = np.where(significant, pairs * (pairs - 1) * (pairs - 2) * correlation, 0)
    return np.asarray(1 + 2 * terms.sum(axis=1) / (n * (n - 1) * (n - 2)))


def _line(length: int) -> np.ndarray:
    """The weights of a test for a trend."""
    return np.arange(length) - (length - 1) / 2


def _spearman(x: np.ndarray, n: np.ndarray, overlap: Overlap) -> tuple[np.ndarray, np.ndarray]:
    ranks = _centred_ranks(x)
    time = _centred_ranks(np.where(np.isnan(x), np.nan, np.arange(x.shape[1])))
    rho = (ranks * time).sum(1) / np.sqrt((ranks**2).sum(1) * (time**2).sum(1))
    t = np.abs(rho) * np.sqrt((n - 2) / np.maximum(1 - rho**2, 0))
    t, freedom = overlap.corrected(t, n - 2, _line(x.shape[1]))
    return rho, 2 * scipy.special.stdtr(freedom, -t)


def _without_seasons(block: np.ndarray, seasons: int) -> np.ndarray:
    """Less each season's mean, since an index is not centred where rain often fails."""
    if seasons == 1 or len(block) < FEWEST_TOTALS * seasons:
        return block
    anomalies = np.where(np.isinf(block), np.nan, block).astype(float)
    for season in range(seasons):
        values = anomalies[season::seasons]
        values -= np.nansum(values, axis=0) / (~np.isnan(values)).sum(axis=0)
    return anomalies


def _tested(block: np.ndarray, method: str, lags: int, overlap: Overlap) -> np.ndarray:
    """Each cell's statistic, p-value and slope."""
    block = np.where(np.isinf(block), np.nan, block).astype(float)
    n = (~np.isnan(block)).sum(axis=0).astype(float)
    score, slope = kendall_block(block, n >= FEWEST_VALUES)
    # Each cell's known values, with its gaps closed up.
    x = np.take_along_axis(block.T, np.argsort(np.isnan(block.T), axis=1, kind="stable"), axis=1)
    if method == "spearman":
        statistic, pvalue = _spearman(x, n, overlap)
    else:
        variance = _variance_of_score(x, n)
        if method == "mann-kendall":
            inflation = _inflation(x, n, slope, lags)
            if len(overlap.correlations):
                # A record's own autocorrelations are too low once its trend is taken out.
                inflation = np.fmax(inflation, overlap.inflation(_line(len(block))))
            variance *= inflation
        statistic = np.where(score == 0, 0, (score - np.sign(score)) / np.sqrt(variance))
        pvalue = 2 * scipy.special.ndtr(-np.abs(statistic))
    return np.where(n >= FEWEST_VALUES, [statistic, pvalue, slope], np.nan)


def significance_attributes(fdr: float) -> dict[str, Any]:
    """Those of the mask that `discoveries` gives."""
    return {"long_name": "significant at the false discovery rate", "fdr": fdr}


def discoveries(pvalue: xr.DataArray, fdr: float) -> xr.DataArray:
    """Benjamini and Hochberg's mask over all cells that have a p-value."""
    if not isinstance(fdr, Real) or not 0 < fdr < 1:
        raise InputError(f"fdr {fdr!r} is not between 0 and 1; pass one such as 0.1")

    def over_all(values: np.ndarray) -> np.ndarray:
        known = ~np.isnan(values)
        significant = np.zeros(values.shape, bool)
        significant[known] = scipy.stats.false_discovery_control(values[known]) <= fdr
        return significant

    whole = pvalue if pvalue.chunks is None else pvalue.chunk(-1)
    mask: xr.DataArray = xr.apply_ufunc(over_all, whole, dask="parallelized", output_dtypes=[bool])
    return labelled(mask.variable, pvalue, "significant", significance_attributes(fdr))


def trend(
    values: AnyValues,
    *,
    method: TrendMethod = "mann-kendall",
    lags: int | None = None,
    fdr: float | None = None,
) -> Any:
    """Test each cell for a steady rise or fall, and give its slope.

    Args:
        values: Monthly or annual values over dates, or over whole years in a dimension "year".
            Gaps are skipped. Take the seasons out of monthly values first, as an index does.
            Those of a shorter step are averaged by month.
        method: "mann-kendall", with Hamed and Rao's (1998) correction for autocorrelation;
            "mann-kendall-uncorrected"; or "spearman", against time. Spearman's p-value allows for
            the overlap of an index's windows. The uncorrected test takes the values as independent.
        lags: How many lags the correction looks at. For an index, None is its scale and at least a
            year, with no less correction than the overlap needs. For other values it is all, as
            published, which finds too many trends since distant lags are mostly noise.
        fdr: A false discovery rate across all cells, such as 0.1, which adds `significant`.

    Returns:
        A Dataset of `statistic` (Mann-Kendall's z, or Spearman's ρ), the two-sided `pvalue`, and
        Sen's `slope` per year. The first two are NaN where the correction leaves no variance.

    Example:
        >>> warming = climate.tas.resample(time="YS").mean() + 0.1 * xr.Variable("time", range(45))
        >>> round(float(gridspi.trend(warming).slope.mean()), 1)
        0.1
    """
    check_choice("method", method, get_args(TrendMethod))
    array = as_data_array(values, "values")
    given = timeline(array)
    axis = given if given.step == MONTH else longer_axis(given, MONTH)
    if len(axis) < FEWEST_VALUES:
        raise InputError(f"a trend needs {FEWEST_VALUES} values or more; pass a longer record")
    if lags is not None and not (is_whole(lags) and lags > 0):
        raise InputError(f"lags {lags!r} is not usable; pass a whole number from 1 up, or None")
    stride = stride_of(axis)
    overlap = Overlap.of(array, axis, stride).of_ranks()
    seasons = 1
    if method == "mann-kendall-uncorrected" or (lags is not None and method == "mann-kendall"):
        overlap = Overlap.none()
    elif is_index(array):
        seasons = max(axis.step.slots // stride, 1)
        lags = max(len(overlap.correlations) + 1, seasons)
    lags = lags or axis.span

    def on_block(block: np.ndarray) -> list[np.ndarray]:
        block = regrouped(block, given, MONTH, summed=False)[0]
        batches = np.array_split(block, block.shape[1] // _BATCH_CELLS + 1, axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            tested = [
                _tested(
                    _without_seasons(axis.fill(batch)[::stride], seasons), method, lags, overlap
                )
                for batch in batches
            ]
        statistic, pvalue, slope = np.concatenate(tested, axis=1)
        return [statistic, pvalue, slope * axis.step.slots / stride]

    units = str(array.attrs.get("units", "1"))
    described = {
        "statistic": ("Spearman's rho" if method == "spearman" else "Mann-Kendall's z", "1"),
        "pvalue": ("two-sided p-value of the trend", "1"),
        "slope": ("Sen's slope", f"{units} year-1".removeprefix("1 ")),
    }
    argument = Argument(array.variable, (axis.dim,))
    outputs = map_cells(on_block, [argument], [Output({}, np.float64)] * len(described))
    settings = {"method": method, "lags": min(lags, axis.span // stride), "period": axis.extent}
    tests = labelled_together(outputs, array, described, settings)
    if fdr is not None:
        tests["significant"] = discoveries(tests.pvalue, fdr)
    return like_input(tests, values)
