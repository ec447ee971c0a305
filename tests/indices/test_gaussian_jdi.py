"""The Gaussian JDI against a plain computation of its recipe, and through a run."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import gridspi

from .. import oracle, weather
from ..weather import saved

BASELINE = (1984, 2013)


@pytest.mark.parametrize("is_arid", [False, True])
def test_the_recipe(is_arid):
    pr = weather.rain(38, (3,), shape=0.8 if is_arid else 3, dry=0.2 * is_arid)
    if is_arid:
        pr[6::12] = 0  # a margin with no fit
        pr[-5] *= 30
    pr[100, 1] = np.nan
    found = gridspi.jdi(pr, baseline=BASELINE, copula="gaussian")
    expected = oracle.each_cell(oracle.gaussian_jdi, pr, baseline=slice(36, 396))
    assert_allclose(found, expected.clip(-3.09, 3.09), atol=1e-4)
    assert (found.name, found.copula) == ("jdi_gaussian", "gaussian")


def test_the_chain_is_near_scipys_joint_probability():
    links = np.sqrt(np.arange(1, 12) / np.arange(2, 13))
    covariance = np.sqrt(
        np.minimum.outer(*[np.arange(1, 13)] * 2) / np.maximum.outer(*[np.arange(1, 13)] * 2)
    )
    law = stats.multivariate_normal(cov=covariance, seed=0)
    for z in law.rvs(5):
        assert oracle.chain_probability(z, links) == pytest.approx(law.cdf(z), abs=0.03)


def test_later_months_change_no_earlier_value():
    pr = weather.rain(40, (5,), dry=0.1)
    whole, cut = (gridspi.jdi(x, baseline=BASELINE, copula="gaussian") for x in (pr, pr[:410]))
    xr.testing.assert_equal(whole[:410], cut)


def test_a_run_and_its_saved_fit_agree_with_python(tmp_path):
    pr = weather.rain(36, (2, 3), dry=0.05)
    options = {"index": "jdi", "maps": False}
    first = gridspi.run(
        saved(pr, tmp_path / "a.nc"), out=tmp_path / "a", baseline=BASELINE, **options
    )
    assert_allclose(
        first.indices.jdi_gaussian, gridspi.jdi(pr, baseline=BASELINE, copula="gaussian")
    )
    # These years start inside the baseline and end after it.
    recent = saved(pr[-72:], tmp_path / "b.nc")
    second = gridspi.run(recent, out=tmp_path / "b", fit=first.path / "fit.nc", **options)
    for name in ("jdi", "jdi_ranked", "jdi_gaussian"):
        assert_allclose(second.indices[name][11:], first.indices[name][-61:], atol=1e-6)
    assert "JDI (Gaussian)" in gridspi.report(first).read_text(encoding="utf-8")


@pytest.mark.parametrize("horizon", [1, 5])
def test_the_chance_of_recovery_replays_each_baseline_year(horizon):
    pr = weather.rain(36, (4,))
    found = gridspi.recovery(pr[:400], horizon=horizon, baseline=BASELINE).chance
    recovered = []
    for end in range(36 + (399 + horizon) % 12, 396, 12):
        future = pr[: 400 + horizon].copy()
        future.values[400:] = pr.values[end + 1 - horizon : end + 1]
        recovered.append(gridspi.jdi(future, baseline=BASELINE)[-1] >= 0)
    assert_allclose(found, np.mean(recovered, axis=0))
