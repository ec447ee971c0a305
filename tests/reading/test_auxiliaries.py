"""Penman-Monteith's inputs, as their providers and stations ship them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import gridspi

from .. import weather

CLIMATE = weather.climate(3)
DAYS = pd.date_range("2001", "2001-12-31")


def era5_with(**variables):
    data = weather.as_era5(CLIMATE)
    return data.assign(
        {
            name: (data.t2m.dims, np.broadcast_to(values, data.t2m.shape), {"units": units})
            for name, (values, units) in variables.items()
        }
    )


def table_with(tmp_path, **columns):
    rain = weather.days().pr[: len(DAYS)].values
    table = pd.DataFrame({"date": DAYS, "rain_mm": rain, "tmin": 8.0, "tmax": 20.0, **columns})
    table.to_csv(tmp_path / "station.csv", index=False)
    return gridspi.open_climate(tmp_path / "station.csv", lat=45, checks=True)


@pytest.mark.parametrize(
    ("header", "value", "name", "expected"),
    [
        ("RH (%)", 70, "hurs", 70),
        ("relative_humidity", 0.7, "hurs", 70),
        ("Dew point (°F)", 41, "tdps", 5),
        ("Wind speed (km/h)", 18, "sfcWind", 5),
        ("wind_knots", 10, "sfcWind", 5.14444),
        ("Solar radiation (MJ/m²/day)", 17.28, "rsds", 200),
        ("radiation [J/cm2]", 1728, "rsds", 200),
        ("Rs", 17.28, "rsds", 200),
        ("solar", 200, "rsds", 200),
        ("Sunshine (hours)", 6, "sund", 6),
        ("station pressure", 900, "ps", 90),
    ],
)
def test_a_stations_column(tmp_path, header, value, name, expected):
    assert_allclose(table_with(tmp_path, **{header: value})[name], expected, rtol=1e-5)


@pytest.mark.parametrize(
    ("header", "height"), [("WS2M", 2), ("wind10_ms", 10), ("wind (m/s)", None)]
)
def test_the_winds_height_is_in_its_name(tmp_path, header, height):
    assert table_with(tmp_path, **{header: 3}).sfcWind.attrs.get("height") == height


def test_a_tables_elevation(tmp_path):
    climate = table_with(tmp_path, rh=70, **{"elevation (ft)": 1000})
    assert_allclose(climate.elevation, 304.8)
    assert "elevation of 0" not in gridspi.penman_monteith(climate).stand_ins


@pytest.mark.parametrize(
    ("columns", "told"),
    [
        ({"wind": 3}, "has no unit, and is taken as m/s"),
        ({"wind (furlongs)": 3}, "no known unit of wind speed"),
        ({"rh": 70, "humidity": 60}, "could each be relative humidity"),
        ({"rh": "damp"}, "left out"),
        ({"Rs (kJ/m2)": 17.0}, "is usual|far too low"),
        ({"dewpoint": 30}, "above the air|is usual"),
    ],
)
def test_a_fault_is_told_only_to_whoever_needs_the_variable(tmp_path, columns, told):
    climate = table_with(tmp_path, **columns)
    assert "pr" in climate
    with pytest.warns(gridspi.DataWarning, match=told):
        gridspi.penman_monteith(climate)


def test_era5s_monthly_means(tmp_path):
    data = era5_with(ssrd=(17.28e6, "J m**-2"), sp=(9e4, "Pa"), z=(9806.65, "m**2 s**-2"))
    climate = gridspi.open_climate(weather.saved(data, tmp_path / "era5.nc"))
    for name, expected in {"rsds": 200, "ps": 90, "elevation": 1000}.items():
        assert_allclose(climate[name], expected, rtol=1e-6)


def test_monthly_totals_of_radiation_and_sunshine():
    days = CLIMATE.time.dt.days_in_month.values[:, None, None]
    data = CLIMATE.assign(
        rsds=CLIMATE.pr.copy(data=0 * CLIMATE.pr + 17.28 * days).assign_attrs(units="MJ m-2"),
        sund=CLIMATE.pr.copy(data=0 * CLIMATE.pr + 6 * days).assign_attrs(units="h"),
    )
    climate = gridspi.open_climate(data)
    assert_allclose(climate.rsds, 200)
    assert_allclose(climate.sund, 6)


def test_monthly_means_of_u_and_v_are_a_doubt(cli):
    data = era5_with(u10=(3, "m s**-1"), v10=(4, "m s**-1"), d2m=(270, "K"), ssrd=(17e6, "J m**-2"))
    climate = gridspi.open_climate(weather.saved(data, Path("era5.nc")))
    assert_allclose(climate.sfcWind, 5)
    with pytest.warns(gridspi.DataWarning, match="means of u and v"):
        gridspi.penman_monteith(climate)


@pytest.mark.parametrize("is_land", [False, True])
def test_era5s_hours(tmp_path, is_land):
    """Each hour's own radiation, or ERA5-Land's from midnight. The wind turns round every hour."""
    time = pd.date_range("2001-06-01", "2001-07-01", freq="h")
    joules = np.where((time.hour > 6) & (time.hour <= 18), 400 * 3600.0, 0)
    if is_land:
        joules = pd.Series(joules).groupby((time - pd.Timedelta("1h")).date).cumsum().values
    turning = (-1.0) ** np.arange(len(time))
    columns = {"ssrd": (joules, "J m**-2"), "t2m": (290 + turning, "K")}
    columns |= {"u10": (3 * turning, "m s**-1"), "v10": (4 * turning, "m s**-1")}
    axis = np.arange(2) * (0.1 if is_land else 0.25)
    coords = {"valid_time": time, "latitude": 45 + axis, "longitude": axis}
    variables = {
        name: (list(coords), np.tile(values[:, None, None], (1, 2, 2)), {"units": units})
        for name, (values, units) in columns.items()
    }
    data = xr.Dataset(variables, coords, {"GRIB_centre": "ecmf"})
    with pytest.warns(gridspi.DataWarning, match="lacks"):
        june = gridspi.open_climate(weather.saved(data, tmp_path / "hours.nc")).isel(time=0)
    assert_allclose(june.rsds, 200)
    assert_allclose(june.sfcWind, 5)


def test_another_grid_or_a_longer_record_leaves_the_rain_as_it_is():
    humid = weather.temperature(5, (3, 4), mean=60).assign_attrs(units="%").rename("hurs")
    xr.testing.assert_equal(
        gridspi.open_climate([CLIMATE, humid]).pr, gridspi.open_climate(CLIMATE).pr
    )
    assert set(gridspi.open_climate([CLIMATE, humid[:, :2]])) == {"pr", "tas"}


def test_a_few_months_of_radiation_yield_to_a_whole_record_of_sunshine(tmp_path):
    climate = table_with(tmp_path, solar=np.where(DAYS.month > 10, 60, np.nan), sunshine=5)
    with pytest.warns(gridspi.DataWarning, match="mostly empty"):
        assert gridspi.penman_monteith(climate).notnull().all()


def test_of_two_winds_the_lower_is_taken(tmp_path):
    assert table_with(tmp_path, WS10M=4, WS2M=3).sfcWind.height == 2
