"""A run's folder and its formats."""

import shutil
import subprocess
from pathlib import Path

import pytest
import xarray as xr
from numpy.testing import assert_allclose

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
