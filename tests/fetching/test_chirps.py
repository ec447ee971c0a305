"""rasterio against a mock of CHIRPS's server."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gridspi

from .services import Reply, rain
from .test_era5 import truth


def fetch(cli, chirps, box="29,-3,30,-2", status=0):
    years = f"{(chirps.last - 1).year}-"
    return cli("fetch", "chirps", "--out", "data", "--bbox", box, "--years", years, status=status)


def test_only_the_window_is_read_and_a_preliminary_month_is_replaced(cli, chirps):
    fetch(cli, chirps)
    climate = gridspi.open_climate("data", checks=False).compute()
    assert climate.source == "CHIRPS v3"
    assert climate.pr.preliminary_months == str(chirps.last + 1)
    assert_allclose(climate.pr[:-1], truth(climate)[:-1], rtol=1e-5)
    assert_allclose(climate.pr[-1], 0.9 * truth(climate)[-1], rtol=1e-5)
    assert chirps.bytes_sent < climate.sizes["time"] * 2**16

    chirps.last, chirps.calls = chirps.last + 1, []
    fetch(cli, chirps)
    read = {call[-11:-4] for call in chirps.calls if call.startswith("GET")}
    assert read == {month.strftime("%Y.%m") for month in (chirps.last, chirps.last + 1)}
    climate = gridspi.open_climate("data", checks=False)
    assert_allclose(climate.pr[:-1], truth(climate)[:-1], rtol=1e-5)


def test_a_box_across_180_degrees_and_the_sea(cli, chirps):
    chirps.box = (179.5, -17.05, 180.5, -16)
    fetch(cli, chirps, "179.8,-17,-179.8,-16.5")
    first = gridspi.open_climate("data", checks=False).pr[0].sortby("lat")
    month = pd.Period(first.time.values, "M")
    assert first[0].isnull().all()
    assert_allclose(first[1:], rain(month, first.lat.values[1:], first.lon.values), rtol=1e-5)
    assert np.ptp(first.lon.values) < 1


@pytest.mark.parametrize("fault", [("HEAD", Reply(429)), ("GET", Reply(503)), ("GET", None)])
def test_a_passing_fault_is_tried_again(cli, chirps, fault):
    chirps.faults = [fault] * 2
    fetch(cli, chirps)
    climate = gridspi.open_climate("data", checks=False)
    assert not chirps.faults
    assert_allclose(climate.pr[:-1], truth(climate)[:-1], rtol=1e-5)


def test_a_lasting_fault_leaves_no_file(cli, chirps):
    chirps.faults = [("GET", Reply(500))] * 2000
    assert "failed 5 times" in fetch(cli, chirps, status=1).err
    assert not list(Path("data").iterdir())


def test_a_place_that_it_does_not_cover(cli, chirps):
    said = cli("fetch", "chirps", "--out", "data", "--country", "Iceland", status=2).err
    assert "only 60°S to 60°N" in said
