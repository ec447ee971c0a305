"""Runs, updates and bulletins by the dekad, pentad, week and day."""

from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import gridspi

from .. import weather
from .test_update import assert_same_result, words_of

DAYS = weather.days(31, (3, 4))
SCALES = {"dekad": "9dk", "pentad": "6p", "week": "4w", "day": "30d"}


def settings(step):
    scale = SCALES[step].rstrip("dkpw")
    return "--step", step, "--scales", scale, "--baseline", "1990-2019", "--no-maps"


@pytest.fixture(scope="module")
def daily(tmp_path_factory):
    return weather.saved(DAYS, tmp_path_factory.mktemp("days") / "days.nc")


@pytest.mark.parametrize("step", SCALES)
def test_a_run_equals_the_functions_and_an_update_equals_the_run(cli, daily, step):
    findings = ("--bbox", "49,34,52,37", "--events", "dry,flash", "--areas", "--trends")
    options = (*settings(step), *findings, "--bulletin", "en")
    cli("run", daily, "--out", "full", *options)
    scale, years = int(settings(step)[3]), (1990, 2019)
    with gridspi.open_result("full") as result:
        assert {f"spi_{SCALES[step]}", f"spei_{SCALES[step]}"} <= set(result.indices)
        expected = gridspi.spi(DAYS.pr, scale, step=step, baseline=years)
        assert_allclose(result.indices[expected.name], expected, atol=1e-4)
        pet = gridspi.hargreaves(DAYS.tasmin, DAYS.tasmax, step="day")
        if step in ("week", "day"):
            expected = gridspi.spei(DAYS.pr, pet, scale, step=step, baseline=years)
            assert_allclose(result.indices[expected.name], expected, atol=1e-4)

    DAYS.sel(time=slice("2020-12-10")).to_netcdf(daily.name)
    cli("run", daily.name, "--out", "out", *options)
    for days in (slice("2020-12-11", "2020-12-20"), slice("2020-12-21", None)):
        DAYS.sel(time=days).to_netcdf("new.nc")
        assert "Added" in cli("update", "out", "new.nc").out
    assert_same_result()
    assert len(list(Path("out/bulletins").iterdir())) == 2
    assert "December 2020" in " ".join(words_of("out"))


def test_one_more_day(cli):
    gauge = DAYS.pr[:, 0, 0].drop_vars(["lat", "lon"]).rename("rain_mm").to_series()
    gauge[:-1].to_csv("old.csv")
    gauge[-1:].to_csv("new.csv")
    cli("run", "old.csv", "--out", "out", *settings("day"))
    assert "Added   2020-12-31" in cli("update", "out", "new.csv").out
    expected = gridspi.spi(gauge, 30, step="day", baseline=(1990, 2019))
    assert_allclose(gridspi.open_result("out").indices.spi_30d.squeeze(), expected, atol=1e-4)


@pytest.mark.parametrize("step", ["dekad", "week"])
def test_monthly_scales_beside_a_shorter_step(cli, daily, step):
    options = (*settings(step), "--monthly-scales", "3", "--index", "spi,jdi")
    options += ("--recovery", 1, "--outlook", 2)
    DAYS.sel(time=slice("2020-12-10")).to_netcdf("old.nc")
    cli("run", "old.nc", "--out", "out", *options)
    cli("update", "out", daily)
    with gridspi.open_result("out/monthly") as result:
        expected = gridspi.spi(DAYS.pr, 3, baseline=(1990, 2019))
        assert_allclose(result.indices.spi_3, expected, atol=1e-4)
        assert "jdi" in result.indices
        assert result["chance_1"].notnull().all()
        ahead = gridspi.outlook(DAYS.pr, 3, leads=2, baseline=(1990, 2019))
        assert_allclose(result["spi_3_outlook_median"], ahead["median"], atol=1e-4)


@pytest.mark.parametrize("options", [("--index", "jdi"), ("--recovery", 3), ("--outlook", 3)])
def test_what_is_monthly_by_definition_says_so(cli, daily, options):
    said = cli("run", daily, "--out", "out", "--step", "dekad", *options, status=2).err
    assert "monthly" in said
    assert "--monthly-scales" in said


def test_months_are_not_cut_into_dekads(cli, era5):
    assert "cannot be cut" in cli("run", era5, "--out", "out", "--step", "dekad", status=2).err


def test_a_saved_fit_brings_its_step(cli, daily):
    cli("run", daily, "--out", "full", *settings("pentad"))
    DAYS.sel(time="2020").to_netcdf("year.nc")
    cli("run", "year.nc", "--out", "out", "--fit", "full/fit.nc", "--no-maps")
    ours, theirs = (xr.load_dataset(f"{x}/indices.nc").spei_6p[-60:] for x in ("out", "full"))
    assert_allclose(ours, theirs, atol=1e-4)


def test_thornthwaite_is_shared_out_and_recorded(cli):
    data = DAYS[["pr"]].assign(tas=(DAYS.tasmin + 5).assign_attrs(units="degC"))
    cli("run", weather.saved(data, "mean.nc"), "--out", "out", *settings("dekad"))
    pet = xr.load_dataset("out/indices.nc").pet
    monthly = gridspi.thornthwaite(data.tas, baseline=(1990, 2019))
    assert_allclose(pet.resample(time="MS").sum(), monthly, rtol=1e-3, atol=1e-3)
    assert "shared" in str(pet.attrs)


@pytest.mark.parametrize("step", ["pentad", "week"])
def test_a_model_calendar(cli, step):
    data = weather.days(31, (2, 2), calendar="360_day")
    options = (*settings(step), "--events", "dry", "--bulletin", "en")
    cli("run", weather.saved(data, "model.nc"), "--out", "out", *options)
    expected = gridspi.spi(data.pr, int(settings(step)[3]), step=step, baseline=(1990, 2019))
    assert_allclose(gridspi.open_result("out").indices[expected.name], expected, atol=1e-4)


def test_events_are_dated_to_the_day_and_last_whole_dekads(cli, daily):
    cli("run", daily, "--out", "out", *settings("dekad"), "--events", "dry", "--index", "spi")
    events = pd.read_csv("out/events.csv", parse_dates=["start", "end"])
    start, end = (
        x.dt.year * 36 + x.dt.month * 3 + x.dt.day // 10 for x in (events.start, events.end)
    )
    assert set(events.start.dt.day) == {1, 11, 21}
    assert (events.duration == end - start + 1).all()
