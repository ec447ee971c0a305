"""Real downloads, against conversions done here with plain xarray and pandas."""

import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import gridspi
from gridspi.errors import collect_warnings

pytestmark = pytest.mark.filterwarnings("ignore:.*lacks", "ignore::xarray.SerializationWarning")


def assert_same(found, expected):
    """On the same cells, in whatever order."""
    names = {"latitude": "lat", "longitude": "lon", "valid_time": "time"}
    expected = expected.rename({old: new for old, new in names.items() if old in expected.dims})
    if "lat" in found.dims:
        found, expected = (
            x.assign_coords(lon=x.lon % 360).sortby(["lat", "lon"]) for x in (found, expected)
        )
    assert found.notnull().any()
    found = found.squeeze()
    assert_allclose(found, expected.squeeze().transpose(*found.dims), rtol=1e-5, atol=2e-4)


def test_era5_land_and_its_false_drought(real):
    path = real / "cubes" / "era5land_sierra_leone_1990-2025.nc"
    with pytest.warns(gridspi.DataWarning, match="2022-09 to 2024-02"):
        climate = gridspi.open_climate(path)
    raw = xr.load_dataset(path)
    assert_same(climate.pr, raw.tp * 1000 * raw.valid_time.dt.days_in_month)
    assert_same(climate.tas, raw.t2m - 273.15)


def test_the_vietnam_zip_has_no_false_drought(real, tmp_path):
    path = real / "cubes" / "era5_vietnam_2005-2024.zip"
    climate = gridspi.open_climate(path)
    zipfile.ZipFile(path).extractall(tmp_path)
    tp = next(d.tp for d in map(xr.load_dataset, tmp_path.rglob("*.nc")) if "tp" in d)
    assert_same(climate.pr, tp * 1000 * tp.valid_time.dt.days_in_month)
    assert 12 * climate.pr.mean().compute() == pytest.approx(1900, rel=0.05)
    assert climate.tas.notnull().all()


@pytest.mark.parametrize(
    ("name", "role", "own", "offset"),
    [
        ("cubes/cru_iberia_1981-2010.nc", "pr", "pre", 0),
        ("cubes/cru_iberia_1981-2010.nc", "tas", "tmp", 0),
        ("cubes/cru_nw_europe_1991-2020.nc", "pr", "pre", 0),
        ("providers/bcsd_obs_1999.nc", "pr", "pr", 0),
        ("providers/bcsd_obs_1999.nc", "tas", "tas", 0),
        ("providers/era5_oldcds_alps/sel_era5_monthly_t2m_1979-2018.nc", "tas", "t2m", 273.15),
    ],
)
def test_monthly_totals_and_temperatures(real, name, role, own, offset):
    assert_same(gridspi.open_climate(real / name)[role], xr.load_dataset(real / name)[own] - offset)


@pytest.mark.parametrize(
    ("pattern", "name", "per_day"),
    [
        ("era5_oldcds_alps/sel_era5_land_monthly_prcp*", "tp", 1000),
        ("era5_oldcds_alps/sel_era5_monthly_prcp*", "tp", 1000),
        ("cmip6_360day_pr_Amon/*", "pr", 86_400),
        ("imerg_monthly_java/*", "precipitation", 24),
    ],
)
def test_monthly_rates(real, pattern, name, per_day):
    files = sorted((real / "providers").glob(pattern))
    raw = xr.concat([xr.load_dataset(file)[name] for file in files], "time")
    assert_same(gridspi.open_climate(files).pr, raw * per_day * raw.time.dt.days_in_month)


def test_daily_cmip6(real):
    path = real / "providers" / "cmip6_pr_day_EC-Earth3-CC.nc"
    expected = (xr.load_dataset(path).pr * 86_400).resample(time="MS").sum()
    assert_same(gridspi.open_climate(path).pr, expected)


@pytest.mark.parametrize(
    "name",
    [
        "era5_newcds_daily_stats.nc",
        "era5land_oldcds_hourly_rwanda.nc",
        "imerg_halfhourly_V07.HDF5",
    ],
)
def test_a_file_without_a_whole_month_says_so(real, name):
    with pytest.warns(gridspi.DataWarning, match="holds no whole month"):
        climate = gridspi.open_climate(real / "providers" / name)
    assert all(variable.isnull().all() for variable in climate.values())


def test_the_zip_that_is_named_nc(real, tmp_path):
    path = real / "providers" / "era5_cds2024_zip_named_nc.nc"
    raw = xr.load_dataset(zipfile.ZipFile(path).extract("data_1.nc", tmp_path))
    days = pd.to_datetime(raw.date.astype(str)).days_in_month
    expected = (raw.tp * 1000 * xr.Variable("date", days)).rename(date="time")
    assert_same(gridspi.open_climate(path).pr, expected)


@pytest.mark.parametrize(
    ("name", "own"), [("ncep_r1_air_2m_gauss.nc", "air"), ("era5_t2m_hourly_uk.grib", "t2m")]
)
def test_temperatures_finer_than_a_month(real, name, own):
    path = real / "providers" / name
    raw = xr.load_dataset(path, backend_kwargs={"indexpath": ""} if "grib" in name else {})
    expected = raw[own].astype(float).resample(time="MS").mean() - 273.15
    assert_same(gridspi.open_climate(path).tas, expected)


def test_a_daily_table_with_gaps(real):
    path = real / "stations" / "iran_rasht_daily.csv"
    expected = pd.read_csv(path).groupby(["Year", "Month"]).rrr.agg(lambda x: x.sum(skipna=False))
    assert_allclose(gridspi.open_climate(path).pr.squeeze(), expected)


def test_an_annual_file_is_refused(real):
    with pytest.raises(gridspi.InputError, match="annual"):
        gridspi.open_climate(real / "providers" / "daymet_annual_lcc.nc")


@pytest.mark.parametrize("name", ["urmia_40712", "tabriz_40706", "bandar_abbas_40875"])
def test_monthly_tables(real, name):
    path = real / "stations" / f"{name}_monthly.csv"
    climate, table = gridspi.open_climate(path), pd.read_csv(path)
    assert_allclose(climate.to_dataframe()[["pr", "tas", "tasmin", "tasmax"]], table.iloc[:, 1:])


def test_a_daily_table_split_at_spaces(real):
    path = real / "stations" / "camels_01031500_daily.txt"
    months = pd.read_csv(path, sep=r"\s+").groupby(["YR", "MNTH"])
    climate = gridspi.open_climate(path)
    assert_allclose(climate.pr, months.PRCP.sum())
    assert_allclose(climate.tas, months.TAIR.mean())


def test_an_export_with_american_dates(real):
    path = real / "stations" / "iran_irimo_nw_export_us_dates.csv"
    table = pd.read_csv(path)
    table["data"] = pd.to_datetime(table.data, format="mixed", dayfirst=False)
    found = gridspi.open_climate(path).pr.to_series().dropna()
    expected = table.dropna(subset="rrr24").set_index(["data", "station_id"]).rrr24
    assert len(found) == len(expected)
    assert_allclose([found[day, str(station)] for day, station in expected.index], expected)


def test_stations_in_netcdf(real):
    path = real / "stations" / "iran_77_stations_1951-2018.nc"
    climate = gridspi.open_climate(path)
    assert climate.pr.dims == ("time", "station")
    assert np.mean(climate.pr.values == 0) / climate.pr.notnull().values.mean() == pytest.approx(
        0.29, abs=0.01
    )


@pytest.mark.parametrize("factor", [30, 1 / 30])
@pytest.mark.parametrize(
    "name",
    [
        "cubes/cru_iberia_1981-2010.nc",
        "cubes/cru_nw_europe_1991-2020.nc",
        "cubes/era5land_sierra_leone_1990-2025.nc",
        "cubes/era5_vietnam_2005-2024.zip",
        "stations/iran_77_stations_1951-2018.nc",
    ],
)
def test_rain_that_is_30_times_off_is_doubted(real, name, factor, tmp_path):
    paths = [real / name]
    if name.endswith(".zip"):
        zipfile.ZipFile(paths[0]).extractall(tmp_path)
        paths = tmp_path.rglob("*.nc")
    pairs = (
        (d, key) for d in map(xr.load_dataset, paths) for key in ("pre", "tp", "pr") if key in d
    )
    data, key = next(pairs)
    data[key] = data[key].copy(data=data[key].values * factor)
    with collect_warnings() as warnings:
        gridspi.open_climate(data)
    assert "is usual here" in warnings[0]
