"""The jobs in pipelines/ and configs/, as copied, on small data."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr
from numpy.testing import assert_allclose

import gridspi

from .. import weather

ROOT = Path(__file__).parents[2]
CLIMATE = weather.climate(45, (4, 5))
BASELINE = (1991, 2020)

# These stand in for SLURM: a job is a process here, and its number is that of the process.
SBATCH = """#!/bin/bash
script=$(cat "$1")
setsid bash -c "$script" >/dev/null 2>&1 &
echo "Submitted batch job $!"
"""
SCANCEL = '#!/bin/bash\nkill -- "-$1" || true\n'


@pytest.fixture
def job(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in ("configs", "pipelines"):
        shutil.copytree(ROOT / folder, folder)
    path = os.pathsep.join([str(tmp_path), str(Path(sys.executable).parent), os.environ["PATH"]])

    def call(script, *arguments, **environment):
        command, variables = [f"pipelines/{script}", *arguments], os.environ | environment
        done = subprocess.run(
            command, env=variables | {"PATH": path}, capture_output=True, text=True, timeout=300
        )
        assert done.returncode == 0, done.stderr

    return call


def provide(folder, data):
    Path("data", folder).mkdir(parents=True)
    data.to_netcdf(Path("data", folder, "data.nc"))


def test_a_national_run_and_its_monthly_update(job):
    provide("era5", weather.as_era5(CLIMATE.isel(time=slice(-1))))
    job("national.sh", "--scales", "12")
    assert "November 2025" in Path("out/national/bulletin.html").read_text()
    weather.as_era5(CLIMATE.isel(time=[-1])).to_netcdf("data/era5/december.nc")
    november = Path("out/national/maps/spi_12.png").read_bytes()
    job("monthly-update.sh")
    assert Path("out/national/maps/spi_12.png").read_bytes() != november
    found = xr.load_dataset("out/national/indices.nc").spi_12[-1]
    assert_allclose(found, gridspi.spi(CLIMATE.pr, 12, baseline=BASELINE)[-1], atol=1e-6)
    assert "December 2025" in Path("out/national/bulletin.html").read_text()


def test_a_country_set_up_from_its_source(job, cds, boundaries):
    years = ("--years", "2013-", "--baseline", "2014-2024")
    job("national-from-source.sh", "--scales", "12", "--no-maps", *years)
    assert "August 2025" in Path("out/national/bulletin.html").read_text()


def test_a_global_run_as_one_job(job):
    provide("era5", weather.as_era5(CLIMATE))
    job("global.slurm", SLURM_CPUS_PER_TASK="16", SLURM_MEM_PER_NODE="16384")
    found = xr.load_dataset("out/global/indices.nc").spi_3
    assert_allclose(found, gridspi.spi(CLIMATE.pr, 3, baseline=BASELINE), atol=5.01e-4)


@pytest.mark.skipif(not shutil.which("setsid"), reason="the stand-in for SLURM needs setsid")
def test_a_global_run_through_jobqueue(job):
    provide("era5", weather.as_era5(CLIMATE))
    for name, text in (("sbatch", SBATCH), ("scancel", SCANCEL)):
        Path(name).write_text(text)
        Path(name).chmod(0o755)
    config = Path("configs/global-jobqueue.toml")
    loopback = 'scheduler_options = {host = "127.0.0.1"}\n'
    config.write_text(config.read_text().replace("= 4", "= 1") + loopback)
    job("global-jobqueue.slurm")
    found = xr.open_zarr("out/global-jobqueue/indices.zarr").spi_3
    assert_allclose(found, gridspi.spi(CLIMATE.pr, 3, baseline=BASELINE), atol=1e-6)


def test_a_projection_against_a_historical_fit(job):
    time = xr.date_range("1981", periods=540, freq="MS", calendar="360_day", use_cftime=True)
    model = CLIMATE.assign_coords(time=time)
    flux = model.assign(pr=(model.pr / 30 / 86_400).assign_attrs(units="kg m-2 s-1"))
    provide("cmip/historical", flux.sel(time=slice("2014")))
    provide("cmip/scenario", flux.sel(time=slice("2015", None)))
    job("cmip-projection.sh")
    pet = gridspi.thornthwaite(model.tas, baseline=(1985, 2014), hot_branch=True)
    expected = gridspi.spei(model.pr, pet, 12, baseline=(1985, 2014))
    assert_allclose(xr.load_dataset("out/cmip-projection/indices.nc").spei_12, expected, atol=1e-5)
