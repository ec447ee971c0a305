"""Monthly updates, and the files that earlier releases stored."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import gridspi

from .. import oracle, weather

STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture
def fitted(cli, era5):
    cli("run", era5, "--baseline", "1982-2011", "--scales", "1,12", "--out", "full", "--no-maps")
    return xr.load_dataset("full/indices.nc")


def update(cli, data, *options, status=0):
    path = weather.saved(weather.as_era5(data), Path("recent.nc"))
    arguments = ("--fit", "full/fit.nc", "--out", "out", "--no-maps", *options)
    return cli("run", path, *arguments, status=status)


@pytest.mark.parametrize("months", [slice(-17, None), slice(5, 100)])
def test_a_saved_fit_gives_the_values_of_a_full_run(cli, climate, fitted, months):
    update(cli, climate.isel(time=months))
    found = xr.load_dataset("out/indices.nc").isel(time=slice(11, None))
    assert set(found) == set(fitted)
    for name, values in found.items():
        assert_array_equal(values, fitted.sel(time=found.time)[name], name)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda data: data.isel(lat=slice(1, None)), [], "different grid"),
        (lambda data: data.assign_coords(lon=data.lon + 0.1), [], "different grid"),
        (lambda data: data, ["--scales", "3"], "has no fit for spi_3"),
        (lambda data: data, ["--baseline", "1981-2010"], "leave baseline out"),
    ],
)
@pytest.mark.usefixtures("fitted")
def test_a_fit_that_does_not_match_is_refused(cli, climate, change, options, message):
    assert message in update(cli, change(climate), *options, status=2).err


def test_files_of_a_later_release_are_refused(cli, climate):
    Path("full").mkdir()
    xr.load_dataset(STORED / "v1/fit.nc").assign_attrs(format_version=2).to_netcdf("full/fit.nc")
    assert "upgrade gridspi" in update(cli, climate, status=2).err
    Path("full/gridspi-files.json").write_text('{"format_version": 3, "files": {}}')
    assert "upgrade gridspi" in cli("report", "full", status=2).err
    Path("later.toml").write_text("format_version = 2")
    assert "upgrade gridspi" in cli("run", "--config", "later.toml", status=2).err


@pytest.mark.parametrize("version", sorted(STORED.glob("v*")), ids=lambda path: path.name)
def test_what_each_release_stored_still_works(cli, version):
    source, stored = version / "input.nc", xr.load_dataset(version / "indices.nc")
    cli("run", source, "--config", version / "run.toml", "--out", "again")
    cli("run", source, "--fit", version / "fit.nc", "--out", "update", "--no-maps")
    for folder in ("again", "update"):
        found = xr.load_dataset(f"{folder}/indices.nc")
        for name in stored:
            assert_allclose(found[name], stored[name], atol=1e-5, rtol=1e-6, err_msg=name)
    pr = gridspi.open_climate(source).pr.values[:, 0, 0]
    expected = np.clip(oracle.standardized(pr, 3), -3.09, 3.09)
    assert_allclose(stored.spi_3[:, 0, 0], expected, atol=1e-5)
    cli("map", version / "indices.nc", "--var", "spei_3", "--out", "map.png")
    cli("report", version, "--out", "bulletin.html")
    with gridspi.open_result(version) as result:
        assert result.fit.spi_3_years.max() == 30
        if version.name != "v1":
            assert_array_equal(result.climate.pr[:, 0, 0], pr)


def test_an_update_keeps_the_classes_allows_absent_stations_and_ranks_nothing(cli):
    pr = weather.rain(30, (3,)).assign_coords(cell=list("ABC")).rename(cell="station")
    pr.to_dataframe().to_csv("all.csv")
    pr[-14:, [2, 0]].to_dataframe().to_csv("recent.csv")
    cli("run", "all.csv", "--out", "full", "--scheme", "usdm", "--no-maps")
    cli("run", "recent.csv", "--out", "out", "--fit", "full/fit.nc", "--no-maps")
    full, update = (xr.load_dataset(f"{out}/indices.nc").spi_12[-1] for out in ("full", "out"))
    assert_array_equal(update, full[[2, 0]])
    cli("report", "out")
    text = Path("out/bulletin.html").read_text(encoding="utf-8")
    assert "USDM-style" in text
    assert "on record" not in text


@pytest.mark.usefixtures("fitted")
def test_plain_rain_under_a_fit_of_spei_warns(climate):
    with pytest.warns(gridspi.DataWarning, match="pr - pet"):
        gridspi.standardize(climate.pr, xr.load_dataset("full/fit.nc"), name="spei_12")
