"""First runs, on machines where little can be written."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import gridspi

FIRST_CALL = """
import numpy, pandas, xarray, gridspi
time = pandas.date_range("1981", periods=360, freq="MS")
pr = xarray.DataArray(numpy.random.default_rng(0).gamma(2, 20, 360), {"time": time})
print(gridspi.__file__, gridspi.spi(pr, 3)[-1].item())
"""


def start(folder, **environment):
    command, variables = [sys.executable, "-c", FIRST_CALL], os.environ | environment
    return subprocess.Popen(command, cwd=folder, env=variables, stdout=subprocess.PIPE, text=True)


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    """The cache that several processes have compiled into at once, and what they said."""
    folder = tmp_path_factory.mktemp("compiled")
    processes = [start(folder, NUMBA_CACHE_DIR=str(folder / "cache")) for _ in range(2)]
    (said,) = {process.communicate()[0] for process in processes}
    assert [process.returncode for process in processes] == [0, 0]
    return folder / "cache", said


def test_a_later_process_reads_the_cache_of_several(compiled, tmp_path):
    cache, said = compiled
    files = {path: path.stat().st_mtime_ns for path in cache.rglob("*.nbc")}
    assert files
    assert start(tmp_path, NUMBA_CACHE_DIR=str(cache)).communicate()[0] == said
    assert files == {path: path.stat().st_mtime_ns for path in cache.rglob("*.nbc")}


def test_an_install_and_a_home_that_cannot_be_written(tmp_path):
    copy = tmp_path / "gridspi"
    shutil.copytree(Path(gridspi.__file__).parent, copy, ignore=shutil.ignore_patterns("__pyc*"))
    # Root may write anywhere, but nobody can make a folder where a file is.
    for package in (copy / "kernels").rglob("__init__.py"):
        package.with_name("__pycache__").touch()
    blocked = copy / "kernels" / "__pycache__"
    places = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    process = start(tmp_path, **places)
    assert process.communicate()[0].startswith(str(copy))
    assert process.returncode == 0
    assert not list(tmp_path.rglob("*.nbc"))


def test_a_cache_that_is_damaged_or_full_costs_only_time(compiled, tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(shutil.copytree(compiled[0], tmp_path / "cache"))}
    first, second, third, *_ = sorted((tmp_path / "cache").rglob("*.nbc"))
    first.write_bytes(b"")
    second.write_bytes(second.read_bytes()[:-900] + bytes(900))
    # Nothing can be read from this one, or written in its place.
    third.unlink()
    third.mkdir()
    assert start(tmp_path, **cache).communicate()[0] == compiled[1]
    assert first.stat().st_size


def test_each_processor_has_files_of_its_own(tmp_path):
    function = (
        "import numpy; from gridspi.kernels.vectors.tiles import is_empty; "
        "assert is_empty(numpy.full((2, 1, 16), numpy.nan))"
    )
    for processor in ({}, {"NUMBA_CPU_NAME": "generic"}):
        variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)} | processor
        subprocess.run([sys.executable, "-c", function], env=variables, check=True)
    assert len([path for path in tmp_path.rglob("*") if path.is_file()]) == 2
