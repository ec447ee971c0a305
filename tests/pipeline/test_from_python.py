"""run, open_result and report do what the commands do."""

import os
import shutil
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import gridspi

from .. import weather

QUICK = {"scales": 3, "maps": False}


def test_python_and_the_command_write_the_same(cli, era5):
    flags = "--scales 3,12 --baseline 1985- --bbox 51,34,53,36 --no-maps --clip none --recovery 1"
    printed = cli("run", era5, "--out", "command", *flags.split(), "--at", "2005-09").out
    cache = netCDF4.get_chunk_cache()
    options = {"baseline": (1985, None), "bbox": (51, 34, 53, 36), "clip": None, "recovery": 1}
    month = pd.Timestamp("2005-09-15")
    result = gridspi.run(
        era5, out="python", scales=np.array([12, 3]), maps=False, at=month, **options
    )
    assert netCDF4.get_chunk_cache() == cache
    assert result.path == Path("python").absolute()
    assert result.summary + "\n" == printed.replace("command", "python")
    for name in ("indices.nc", "fit.nc", "recovery.nc"):
        xr.testing.assert_equal(*(xr.load_dataset(Path(x, name)) for x in ("command", "python")))
    cli("report", "command")
    assert gridspi.report(result).read_bytes() == Path("command/bulletin.html").read_bytes()


def test_a_result_is_lazy_and_its_parts_agree(era5, climate, tmp_path):
    gridspi.run([era5], out=tmp_path, bbox=(51, 34, 53, 36), baseline="-2010", **QUICK)
    with gridspi.open_result(tmp_path) as result:
        assert all(
            x.chunks for x in (result.indices.spi_3, result.fit.spi_3_shape, result.climate.pr)
        )
        assert result.indices.spi_3.baseline == "1981-2010"
        np.testing.assert_allclose(
            result.climate.pr,
            climate.pr.sel(lat=result.indices.lat, lon=result.indices.lon),
            rtol=1e-9,
        )
        again = gridspi.standardize(result.climate.pr, result.fit, name="spi_3")
        np.testing.assert_array_equal(again, result["spi_3"])
        assert result.map(["spi_3", "jdi"], "2005-09").texts[0].get_text() == "SPI-3 and JDI"
        assert result.warnings == []
        assert "spi_3, spei_3, jdi" in repr(result)


def test_options_override_a_config_and_none_leaves_it(era5, tmp_path):
    config = tmp_path / "job.toml"
    config.write_text(f'inputs = ["{era5.as_posix()}"]\nout = "a"\nscales = [6]\nindex = "jdi"')
    result = gridspi.run(config=config, index="spi", scales=None, maps=False)
    assert result.path == tmp_path / "a"
    assert "spi_6" in result.indices
    assert "jdi" not in result.indices
    with pytest.raises(gridspi.InputError, match="overwrite"):
        gridspi.run(config=config)
    result = gridspi.run(
        era5, config={"out": result.path, **QUICK}, variables={"tas": None}, overwrite=True
    )
    assert "spei_3" not in result.indices


def test_doubts_are_warned_of_and_kept(era5, tmp_path):
    with pytest.warns(gridspi.DataWarning, match="only 16 years") as caught:
        result = gridspi.run(era5, out=tmp_path, baseline="2000-", **QUICK)
    assert caught[0].filename == __file__
    assert gridspi.open_result(result).warnings == [str(caught[0].message)]


def test_a_run_under_a_saved_fit_shows_that_fit(era5, tmp_path):
    first = gridspi.run(era5, out=tmp_path / "a", baseline="1985-2015", **QUICK)
    second = gridspi.run(
        era5, out=tmp_path / "b", fit=first.path / "fit.nc", baseline="1985-", maps=False
    )
    xr.testing.assert_identical(first.fit, second.fit)
    with pytest.raises(gridspi.InputError, match=r"baseline is 1990-, but .* 1985-2015"):
        gridspi.run(era5, out=tmp_path / "c", fit=first.path / "fit.nc", baseline="1990-")


@pytest.mark.parametrize("kind", ["grid", "stations"])
def test_a_kept_climate_needs_no_input_and_gives_the_same_indices(era5, climate, tmp_path, kind):
    source = Path(shutil.copy(era5, tmp_path / "in.nc"))
    settings = {"scales": [3], "maps": False}
    if kind == "stations":
        source = tmp_path / "in.csv"
        table = climate.isel(lat=0).rename(lon="station").to_dataframe().round(1).reset_index()
        table.drop(5).to_csv(source, index=False)
        settings |= {"units": {"pr": "mm"}, "index": "spi"}
    first = gridspi.run(source, out=tmp_path / "first", **settings)
    expected = gridspi.open_climate(source, units=settings.get("units")).load()
    source.unlink()
    for name, values in first.climate.items():
        xr.testing.assert_equal(values.drop_vars("crs", errors="ignore"), expected[name])
    again = gridspi.run(first.path / "run_climate.nc", out=tmp_path / "again", **settings)
    xr.testing.assert_equal(again.indices, first.indices)


def test_a_climate_that_was_not_kept_and_whose_input_has_changed_or_gone(era5, tmp_path):
    copy = Path(shutil.copy(era5, tmp_path / "in.nc"))
    out = gridspi.run(copy, out=tmp_path / "out", climate=False, **QUICK).path
    later = copy.stat().st_mtime + 3600
    os.utime(copy, (later, later))
    with pytest.warns(gridspi.DataWarning, match="newer than the run"):
        _ = gridspi.open_result(out).climate
    copy.unlink()
    with pytest.raises(gridspi.InputError, match="gone or changed"):
        _ = gridspi.open_result(out).climate
    assert gridspi.open_result(out).indices.spi_3.notnull().any()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda path: gridspi.run(path, out="out", scale=3), "did you mean scales"),
        (lambda path: gridspi.run(path, out="out", index="spx"), "choose from spi, spei, jdi"),
        (lambda path: gridspi.run(path, out="out", baseline=1991), "write it as 1991-2020"),
        (lambda path: gridspi.run(path), "out="),
        (lambda _: gridspi.run(weather.climate(), out="out"), "save it with to_netcdf"),
        (lambda _: gridspi.open_result("."), "holds no finished run"),
        (gridspi.open_result, "not a run's indices"),
    ],
)
def test_mistakes(call, message, era5, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(gridspi.InputError, match=message):
        call(era5)
    assert not list(tmp_path.iterdir())
