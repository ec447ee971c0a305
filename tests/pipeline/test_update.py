"""An update leaves what a full run on the whole record would."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import gridspi

from .. import weather
from ..results.test_own_files import STORED, contents

CLIMATE = weather.climate(45, (4, 5))
SETTINGS = ("--scales", "3", "--baseline", "1991-2020", "--no-maps", "--bulletin", "en")
NEW = CLIMATE.isel(time=[-2])


def era5(name, data):
    return weather.saved(weather.as_era5(data), Path(name))


def words_of(folder):
    page = Path(folder, "bulletin.html").read_text()
    return re.sub(r"(?s)<(style|script)>.*?</\1>|<[^>]+>", " ", page).split()


def assert_same_result(updated="out", full="full"):
    ours, theirs = contents(updated), contents(full)
    assert {name for name in ours if not name.startswith("bulletins/")} == set(theirs)
    for name in theirs:
        if name.endswith(".nc"):
            xr.testing.assert_equal(*(xr.load_dataset(Path(f, name)) for f in (updated, full)))
        elif name.endswith((".csv", ".png")):
            assert ours[name] == theirs[name], name
    assert words_of(updated) == words_of(full)
    with gridspi.open_result(updated) as a, gridspi.open_result(full) as b:
        assert a.warnings == b.warnings


@pytest.fixture(scope="module")
def _first_result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    source = era5(folder / "old.nc", CLIMATE.isel(time=slice(-2)))
    options = {"scales": [3], "baseline": "1991-2020", "maps": False, "bulletin": "en"}
    gridspi.run(source, out=folder / "out", **options)
    source.unlink()
    return folder / "out"


@pytest.fixture
def out(_first_result, cli):
    """A result up to 2025-10, whose input has gone."""
    return Path(shutil.copytree(_first_result, "out"))


def test_real_era5_land_a_month_at_a_time_with_a_revision(cli, real):
    source = real / "cubes" / "era5land_sierra_leone_1990-2025.nc"
    whole = xr.load_dataset(source)
    findings = ("--areas", "--events", "dry", "--trends", "--analyse", "spei_12")
    bands = ("--uncertainty", "--resamples", 40, "--recovery", 1, "--outlook", 2)
    options = ("--country", "Sierra Leone", "--scales", 12, "--bulletin", "en", *findings, *bands)
    options += ("--no-maps",)
    cli("run", source, "--out", "full", *options)
    whole.isel(valid_time=slice(-3)).to_netcdf("old.nc")
    cli("run", "old.nc", "--out", "out", *options)
    Path("old.nc").unlink()
    early = whole.isel(valid_time=[-3]).copy(deep=True)
    early["tp"] *= 1.1
    said = []
    for delivery in (early, whole.isel(valid_time=[-3, -2]), whole.isel(valid_time=[-1])):
        delivery.to_netcdf("new.nc")
        said.append(cli("update", "out", "new.nc").out)
    assert re.search(r"Revised \S+: pr -[\d.]+ mm \(-9.1%\)", said[1])
    assert_same_result()
    assert "false drought" in " ".join(words_of("out"))
    assert len(list(Path("out/bulletins").iterdir())) == 3


def test_one_month_and_then_the_same_again(cli, out):
    before = (out / "bulletin.html").read_bytes()
    assert "Added   2025-11" in cli("update", out, era5("new.nc", NEW)).out
    cli("run", era5("whole.nc", CLIMATE.isel(time=slice(-1))), "--out", "full", *SETTINGS)
    assert_same_result()
    assert (out / "bulletins" / "2025-10.html").read_bytes() == before
    after = contents(out)
    for again in ("new.nc", "whole.nc"):
        assert "Nothing new" in cli("update", out, again).out
    assert contents(out) == after


def test_a_revision_says_how_much_and_keeps_the_bulletin_that_was_issued(cli, out):
    month = CLIMATE.isel(time=[-3])
    for degrees in (0.5, 1.0):
        revised = month.assign(tas=(month.tas + degrees).assign_attrs(units="degC"))
        said = cli("update", out, era5("new.nc", revised)).out
        assert "Revised 2025-10: tas +0.50 degC on average, and by 0.50 at most" in said
    assert set(contents(out / "bulletins")) == {"2025-10.html", "2025-10.2.html"}
    assert_allclose(gridspi.open_result(out).climate.tas[-1], month.tas[0] + 1, atol=1e-4)


def test_another_stations_history_is_no_revision(cli):
    for seed, name in enumerate(("ours.csv", "theirs.csv")):
        weather.rain(30, seed=seed).rename("rain").to_series().to_csv(name)
    cli("run", "ours.csv", "--out", "gauge", "--scales", 3, "--no-maps")
    assert "other months as far" in cli("update", "gauge", "theirs.csv", status=2).err


def test_a_month_far_below_the_driest_is_doubted_until_it_is_mended_or_vouched_for(cli, out):
    months = CLIMATE.isel(time=[-2, -1]).copy(deep=True)
    months.pr[0] /= 10
    low = era5("low.nc", months)
    assert "when other years have" in cli("update", out, low, "--units", "pr=m/day").err
    assert "The data is in doubt" in " ".join(words_of(out))
    shutil.copytree(out, "mended")
    cli("update", "mended", era5("new.nc", NEW))
    assert "Cleared 2025-11" in cli("update", out, low, "--units", "pr=m/day", "--no-checks").out
    for folder in (out, "mended"):
        assert gridspi.open_result(folder).warnings == []
        assert "in doubt" not in " ".join(words_of(folder))


def cru(data):
    rain = data.pr.assign_attrs(units="mm/month", long_name="precipitation")
    return xr.Dataset({"pre": rain, "tmp": data.tas}, attrs={"title": "CRU TS4.09 Precipitation"})


REFUSED = {
    "leaves a gap": weather.as_era5(CLIMATE.isel(time=[-1])),
    "another grid": weather.as_era5(NEW.assign_coords(lon=NEW.lon + 0.25)),
    "on another grid": weather.as_era5(NEW.isel(lat=slice(1, None))),
    "from CRU": cru(CLIMATE.isel(time=slice(-2, None))),
    "has no tas": weather.as_era5(NEW)[["tp"]],
    "is revised from": weather.as_era5(CLIMATE.isel(time=[-3]).assign(pr=lambda x: 3 * x.pr)),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_does_not_belong_is_refused_before_anything_is_touched(cli, out, message):
    before = contents(out)
    assert message in cli("update", out, weather.saved(REFUSED[message], "new.nc"), status=2).err
    assert contents(out) == before


def test_a_forced_gap_is_a_doubt_until_it_is_filled(cli, out):
    cli("update", out, era5("new.nc", CLIMATE.isel(time=[-1])), "--force")
    assert "no rain for 2025-11" in " ".join(words_of(out))
    cli("update", out, era5("new.nc", NEW))
    cli("run", era5("whole.nc", CLIMATE), "--out", "full", *SETTINGS)
    assert_same_result()


@pytest.mark.parametrize(("name", "factor", "offset"), [("pr", 12, 0), ("tas", 1, 15)])
def test_a_doubt_survives_until_its_month_is_put_right(cli, out, name, factor, offset):
    wrong = NEW.assign({name: NEW[name] * factor + offset})
    assert "2025-11" in cli("update", out, era5("new.nc", wrong)).err
    doubts = gridspi.open_result(out).warnings
    cli("update", out, era5("new.nc", CLIMATE.isel(time=[-1])))
    assert gridspi.open_result(out).warnings == doubts != []
    assert " ".join(words_of(out)).count("2025-11")
    cli("update", out, era5("new.nc", NEW))
    assert gridspi.open_result(out).warnings == []


def test_a_wider_download_in_another_order(cli, out):
    wider = CLIMATE.isel(time=[-2]).reindex(lon=np.arange(48, 54, 0.5), method="nearest")
    cli("update", out, era5("new.nc", wider.sortby("lat")))
    assert_allclose(gridspi.open_result(out).climate.pr[-1], NEW.pr[0], rtol=1e-6)


def test_without_inputs_the_runs_own_are_read_again(cli):
    Path("data").mkdir()
    era5("data/old.nc", CLIMATE.isel(time=slice(-2)))
    cli("run", "data", "--out", "out", *SETTINGS, "--format", "zarr")
    assert "Nothing new" in cli("update", "out").out
    era5("data/new.nc", CLIMATE.isel(time=slice(-2, None)))
    assert "Added   2025-11 to 2025-12" in cli("update", "out").out
    expected = gridspi.spi(CLIMATE.pr, 3, baseline="1991-2020")
    assert_allclose(gridspi.open_result("out").indices.spi_3, expected, atol=1e-5)


def test_the_baseline_stays_as_the_record_grows(cli):
    cli("run", era5("old.nc", CLIMATE.sel(time=slice("2023"))), "--out", "out", "--no-maps")
    cli("update", "out", era5("new.nc", CLIMATE.sel(time=slice("2024", None))))
    expected = gridspi.spi(CLIMATE.pr, 3, baseline="1981-2023")
    assert_allclose(gridspi.open_result("out").indices.spi_3, expected, atol=1e-5)


def falsely_dry():
    is_false = (CLIMATE.time >= pd.Timestamp("2022-09")) & (CLIMATE.time < pd.Timestamp("2024-03"))
    return CLIMATE.assign(pr=CLIMATE.pr.where(~is_false, 0.3 * CLIMATE.pr))


def test_false_months_stay_out_of_a_default_baseline_and_their_doubt_goes_with_a_fit(cli):
    cli("run", era5("old.nc", falsely_dry()), "--out", "out", "--scales", 3, "--no-maps")
    assert gridspi.open_result("out").indices.baseline == "1981-2021"
    recent = era5("recent.nc", falsely_dry().sel(time=slice("2023-05", "2024-04")))
    said = cli("run", recent, "--fit", "out/fit.nc", "--out", "recent", "--no-maps").err
    assert "doubted its data for 2023-05 to 2024-02" in said
    cli("update", "out", era5("sound.nc", CLIMATE.sel(time=slice("2022-09", "2024-02"))))
    assert gridspi.open_result("out").warnings == []


def test_a_false_drought_that_arrives_in_pieces_is_found(cli):
    data = falsely_dry()
    cli("run", era5("old.nc", data.sel(time=slice("2022-08"))), "--out", "out", *SETTINGS)
    said = cli("update", "out", era5("new.nc", data.sel(time=slice("2022-09", "2023-06")))).err
    assert "show a false drought" in said
    cli("update", "out", era5("new.nc", data.sel(time=["2023-07-01"])))
    assert sum("show a false drought" in x for x in gridspi.open_result("out").warnings) == 1


def station_table(calendar="gregorian"):
    rain = weather.rain(35, (3,)).round(1).to_pandas().set_axis(["Ahar", "Bonab", "Khoy"], axis=1)
    table = rain.rename_axis(index="date", columns="station").stack().rename("precip_mm")
    table = table.reset_index()
    places = {"Ahar": (38.4, 47.0), "Bonab": (37.3, 46.1), "Khoy": (38.5, 45.0)}
    table[["lat", "lon"]] = [places[name] for name in table.station]
    if calendar == "persian":
        table["date"] = [f"{date.year - 621}/{date.month:02}" for date in table.date]
    return table


@pytest.mark.parametrize("calendar", ["gregorian", "persian"])
def test_stations_with_one_absent_and_filled_from_its_neighbours(cli, calendar):
    table = station_table(calendar).drop(index=[600, 1259])
    options = ("--scales", 3, "--no-maps", "--fill-gaps", 2, "--bulletin", "en")
    options += ("--baseline", "1360-1390" if calendar == "persian" else "1981-2011")
    table.to_csv("whole.csv", index=False)
    cli("run", "whole.csv", "--out", "full", *options)
    table[:-2].to_csv("whole.csv", index=False)
    cli("run", "whole.csv", "--out", "out", *options)
    table[-2:][::-1].to_csv("whole.csv", index=False)
    cli("update", "out", "whole.csv")
    assert_same_result()


def test_one_row_for_one_station(cli):
    table = station_table().query("station == 'Ahar'")[["date", "precip_mm"]]
    table[:-1].to_csv("ahar.csv", index=False)
    table[-1:].to_csv("december.csv", index=False)
    cli("run", "ahar.csv", "--out", "out", "--scales", 3, "--no-maps")
    assert "Added   2015-12" in cli("update", "out", "december.csv").out
    assert_allclose(gridspi.open_result("out").climate.pr.squeeze(), table.precip_mm, rtol=1e-6)


def test_a_folder_of_format_1_is_brought_forward_or_says_what_to_pass(cli):
    shutil.copytree(STORED / "v1", "out")
    whole, before = xr.load_dataset("out/input.nc"), xr.load_dataset("out/indices.nc")
    Path("out/input.nc").rename("elsewhere.nc")
    dim = next(dim for dim in whole.dims if "time" in dim)
    last = whole.isel({dim: [-13]})
    last[dim] = [(pd.Timestamp(whole[dim].values[-1]) + pd.DateOffset(months=1))]
    last.to_netcdf("new.nc")
    assert "pass the files for" in cli("update", "out", "new.nc", status=2).err
    cli("update", "out", "new.nc", "elsewhere.nc")
    with gridspi.open_result("out") as result:
        assert result.climate.sizes["time"] == before.sizes["time"] + 1
        assert_allclose(result.indices.spi_3[:-1], before.spi_3, atol=1e-5)


KILLED_UPDATE = """
import os, sys
import gridspi

def stop_at(event, arguments):
    global left
    if event == "os.rename" and "unfinished" not in os.path.dirname(arguments[1]):
        left -= 1
        if not left:
            os._exit(9)

left = int(sys.argv[1])
sys.addaudithook(stop_at)
gridspi.update("out", "new.nc")
"""


@pytest.mark.parametrize("renames", [1, 3])
def test_a_killed_update_leaves_a_whole_result_and_can_be_repeated(cli, out, renames):
    era5("new.nc", NEW)
    assert subprocess.run([sys.executable, "-c", KILLED_UPDATE, str(renames)]).returncode == 9
    with gridspi.open_result(out) as result:
        months = result.indices.sizes["time"]
        assert result.climate.sizes["time"] == months
    assert ("November" in words_of(out)[:8]) == (months == 539)
    cli("update", out, "new.nc")
    cli("run", era5("whole.nc", CLIMATE.isel(time=slice(-1))), "--out", "full", *SETTINGS)
    assert_same_result()
