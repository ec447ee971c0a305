"""Trends and change, against SciPy and pymannkendall."""

import dask
import numpy as np
import pymannkendall
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import gridspi
from gridspi.analysis.change.annual_values import annual_values

from .. import weather


def series(steps, kind):
    rng = np.random.default_rng(steps)
    values = np.convolve(rng.normal(size=steps + 3), np.ones(4), "valid") + np.arange(steps) / steps
    if "ties" in kind:
        values = np.round(values.clip(-1))
    if "gaps" in kind:
        values[rng.random(steps) < 0.15] = np.nan
    return values


def annual(values):
    return xr.DataArray(values, {"year": 1950 + np.arange(len(values))}, attrs={"units": "mm"})


kinds = pytest.mark.parametrize("kind", ["plain", "ties", "gaps", "ties and gaps"])


@kinds
@pytest.mark.parametrize("steps", [9, 30, 61, 400])
@pytest.mark.parametrize(
    ("method", "peer"),
    [
        ("mann-kendall", pymannkendall.hamed_rao_modification_test),
        ("mann-kendall-uncorrected", pymannkendall.original_test),
    ],
)
def test_mann_kendall(method, peer, steps, kind):
    values = series(steps, kind)
    expected = peer(values)
    for array, per_year in ((annual(values), 1), (weather.monthly(values), 12)):
        found = gridspi.trend(array, method=method).to_dataarray()
        assert_allclose(found, [expected.z, expected.p, expected.slope * per_year], 1e-9, 1e-12)


@kinds
def test_spearman_and_sens_slope(kind):
    values = series(60, kind)
    known = ~np.isnan(values)
    years = np.flatnonzero(known)
    expected = [*stats.spearmanr(years, values[known]), stats.theilslopes(values[known], years)[0]]
    stamped = weather.monthly(np.repeat(values, 12))[6::12]
    for array in (annual(values), annual(values).dropna("year"), stamped):
        assert_allclose(gridspi.trend(array, method="spearman").to_dataarray(), expected, 1e-9)


def test_sens_slope_on_many_awkward_cells():
    rng = np.random.default_rng(0)
    values = rng.standard_cauchy((120, 60)) * (rng.random((120, 60)) < np.linspace(0, 1, 60))
    values[:, 1], values[:, 2] = np.arange(120), np.exp(np.arange(120) / 4)
    expected = [12 * stats.theilslopes(column)[0] for column in values.T]
    assert_allclose(gridspi.trend(weather.monthly(values)).slope, expected, atol=1e-12)


def test_the_correction_rejects_far_less_often_on_spi_12():
    index = gridspi.spi(weather.rain(60, (1000,)), 12)
    default, short, plain = (
        (gridspi.trend(index, **options).pvalue < 0.05).mean()
        for options in ({}, {"lags": 12}, {"method": "mann-kendall-uncorrected"})
    )
    assert plain > 0.5
    assert default < plain / 2
    assert short < 0.1


def test_a_limit_on_the_lags():
    values = series(200, "ties and gaps")
    expected = pymannkendall.hamed_rao_modification_test(values, lag=2).p
    assert gridspi.trend(annual(values), lags=2).pvalue == pytest.approx(expected)


def test_a_chunked_grid_and_its_false_discovery_mask():
    values = weather.temperature(40, (5, 8))[::12]
    values[:, :2] += np.linspace(0, 4, 40)[:, None, None]
    values[:, 4, 7], values[:, 4, 6] = np.nan, 3.0
    with dask.config.set(scheduler=pytest.fail):
        lazy = gridspi.trend(values.chunk(time=7, lon=3), fdr=0.1)
    found = lazy.compute()
    xr.testing.assert_allclose(found, gridspi.trend(values, fdr=0.1))
    p = np.sort(found.pvalue.values.ravel())[:-1]
    cut = p[p <= 0.1 * np.arange(1, 40) / 39].max()
    assert (found.significant == (found.pvalue <= cut)).all()
    assert (found.pvalue[4, 6], found.slope.units) == (1, "degC year-1")


def test_two_periods_with_the_published_moments():
    rng = np.random.default_rng(0)
    moments = ((45, 11.708, 0.8502), (16, 13.225, 0.7674))
    values = [mean + sd * stats.zscore(rng.normal(size=n), ddof=1) for n, mean, sd in moments]
    found = gridspi.compare_periods(annual(np.concatenate(values)), (1950, 1994), (1995, 2010))
    assert_allclose([found.t, found.welch_t, found.difference], [-6.28, -6.60, -1.517], atol=0.005)


@kinds
def test_two_periods_against_scipy(kind):
    values = series(240, kind)
    a, b = (part[~np.isnan(part)] for part in (values[:84], values[120:]))
    expected = [
        a.mean() - b.mean(),
        *stats.ttest_ind(a, b),
        *stats.ttest_ind(a, b, equal_var=False),
    ]
    found = gridspi.compare_periods(weather.monthly(values).chunk(50), (1981, 1987), (1991, 2000))
    expected += stats.levene(a, b, center="mean")
    for part in (a, b):
        expected += [len(part), part.mean(), part.std(ddof=1)]
    assert_allclose(found.to_dataarray(), expected)


def test_only_whole_years_have_annual_values():
    values = weather.monthly(np.arange(30.0), "2000-07")
    assert_allclose(annual_values(values), [np.nan, 11.5, 23.5])


@pytest.mark.parametrize(
    ("second", "message"), [((1955, 1970), "overlap"), ((2000, 2030), "not inside the record")]
)
def test_mistaken_periods(second, message):
    with pytest.raises(gridspi.InputError, match=message):
        gridspi.compare_periods(annual(series(60, "")), (1950, 1960), second)
