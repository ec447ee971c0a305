"""The command, as a user runs it."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import gridspi

from .. import oracle, weather

QUICK = ("--scales", "3", "--no-maps")


def result(folder="out", name="indices.nc"):
    return xr.load_dataset(Path(folder, name))


def test_a_run_writes_every_index_with_its_provenance(cli, era5, climate):
    said = cli("run", era5, "--baseline", "1981-2010", "--out", "out", "--no-maps").out
    assert "× 1000, × the month's days" in said
    assert ["spi_12", "48", "0", "0", "0", "0"] in [line.split() for line in said.splitlines()]
    assert {path.name for path in Path("out").iterdir()} == {
        *("indices.nc", "fit.nc", "run_climate.nc", "run.toml", "gridspi-files.json")
    }
    found, cell, years = result(), climate.isel(lat=2, lon=5), slice(0, 360)
    pet = oracle.thornthwaite(cell.tas.values, 1981, cell.lat.item(), years)
    signed = {"distribution": "log-logistic", "zeros": None}
    expected = {
        "spi_3": oracle.standardized(cell.pr.values, 3, baseline=years),
        "spei_12": oracle.standardized(cell.pr.values - pet, 12, baseline=years, **signed),
        "jdi": oracle.jdi(cell.pr.values, baseline=years),
        "jdi_ranked": oracle.jdi(cell.pr.values, baseline=years, ties="ranked"),
    }
    for name, values in expected.items():
        assert (found[name].dims, found[name].dtype) == (("time", "lat", "lon"), np.float32)
        assert_allclose(found[name][:, 2, 5], values.clip(-3.09, 3.09), atol=1e-5)
    assert_allclose(found.pet[:, 2, 5], pet, atol=1e-4)
    assert found.jdi_floor[2, 5] == pytest.approx(np.nanmin(expected["jdi"]), abs=1e-5)
    assert (found.Conventions, found.source, found.spi_3.baseline) == (
        "CF-1.8",
        "ERA5",
        "1981-2010",
    )
    again = gridspi.standardize(climate.pr, result(name="fit.nc"), name="spi_3")
    assert_allclose(again, found.spi_3, atol=1e-6)


def test_the_resolved_config_repeats_the_run_and_flags_override_it(cli, era5):
    cli("run", era5, "--out", "first", "--method", "ml", "--bbox", "50,34,52,36", *QUICK)
    assert tomllib.loads(Path("first/run.toml").read_text())["baseline"] == [1981, 2015]
    cli("run", "--config", "first/run.toml", "--out", "second", "--scales", "3,9")
    assert result("second").spi_9.shape == (420, 5, 5)
    xr.testing.assert_identical(result("second").spi_3, result("first").spi_3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.nc"], "no file matches"),
        (["--variable", "pr=rain"], "has no variable 'rain'"),
        (["--variable", "tas=", "--index", "spei"], "needs tas"),
        (["--units", "pr=buckets"], "not a known unit"),
        (["--baseline", "1961-1990"], "choose years within 1981-2015"),
        (["--baseline", "1990-1993"], "a fit needs 10 years"),
        (["--baseline", "recent"], "1991-2020"),
        (["--country", "Peru"], "outside the grid"),
        (["--country", "Siera Leon"], "did you mean Sierra Leone"),
        (["--country", "Iran", "--bbox", "1,2,3,4"], "give only one"),
        (["--scales", "3,99"], "72"),
        (["--memory", "10MB"], "1GB or more"),
        (["--config", "typo.toml"], "unknown config key 'basline'; did you mean baseline"),
    ],
)
def test_a_mistake_gets_one_message_and_leaves_nothing(cli, era5, arguments, message):
    Path("typo.toml").write_text('basline = "1991-2020"')
    said = cli("run", era5, "--out", "new/out", *arguments, status=2).err
    assert message in said
    assert said.count("\n") == 1
    assert not Path("new").exists()


def test_cells_that_a_border_crosses_are_kept(cli, era5):
    # The triangle's long side passes through the centres of the diagonal's cells.
    ring = [[49.9, 36.1], [51.1, 36.1], [49.9, 34.9], [49.9, 36.1]]
    Path("basin.geojson").write_text(f'{{"type": "Polygon", "coordinates": [{ring}]}}')
    cli("run", era5, "--out", "out", "--region", "basin.geojson", *QUICK)
    kept = result().spi_3[-1].notnull().values
    assert kept[np.add.outer(range(3), range(3)) <= 2].all()
    assert not kept[2, 2]


def test_pet_from_the_input_or_by_hargreaves(cli, climate):
    data = climate.assign(tasmin=climate.tas.copy(data=climate.tas - 9), tasmax=climate.tas)
    path = weather.saved(data.assign(pet=xr.full_like(climate.pr, 40)), Path("in.nc"))
    for method, pet in (("input", 40), ("hargreaves", gridspi.hargreaves(data.tasmin, data.tas))):
        cli("run", path, "--out", method, "--pet", method, *QUICK)
        assert_allclose(result(method).pet, pet, rtol=1e-6)


def test_a_run_on_stations_writes_a_table_and_charts(cli):
    pr = weather.rain(30, (2,)).round(1).assign_coords(cell=["=1+1", "../$x$"])
    pr.rename(cell="station", time="date").to_dataframe().to_csv("in.csv")
    cli("run", "in.csv", "--out", "out", "--scales", "3")
    table = pd.read_csv("out/indices.csv")
    assert list(table.station.unique()) == ["'=1+1", "../$x$"]
    expected = oracle.standardized(pr.values[:, 1], 3).clip(-3.09, 3.09)
    assert_allclose(table.spi_3[360:], expected, atol=1e-5)
    assert len(list(Path("out/maps").glob("station*.png"))) == 2


def test_a_projected_ensemble_in_a_model_calendar(cli, climate):
    time = xr.date_range("2041", periods=420, freq="MS", calendar="360_day", use_cftime=True)
    data = weather.projected(climate.assign_coords(time=time).expand_dims(member=[1, 2], axis=1))
    cli("run", weather.saved(data, "in.nc"), "--out", "out", "--scales", "3", "--index", "spi")
    found = result()
    assert found[found.spi_3.grid_mapping].grid_mapping_name == "lambert_conformal_conic"
    assert_array_equal(found.spi_3[:, 1], gridspi.spi(climate.pr, 3))
    assert Path("out/maps/spi_3.png").exists()


def test_inspect_says_what_it_found(cli, era5):
    said = cli("inspect", era5).out
    for fact in ("ERA5", "1981-01 to 2015-12", "'tp'", "× 1000", "K to °C", "mm a year"):
        assert fact in said


def test_the_demo_says_that_it_is_synthetic(cli):
    cli("demo")
    assert "synthetic" in result("demo").title
    assert result("demo").sizes["time"] == 540
    cli("map", "demo", "--var", "spi_1", "--time", "2020-08", "--out", "map.svg")
    assert "SYNTHETIC DATA" in Path("map.svg").read_text()
