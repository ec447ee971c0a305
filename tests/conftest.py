import os
import sys
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pytest
from hypothesis import settings

from gridspi.cli.main import main

from . import weather
from .fetching import services

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real():
    """The folder of real data, which has no open licence and so is not in the repository."""
    beside = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("GRIDSPI_TEST_DATA", beside))
    if not folder.is_dir():
        pytest.skip("the real data is not here; set GRIDSPI_TEST_DATA")
    return folder


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Run the command in this process, from the test's own folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)

    def call(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["gridspi", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main()
        outcome = Outcome(stop.value.code, *capsys.readouterr())
        assert outcome.status == status, outcome.err
        return outcome

    return call


@pytest.fixture(scope="session")
def climate():
    """35 years on 6 × 8 half-degree cells in Iran."""
    return weather.climate(35, (6, 8))


@pytest.fixture(scope="session")
def era5(climate, tmp_path_factory):
    return weather.saved(weather.as_era5(climate), tmp_path_factory.mktemp("input") / "era5.nc")


@pytest.fixture
def cds(monkeypatch, no_waiting):
    """The Climate Data Store on loopback, and a key for it."""
    with services.Cds("2025-08") as service:
        monkeypatch.setenv("CDSAPI_URL", f"{service.url}/api")
        monkeypatch.setenv("CDSAPI_KEY", services.KEY)
        yield service


@pytest.fixture
def chirps(monkeypatch, no_waiting):
    """CHIRPS around Rwanda, whose latest final month is the fourth before this one."""
    with services.Chirps(pd.Period.now("M") - 4, (28.5, -3.1, 31.2, -0.8)) as service:
        monkeypatch.setenv("GRIDSPI_CHIRPS_URL", service.url)
        yield service


@pytest.fixture
def boundaries(monkeypatch, no_waiting):
    with services.Boundaries() as service:
        monkeypatch.setenv("GRIDSPI_BOUNDARIES_URL", service.url)
        yield service


@pytest.fixture
def no_waiting(monkeypatch, tmp_path):
    """Fetching without its waits, and without the settings of whoever runs the tests."""
    monkeypatch.setattr("gridspi.fetching.web.FIRST_WAIT_SECONDS", 0.0)
    monkeypatch.setattr("gridspi.fetching.cds.FIRST_POLL_SECONDS", 0.0)
    for name in list(os.environ):
        if name.upper().startswith(("CDSAPI", "ECMWF_DATASTORES")) or name.upper().endswith(
            "_PROXY"
        ):
            monkeypatch.delenv(name)
    monkeypatch.setenv("HOME", str(tmp_path))
