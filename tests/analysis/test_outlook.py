"""Outlooks against SciPy, the scores package, and climates whose truth is known."""

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scores.probability import crps_for_ensemble

import gridspi
from gridspi import DataWarning, InputError

from .. import oracle, weather

BASELINE = (1982, 2011)


def window(series, scale, end):
    return series[end - scale + 1 : end + 1].sum()


class Reference:
    """One series at one lead, by loops. Rows count from January 1981."""

    def __init__(self, series, scale, lead, last_row=372, **options):
        self.series, self.scale, self.lead, self.options = series, scale, lead, options
        self.ends = [
            row for row in range(12, last_row) if row % 12 == (len(series) - 1 + lead) % 12
        ]
        self.sample = np.array([window(series, scale, end) for end in self.ends])

    def index(self, totals):
        return oracle.scores(np.array(totals), self.sample, **self.options).clip(-3.09, 3.09)

    def members(self, end, futures):
        seen = self.series[end - self.scale + 1 : end - self.lead + 1].sum()
        return self.index([seen + future[-self.scale :].sum() for future in futures])

    def replayed(self, end):
        others = (other for other in self.ends if other != end)
        return self.members(end, [self.series[x - self.lead + 1 : x + 1] for x in others])

    def crps(self, ends, members_of):
        members = xr.DataArray([members_of(end) for end in ends], dims=("year", "member"))
        outcomes = self.index([window(self.series, self.scale, end) for end in ends])
        outcomes = xr.DataArray(outcomes, dims="year")
        return crps_for_ensemble(members, outcomes, "member", method="fair").item()

    def replay_skill(self):
        ends = np.array(self.ends)
        usual = self.crps(ends, lambda end: self.index(self.sample[ends != end]))
        return 1 - self.crps(ends, self.replayed) / usual


def check_summary(ahead, members):
    assert_allclose(ahead.probability, np.mean(members <= -1), atol=1e-6)
    expected = np.quantile(members, [0.5, 0.1, 0.9], method="weibull")
    assert_allclose([ahead["median"], ahead.lower, ahead.upper], expected, atol=1e-4)


@pytest.mark.parametrize("scale", [1, 3, 12])
@pytest.mark.parametrize("kind", ["gamma", "pearson3", "spei"])
def test_replayed_years_across_new_year_and_their_skill_are_scipys(scale, kind):
    pr = weather.rain(34, dry=0.05 * (kind == "gamma"), seed=3)[:-2]
    pet = weather.rain(34, shape=20, seed=4)[:-2] if kind == "spei" else None
    distribution = "log-logistic" if kind == "spei" else kind
    ahead = gridspi.outlook(
        pr, scale, leads=4, baseline=BASELINE, pet=pet, distribution=distribution
    )
    assert ahead.time.dt.strftime("%Y-%m").values.tolist()[::3] == ["2014-11", "2015-02"]
    series, zeros = (pr.values, "classic") if pet is None else ((pr - pet).values, None)
    for lead in range(1, 5):
        reference = Reference(series, scale, lead, distribution=distribution, zeros=zeros)
        own = ahead.sel(lead=lead)
        check_summary(own, reference.replayed(len(series) - 1 + lead))
        skill = reference.replay_skill()
        assert_allclose(own.replay_skill, skill, atol=1e-4)
        assert own.basis == (lead < scale and skill > 0)


def test_a_long_baselines_skill_from_30_members_is_near_that_from_all():
    pr = weather.rain(70, (8,), seed=9)
    skills = [Reference(x, 6, 2, last_row=len(x)).replay_skill() for x in pr.values.T]
    ahead = gridspi.outlook(pr, 6, leads=2, baseline=(1982, 2050)).sel(lead=2)
    assert_allclose(ahead.replay_skill, skills, atol=0.06)
    assert_allclose(ahead.replay_skill.mean(), np.mean(skills), atol=0.01)


def test_a_model_is_scaled_for_each_lead_and_scored_against_the_replay():
    pr = weather.rain(34, (1, 1), seed=5)[:-2]
    forecast = weather.seasonal_forecast(pr, 11, years=[*range(1993, 2013), 2014], skill=0.5)
    forecast["tprate"] *= xr.DataArray([1, 2, 0.5, 1, 1, 1], dims="forecastMonth")
    forecast.tprate.attrs["units"] = "m s**-1"
    ahead = gridspi.outlook(pr, 2, baseline=BASELINE, forecast=forecast).squeeze()
    series, starts = pr.values.ravel(), forecast.forecast_reference_time.dt
    rows = 12 * (starts.year.values - 1981) + 10
    months = pd.period_range("1981-01", periods=420, freq="M")
    days = months.days_in_month.values[rows[:, None] + np.arange(3)]
    raw = forecast.tprate.values[:, :, :3, 0, 0].swapaxes(0, 1) * 86_400_000 * days[:, None]

    def scaled(year, lead):
        others = [other for other in range(len(rows) - 1) if other != year]
        observed = series[rows[others, None] + np.arange(3)].mean(axis=0)
        return (raw[year] * observed / raw[others].mean(axis=(0, 1)))[:, :lead]

    for lead in (1, 2, 3):
        reference, ends = Reference(series, 2, lead), list(rows + lead - 1)
        members = {end: reference.members(end, scaled(n, lead)) for n, end in enumerate(ends)}
        check_summary(ahead.sel(lead=lead), members[ends[-1]])
        # The last hindcast lies outside the baseline, so none of the replayed years is its own.
        model = reference.crps(ends[:-1], members.get)
        replay = np.mean([reference.crps([end], reference.replayed) for end in ends[:-1]])
        assert_allclose(ahead.model_skill.sel(lead=lead), 1 - model / replay, atol=1e-4)


@pytest.mark.parametrize("later", [np.nan, -9999.0, 1e6])
def test_no_month_after_at_is_read(climate, later):
    pet, at = gridspi.thornthwaite(climate.tas), "2012-05"
    forecast = weather.seasonal_forecast(climate.pr, 6)
    spoilt = [
        x.where(x.time <= np.datetime64(at), later).assign_attrs(x.attrs) for x in (climate.pr, pet)
    ]
    for options in ({}, {"forecast": forecast}):
        expected = gridspi.outlook(climate.pr.sel(time=slice(at)), 6, pet=pet, **options)
        xr.testing.assert_identical(
            gridspi.outlook(spoilt[0], 6, at=at, pet=spoilt[1], **options), expected
        )
    with pytest.warns(DataWarning, match="its baseline is 1981-2012, and not 1981-2015"):
        cut = gridspi.outlook(spoilt[0], 6, at=at, baseline="1981-2015")
    xr.testing.assert_identical(cut, gridspi.outlook(climate.pr, 6, at=at))


def test_days_dask_and_pandas_give_the_same(climate):
    days = weather.days(31).pr
    months = gridspi.open_climate(days).pr.load()
    expected = gridspi.outlook(months, 3, at="2020-02")
    xr.testing.assert_allclose(gridspi.outlook(days, 3, at="2020-02"), expected, atol=1e-5)
    table = gridspi.outlook(months.to_series(), 3, at="2020-02")
    assert_allclose(table.loc[2, "median"], expected["median"].sel(lead=2))

    forecast = weather.seasonal_forecast(climate.pr, 1)
    with dask.config.set(scheduler=lambda *_, **__: pytest.fail("it computed")):
        lazy = gridspi.outlook(climate.pr.chunk(time=50, lon=3), 3, forecast=forecast)
    xr.testing.assert_identical(lazy.compute(), gridspi.outlook(climate.pr, 3, forecast=forecast))


def test_aic_takes_each_cells_own_family(climate):
    pr = climate.pr + 1
    pr.attrs = climate.pr.attrs
    family = gridspi.fit(pr, 3, distribution="aic").family.sel(month=2)
    chosen = gridspi.outlook(pr, 3, distribution="aic")["median"].sel(lead=2)
    for number, name in enumerate(["gamma", "pearson3"]):
        own = gridspi.outlook(pr, 3, distribution=name)["median"].sel(lead=2)
        assert (family == number).any()
        assert_array_equal(chosen.where(family == number), own.where(family == number))


def test_a_gap_spoils_only_the_leads_whose_window_holds_it(climate):
    pr = climate.pr.copy()
    pr[-2, 0, 0], pr[:, 0, 1], pr[12, 0, 2] = np.nan, np.nan, np.nan
    chance = gridspi.outlook(pr, 3).probability[:, 0]
    assert chance[:, :3].isnull().values.T.tolist() == [[1, 0, 0], [1, 1, 1], [0, 0, 0]]
    assert_allclose(chance[0, 2] * 34, np.round(chance[0, 2] * 34), atol=1e-5)


def test_a_model_counts_only_where_it_has_beaten_the_replay():
    pr = weather.rain(35, (30, 40), seed=7)
    forecast = weather.seasonal_forecast(pr, 1, skill=0.5)
    on_degrees = {"lat": slice(None, None, 2), "lon": slice(None, None, 2)}
    assert (gridspi.outlook(pr, 3, forecast=forecast).basis.isel(on_degrees) == 2).mean() > 0.98
    blind = gridspi.outlook(pr, 3, forecast=weather.seasonal_forecast(pr, 1, skill=0, members=51))
    assert (blind.basis == 2).mean() < 0.12


def test_a_month_that_the_model_leaves_dry_is_not_scaled_up(climate):
    forecast = weather.seasonal_forecast(climate.pr, 1, bias=0.001, members=34)
    forecast.tprate[:, -1] *= 15
    ahead = gridspi.outlook(climate.pr, 1, leads=1, forecast=forecast)
    assert abs(ahead["median"]).max() < 0.5


def test_spei_under_a_model_keeps_the_tie_between_rain_and_pet():
    pr = weather.rain(35, (20, 20), shape=8, seed=8)
    pet = (200 - 0.8 * pr).clip(0).assign_attrs(units="mm")
    forecast = weather.seasonal_forecast(pr, 1, skill=0, members=51)
    ahead = gridspi.outlook(pr, 1, leads=1, pet=pet, forecast=forecast)
    # The band of a standard normal. PET drawn apart from the rain would narrow it by a third.
    assert_allclose((ahead.upper - ahead.lower).mean(), 2.56, rtol=0.07)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"leads": 7}, "pass 1 to 6 whole months"),
        ({"threshold": "dry"}, "not a number"),
        ({"at": "1985-01"}, "needs 10 years of the baseline"),
        ({"at": "2030-01"}, "not in the record"),
        ({"baseline": (1991, 2030)}, "not inside the record"),
    ],
)
def test_bad_options_are_refused(climate, options, message):
    with pytest.raises(InputError, match=message):
        gridspi.outlook(climate.pr, 3, **options)
