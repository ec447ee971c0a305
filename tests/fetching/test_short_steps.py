"""CHIRPS's pentads and dekads, and ERA5's days, from the mocks to a bulletin."""

from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gridspi

from ..pipeline.test_monthly_routine import (
    assert_equals_a_run_on_the_downloads,
    assert_nothing_is_new,
)
from .services import rain, share_of_month

BOX = ("--bbox", "29,-2.5,29.5,-2")


def assert_rain(pr, first, last, factor=1.0):
    days = pd.date_range(first, last)
    month = rain(pd.Period(first, "M"), pr.lat.values, pr.lon.values)
    assert_allclose(pr.sel(time=first), factor * share_of_month(days).sum() * month, rtol=1e-5)


@pytest.mark.parametrize(("step", "days"), [("pentad", 5), ("dekad", 10)])
def test_chirps_with_its_preliminary_pentads(cli, chirps, step, days):
    chirps.pentads, final, early = 3, chirps.last, chirps.last + 1
    cli("fetch", "chirps", "--step", step, "--out", "data", *BOX, "--years", f"{final.year}-")
    pr = gridspi.open_climate("data", step=step, checks=False).pr
    assert_rain(pr, f"{final}-{31 - days}", final.end_time.date())
    assert_rain(pr, f"{early}-01", f"{early}-{days:02d}", 0.9)
    # Half a dekad is none.
    assert pr.time[-1].dt.day == (11 if step == "pentad" else 1)
    assert f"{early}-01" in pr.preliminary_months


def test_a_bulletin_for_each_dekad_of_chirps(cli, chirps):
    chirps.pentads, years, early = 2, f"{chirps.last.year - 11}-", chirps.last + 1
    source = ("--source", "chirps", "--years", years, *BOX)
    cli("run", *source, "--step", "dekad", "--scales", 3, "--out", "out", "--no-maps")
    assert early.strftime("1–10 %B %Y") in Path("out/bulletin.html").read_text()
    assert_nothing_is_new(cli)
    chirps.last += 1
    said = cli("update", "out").out
    assert f"Added   {early}-11 to {early + 1}-01" in said
    assert f"Final   {early}-01" in said
    assert Path(f"out/bulletins/{early}-01.html").exists()
    assert_equals_a_run_on_the_downloads(cli)


def test_a_bulletin_for_each_week_of_era5(cli, cds):
    source = ("--source", "era5", "--years", "2014-", *BOX)
    cli("run", *source, "--step", "week", "--scales", 4, "--out", "out", "--no-maps")
    assert "4–10 August 2025" in Path("out/bulletin.html").read_text()
    with gridspi.open_result("out") as result:
        assert "spei_4w" in result.indices
        assert all("baseline" in warning for warning in result.warnings)
        for day in ("2020-02-29", "2025-08-12"):
            assert_rain(result.climate.pr, day, day)
    assert_nothing_is_new(cli)
    cds.last_day += 7
    assert "Added   2025-08-13 to 2025-08-19" in cli("update", "out").out
    assert "11–17 August 2025" in Path("out/bulletin.html").read_text()
    assert_equals_a_run_on_the_downloads(cli)


@pytest.mark.parametrize(("source", "step"), [("era5-land", "dekad"), ("chirps", "week")])
def test_a_source_without_that_step_names_one_with_it(cli, cds, chirps, source, step):
    assert "fetch era5" in cli("fetch", source, "--step", step, "--out", "data", *BOX, status=2).err
