"""A run's folder and its formats."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from gridspi.results import netcdf
from gridspi.results.compressed_chunks import chunks_of, write_chunks
from gridspi.results.placed_arrays import placed_arrays

QUICK = ("--scales", "3", "--no-maps")


def result(folder="out", name="indices.nc"):
    return xr.load_dataset(Path(folder, name))


@pytest.mark.skipif(not shutil.which("cdo"), reason="CDO is not installed")
def test_cdo_reads_the_result(cli, era5):
    cli("run", era5, "--out", "out", *QUICK)
    shown = subprocess.run(["cdo", "sinfon", "out/indices.nc"], capture_output=True, text=True)
    assert "spei_3" in shown.stdout
    assert "lonlat" in shown.stdout
    assert "Warning" not in shown.stderr


@pytest.mark.parametrize("storage", [["--compress"], ["--pack"], ["--format", "zarr", "--pack"]])
def test_other_storage_holds_the_same_values(cli, era5, storage):
    cli("run", era5, "--out", "plain", *QUICK)
    cli("run", era5, "--out", "out", *storage, *QUICK)
    found = xr.open_zarr("out/indices.zarr") if "zarr" in storage else result()
    for name, expected in result("plain").items():
        assert_allclose(found[name], expected, atol=5.01e-4 * ("--pack" in storage))


def test_a_result_is_replaced_only_when_asked_and_other_files_stay(cli, era5):
    cli("run", era5, "--out", "out", *QUICK)
    Path("out/notes.txt").write_text("mine")
    assert "--overwrite" in cli("run", era5, "--out", "out", status=2).err
    cli("run", era5, "--out", "out", "--overwrite", "--baseline", "1900-1930", status=2)
    assert "spi_3" in result()
    cli("run", era5, "--out", "out", "--overwrite", "--scales", "2", "--no-maps")
    assert "spi_3" not in result()
    assert Path("out/notes.txt").read_text() == "mine"


@pytest.mark.parametrize("pack", [False, True])
def test_windows_and_chunks_land_where_netcdf_reads_them(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(netcdf, "_LARGEST_CHUNK_SIDE", 4)
    rng, sizes = np.random.default_rng(0), {"t": 5, "member": 3, "y": 6, "x": 7}
    specs = {"v": netcdf.Spec(sizes, np.dtype("f4"), {"clip": 3.09})}
    expected = rng.normal(size=list(sizes.values())).astype("f4").round(3)
    expected[0, 0, 0] = np.nan
    netcdf.create(tmp_path / "small.nc", xr.Dataset(), specs, compress=True, pack=pack)
    write_chunks(tmp_path / "small.nc", chunks_of(("v", 0, expected), specs["v"], pack))
    assert_allclose(xr.load_dataset(tmp_path / "small.nc").v, expected, atol=1e-6)

    netcdf.create(tmp_path / "plain.nc", xr.Dataset(), specs, compress=False, pack=pack)
    array = placed_arrays(tmp_path / "plain.nc", specs, pack)["v"]
    array.write({}, expected)
    for _ in range(30):
        cut = [dim for dim in sizes if rng.random() < 0.5]
        window = {d: slice(*np.sort(rng.choice(sizes[d] + 1, 2, replace=False))) for d in cut}
        part = expected[tuple(window.get(dim, slice(None)) for dim in sizes)]
        part[...] = rng.normal(size=part.shape).round(3)
        assert_array_equal(array.write(window, part).ravel(), array.read_stored(window).ravel())
        assert_allclose(xr.load_dataset(tmp_path / "plain.nc").v, expected, atol=1e-6)


def test_a_stations_chart_where_file_names_are_ascii(cli, climate, monkeypatch):
    rain = climate.pr[:, 0, 0].to_series().rename("precip_mm").reset_index()
    rain.assign(station="تهران").to_csv("rain.csv", index=False)
    monkeypatch.setattr("sys.getfilesystemencoding", lambda: "ascii")
    cli("run", "rain.csv", "--out", "out", "--scales", "3")
    assert [path.name for path in Path("out/maps").iterdir()] == ["station.png"]
