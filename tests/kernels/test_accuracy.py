"""The kernels against float64 SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import gridspi

from .. import oracle, weather

SHAPES = np.geomspace(0.1, 10_000, 21)
BASELINE, BASELINE_MONTHS = (1983, 2012), slice(24, 384)


def assert_close(found, expected):
    """Within 1e-5 up to |z| = 4, and within 1e-3 beyond."""
    found, central = np.asarray(found), np.abs(expected) <= 4
    assert central.mean() > 0.2
    assert_allclose(found[central], expected[central], rtol=0, atol=1e-5)
    assert_allclose(found, expected, rtol=0, atol=1e-3)


@pytest.mark.parametrize("dry", [0.0, 0.3])
@pytest.mark.parametrize("scale", [1, 12])
@pytest.mark.parametrize(
    ("distribution", "method"),
    [("gamma", "thom"), ("gamma", "ml"), ("gamma", "lmoments"), ("pearson3", "lmoments")],
)
def test_spi_at_every_shape(distribution, method, scale, dry):
    pr = weather.rain(40, SHAPES.shape, shape=SHAPES, dry=dry)
    options = {"distribution": distribution, "method": method}
    found = gridspi.spi(pr, scale, baseline=BASELINE, clip=None, **options)
    expected = oracle.each_cell(oracle.standardized, pr, scale, baseline=BASELINE_MONTHS, **options)
    assert_close(found, expected)


@pytest.mark.parametrize("dry", [0.0, 0.4])
def test_the_whole_range_of_scores_under_a_known_gamma(dry):
    shapes, z = np.geomspace(0.1, 10_000, 160), np.linspace(-8, 8, 600)[:, None]
    fit = gridspi.fit(weather.rain(30, shapes.shape), 1)
    fit["shape"][:], fit["scale"][:], fit["zero_probability"][:] = shapes, 1.0, dry
    x = np.where(z < 0, stats.gamma.ppf(special.ndtr(z), shapes), 0)
    x = np.where(z < 0, x, stats.gamma.isf(special.ndtr(-z), shapes))
    below, above = dry + (1 - dry) * special.ndtr(z), (1 - dry) * special.ndtr(-z)
    expected = np.where(below < 0.5, special.ndtri(below), -special.ndtri(above)) + 0 * x
    assert_close(
        gridspi.standardize(weather.monthly(x), fit, clip=None), expected.clip(-8.21, 8.21)
    )


@pytest.mark.parametrize("zeros", ["classic", "center"])
@pytest.mark.parametrize("seasonal", [True, False])
@pytest.mark.parametrize("scale", [1, 3, 72])
def test_zero_rules_pooling_and_gaps(zeros, seasonal, scale):
    pr = weather.rain(60, (4,), dry=np.array([0, 0.02, 0.5, 0.9]), start="1970-05")
    pr[[17, 300], 1] = np.nan
    options = {"zeros": zeros, "seasonal": seasonal}
    expected = oracle.each_cell(oracle.standardized, pr, scale, **options)
    assert_close(gridspi.spi(pr, scale, clip=None, **options), expected)


@pytest.mark.parametrize("distribution", ["log-logistic", "pearson3"])
@pytest.mark.parametrize("scale", [1, 6, 48])
def test_spei_with_either_sign_of_skew(distribution, scale):
    pr = weather.rain(40, SHAPES.shape, shape=SHAPES, dry=0.02)
    pet = weather.rain(40, SHAPES.shape, shape=SHAPES[::-1], seed=5)
    found = gridspi.spei(pr, pet, scale, baseline=BASELINE, distribution=distribution, clip=None)
    options = {"baseline": BASELINE_MONTHS, "distribution": distribution, "zeros": None}
    assert_close(found, oracle.each_cell(oracle.standardized, pr - pet, scale, **options))


@pytest.mark.parametrize("ties", ["shared", "ranked"])
@pytest.mark.parametrize("zeros", ["classic", "center"])
def test_jdi(ties, zeros):
    pr = weather.rain(40, (4,), dry=np.array([0, 0, 0.1, 0.4]))
    pr[100, 1] = np.nan
    found = gridspi.jdi(pr, baseline=BASELINE, ties=ties, zeros=zeros, clip=None)
    options = {"baseline": BASELINE_MONTHS, "ties": ties, "zeros": zeros}
    assert_allclose(found, oracle.each_cell(oracle.jdi, pr, **options), atol=1e-5)


def test_jdi_with_a_baseline_of_over_1024_months():
    pr = weather.rain(100, start="1901-01")
    assert_allclose(gridspi.jdi(pr, clip=None), oracle.jdi(pr.values), atol=1e-5)


@pytest.mark.parametrize("lat", [-90, -70, -33.3, 0, 45, 68, 90])
@pytest.mark.parametrize("mean", [0.0, 15.0, 28.0])
def test_thornthwaite(lat, mean):
    tas = weather.temperature(40, mean=mean)
    expected = oracle.thornthwaite(tas.values, 1981, lat, BASELINE_MONTHS)
    assert_allclose(gridspi.thornthwaite(tas, lat, baseline=BASELINE), expected, 1e-6, 1e-5)


def test_willmotts_hot_branch_is_held_at_its_vertex():
    tas = weather.monthly(np.tile([20.0, 30, 45], (12, 1)), units="degC")
    plain, hot = (gridspi.thornthwaite(tas, 0, hot_branch=x)[3] for x in (False, True))
    vertex = -415.85 + 32.24**2 / (4 * 0.43)
    assert_allclose(hot, [plain[0], -415.85 + 32.24 * 30 - 0.43 * 900, vertex], rtol=1e-6)


def test_hargreaves_with_the_radiation_of_fao_56_example_10():
    # Rio de Janeiro, 22°54'S, has 25.1 MJ m-2 a day in mid May.
    low, high = (weather.monthly(np.full(12, t), units="degC") for t in (19.1, 25.1))
    expected = 0.0023 * (22.1 + 17.8) * 6**0.5 * 0.408 * 25.1 * 31
    assert gridspi.hargreaves(low, high, -22.9)[4] == pytest.approx(expected, rel=0.003)
