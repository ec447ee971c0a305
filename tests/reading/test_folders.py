"""Folders, images, and files that hold only a piece of the record."""

import os

import netCDF4
import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from numpy.testing import assert_allclose

import gridspi

from .. import weather
from ..weather import saved
from .samples.making import NEW_CDS, TP, cdo, monthly, rain, save

RAIN = weather.climate(30, (3, 4))[["pr"]]
QUICK = ("--index", "spi", "--scales", "3", "--no-maps")
DAILY = rain(mm_a_day=2)


def write_image(path, maps, names=(), crs="EPSG:4326"):
    grid = rasterio.Affine(0.25, 0, 49.875, 0, -0.25, 30.375)
    with rasterio.open(path, "w", "GTiff", 3, 2, len(maps), crs, grid, "float32") as image:
        image.write(np.asarray(maps, "f4")[:, ::-1])
        image.descriptions = names or image.descriptions


def assert_has(source, right, **options):
    assert_allclose(gridspi.open_climate(source, **options).pr.sortby("lat"), right, rtol=1e-5)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("rain_2011.nc", "<!DOCTYPE html><html><body>503</body></html>"),
        ("rain_2011.nc", '{"message": "token expired"}'),
        ("rain_2011.nc", "Rate limit exceeded"),
        ("rain_2011.grib", ""),
        ("2011/rain.csv", "<html>Sign in</html>"),
    ],
)
def test_a_failed_download_in_a_folder_is_named(name, content, tmp_path):
    saved(RAIN, tmp_path / "rain.nc")
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text(content)
    with pytest.raises(gridspi.InputError, match=name.rpartition("/")[2]):
        gridspi.open_climate(tmp_path)


def test_a_failed_download_among_tables(tmp_path):
    RAIN.pr[:, 0, 0].to_series().to_csv(tmp_path / "a.csv")
    (tmp_path / "b.csv").write_text("404: Not Found")
    with pytest.raises(gridspi.InputError, match=r"b\.csv"):
        gridspi.open_climate(tmp_path)


def test_inspect_lists_what_was_not_used(cli, tmp_path):
    saved(RAIN.assign(gust=RAIN.pr.assign_attrs(units="m/s")), tmp_path / "rain.nc")
    saved(RAIN.rename(pr="lsm").isel(time=0), tmp_path / "mask.nc")
    (tmp_path / "notes.txt").write_text("Downloaded in May")
    unused = cli("inspect", ".").out.partition("Unused")[2]
    for words in ("notes.txt: not a grid", "'gust': not recognised", "mask.nc: it has only lsm"):
        assert words in unused


@pytest.mark.parametrize("out", ["data", "data/out"])
@pytest.mark.parametrize("kind", ["csv", "nc"])
def test_a_result_among_its_inputs_is_not_read(kind, out, cli, tmp_path):
    (tmp_path / "data").mkdir()
    series = RAIN.pr[:, 0, 0].to_series()
    series.to_csv("data/Yazd.csv") if kind == "csv" else saved(RAIN, "data/rain.nc")
    for _ in range(2):
        assert "warning" not in cli("run", "data", "--out", out, "--overwrite", *QUICK).err


def test_a_subfolder_of_other_data_is_left_out(tmp_path):
    saved(RAIN, tmp_path / "rain.nc")
    (tmp_path / "old").mkdir()
    saved(RAIN.isel(lat=[0, 1]), tmp_path / "old" / "rain.nc")
    (tmp_path / "old" / "loop").symlink_to(tmp_path)
    with pytest.warns(gridspi.DataWarning, match="subfolders are left out.*grids differ"):
        assert_has(tmp_path, RAIN.pr.sortby("lat"))


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"])
@pytest.mark.parametrize("length", [None, 360])
def test_a_classic_file_that_lacks_its_last_value(kind, length, tmp_path):
    path = tmp_path / "rain.nc"
    with netCDF4.Dataset(path, "w", format=kind) as file:
        file.createDimension("time", length)
        time, pr = (file.createVariable(name, "f4", "time") for name in ("time", "pr"))
        time.units, time[:] = "months since 1981-01-01", np.arange(360)
        pr.units, pr[:] = "mm", RAIN.pr[:, 0, 0]
    assert_allclose(gridspi.open_climate(path).pr, RAIN.pr[:, 0, 0], rtol=1e-6)
    os.truncate(path, path.stat().st_size - 4)
    with pytest.raises(gridspi.InputError, match="cut short"):
        gridspi.open_climate(path)


@pytest.mark.parametrize("length", [10, 5])
def test_images_of_dekads_and_pentads(length, tmp_path):
    days = DAILY.sel(time=slice("2001-01", "2001-03"))
    number = np.minimum((days.time.dt.day - 1) // length, 30 // length - 1) + 1
    for label, group in days.groupby(10 * days.time.dt.month + number):
        write_image(
            tmp_path / f"chirps-v2.0.2001.{label // 10:02}.{label % 10}.tif", [group.sum("time")]
        )
    assert_has(tmp_path, monthly(days))


def test_an_image_with_dated_bands_needs_its_unit(tmp_path):
    months = monthly(DAILY)
    names = [f"{month:%Y%m%d}_precipitation" for month in months.indexes["time"]]
    write_image(tmp_path / "export.tif", months, names)
    with pytest.raises(gridspi.InputError, match="has no unit"):
        gridspi.open_climate(tmp_path / "export.tif")
    assert_has(tmp_path / "export.tif", months, units={"pr": "mm"})


def test_an_image_with_no_date(tmp_path):
    write_image(tmp_path / "rain.tif", DAILY[:1])
    with pytest.raises(gridspi.InputError, match="no date in its name"):
        gridspi.open_climate(tmp_path / "rain.tif")


def test_pentads_of_the_year_are_shared_between_months():
    """Pentad 7 is 31 January to 4 February, and pentad 12 has the leap day."""
    days = pd.date_range("2004-01-01", "2004-12-31")
    starts = days.delete(59)[::5]
    rates = xr.DataArray(np.arange(73.0) / 20, {"time": starts}, attrs={"units": "mm/day"})
    assert_allclose(
        gridspi.open_climate(rates).pr, monthly(rates.reindex(time=days, method="ffill"))
    )


def test_five_day_steps_that_drift_are_refused():
    with pytest.raises(gridspi.InputError, match="do not add up to months"):
        gridspi.open_climate(rain(end="2020-12-31")[::5].assign_attrs(units="mm/day"))


def test_a_models_two_running_totals_across_files(tmp_path):
    ends = DAILY.time.values + np.timedelta64(1, "D")
    total = xr.concat([0 * DAILY[:1], DAILY.cumsum("time").assign_coords(time=ends)], "time")
    parts = xr.Dataset({"RAINNC": 0.7 * total, "RAINC": 0.3 * total})
    for part in parts.values():
        part.attrs["units"] = "mm"
    for start in range(0, len(total), 100):
        saved(parts.isel(time=slice(start, start + 100)), tmp_path / f"wrfout_{start}.nc")
    assert_has(tmp_path, monthly(DAILY))


@pytest.mark.parametrize("is_running", [True, False])
@pytest.mark.parametrize("name", ["data_0.nc", "reanalysis-era5-land-timeseries.nc"])
def test_running_totals_are_told_after_a_dry_start(is_running, name, tmp_path):
    hours = rain("h", "2001-01-01 01:00", "2001-04-01")[:, :1, :1]
    hours[:] = np.isin(hours.time.dt.hour, (4, 5, 6, 7))[:, None, None] / 1000
    hours[: 24 * 12] = 0
    if is_running:
        hours[:] = hours.values.reshape(-1, 24).cumsum(axis=1).reshape(hours.shape)
    assert_has(save(tmp_path / name, "tp", hours, NEW_CDS, **TP), [[[76]], [[112]], [[124]]])


def test_rain_loses_the_cells_that_temperature_lacks():
    climate = weather.climate(3)
    with pytest.warns(gridspi.DataWarning, match="4 of the 12 cells"):
        found = gridspi.open_climate([climate.pr, climate.tas[:, :0:-1]])
    xr.testing.assert_allclose(found, climate.isel(lat=[1, 2]), atol=1e-4)
    with pytest.raises(gridspi.InputError, match="grids differ"):
        gridspi.open_climate([climate.pr, climate.tas[:, ::2, ::2]])


def test_a_maximum_is_no_total():
    highest = RAIN.pr.assign_attrs(cell_methods="time: mean within hours time: maximum over hours")
    with pytest.raises(gridspi.InputError, match="a maximum over time"):
        gridspi.open_climate(highest)


@pytest.mark.parametrize(
    ("stored", "is_missing"), [([100] * 23, True), (range(-32766, -23566, 400), False)]
)
def test_netcdfs_default_fill_is_missing_unless_it_is_zero_rain(stored, is_missing, tmp_path):
    packing = {"units": "mm", "scale_factor": 0.01, "add_offset": 327.67}
    values = weather.monthly(np.array([*stored, -32767], "i2"), name="pr").assign_attrs(packing)
    with gridspi.errors.collect_warnings():
        last = gridspi.open_climate(saved(values, tmp_path / "a.nc")).pr.values[-1]
    assert np.isnan(last) if is_missing else last == 0


@pytest.mark.parametrize("limit", [{"valid_max": np.float32(2000)}, {"valid_range": [0, 2000]}])
def test_a_declared_range_holds_unless_it_is_stale(limit):
    rain = RAIN.pr.copy().assign_attrs(limit)
    rain[-1, 0, 0] = 5000
    with pytest.warns(gridspi.DataWarning, match="valid range"):
        assert gridspi.open_climate(rain).pr.isnull().sum() == 1
    assert gridspi.open_climate(RAIN.pr.assign_attrs(valid_max=20)).pr.notnull().all()


def test_a_missing_code_for_a_grid():
    assert (
        gridspi.open_climate(RAIN.where(RAIN.lat != 36, 77.7), missing=77.7).pr[:, 0].isnull().all()
    )


@pytest.mark.parametrize("length", [10, 5])
def test_cdos_sums_of_dekads_and_pentads(length, tmp_path):
    day = DAILY.time.dt.day - 1
    starts = DAILY.time - (day - np.minimum(day // length, 30 // length - 1) * length).astype(
        "m8[D]"
    )
    steps = DAILY.groupby(starts.rename("start")).sum().rename(start="time")
    assert_has(cdo(save(tmp_path / "a.nc", "precip", steps, units="mm"), "monsum"), monthly(DAILY))


def test_months_that_cdo_has_moved_are_whole(tmp_path):
    path = cdo(save(tmp_path / "a.nc", "rr", DAILY, units="mm"), "shifttime,1month", "-monsum")
    assert_has(path, monthly(DAILY))


@pytest.mark.parametrize("operators", [["monstd"], ["monsum", "-gtc,0"]])
def test_cdos_other_statistics_are_doubted(operators, tmp_path):
    with gridspi.errors.collect_warnings() as warnings:
        gridspi.open_climate(cdo(save(tmp_path / "a.nc", "rr", DAILY, units="mm"), *operators))
    assert "has been through CDO's" in warnings[-1]


@pytest.mark.parametrize("name", ["CHELSA_pr_{:%m_%Y}_V.2.1", "3B-MO.{0:%Y%m%d}-S0.{0:%m}.pr"])
def test_other_ways_to_date_an_image(name, tmp_path):
    months = monthly(DAILY)
    for date, values in zip(months.indexes["time"], months, strict=True):
        write_image(tmp_path / f"{name.format(date)}.tif", [values])
    assert_has(tmp_path, months, units={"pr": "mm"})


def test_a_series_of_images_is_never_read_in_part(tmp_path):
    for dekad in range(1, 37):
        write_image(tmp_path / f"rain_2001{dekad:02}.tif", DAILY[:1])
    with pytest.raises(gridspi.InputError, match=r"200113\.tif has no date"):
        gridspi.open_climate(tmp_path, units={"pr": "mm"})
