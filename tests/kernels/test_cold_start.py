"""First runs, on machines where little can be written."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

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


def test_several_processes_compile_at_once_and_a_later_one_reads_their_cache(tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    processes = [start(tmp_path, **cache) for _ in range(3)]
    said = {process.communicate()[0] for process in processes}
    assert list((tmp_path / "cache").rglob("*.nbc"))
    processes.append(start(tmp_path, **cache))
    assert said == {processes[-1].communicate()[0]}
    assert [process.returncode for process in processes] == [0] * 4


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


def test_a_cache_that_is_damaged_or_full_costs_only_time(tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    expected = start(tmp_path, **cache).communicate()[0]
    first, second, third, *_ = sorted((tmp_path / "cache").rglob("*.nbc"))
    first.write_bytes(b"")
    second.write_bytes(second.read_bytes()[:-900] + bytes(900))
    # Nothing can be read from this one, or written in its place.
    third.unlink()
    third.mkdir()
    assert start(tmp_path, **cache).communicate()[0] == expected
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
