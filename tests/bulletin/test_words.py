"""What the bulletin says of weather that was made to be so."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import gridspi
from gridspi.bulletin.words.notes import _FOLDERS

from .. import weather
from .pages import opening, run_of, text_of


def with_years_scaled(factors):
    """Rain that is alike in every year from 1981, but for a factor."""
    data = weather.climate(len(factors), (3, 4), dry=0)
    year = np.tile(data.pr.values[:12], (len(factors), 1, 1))
    return data.assign(pr=data.pr.copy(data=year * np.repeat(factors, 12)[:, None, None]))


def test_a_rank_is_said_in_words(tmp_path):
    result = run_of(with_years_scaled(np.linspace(0.6, 1.4, 30)), tmp_path)
    for year, words in {
        1981: "is the driest December since the record began in 1981. No month of any season",
        1983: "is the third driest December since",
        1988: "this December is drier than most",
        1995: "is an ordinary December",
        2004: "this December is wetter than most",
        2009: "is the second wettest December since",
        2010: "is the wettest December since the record began in 1981.",
    }.items():
        assert words in opening(gridspi.report(result, time=f"{year}-12"))


def test_a_tie_claims_no_record(tmp_path):
    result = run_of(with_years_scaled([*np.linspace(0.6, 1.4, 29), 0.6]), tmp_path)
    assert "this December is drier than most" in opening(gridspi.report(result))


def test_scales_that_disagree_and_heat_that_drives(tmp_path):
    data = with_years_scaled([*np.linspace(0.7, 1.3, 30), 1.3])
    data.pr[-3:] *= 0.3
    data.tas[-12:] += 4
    result = run_of(data, tmp_path, scales=[3, 12], index="spi,spei", baseline="1981-2010")
    path = gridspi.report(result)
    said, page = opening(path), text_of(path.read_text(encoding="utf-8"))
    assert said.startswith("Little or no drought shows in the mapped area Judged by rain over 12 m")
    assert "The time scales disagree. By rain over 3 months (SPI-3), which bears on crops" in said
    assert "pasture: 100% in drought, and 100% in severe drought or worse." in said
    assert "Evaporation has made it drier than rain alone says." in page
    assert "SPEI is the Standardized Precipitation Evapotranspiration Index" in page
    assert "one month in 6, and severe drought at −1.5, one month in 15" in page
    assert "Mild drought" not in page
    year = data.isel(time=slice(-12, None)).weighted(np.cos(np.radians(data.lat)))
    rain = 12 * year.mean().pr.item()
    normal = 12 * data.pr[:-12].weighted(np.cos(np.radians(data.lat))).mean().item()
    assert f"brought {rain:.0f} mm of rain, {rain / normal:.0%} of normal" in said


def test_one_station_reads_as_a_station(tmp_path):
    rain = weather.rain(30).rename("rain")
    rain[-12:] *= 0.3
    rain.to_series().to_csv(tmp_path / "gauge.csv")
    options = {"scales": [12], "maps": False, "region_name": "Hilltop", "bulletin": "en"}
    result = gridspi.run(tmp_path / "gauge.csv", out=tmp_path / "out", **options)
    said, value = opening(result.path / "bulletin.html"), result.indices.spi_12.values.ravel()[-1]
    assert said.startswith("Hilltop: extreme drought")
    assert f"SPI-12 at Hilltop was −{-value:.2f} (extreme drought)" in said
    assert not re.search("stations|of 1 |area", said)


def test_a_station_in_its_rainless_season(tmp_path):
    rain = weather.rain(30).rename("rain")
    rain[11::12] = 0
    rain.to_series().to_csv(tmp_path / "gauge.csv")
    result = gridspi.run(tmp_path / "gauge.csv", out=tmp_path / "out", scales=[1], maps=False)
    said = opening(gridspi.report(result, time="2010-12"))
    assert said.startswith("The station: normally dry")
    assert "no rain in this period in half or more of the baseline years" in said


def test_a_box_is_the_mapped_area_from_a_run_as_from_report(tmp_path):
    result = run_of(weather.climate(30), tmp_path, bbox=(50, 35, 51, 36), bulletin="en")
    written = (result.path / "bulletin.html").read_bytes()
    assert "the mapped area" in opening(result.path / "bulletin.html")
    assert gridspi.report(result).read_bytes() == written


def test_stations_that_are_silent_leave_the_denominator(tmp_path):
    rain = weather.rain(30, (5,)).rename(cell="station").assign_coords(station=list("ABCDE"))
    rain[-12:, :2] *= 0.3
    rain[-12:, 2:4] *= 2
    rain[-1, 4] = np.nan
    said = opening(gridspi.report(run_of(rain.to_dataset(), tmp_path)))
    assert said.startswith("Drought at 2 of 4 stations")
    assert "50% In drought" in said
    assert "Stations without a value: 1." in said


def test_mainland_france_is_all_of_what_is_counted(tmp_path):
    data = weather.climate(30, (12, 17))
    data = data.assign_coords(lat=52.0 - np.arange(12), lon=np.arange(17) - 6.0)
    data.pr[-12:] *= 0.2
    with pytest.warns(gridspi.DataWarning, match="outside the grid"):
        result = run_of(data, tmp_path, country="France", areas=True, checks=False)
    path = gridspi.report(result)
    assert opening(path).startswith("100% of France is in drought")
    assert "no data" not in opening(path)
    page = path.read_text(encoding="utf-8")
    assert re.search("left out of the shares. .*Réunion", page)
    assert re.findall(">(Paris|Lyon|Basel|Monaco)</text>", page)[:2] == ["Paris", "Lyon"]
    assert pd.read_csv(result.path / "areas.csv").query("region == 'France'").no_data.iloc[-1] == 0


def test_insets_are_labelled(tmp_path):
    data = weather.climate(30, (18, 25))
    data = data.assign_coords(lat=44.0 - np.arange(18), lon=np.arange(25) - 19.0)
    result = run_of(data, tmp_path, country="Spain", checks=False)
    name = "Las Palmas, Santa Cruz de Tenerife"
    assert f"<bdi>{name}</bdi>" in gridspi.report(result).read_text(encoding="utf-8")
    (inset,) = result.map("spi_12").axes[0].child_axes
    assert inset.get_xlabel().split() == name.split()


def test_an_ensemble_is_shown_by_its_middle_member(tmp_path):
    members = [weather.climate(30, (2, 4), seed=2 * n) for n in range(3)]
    for member, dry_columns in zip(members, (4, 0, 1), strict=True):
        member.pr[-12:] = 70
        member.pr[-12:, :, :dry_columns] = 15
    data = xr.concat(members, pd.Index([10, 20, 30], name="number"))
    said = opening(gridspi.report(run_of(data, tmp_path, checks=False)))
    assert "3 members (number 30)" in said
    assert "from 0% to 100%. 25% of the mapped area is in drought" in said


def test_a_false_drought_is_no_headline_and_no_record(cli):
    data = weather.climate(35, start="1991-01")
    data.pr.loc["2022-09":"2024-02"] *= 0.3
    source = weather.saved(weather.as_era5(data), Path("era5.nc").absolute())
    cli("run", source, "--out", "out", "--scales", "1,12", "--index", "spi", "--no-maps")
    cli("report", "out", "--time", "2024-04", "--issued", "2024-05-07")
    said = opening("out/bulletin.html")
    assert "The data is in doubt: the figures below may be false" in said
    assert "(SPI-1), which bears on topsoil and sowing, draws on none of those months" in said
    assert "driest" not in said
    page = Path("out/bulletin.html").read_text(encoding="utf-8")
    assert not re.search("202[34]", re.search('class="droughts".*?</table>', page, re.DOTALL)[0])
    assert "of its normal rain in 2022-09 to 2024-02" in page
    assert "Contains modified Copernicus Climate Change Service information 2024." in page
    cli("report", "out", "--time", "2025-06")
    assert "year earlier" not in opening("out/bulletin.html")
    assert "within 1991-01 to 2025-12" in cli("report", "out", "--time", "1980-01", status=2).err


@pytest.mark.parametrize(
    "folder", ["/home/desk/data/", "/srv/Rain data 2025/v1.2/", "C:\\Users\\A B\\"]
)
@pytest.mark.parametrize("rest", ["x.csv lacks days of 1337/10, 1397/10", "x.nc is in mm/day"])
def test_a_warning_loses_its_folders_and_nothing_else(folder, rest):
    assert _FOLDERS.sub("", f"'pr' in {folder}{rest}") == f"'pr' in {rest}"
