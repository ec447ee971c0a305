"""From an empty folder to a bulletin, and on to the next, with one command each time."""

from pathlib import Path

import pandas as pd
import xarray as xr

import gridspi

from ..results.test_own_files import contents

QUICK = ("--country", "Rwanda", "--scales", 3, "--no-maps")


def assert_equals_a_run_on_the_downloads(cli):
    cli("run", "--config", "out/run.toml", "--out", "full")
    for name in ("indices.nc", "fit.nc"):
        xr.testing.assert_equal(*(xr.load_dataset(Path(f, name)) for f in ("out", "full")))


def assert_nothing_is_new(cli):
    before = contents("out")
    assert "Nothing new" in cli("update", "out").out
    assert contents("out") == before


def test_from_the_climate_data_store(cli, cds, boundaries):
    cli(
        "run",
        "--source",
        "era5-land",
        "--years",
        "1991-",
        "--fetch-provinces",
        "--out",
        "out",
        *QUICK,
    )
    page = Path("out/bulletin.html").read_text()
    assert "August 2025" in page
    assert "Iburasirazuba" in page
    assert "geoBoundaries (The National Institute; 2022; CC BY 4.0)" in page
    assert gridspi.open_result("out").warnings == []
    assert_nothing_is_new(cli)

    cds.last += 1
    said = cli("update", "out").out
    assert "Added   2025-09" in said
    assert "Revised 2025-07: pr" in said
    assert "(-2.0%)" in said
    assert "September 2025" in Path("out/bulletin.html").read_text()
    assert Path("out/bulletins/2025-08.html").read_text() == page
    assert_equals_a_run_on_the_downloads(cli)


def test_from_chirps(cli, chirps):
    years = f"{chirps.last.year - 11}-"
    cli("run", "--source", "chirps", "--years", years, "--out", "out", *QUICK)
    assert (chirps.last + 1).strftime("%B %Y") in Path("out/bulletin.html").read_text()
    assert_nothing_is_new(cli)

    chirps.last += 1
    said = cli("update", "out").out
    assert f"Added   {chirps.last + 1}" in said
    assert f"Final   {chirps.last}" in said
    assert (chirps.last + 1).strftime("%B %Y") in Path("out/bulletin.html").read_text()
    assert_equals_a_run_on_the_downloads(cli)


def test_the_folder_may_move_and_the_downloads_may_go(cli, cds):
    cli("run", "--source", "era5", "--years", "1991-", "--out", "first", *QUICK)
    Path("first").rename("out")
    for path in Path("out/data").iterdir():
        path.unlink()
    cds.last += 5
    assert "Added   2025-09 to 2026-01" in cli("update", "out").out
    assert not Path("first").exists()
    with gridspi.open_result("out") as result:
        assert list(result.indices.time[[0, -1]]) == [pd.Timestamp("1991"), pd.Timestamp("2026")]
