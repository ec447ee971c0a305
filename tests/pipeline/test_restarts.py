"""Threads, clusters, and runs that are killed: all must give the same numbers."""

import errno
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr
from distributed import LocalCluster

import gridspi
from gridspi.pipeline.computing import executors, tasks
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
        for name in ("indices.nc", "fit.nc", "run_climate.nc"):
            xr.testing.assert_equal(*(xr.load_dataset(Path(f, name)) for f in (folder, expected)))
        assert sorted(os.listdir(folder)) == sorted(os.listdir(expected))  # noqa: PTH208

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


def test_an_input_under_the_results_folder_that_is_corrected_after_a_kill(cli):
    Path("out/data").mkdir(parents=True)
    path = write_cube(Path("out/data/era5.nc"))
    kill(stalled_run("out/data", "writing"))
    before = path.stat()
    write_cube(path, seed=1)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    for folder in ("out", "fresh"):
        cli("run", "out/data", "--out", folder, "--workers", 1, *QUICK)
    xr.testing.assert_equal(*(xr.load_dataset(f"{name}/indices.nc") for name in ("out", "fresh")))


@pytest.mark.parametrize("loss", ["values", "file"])
def test_tiles_that_a_power_cut_lost_are_computed_again(cli, cube, assert_same, loss):
    kill(stalled_run(cube, "writing"))
    (path,) = Path("out/.unfinished/placed").glob("*/indices")
    with path.open("r+b") as file:
        file.seek(path.stat().st_size // 2 if loss == "values" else 0)
        file.write(bytes(8192))
    cli("run", cube, "--out", "out", "--workers", 1, *QUICK)
    assert_same()


def test_an_input_that_changes_during_the_run(cube, tmp_path):
    path = Path(shutil.copy(cube, tmp_path))

    class Download(Progress):
        def advance(self):
            with path.open("ab") as file:
                file.write(b"more")

    with pytest.raises(gridspi.InputError, match="changed while the run was reading"):
        gridspi.run(path, out=tmp_path / "out", **SETTINGS, progress=Download())
    assert not (tmp_path / "out").exists()


def test_a_passing_read_error_keeps_the_finished_tiles(cli, cube, assert_same, monkeypatch):
    read = tasks._read_tile

    def failing(job, *rest):
        if list(job.tiles.patches.folder.glob("*.patch")):
            raise gridspi.InputError("the input is damaged or cut short (Input/output error)")
        return read(job, *rest)

    with monkeypatch.context() as outage:
        outage.setattr(tasks, "_read_tile", failing)
        cli("run", cube, "--out", "out", "--workers", 1, *QUICK, status=2)
    assert "Resumed 1 tile" in cli("run", cube, "--out", "out", "--workers", 1, *QUICK).out
    assert_same()


def test_a_killed_run_leaves_no_unpacked_copy(cli, cube, assert_same, monkeypatch, tmp_path):
    archive = shutil.make_archive("download", "zip", cube.parent, cube.name)
    Path("temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temporary"))
    kill(stalled_run(archive, "computing"))
    assert "Resumed" in cli("run", archive, "--out", "out", "--workers", 1, *QUICK).out
    assert not list(tmp_path.rglob("*era5.nc"))
    assert_same()


def test_a_cluster_that_loses_every_worker(cube, tmp_path, monkeypatch):
    monkeypatch.setattr(executors, "_DESERTED_SECONDS", 0)
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:

        class Walltime(Progress):
            def start(self, stage, total, done=0):
                cluster.scale(0)
                cluster.sync(cluster._correct_state)

        address = cluster.scheduler_address
        with pytest.raises(OSError, match="no worker"):
            gridspi.run(cube, out=tmp_path, scheduler=address, **SETTINGS, progress=Walltime())


def test_worker_jobs_that_have_ended(cli, cube, monkeypatch, tmp_path):
    for name, text in (
        ("sbatch", "echo Submitted batch job 41"),
        ("scancel", ""),
        ("squeue", "echo 410"),
    ):
        Path(name).write_text(f"#!/bin/sh\n{text}\n")
        Path(name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    cluster = {"cores": 1, "memory": "2GB", "scheduler_options": {"host": "127.0.0.1"}}
    with pytest.raises(OSError, match=r"every worker job has ended \(41\)"):
        gridspi.run(cube, out="out", cluster=cluster, **SETTINGS)
