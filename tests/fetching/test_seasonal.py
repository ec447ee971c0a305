"""A seasonal forecast and its hindcasts, from a mock of the Climate Data Store."""

from pathlib import Path

import pandas as pd
import pytest

import gridspi

BOX = ("--bbox", "29,-2.5,29.5,-2")


@pytest.fixture(autouse=True)
def few_hindcasts(monkeypatch):
    monkeypatch.setattr("gridspi.fetching.seasonal._HINDCAST_YEARS", range(1975, 1993))


def fetch(cli, *options, status=0):
    return cli("fetch", "seasonal", "--out", "seasonal", *BOX, *options, status=status)


def test_a_forecast_comes_with_its_hindcasts_once_and_makes_an_outlook(cli, cds):
    fetch(cli, "--start", "2025-09")
    names = sorted(path.name for path in Path("seasonal").iterdir())
    assert names == ["seasonal_ecmwf51_2025-09.nc", "seasonal_ecmwf51_hindcasts_09.nc"]
    fetch(cli, "--start", "2025-09")
    assert [job["request"]["year"][0] for job in cds.jobs] == ["2025", "1981"]

    cli("fetch", "era5", "--out", "data", *BOX)
    ahead = gridspi.outlook(gridspi.open_climate("data").pr, 1, forecast="seasonal")
    assert (ahead.forecast, ahead.hindcasts) == ("ECMWF 51", "1981-1992")
    assert ahead.model_skill.mean() > 0.2


@pytest.mark.parametrize("months_behind", [0, 1])
def test_the_latest_that_is_out_is_taken(cli, cds, months_behind):
    latest = pd.Period.now("M") - months_behind
    cds.last = latest - 1
    assert f"seasonal_ecmwf51_{latest}.nc" in fetch(cli).out


def test_mistakes_are_named(cli, cds):
    assert "no forecast that starts in 2025-10" in fetch(cli, "--start", "2025-10", status=2).err
    assert "chosen by --start" in fetch(cli, "--years", "1993-2016", status=2).err
    assert not cds.jobs
