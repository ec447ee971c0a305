"""Flags, config keys, Python's keywords and the manual come from one declaration."""

import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from gridspi.pipeline.config.options import Config
from scripts import make_option_tables


def test_every_key_but_three_is_in_the_help(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    shown = cli("run", "--help").out
    lacking = [key for key in Config.model_fields if f"--{key.replace('_', '-')}" not in shown]
    assert lacking == ["format_version", "inputs", "cluster"]


def test_the_manual_and_the_keywords_are_current():
    assert make_option_tables.MANUAL.read_text("utf-8") == make_option_tables.manual()
    assert make_option_tables.KEYWORDS.read_text("utf-8") == make_option_tables.keywords()


@pytest.mark.parametrize(("text", "years"), [("1985-", [1985, 2015]), ("-2012", [1981, 2012])])
def test_open_ends_are_settled_in_the_stored_config(cli, era5, text, years):
    quick = ("--index", "spi", "--scales", "3", "--no-maps")
    cli("run", era5, "--out", "out", "--baseline", text, "--compare", "-1995,1996-", *quick)
    stored = tomllib.loads(Path("out/run.toml").read_text())
    assert (stored["baseline"], stored["compare"]) == (years, [[1981, 1995], [1996, 2015]])


def test_a_number_that_is_none(cli, era5):
    assert (
        "workers 'many' is not usable"
        in cli("run", era5, "--out", "out", "--workers", "many", status=2).err
    )


def test_help_imports_neither_xarray_nor_numba():
    command = [sys.executable, "-X", "importtime", "-m", "gridspi", "run", "--help"]
    shown = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in shown.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"xarray", "numba", "numpy"}


def test_importing_gridspi_loads_none_of_its_libraries():
    code = "import sys, gridspi; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "pandas", "xarray", "numba", "pydantic"} & set(loaded)
