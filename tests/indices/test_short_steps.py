"""SPI, SPEI, PET, fits and bands by the dekad, pentad, week and day."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import gridspi

from .. import oracle, weather

DAYS = weather.days()
STEPS = ("dekad", "pentad", "week", "day")


def by_hand(totals, slots, is_sample=None, **options):
    """Each slot's totals under SciPy's fit of them."""
    totals, scores = np.asarray(totals), np.full(len(totals), np.nan)
    is_sample = ~np.isnan(totals) & (True if is_sample is None else is_sample)
    for slot in np.unique(slots):
        rows = np.asarray(slots == slot)
        scores[rows] = oracle.scores(totals[rows], totals[rows & is_sample], **options)
    return scores.clip(-3.09, 3.09)


def daily_by_hand(values, scale, years=(0, 9999), **options):
    year, month, day = (getattr(values.time.dt, x).values for x in ("year", "month", "day"))
    is_leap_day = (month == 2) & (day == 29) & ("gregorian" in values.time.dt.calendar)
    is_sample = ~is_leap_day & (year >= years[0]) & (year <= years[1])
    totals = oracle.totals(values.values, scale)
    return by_hand(totals, 100 * month + day - is_leap_day, is_sample, **options)


@pytest.mark.parametrize("calendar", ["standard", "noleap", "360_day", "all_leap"])
def test_a_day_is_scored_among_its_own_dates(calendar):
    pr = weather.days(calendar=calendar).pr
    found = gridspi.spi(pr, 30, step="day", baseline=(1991, 2020))
    assert found.name == "spi_30d"
    assert_allclose(found, daily_by_hand(pr, 30, (1991, 2020)), atol=1e-5)


@pytest.mark.parametrize("start", ["1992-02-28", "1992-02-29", "1992-03-01", "1992-12-31"])
def test_a_record_may_start_and_end_on_any_day(start):
    pr = weather.days(33).pr.sel(time=slice(start, "2020-02-29"))
    with pytest.warns(gridspi.DataWarning, match="baseline"):
        found = gridspi.spi(pr, 20, step="day", baseline=(1993, 2019))
    assert_allclose(found, daily_by_hand(pr, 20, (1993, 2019)), atol=1e-5)


def test_daily_spei():
    pet = gridspi.hargreaves(DAYS.tasmin, DAYS.tasmax, 35, step="day")
    expected = daily_by_hand(DAYS.pr - pet, 30, distribution="log-logistic", zeros=None)
    assert_allclose(gridspi.spei(DAYS.pr, pet, 30, step="day"), expected, atol=1e-4)


@pytest.mark.parametrize(("step", "days", "parts"), [("dekad", 10, 3), ("pentad", 5, 6)])
def test_parts_of_months(step, days, parts):
    rain = DAYS.pr.to_series()
    part = np.minimum((rain.index.day - 1) // days, parts - 1)
    totals = rain.groupby([rain.index.year, rain.index.month, part]).sum()
    found = gridspi.spi(DAYS.pr, 4, step=step)
    slots = np.arange(len(totals)) % (12 * parts)
    assert_allclose(found, by_hand(oracle.totals(totals.values, 4), slots), atol=1e-5)
    assert list(found.time.dt.day[:parts]) == list(range(1, 27, days))
    ending_months = gridspi.spi(DAYS.pr, 3 * parts, step=step)[parts - 1 :: parts]
    assert_allclose(ending_months, gridspi.spi(DAYS.pr, 3), atol=1e-6)


def test_a_week_is_its_sundays_value():
    daily = gridspi.spi(DAYS.pr, 28, step="day")
    weekly = gridspi.spi(DAYS.pr, 4, step="week")
    assert weekly.name == "spi_4w"
    assert_array_equal(weekly, daily[daily.time.dt.dayofweek == 6])


@pytest.mark.parametrize("step", STEPS)
def test_a_saved_fit_and_dask_give_the_same(step, tmp_path):
    pr = weather.days(cells=(3,)).pr
    expected = gridspi.spi(pr, 6, step=step)
    gridspi.fit(pr, 6, step=step).to_netcdf(tmp_path / "fit.nc")
    recent = pr.sel(time=slice("2019-07", None))
    found = gridspi.standardize(recent, xr.load_dataset(tmp_path / "fit.nc"))
    assert_allclose(found.sel(time="2020"), expected.sel(time="2020"), atol=1e-5)
    lazy = gridspi.spi(pr.chunk(time=1000, cell=2), 6, step=step)
    assert lazy.chunks
    xr.testing.assert_identical(lazy.compute(), expected)


@pytest.mark.parametrize("step", STEPS)
def test_bands_hold_the_index(step):
    bands = gridspi.bootstrap(DAYS.pr, 20, step=step, resamples=100).sel(time="2020")
    index = gridspi.spi(DAYS.pr, 20, step=step).sel(time="2020")
    assert_array_equal(bands.time, index.time)
    assert ((bands.lower <= index) & (index <= bands.upper)).all()
    assert 0.5 < (bands.upper - bands.lower).median() < 1.2


@pytest.mark.parametrize("options", [{"distribution": "aic"}, {"seasonal": False}])
def test_nothing_jumps_at_a_leap_day_or_a_years_end(options):
    """The rain changes slowly, so that a slot fitted to few or other days would stand out."""
    days = np.arange(DAYS.sizes["time"])
    smooth = DAYS.pr.copy(data=3 + np.sin(days / 190) + np.sin(days / 77))
    for extra in ({}, options):
        changes = abs(gridspi.spi(smooth, 30, step="day", **extra).diff("time"))
        dates = changes.time.dt.strftime("%m-%d")
        is_edge = dates.isin(["02-29", "03-01", "12-31", "01-01"])
        assert changes[is_edge].max() <= changes[~is_edge].max()


def test_a_missing_day_spoils_its_windows_and_no_others():
    pr = DAYS.pr.drop_sel(time="2000-03-15")
    found = gridspi.spi(pr, 10, step="day").sel(time="2000").to_series()
    assert list(found.index[found.isna()]) == list(pd.date_range("2000-03-16", periods=9))
    with pytest.warns(gridspi.DataWarning, match="2000-03-11 has 9 of 10"):
        found = gridspi.spi(pr, 2, step="dekad").sel(time="2000").to_series()
    assert list(found.index[found.isna()].strftime("%m-%d")) == ["03-11", "03-21"]


def test_a_missing_day_that_is_allowed_is_its_months_average_day():
    pr = DAYS.pr.where(DAYS.time != np.datetime64("2000-03-15"))
    read = gridspi.open_climate(pr, step="dekad", allow_missing_days=1).pr
    expected = pr.sel(time=slice("2000-03-11", "2000-03-20")).sum() + pr.sel(time="2000-03").mean()
    assert_allclose(read.sel(time="2000-03-11"), expected, rtol=1e-6)


@pytest.mark.parametrize("step", STEPS)
def test_coarser_values_are_refused(step):
    with pytest.raises(gridspi.InputError, match="monthly, and cannot be cut"):
        gridspi.spi(weather.rain(), 3, step=step)


def test_dekads_are_no_pentads_and_pentads_make_dekads():
    pentads, dekads = (gridspi.open_climate(DAYS, step=x).pr for x in ("pentad", "dekad"))
    expected = gridspi.spi(dekads, 3, step="dekad")
    assert_allclose(gridspi.spi(pentads, 3, step="dekad"), expected, atol=1e-5)
    with pytest.raises(gridspi.InputError, match="pentads"):
        gridspi.spi(dekads, 3, step="pentad")


def test_pentads_of_73_a_year_are_refused():
    pr = weather.days(calendar="noleap").pr[::5].assign_attrs(units="mm")
    with pytest.raises(gridspi.InputError, match="73"):
        gridspi.spi(pr, 3, step="pentad")


def test_pandas_comes_back():
    found = gridspi.spi(DAYS.pr.to_series(), 9, step="dekad")
    assert_allclose(found, gridspi.spi(DAYS.pr, 9, step="dekad"), atol=1e-6)
    assert found.name == "spi_9dk"


def test_thornthwaite_is_shared_among_a_months_days():
    tas = (DAYS.tasmin + 5).assign_attrs(units="degC")
    daily, monthly = gridspi.thornthwaite(tas, 35, step="day"), gridspi.thornthwaite(tas, 35)
    assert_allclose(daily.sel(time="2000-07"), monthly.sel(time="2000-07").item() / 31, rtol=1e-5)
    assert "shared" in str(daily.attrs)


def test_hargreaves_by_the_day():
    """FAO-56's example 8 has 32.2 MJ of sunlight at 20°S on 3 September."""
    low, high = (xr.full_like(DAYS.tasmin, x) for x in (15.0, 31.0))
    found = gridspi.hargreaves(low, high, -20, step="day").sel(time="2001-09-03")
    assert_allclose(found, 0.0023 * (23 + 17.8) * 4 * 32.2 * 0.408, rtol=0.002)


def test_flash_droughts_fall_fast_and_end_in_drought():
    values = [1.0, 0.9, 0.0, -0.5, -1.2, -1.6, -0.8]
    values += [0.5, 0.2, -0.1, -0.4, -0.7, -1.0, -1.3, -1.6, 0.0]
    values += [2.5, 1.5, 0.5, -0.5, 0.0]
    time = pd.date_range("2001-01-07", periods=len(values), freq="7D")
    index = xr.DataArray(values, {"time": time}, attrs={"step": "week"})
    found = gridspi.events(index, kind="flash", drop=2, weeks=4)
    assert len(found) == 1
    event = found.iloc[0]
    assert (event.duration, event.severity) == (2, pytest.approx(2.8))
    assert len(gridspi.events(index, kind="flash", drop=1.15, weeks=4)) == 2


def test_a_monthly_index_shows_no_flash_drought():
    with pytest.raises(gridspi.InputError, match="shorter --step"):
        gridspi.events(gridspi.spi(weather.rain(), 1), kind="flash")


@pytest.mark.parametrize("step", STEPS)
def test_trends_are_by_the_year_at_any_step(step):
    index = gridspi.spi(DAYS.pr, 6, step=step)
    years = (index.time - index.time[0]) / np.timedelta64(1, "D") / 365.25
    found = gridspi.trend(index.copy(data=0.05 * years.values))
    assert_allclose(found.slope, 0.05, rtol=0.01)
