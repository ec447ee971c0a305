"""ECMWF's own client against a mock of the Climate Data Store."""

import logging
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gridspi

from . import services
from .services import KEY, Reply, refusal

BOX = ("--bbox", "29,-2.5,30,-1.5")


def fetch(cli, source="era5", years="2025-", status=0):
    return cli("fetch", source, "--out", "data", *BOX, "--years", years, status=status)


def truth(climate, of=services.rain):
    months = pd.DatetimeIndex(climate.time).to_period("M")
    return np.array([of(month, climate.lat.values, climate.lon.values) for month in months])


def files():
    return sorted(path.name for path in Path("data").iterdir())


@pytest.mark.parametrize("source", ["era5", "era5-land"])
def test_the_files_read_as_the_true_climate_without_the_false_drought(cli, cds, source):
    fetch(cli, source, "2019-")
    assert files() == [f"{source}_{year}.nc" for year in range(2019, 2026)]
    climate = gridspi.open_climate("data")
    assert climate.source.lower() == source
    assert climate.pr.preliminary_months == "2025-07 to 2025-08"
    assert_allclose(climate.pr[:-2], truth(climate)[:-2], rtol=1e-5)
    assert_allclose(climate.tas, truth(climate, services.temperature), atol=1e-4)
    assert climate.lon.min() < 29 < 30 < climate.lon.max()
    assert climate.lat.min() < -2.5 < -1.5 < climate.lat.max()


def test_only_what_is_missing_or_may_be_revised_is_fetched_again(cli, cds):
    fetch(cli, years="2023-")
    Path("data/era5_2023.nc").unlink()
    untouched = Path("data/era5_2024.nc").stat().st_mtime_ns
    cds.last, cds.jobs = cds.last + 1, []
    fetch(cli, years="2023-")
    asked = [str(month) for job in cds.jobs for month in job["months"]]
    assert asked == [f"2023-{n:02}" for n in range(1, 13)] + [f"2025-0{n}" for n in (6, 7, 8, 9)]
    assert Path("data/era5_2024.nc").stat().st_mtime_ns == untouched
    climate = gridspi.open_climate("data")
    assert climate.pr.preliminary_months == "2025-08 to 2025-09"
    assert_allclose(climate.pr[:-2], truth(climate)[:-2], rtol=1e-5)


@pytest.mark.parametrize("has_costing", [True, False])
def test_a_request_is_split_by_the_limit_of_cost(cli, cds, has_costing):
    cds.limit = 14
    cds.faults = [] if has_costing else [("costing", Reply(404))] * 50
    fetch(cli, years="2022-2024")
    asked = sorted(month for job in cds.jobs for month in job["months"])
    assert asked == list(pd.period_range("2022-01", "2024-12", freq="M"))
    assert len(cds.jobs) == 6


def test_a_restart_goes_back_to_its_queued_job(cli, cds):
    cds.faults = [("GET .*/jobs/0$", Reply(503))] * 5
    assert "failed 5 times (HTTP 503)" in fetch(cli, years="2020-2021", status=1).err
    assert not list(Path("data").glob("*.nc"))
    assert "going back to job 0" in fetch(cli, years="2020-2021").err
    assert len(cds.jobs) == 1
    assert files() == ["era5_2020.nc", "era5_2021.nc"]


def test_a_job_whose_results_have_expired_is_asked_for_again(cli, cds):
    cds.faults = [("/download/", Reply(503))] * 100
    fetch(cli, years="2020-2020", status=1)
    cds.faults = [("/results", refusal(404, "results expired"))]
    fetch(cli, years="2020-2020")
    assert (len(cds.jobs), files()) == (2, ["era5_2020.nc"])


@pytest.mark.parametrize(
    "fault",
    [
        ("messages", None),
        ("collections", Reply(502, b"<html>Bad gateway</html>")),
        ("execution", Reply(429, {"title": "rate limit exceeded"}, [("Retry-After", 0)])),
        ("GET .*/jobs/0$", None),
        ("GET /download", Reply(body=b"CDF\x01 and no more")),
    ],
)
def test_a_passing_fault_is_tried_again(cli, cds, fault):
    cds.faults = [fault]
    fetch(cli)
    assert not cds.faults
    assert gridspi.open_climate("data").sizes["time"] == 8


def test_a_month_that_is_listed_before_it_is_out(cli, cds):
    cds.listed = cds.last + 1
    fetch(cli)
    assert gridspi.open_climate("data").sizes["time"] == 8


def test_a_failed_job_gives_the_services_reason_and_leaves_nothing(cli, cds):
    cds.faults = [("/results", refusal(400, "The job has failed", traceback="MARS is down"))]
    assert "The job has failed: MARS is down" in fetch(cli, status=1).err
    assert files() == []


def test_a_licence_that_has_not_been_accepted(cli, cds):
    cds.is_licensed = False
    assert "monthly-means?tab=download#manage-licences" in fetch(cli, status=2).err


@pytest.mark.parametrize("file", [".cdsapirc", ".ecmwfdatastoresrc"])
def test_either_clients_file_of_settings(cli, cds, monkeypatch, file):
    monkeypatch.delenv("CDSAPI_KEY")
    monkeypatch.delenv("CDSAPI_URL")
    assert "needs a key" in fetch(cli, status=2).err
    Path(file).write_text(f"url: {cds.url}/api\nkey: 1234:{KEY}\n")
    assert "closed in 2024" in fetch(cli, status=2).err
    assert not cds.calls
    Path(file).write_text(f"url: {cds.url}/api\r\nkey: {KEY} \r\n")
    fetch(cli)
    assert files() == ["era5_2025.nc"]


def test_no_key_reaches_a_message_a_log_or_a_file(cli, cds, monkeypatch, caplog):
    caplog.set_level(logging.DEBUG)
    options = ("--source", "era5", *BOX, "--years", "1994-", "--scales", 3, "--no-maps")
    said = [*cli("run", "--out", "out", *options)[1:]]
    monkeypatch.setenv("CDSAPI_KEY", f"{KEY}-mistyped")
    said += cli("update", "out", status=2)[1:]
    assert "refuses the key in CDSAPI_KEY" in said[-1]
    stored = [path.read_bytes() for path in Path().rglob("*") if path.is_file()]
    assert KEY not in "".join([*said, caplog.text])
    assert not any(KEY.encode() in content for content in stored)


def test_another_box_or_a_users_file_is_never_overwritten(cli, cds):
    fetch(cli)
    said = cli("fetch", "era5", "--out", "data", "--country", "Rwanda", status=2).err
    assert "fetch into another folder" in said
    Path("data/era5_2025.nc").write_text("mine")
    fetch(cli, status=2)
    assert Path("data/era5_2025.nc").read_text() == "mine"


def test_a_countrys_far_territories_are_left_out(cds, tmp_path):
    gridspi.fetch("era5", tmp_path / "data", country="France", years="2025-")
    north, west, south, east = cds.jobs[0]["request"]["area"]
    # From Brittany to Corsica, with a margin.
    assert (west, south, east, north) == pytest.approx((-4.8, 41.4, 9.6, 51.1), abs=1)


@pytest.mark.parametrize(
    ("source", "step"), [("era5", "month"), ("era5-land", "month"), ("era5", "day")]
)
def test_penman_monteiths_inputs(cli, cds, source, step):
    place = ("--out", "data", "--bbox", "29,-2.5,29.5,-2", "--years", "2023-", "--step", step)
    cli("fetch", source, *place)
    cli("fetch", source, *place, "--pet", "penman-monteith")
    climate = gridspi.open_climate("data", step=step)
    expected = {"tdps": 12, "rsds": 200, "ps": 85} | ({"sfcWind": 5} if source == "era5" else {})
    assert set(climate) - {"pr", "tas", "tasmin", "tasmax"} == set(expected)
    for name, value in expected.items():
        assert_allclose(climate[name], value, rtol=1e-5)
    assert gridspi.penman_monteith(climate, step=step).notnull().all()
