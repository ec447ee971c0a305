"""Daily and hourly files, reduced to months."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import gridspi

from ..weather import saved

# The hours that end from 1 January 01:00 to 1 March 00:00.
ENDS = pd.date_range("2020-01-01 01:00", "2020-03-01", freq="h")
RAIN = pd.Series(np.random.default_rng(0).gamma(0.2, 1, len(ENDS)), ENDS)
DAILY = RAIN.shift(-1, "h").resample("D").sum()
MONTHLY = DAILY.resample("MS").sum()


def cube(series, name, spacing=0.25, **attributes):
    values = np.broadcast_to(series.values[:, None, None], (len(series), 2, 2))
    coords = {"time": series.index.values, "lat": [0, spacing], "lon": [0, spacing]}
    return xr.DataArray(values, coords, name=name, attrs=attributes).to_dataset()


def era5(series, spacing=0.25):
    return cube(series / 1000, "tp", spacing, units="m").assign_attrs(history="grib_to_netcdf")


def read(data, folder, **options):
    return gridspi.open_climate(saved(data, folder / "data.nc"), **options).isel(lat=0, lon=0)


def test_era5s_hour_ends_at_its_stamp(tmp_path):
    assert_allclose(read(era5(RAIN), tmp_path).pr, MONTHLY)


@pytest.mark.parametrize("hours", [range(24), [0], [0, 6, 12, 18]])
def test_era5_lands_running_totals(hours, tmp_path):
    running = RAIN.groupby((ENDS - pd.Timedelta("1h")).date).cumsum()
    assert_allclose(read(era5(running[ENDS.hour.isin(hours)], 0.1), tmp_path).pr, MONTHLY)


@pytest.mark.parametrize("every", [3, 6, 24])
def test_some_of_era5s_hours_are_not_the_whole_rain(every, tmp_path):
    with pytest.raises(gridspi.InputError, match="not the whole amount"):
        read(era5(RAIN[ENDS.hour % every == 0]), tmp_path)


def test_monthly_means_for_one_hour_are_not_the_whole_rain(tmp_path):
    with pytest.raises(gridspi.InputError, match="one hour of the day"):
        read(era5(MONTHLY.shift(12, "h")), tmp_path)


@pytest.mark.parametrize(
    ("series", "units"),
    [
        (DAILY, "mm"),
        (DAILY / 86_400, "kg m-2 s-1"),
        (DAILY.shift(12, "h") / 25.4, "inches"),
        (pd.concat([RAIN.shift(-60, "min"), RAIN.shift(-30, "min")]).sort_index(), "mm/hr"),
        (RAIN.shift(-1, "h").resample("3h").mean() * 24, "mm/day"),
    ],
)
def test_the_step_comes_from_the_time_axis(series, units, tmp_path):
    assert_allclose(read(cube(series, "pr", units=units), tmp_path).pr, MONTHLY)


def test_temperature_is_averaged(tmp_path):
    found = read(cube(DAILY + 273.15, "tas", units="K"), tmp_path)
    assert_allclose(found.tas, MONTHLY / [31, 29])


def test_a_month_that_lacks_a_day_is_missing_unless_allowed(tmp_path):
    data = cube(DAILY[:-1], "pr", units="mm")
    with pytest.warns(gridspi.DataWarning, match="28 of 29.*allow-missing-days"):
        assert_allclose(read(data, tmp_path).pr, [MONTHLY.iloc[0], np.nan])
    (tmp_path / "again").mkdir()
    allowed = read(data, tmp_path / "again", allow_missing_days=1)
    assert allowed.pr[1] == pytest.approx(DAILY[31:-1].mean() * 29)


def test_a_blank_day_makes_its_month_missing_never_dry(tmp_path):
    found = read(cube(DAILY.where(DAILY.index != "2020-01-09"), "pr", units="mm"), tmp_path)
    assert_allclose(found.pr, [np.nan, MONTHLY.iloc[1]])


def test_days_are_summed_into_solar_hijri_months(tmp_path):
    # Bahman 1398 ran from 21 January to 19 February 2020.
    days = DAILY["2020-01-21":"2020-02-19"]
    found = read(cube(days, "pr", units="mm"), tmp_path, calendar="persian")
    assert list(found.solar_hijri.values) == ["1398/11"]
    assert_allclose(found.pr, [days.sum()])
