"""Return periods against a published example, pyvinecopulib and SciPy."""

import numpy as np
import pandas as pd
import pytest
import pyvinecopulib
from numpy.testing import assert_allclose
from scipy import optimize, stats

import gridspi
from gridspi.kernels.flood_levels import LAWS, flood_levels
from gridspi.kernels.return_periods import COPULAS, fit_copulas, joint_periods

from .. import weather
from ..weather import saved

INDEX = gridspi.spi(weather.rain(80, (3,)), 6)


def test_salvadoris_example():
    gumbel, theta = COPULAS["gumbel"], np.array(3.055)
    either, both, _ = joint_periods(gumbel, theta, 0.999, 0.999, 1)
    assert (either, both) == pytest.approx((797.110, 1341.438), abs=1e-3)
    assert 1 / (1 - gumbel.kendall(0.99, theta)) == pytest.approx(148.3, abs=0.05)


def margins_by_scipy(events):
    """(u_low, u_high, v) of the complete events."""
    d = events.duration.to_numpy()
    shape, _, scale = stats.gamma.fit(events.severity, floc=0)
    v = stats.gamma.cdf(events.severity, shape, scale=scale)
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData.interval_censored(d - 1, d), floc=0)
    return np.array([*stats.weibull_min.cdf([d - 1, d], shape, scale=scale), v])


def by_pyvinecopulib(name, margins):
    u_low, u_high, v = margins
    family = getattr(pyvinecopulib.BicopFamily, name)
    copula = pyvinecopulib.Bicop(family=family, var_types=["d", "c"])
    controls = pyvinecopulib.FitControlsBicop(parametric_method="mle")
    copula.fit(np.column_stack([u_high, v, u_low, v]), controls=controls)
    return copula


def complete(events):
    return events[~events.ongoing & (events.start > INDEX.time.values[5])]


@pytest.mark.parametrize("name", ["gumbel", "frank", "clayton"])
def test_the_fits_and_periods_against_pyvinecopulib(name):
    for _, found in gridspi.return_periods(INDEX, copula=name).groupby("cell"):
        events = complete(found)
        u, _, v = margins = margins_by_scipy(events)
        copula = by_pyvinecopulib(name, margins)
        assert_allclose(events.theta, copula.parameters.item(), rtol=2e-3)
        onsets = events.start.dt.year + events.start.dt.month / 12
        interval = np.ptp(onsets) / (len(events) - 1)
        joint = pyvinecopulib.Bicop(copula.family, 0, copula.parameters).cdf(np.c_[u, v])
        assert_allclose(events.period_or, interval / (1 - joint), rtol=3e-3)
        assert_allclose(events.period_and, interval / (1 - u - v + joint), rtol=3e-3)


def test_galambos_against_its_own_differences():
    def joint(u, v, theta):
        return u * v * np.exp(((-np.log(u)) ** -theta + (-np.log(v)) ** -theta) ** (-1 / theta))

    def cost(theta):
        given = [
            (joint(u, v + 1e-6, theta) - joint(u, v - 1e-6, theta)) / 2e-6 for u in (high, low)
        ]
        return -np.log(given[0] - given[1]).sum()

    margins = margins_by_scipy(complete(gridspi.events(INDEX[:, 0])))
    low, high, v = margins.clip(1e-300)
    expected = optimize.minimize_scalar(cost, bounds=(1, 6)).x
    assert fit_copulas(margins[..., None], ["galambos"])[1] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("name", COPULAS)
def test_kendalls_distribution_against_the_copulas_own_mass(name):
    copula, edges = COPULAS[name], np.linspace(1e-9, 1 - 1e-9, 1201)
    joint = copula.joint(edges[:, None], edges, np.array(copula.usual_theta))
    mass, middles = np.diff(np.diff(joint, axis=0), axis=1), (joint[1:, 1:] + joint[:-1, :-1]) / 2
    for t in (0.1, 0.5, 0.9):
        expected = mass[middles <= t].sum()
        assert copula.kendall(t, copula.usual_theta) == pytest.approx(expected, abs=1e-3)


def test_the_lowest_aic_is_chosen():
    for _, found in gridspi.return_periods(INDEX).groupby("cell"):
        margins = margins_by_scipy(complete(found))
        aic = {
            name: by_pyvinecopulib(name, margins).aic() for name in ("gumbel", "frank", "clayton")
        }
        assert found["copula"].iloc[0] in (min(aic, key=aic.get), "galambos")
        assert (found.period_or <= found.period_kendall + 1e-9).all()
        assert (found.period_kendall <= found.period_and + 1e-9).all()


def test_the_severity_of_a_return_period():
    events = complete(gridspi.events(INDEX[:, 0]))
    shape, _, scale = stats.gamma.fit(events.severity, floc=0)
    interval = np.ptp(events.start.dt.year + events.start.dt.month / 12) / (len(events) - 1)
    found = gridspi.event_statistics(INDEX, return_periods=[50]).severity_50y[0]
    assert found == pytest.approx(stats.gamma.isf(interval / 50, shape, scale=scale), rel=1e-5)


def test_too_few_events():
    with pytest.raises(gridspi.InputError, match="10 complete events"):
        gridspi.return_periods(INDEX[:48])
    with pytest.warns(gridspi.DataWarning, match="under 10 complete events"):
        found = gridspi.return_periods(
            INDEX.where((INDEX.cell > 0) | (INDEX.time < INDEX.time[48]))
        )
    assert list(found.groupby("cell").period_or.count() > 0) == [False, True, True]


def test_a_run_agrees_with_python(tmp_path):
    pr = weather.rain(40, (2, 3), dry=0.1)
    pr[6::12] *= np.arange(40)[:, None, None] % 4 == 0
    options = {"index": "spi", "scales": [1], "events": "dry,wet", "maps": False}
    result = gridspi.run(saved(pr, tmp_path / "a.nc"), out=tmp_path / "a", **options)
    table, index = pd.read_csv(result.path / "events.csv"), gridspi.spi(pr, 1)
    for kind in ("dry", "wet"):
        expected = gridspi.return_periods(index, kind=kind).period_kendall
        assert_allclose(table[table.kind == kind].period_kendall, expected, rtol=1e-3)
        levels = gridspi.event_statistics(index, kind=kind, return_periods=[10]).severity_10y
        assert_allclose(result[f"spi_1_{kind}_severity_10y"], levels, rtol=1e-5)


def test_flood_levels_against_scipy():
    families = [(stats.gumbel_r, 0), (stats.genextreme, 0), (stats.norm, 1), (stats.pearson3, 1)]
    rng = np.random.default_rng(0)
    maxima = stats.genextreme(np.linspace(-0.3, 0.4, 24), 100, 20).rvs((50, 24), rng)
    levels, laws = flood_levels(maxima, 10)
    assert len(set(laws)) == len(LAWS)
    for cell, sample in enumerate(maxima.T):
        fits = []
        for family, of_logs in families:
            x = np.log(sample) if of_logs else sample
            fit = family.fit(x, *[0.01] * family.numargs, loc=x.mean(), scale=x.std())
            level, cost = family.isf(0.1, *fit), family.nnlf(fit, x) + of_logs * x.sum()
            fits.append((len(fit) + cost, np.exp(level) if of_logs else level))
        assert levels[cell] == pytest.approx(min(fits)[1], rel=1e-3)
