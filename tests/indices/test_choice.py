"""Choosing the distribution by AIC."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import gridspi

from .. import oracle, weather
from ..weather import saved

FAMILIES = {"gamma": 2, "pearson3": 3, "log-logistic": 3}


def aic(sample, family):
    law, wet = oracle.fitted(sample[sample > 0], family), sample[sample > 0]
    density = (law.cdf(wet + 1e-4) - law.cdf(wet - 1e-4)) / 2e-4
    with np.errstate(divide="ignore"):
        return 2 * FAMILIES[family] - 2 * np.log(density).sum()


def mixed_rain():
    """Gamma rain in one cell, and rain with a long dry tail in the other."""
    pr = weather.rain(40, (2,), shape=6, dry=0.05)
    pr[:, 1] = (300 - pr[:, 1]).clip(1)
    return pr


def test_each_month_takes_the_lowest_aic_and_that_familys_scores():
    pr = mixed_rain()
    fit, found = gridspi.fit(pr, 1, distribution="aic"), gridspi.spi(pr, 1, distribution="aic")
    assert fit.family.flag_meanings.split() == list(FAMILIES)
    assert set(fit.family.values.flat) == {0, 1, 2}
    for month, cell in np.ndindex(12, 2):
        sample = pr.values[month::12, cell]
        best = min(FAMILIES, key=lambda family: aic(sample, family))
        assert list(FAMILIES)[int(fit.family[month, cell])] == best
        share, law = np.mean(sample == 0), oracle.fitted(sample[sample > 0], best)
        chances = share + (1 - share) * law.cdf(sample) * (sample > 0)
        expected = oracle.special.ndtri(chances).clip(-3.09, 3.09)
        assert_allclose(found[month::12, cell], expected, atol=1e-4)


def test_a_chosen_fit_is_saved_applied_and_tested(tmp_path):
    pr = mixed_rain()
    fit = xr.load_dataset(saved(gridspi.fit(pr, 3, distribution="aic"), tmp_path / "fit.nc"))
    expected = gridspi.spi(pr.chunk(cell=1), 3, distribution="aic")
    assert_allclose(gridspi.standardize(pr[-29:], fit)[2:], expected[-27:], atol=1e-6)
    gamma = gridspi.goodness_of_fit(pr, gridspi.fit(pr, 3)).aic
    assert (gridspi.goodness_of_fit(pr, fit).aic <= gamma).all()


def test_a_run_chooses_for_spi_and_spei(tmp_path):
    data = weather.climate(30)
    options = {"scales": [3], "maps": False, "distribution": "aic", "spei_distribution": "aic"}
    result = gridspi.run(saved(data, tmp_path / "a.nc"), out=tmp_path / "a", **options)
    expected = gridspi.spei(data.pr, gridspi.thornthwaite(data.tas), 3, distribution="aic")
    assert_allclose(result.indices.spei_3, expected, atol=1e-4)
    assert set(result.fit.spei_3_family.values.flat) == {1, 2}
    assert "best-fitting" in gridspi.report(result).read_text(encoding="utf-8")


def test_a_band_needs_one_family():
    with pytest.raises(gridspi.InputError, match="in place of aic"):
        gridspi.bootstrap(mixed_rain(), 3, distribution="aic")
