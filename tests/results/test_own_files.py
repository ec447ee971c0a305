"""A run replaces and removes its own files, and never a user's."""

import itertools
import json
import os
import shutil
from pathlib import Path

import pytest
import xarray as xr

import gridspi

from .. import weather

QUICK = ("--index", "spi", "--scales", "3", "--no-maps")
SETTINGS = {"index": "spi", "scales": [3], "maps": False}
STORED = Path(__file__).parents[1] / "stored"
MINE = "the user's own"
USERS_FILES = [
    *("events.csv", "areas.csv", "floods.csv", "trends.nc", "indices.csv", ".lock"),
    *("provinces.geojson", "region.geojson", "bulletin-jan.html", "bulletin-fa.html"),
    *("maps/stations_overview.png", "maps/spi_3_final.png", "maps/spei_3.png"),
]


def write(*names):
    for name in names:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(MINE)


def contents(folder="."):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


@pytest.mark.parametrize("earlier", [None, "v1", "v2"])
def test_users_files_with_the_names_of_results_stay_and_are_not_read(cli, era5, earlier):
    if earlier:
        shutil.copytree(STORED / earlier, ".", dirs_exist_ok=True)
    write(*USERS_FILES)
    cli("run", era5, "--out", ".", *QUICK, status=2 if earlier else 0)
    cli("run", era5, "--out", ".", "--overwrite", *QUICK)
    cli("report", ".")
    assert {Path(name).read_text() for name in USERS_FILES} == {MINE}


def test_a_new_result_leaves_nothing_of_the_old(cli, era5):
    findings = ("--events", "dry", "--trends", "--country", "Iran", "--areas")
    cli("run", era5, "--out", "out", *QUICK[:4], *findings)
    cli("report", "out")
    cli("map", "out", "--var", "spi_3", "--time", "2001-01", "--out", "out/maps/spi_3.png")
    listed = json.loads(Path("out/gridspi-files.json").read_text())["files"]
    assert {*listed, "gridspi-files.json"} == set(contents("out"))
    shutil.copytree("out", "format-1", ignore=shutil.ignore_patterns("*.json"))
    cli("run", era5, "--out", "fresh", *QUICK)
    for folder in ("out", "format-1"):
        cli("run", era5, "--out", folder, "--overwrite", *QUICK)
        assert set(contents(folder)) == set(contents("fresh"))


def test_an_edited_file_is_the_users(cli, era5):
    cli("run", era5, "--out", "out", *QUICK, "--events", "dry")
    write("out/events.csv")
    again = ("run", era5, "--out", "out", "--overwrite", *QUICK)
    assert "changed since gridspi wrote it" in cli(*again, "--events", "dry", status=2).err
    cli(*again)
    assert Path("out/events.csv").read_text() == MINE


def test_an_edited_config_runs_again(cli, era5):
    cli("run", era5, "--out", "out", *QUICK)
    config = Path("out/run.toml")
    config.write_text(config.read_text().replace("classic", "center"))
    cli("run", "--config", config, "--overwrite")
    assert xr.load_dataset("out/indices.nc").spi_3.zeros == "center"
    assert not Path("out/gridspi-run.toml").exists()


@pytest.mark.parametrize("name", ["indices.nc", "fit.nc", "events.csv", "maps/spi_3.png", "maps"])
def test_a_file_in_the_way_is_refused_before_the_work(cli, era5, name):
    write(name)
    said = cli("run", era5, "--out", ".", "--overwrite", *QUICK[:4], "--events", "dry", status=2)
    assert name in said.err
    assert "computing" not in said.err
    assert contents() == {name: MINE.encode()}


@pytest.mark.parametrize("source", ["out/run_climate.nc", "out/run_*.nc", "link.nc"])
def test_no_input_is_replaced(cli, era5, source):
    cli("run", era5, "--out", "out", *QUICK)
    Path("link.nc").symlink_to("out/run_climate.nc")
    before = contents("out")
    said = cli("run", source, "--out", "out", "--overwrite", *QUICK, status=2)
    assert "would be replaced" in said.err
    assert contents("out") == before


def test_an_input_with_a_results_name_that_a_glob_matches(cli, era5):
    shutil.copy(era5, "trends.nc")
    cli("run", "tr*.nc", "--out", ".", "--overwrite", *QUICK)
    cli("run", "tr*.nc", "--out", ".", "--overwrite", *QUICK, "--trends", status=2)
    assert Path("trends.nc").read_bytes() == era5.read_bytes()


def test_the_users_config_and_outline_in_the_folder(cli, era5):
    ring = [[49, 33], [54, 33], [54, 37], [49, 37], [49, 33]]
    shape = {"type": "Polygon", "coordinates": [ring]}
    feature = {"type": "Feature", "properties": {"name": "POLY_17"}, "geometry": shape}
    Path("region.geojson").write_text(json.dumps(feature))
    Path("run.toml").write_text('region = "region.geojson"\nregion_name = "Karun basin"\nout = "."')
    before = contents()
    for _ in range(2):
        cli("run", era5, "--config", "run.toml", "--overwrite", *QUICK)
    assert before.items() <= contents().items()
    Path("region.geojson").unlink()
    cli("report", ".")
    page = Path("bulletin.html").read_text()
    assert "Karun basin" in page
    assert "POLY_17" not in page


def test_a_list_cannot_name_files_outside_its_folder(cli, era5):
    cli("run", era5, "--out", "out", *QUICK)
    write("mine.toml")
    files = json.loads(Path("out/gridspi-files.json").read_text())
    files["files"] |= {"../mine.toml": "", str(Path("mine.toml").absolute()): ""}
    Path("out/gridspi-files.json").write_text(json.dumps(files))
    cli("run", era5, "--out", "out", "--overwrite", *QUICK)
    assert Path("mine.toml").read_text() == MINE


def test_maps_and_bulletins_replace_only_their_own_kind(cli, era5):
    cli("run", era5, "--out", "out", *QUICK)
    write("mine.html", "mine.png", "mine.tif")
    before = contents()
    for target in ("out/indices.nc", "mine.html"):
        cli("report", "out", "--out", target, status=2)
    for target in ("mine.png", "mine.tif"):
        cli("map", "out", "--var", "spi_3", "--out", target, status=2)
    assert contents() == before
    for _ in range(2):
        cli("report", "out", "--out", "new.html")
        for kind in ("png", "svg", "pdf", "tif"):
            cli("map", "out", "--var", "spi_3", "--out", f"new.{kind}")


class Killed(BaseException):
    pass


def die_at(step, monkeypatch):
    """From the given change to a name on, none goes through, as in a process that is dead."""
    steps = itertools.count()

    def mortal(function):
        def call(*arguments, **options):
            if next(steps) >= step:
                raise Killed
            return function(*arguments, **options)

        return call

    for name in ("replace", "rename", "unlink", "rmdir"):
        monkeypatch.setattr(os, name, mortal(getattr(os, name)))


def test_a_kill_at_any_step_leaves_the_old_result_or_the_new(tmp_path, monkeypatch):
    source = weather.saved(weather.climate(30, (2, 2)), tmp_path / "in.nc")
    old, new = SETTINGS | {"trends": True}, SETTINGS | {"scales": [6], "events": "dry"}
    gridspi.run(source, out=tmp_path / "old", **old)
    expected = xr.load_dataset(gridspi.run(source, out=tmp_path / "new", **new).path / "indices.nc")
    names = {3: set(contents(tmp_path / "old")), 6: set(contents(tmp_path / "new"))}
    scales = []
    for step in itertools.count():
        out = shutil.copytree(tmp_path / "old", tmp_path / str(step))
        with monkeypatch.context() as patch:
            die_at(step, patch)
            try:
                gridspi.run(source, out=out, overwrite=True, **new)
                break
            except Killed:
                pass
        # Any program finds either no indices, or them and their own fit.
        if (out / "indices.nc").exists():
            indices, fit = (xr.load_dataset(out / name) for name in ("indices.nc", "fit.nc"))
            assert indices.gridspi_config == fit.gridspi_config
        with gridspi.open_result(out) as result:
            scales.append(3 if "spi_3" in result.indices else 6)
            assert f"spi_{scales[-1]}_shape" in result.fit
        assert {name for name in contents(out) if name[0] != "."} == names[scales[-1]]
        if step % 4 == 0:
            gridspi.run(source, out=out, overwrite=True, **new)
            xr.testing.assert_equal(xr.load_dataset(out / "indices.nc"), expected)
            assert set(contents(out)) == names[6]
    assert scales == sorted(scales)
    assert set(scales) == {3, 6}


@pytest.mark.skipif(not Path("/proc/self/fd").exists(), reason="it looks in /proc")
@pytest.mark.parametrize("storage", [{}, {"compress": True}])
def test_nothing_is_renamed_or_removed_while_open_which_windows_refuses(
    era5, tmp_path, monkeypatch, storage
):
    archive = shutil.make_archive(tmp_path / "download", "zip", era5.parent, era5.name)
    offences = []

    def watched(function):
        def call(path, *arguments, dir_fd=None):
            folder = Path() if dir_fd is None else Path(f"/proc/self/fd/{dir_fd}")
            if (folder / path).resolve() in {x.resolve() for x in Path("/proc/self/fd").iterdir()}:
                offences.append(path)
            return function(path, *arguments, **({} if dir_fd is None else {"dir_fd": dir_fd}))

        return call

    for name in ("replace", "unlink"):
        monkeypatch.setattr(os, name, watched(getattr(os, name)))
    out = tmp_path / "out"
    gridspi.run(archive, out=out, events="dry", **SETTINGS, **storage)
    gridspi.report(out)
    gridspi.run(archive, out=out, overwrite=True, fit=out / "fit.nc", **SETTINGS, **storage)
    gridspi.run(archive, out=out, overwrite=True, **SETTINGS, **storage)
    assert offences == []
