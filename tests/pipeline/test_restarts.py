"""Threads, clusters, and runs that are killed: all must give the same numbers."""

import errno
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr
from distributed import LocalCluster

import gridspi
from gridspi.pipeline.computing import resources
from gridspi.pipeline.computing.patch_store import PatchStore
from gridspi.pipeline.progress import Progress

from .. import weather

SETTINGS = {"scales": [3], "maps": False}
QUICK = ("--scales", "3", "--no-maps")

# Stops for good once the given stage has finished a task, to be killed at a known place.
STALLED_RUN = """
import sys, time
import gridspi
from gridspi.pipeline.progress import Progress

class Stall(Progress):
    def start(self, stage, total, done=0):
        self.stage = stage
    def advance(self):
        if self.stage == sys.argv[2]:
            print("stalled", flush=True)
            time.sleep(600)

gridspi.run(sys.argv[1], out="out", scales=[3], maps=False, workers=1, progress=Stall())
"""


def write_cube(path, seed=0):
    data = weather.as_era5(weather.climate(30, (24, 32), seed=seed))
    data = data.where(data.latitude < 33)
    storage = {"zlib": True, "complevel": 1, "chunksizes": (1, 24, 32), "dtype": "float32"}
    return weather.saved(data, path, encoding=dict.fromkeys(data, storage))


@pytest.fixture(scope="module")
def cube(tmp_path_factory):
    return write_cube(tmp_path_factory.mktemp("cube") / "era5.nc")


@pytest.fixture(scope="module")
def assert_same(cube):
    expected = cube.parent / "one-thread"
    gridspi.run(cube, out=expected, workers=1, **SETTINGS)

    def check(folder="out"):
        for name in ("indices.nc", "fit.nc"):
            xr.testing.assert_equal(*(xr.load_dataset(Path(f, name)) for f in (folder, expected)))
        assert {path.name for path in Path(folder).iterdir()} == {
            "indices.nc",
            "fit.nc",
            "run.toml",
        }

    return check


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as started:
        yield started


def stalled_run(path, stage):
    command = [sys.executable, "-c", STALLED_RUN, str(path), stage]
    process = subprocess.Popen(command, stdout=subprocess.PIPE)
    assert process.stdout.readline() == b"stalled\n"
    return process


def kill(process):
    process.kill()
    process.communicate()


def test_several_threads_and_a_scratch_folder(cli, cube, assert_same):
    log = cli("run", cube, "--out", "out", "--workers", 4, "--scratch", "scratch", *QUICK).err
    assert re.match(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d reading 0/", log)
    assert_same()
    assert not list(Path("scratch").iterdir())


def test_a_cluster(cli, cube, cluster, assert_same):
    cli("run", cube, "--out", "out", "--scheduler", cluster.scheduler_address, *QUICK)
    assert_same()


def test_a_cluster_writes_zarr(cli, cube, cluster):
    address = cluster.scheduler_address
    cli("run", cube, "--out", "zarr", "--scheduler", address, "--format", "zarr", *QUICK)
    cli("run", cube, "--out", "out", *QUICK)
    xr.testing.assert_equal(xr.open_zarr("zarr/indices.zarr"), xr.load_dataset("out/indices.nc"))


def test_a_worker_that_is_killed_in_mid_run(cube, cluster, assert_same, tmp_path):
    victims = [next(iter(cluster.workers.values())).pid]

    class Killer(Progress):
        def start(self, stage, total, done=0):
            self.stage = stage

        def advance(self):
            if self.stage == "computing" and victims:
                os.kill(victims.pop(), signal.SIGKILL)

    out, address = tmp_path / "out", cluster.scheduler_address
    gridspi.run(cube, out=out, scheduler=address, **SETTINGS, progress=Killer())
    assert not victims
    assert_same(out)


@pytest.mark.parametrize("stage", ["reading", "computing", "writing"])
def test_sigkill_and_a_restart(cli, cube, assert_same, stage):
    process = stalled_run(cube, stage)
    assert "another run is writing" in cli("run", cube, "--out", "out", *QUICK, status=2).err
    kill(process)
    assert not [*Path("out").rglob("*.nc"), *Path("out").rglob("*.toml")]
    said = cli("run", cube, "--out", "out", "--workers", 1, *QUICK)
    assert "resumed" in (said.out + said.err).lower()
    assert_same()


@pytest.mark.parametrize("other", ["input", "settings"])
def test_tiles_from_other_inputs_or_settings_are_not_reused(cli, other):
    path = write_cube(Path("era5.nc").absolute())
    kill(stalled_run(path, "writing"))
    options = ["--zeros", "center"] if other == "settings" else []
    if other == "input":
        write_cube(path, seed=1)
    assert "Resumed" not in cli("run", path, "--out", "out", "--workers", 1, *QUICK, *options).out
    cli("run", path, "--out", "fresh", *QUICK, *options)
    xr.testing.assert_equal(*(xr.load_dataset(f"{name}/indices.nc") for name in ("out", "fresh")))


def test_a_full_disk_and_a_restart(cli, cube, assert_same, monkeypatch):
    write = PatchStore.write

    def until_full(store, number, *rest):
        if store.folder.name == "tiles" and list(store.folder.glob("*.patch")):
            raise OSError(errno.ENOSPC, "No space left on device")
        write(store, number, *rest)

    with monkeypatch.context() as full:
        full.setattr(PatchStore, "write", until_full)
        said = cli("run", cube, "--out", "out", "--workers", 1, *QUICK, status=1).err
    assert "No space left" in said
    assert not list(Path("out").rglob("*.nc"))
    assert "Resumed 1 tile" in cli("run", cube, "--out", "out", "--workers", 1, *QUICK).out
    assert_same()


def test_room_is_checked_before_the_work(cli, cube, monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda _: type("Usage", (), {"free": 1000}))
    assert "make room" in cli("run", cube, "--out", "out", status=1).err


def test_the_default_limits_are_slurms_and_the_cgroups(tmp_path):
    (tmp_path / "job" / "step").mkdir(parents=True)
    (tmp_path / "job" / "memory.max").write_text("1500000000\n")
    (tmp_path / "job" / "step" / "memory.max").write_text("max\n")
    (tmp_path / "cgroup").write_text("0::/job/step\n")
    slurm = {"SLURM_CPUS_PER_TASK": "1", "SLURM_MEM_PER_CPU": "1200"}
    assert resources.allowed_memory({}, tmp_path, tmp_path / "cgroup") == 1_500_000_000
    assert resources.allowed_memory(slurm, tmp_path, tmp_path / "cgroup") == 1200 * 2**20
    assert resources.allowed_cpus(slurm) == 1
