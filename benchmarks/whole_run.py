"""Whole commands, from file to file, in wall time."""

import compileall
import math
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from . import cubes
from .differences import difference
from .processes import run_command

SHAPE, DAILY_YEARS, _ROUNDS = (528, 165, 244), 40, 3
_ROOT = Path(__file__).parents[1]
_FIRST_RELEASE = "1182b82"


class _Command(NamedTuple):
    """It writes into `out`."""

    title: str
    out: Path
    words: tuple[object, ...]
    folder: Path = _ROOT


def _table(heading: str, *commands: _Command) -> Iterator[str]:
    """The commands take turns, to meet the same noise, and each one's best time counts.

    Every other round runs backwards, since whatever follows a large process is slow to get memory.
    """
    best, turns = [math.inf] * len(commands), list(enumerate(commands))
    for round_ in range(_ROUNDS):
        for place, command in reversed(turns) if round_ % 2 else turns:
            shutil.rmtree(command.out, ignore_errors=True)
            command.out.mkdir()
            os.sync()
            best[place] = min(best[place], run_command(command.words, command.folder).seconds)
    yield f"\n| {heading} | Wall time | Ratio |\n|---|--:|--:|"
    for command, seconds in zip(commands, best, strict=True):
        yield f"| {command.title} | {seconds:.2f} s | {seconds / best[0]:.2f}× |"


def _run(title: str, source: Path, out: Path, *options: object) -> _Command:
    words = (sys.executable, "-m", "gridspi", "run", source, "--out", out, *options)
    return _Command(title, out, words)


def _national(source: Path, work: Path) -> Iterator[str]:
    options = ("--index", "spi,spei", "--no-maps")
    ours, theirs, other = work / "ours", work / "theirs", work / "other"
    module = (sys.executable, "-m")
    yield from _table(
        f"SPI and SPEI, {' × '.join(map(str, SHAPE))}",
        _run("gridspi run", source, ours, *options),
        _run("With one worker", source, other, *options, "--workers", 1),
        _run("With `--compress`", source, other, *options, "--compress"),
        _Command(
            "Only reading and writing, with bare netCDF4",
            other,
            (*module, "benchmarks.bare_copy", source, ours, other),
        ),
        _Command(
            "climate-indices on dask",
            theirs,
            (*module, "benchmarks.peer_run", source, theirs / "indices.nc"),
        ),
    )
    with xr.open_dataset(ours / "indices.nc") as a, xr.open_dataset(theirs / "indices.nc") as b:
        for index in ("spi_3", "spei_3", "pet"):
            yield f"\nLargest difference in {index}: {difference(a[index].values, b[index].values)}"


def _outlooks(source: Path, work: Path) -> Iterator[str]:
    out, forecast = work / "other", work / "forecast.nc"
    with xr.open_dataset(source) as cube:
        cubes.forecast_for(cube).to_netcdf(forecast)
    plain = ("--index", "spi,spei", "--no-maps")
    for heading, options in (("SPI and SPEI, no maps", plain), ("The default run", ())):
        yield from _table(
            f"{heading}, and an outlook",
            _run("Without one", source, out, *options),
            _run("`--outlook 3`", source, out, *options, "--outlook", 3),
            _run("`--forecast`", source, out, *options, "--forecast", forecast),
        )


def _bulletins(source: Path, work: Path, earlier: Path) -> Iterator[str]:
    """Each release's own, of the cube laid over Iran."""
    iran, pages = work / "iran.nc", work / "pages"
    with xr.open_dataset(source) as cube:
        lat, lon = np.linspace(40.5, 24.1, SHAPE[1]), np.linspace(44, 63.4, SHAPE[2])
        cube.assign_coords(lat=lat, lon=lon).to_netcdf(iran)
    reports = []
    for title, folder in ((f"gridspi at {_FIRST_RELEASE}", earlier), ("gridspi report", _ROOT)):
        result = work / f"iran-{len(reports)}"
        run_command(_run("", iran, result, "--country", "Iran", "--no-maps").words, folder)
        words = (sys.executable, "-m", "gridspi", "report", result, "--out", pages / "b.html")
        reports.append(_Command(title, pages, words, folder))
    yield from _table("A national bulletin", *reports)
    yield f"\nIts size: {(pages / 'b.html').stat().st_size / 1e6:.1f} MB"


def _against_first_release(source: Path, work: Path) -> Iterator[str]:
    archive, earlier = work / "release.tar", work / "release"
    git = ["git", "archive", "--output", archive, _FIRST_RELEASE, "gridspi"]
    if not shutil.which("git") or subprocess.run(git, cwd=_ROOT).returncode:
        yield f"\nCommit {_FIRST_RELEASE} is not here to compare with."
        return
    with tarfile.open(archive) as files:
        files.extractall(earlier, filter="data")
    compileall.compile_dir(earlier, quiet=1)
    yield from _table(
        "The default run, with JDI and maps",
        _run(f"gridspi at {_FIRST_RELEASE}", source, work / "other")._replace(folder=earlier),
        _run("gridspi run", source, work / "other"),
    )
    yield from _bulletins(source, work, earlier)


def _daily(work: Path) -> Iterator[str]:
    if not shutil.which("cdo"):
        yield "\nCDO is not here to compare with."
        return
    source, out = work / "days.nc", work / "other"
    for compress in (False, True):
        cubes.write_daily_rain(source, DAILY_YEARS, *SHAPE[1:], compress=compress)
        yield from _table(
            f"{DAILY_YEARS} years of days, {'compressed' if compress else 'not compressed'}",
            _Command("`cdo monsum` alone", out, ("cdo", "-s", "monsum", source, out / "sums.nc")),
            _run(
                "gridspi run, to SPI-3", source, out, "--scales", 3, "--index", "spi", "--no-maps"
            ),
        )


def measure(*, only_outlooks: bool = False) -> Iterator[str]:
    """The lines of its tables."""
    # As pip leaves an installed package, which the peers are.
    compileall.compile_dir(_ROOT / "gridspi", quiet=1)
    with tempfile.TemporaryDirectory() as name:
        work, source = Path(name), Path(name, "in.nc")
        cubes.climate(*SHAPE).to_netcdf(source)
        yield from _outlooks(source, work)
        if only_outlooks:
            return
        yield from _national(source, work)
        yield from _against_first_release(source, work)
        yield from _daily(work)
