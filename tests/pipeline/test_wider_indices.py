"""Penman-Monteith, Palmer and the ranked indices, through runs, saved fits and updates."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import gridspi

from .. import weather
from .test_update import assert_same_result, words_of

EVERY = "pdsi,scpdsi,eddi,rdi,percent_of_normal,deciles,ssi"
YEARS = (1981, 2010)
OPTIONS = ("--index", EVERY, "--scales", 3, "--baseline", "1981-2010", "--pet", "penman-monteith")


def _climate():
    data = weather.climate(35, (3, 4))
    noise = np.random.default_rng(5).random(data.pr.shape)
    more = {
        "tdps": (data.tas - 4 - 4 * noise, "degC"),
        "sfcWind": (2 + noise, "m s-1"),
        "rsds": (100 + 4 * data.tas + 20 * noise, "W m-2"),
        "mrsos": (10 + data.pr / 10, "kg m-2"),
    }
    return data.assign(
        {k: (data.pr.dims, np.asarray(x), {"units": u}) for k, (x, u) in more.items()}
    )


CLIMATE = _climate()


def soil(path="soil.nc"):
    """Finer than the climate, in inches, and with latitudes that rise."""
    lat, lon = np.arange(30, 40, 0.1), np.arange(45, 55, 0.1)
    inches = np.broadcast_to(np.where(lon < 50.7, 4.0, 8.0), (len(lat), len(lon)))
    xr.DataArray(inches, {"lat": lat, "lon": lon}, name="awc", attrs={"units": "in"}).to_netcdf(
        path
    )
    return path


def test_a_run_equals_the_functions_and_an_update_equals_the_run(cli):
    findings = ("--bbox", "49,34,52,37", "--events", "dry", "--areas", "--trends", "--no-maps")
    options = (*OPTIONS, *findings, "--awc", soil(), "--elevation", 900, "--bulletin", "en")
    said = cli("run", weather.saved(CLIMATE, "in.nc"), "--out", "full", *options).out
    assert "stand-ins: the mean temperature for its extremes; pressure from the elevation" in said
    pr, pet = CLIMATE.pr, gridspi.penman_monteith(CLIMATE, elevation=900)
    awc = xr.DataArray([101.6, 101.6, 203.2, 203.2], {"lon": CLIMATE.lon})
    palmer = gridspi.palmer(pr, pet, awc, baseline=YEARS)
    expected = {
        "pet": pet,
        "pdsi": palmer.pdsi,
        "pmdi": palmer.pmdi,
        "pdsi_z": palmer.z,
        "scphdi": gridspi.palmer(pr, pet, awc, baseline=YEARS, self_calibrating=True).phdi,
        "eddi_3": gridspi.eddi(pet, 3, baseline=YEARS),
        "rdi_3": gridspi.rdi(pr, pet, 3, baseline=YEARS),
        "percent_of_normal_3": gridspi.percent_of_normal(pr, 3, baseline=YEARS),
        "deciles_3": gridspi.deciles(pr, 3, baseline=YEARS),
        "ssi_3": gridspi.ssi(CLIMATE.mrsos, 3, baseline=YEARS),
    }
    indices = xr.load_dataset("full/indices.nc")
    for name, values in expected.items():
        assert_allclose(indices[name], values, atol=1e-3, err_msg=name)
    events = pd.read_csv("full/events.csv").groupby("index").duration.sum()
    assert events["eddi_3"] == (indices.eddi_3 > 0).sum()
    assert events["deciles_3"] == (indices.deciles_3 <= 5).sum()
    assert events["percent_of_normal_3"] == (indices.percent_of_normal_3 < 100).sum()

    cli("run", weather.saved(CLIMATE.isel(time=slice(-2)), "in.nc"), "--out", "out", *options)
    Path("soil.nc").unlink()
    cli("update", "out", weather.saved(CLIMATE.isel(time=slice(-2, None)), "new.nc"))
    assert_same_result()
    assert "(PMDI," in words_of("out")


def test_a_saved_fit_carries_palmers_soil_on(cli):
    options = (*OPTIONS[:-2], "--no-maps")
    cli("run", weather.saved(CLIMATE, "whole.nc"), "--out", "full", *options)
    cli("run", weather.saved(CLIMATE.isel(time=slice(-6)), "old.nc"), "--out", "old", *options)
    later = ("--fit", "old/fit.nc", "--no-maps", "--overwrite", "--out", "out")
    cli("run", weather.saved(CLIMATE.isel(time=slice(-12, None)), "new.nc"), *later)
    ours, theirs = (
        xr.load_dataset(f"{x}/indices.nc").isel(time=slice(-9, None)) for x in ("out", "full")
    )
    for name in ("pmdi", "scpmdi", "eddi_3", "rdi_3", "percent_of_normal_3", "deciles_3", "ssi_3"):
        assert_allclose(ours[name], theirs[name], atol=1e-4, err_msg=name)

    said = cli("run", weather.saved(CLIMATE.isel(time=slice(-4, None)), "gap.nc"), *later).err
    assert "lack the 2 months between" in said


def test_a_saved_fit_needs_penman_monteiths_same_inputs(cli):
    cli("run", weather.saved(CLIMATE, "in.nc"), "--out", "old", *OPTIONS, "--no-maps")
    later = ("--fit", "old/fit.nc", "--no-maps", "--overwrite", "--out", "out")
    cli("run", "in.nc", *later)
    xr.testing.assert_allclose(*(xr.load_dataset(f"{x}/indices.nc") for x in ("old", "out")))
    windless = weather.saved(CLIMATE.drop_vars("sfcWind"), "windless.nc")
    assert "pass the same variables" in cli("run", windless, *later, status=2).err


def test_a_desert_has_its_reason(cli):
    data = CLIMATE.copy(deep=True)
    data.pr[:, 0, 0] = 0
    options = ("--index", "pdsi,deciles", "--scales", 3, "--no-maps", "--pack")
    said = cli("run", weather.saved(data, "in.nc"), "--out", "out", *options).out
    rows = {line.split()[0]: line.split()[1:] for line in said.splitlines() if line}
    assert rows["pdsi"] == rows["deciles_3"] == ["11", "0", "0", "1", "0"]
    assert rows["Soil"] == ["holds", "150", "mm"]


def test_the_default_indices_are_the_same_three(cli):
    cli("run", weather.saved(CLIMATE, "in.nc"), "--out", "out", "--scales", 3, "--no-maps")
    with gridspi.open_result("out") as result:
        assert result.fit.fitted == "spi_3 spei_3 jdi"
        assert set(result.climate) == {"pr", "tas"}


def test_palmer_is_monthly_beside_a_shorter_step(cli):
    source = weather.saved(weather.days(31, (2, 2)), "days.nc")
    options = ("--step", "dekad", "--index", "eddi,pdsi", "--pet", "penman-monteith", "--no-maps")
    assert "monthly by definition" in cli("run", source, "--out", "out", *options, status=2).err
    cli("run", source, "--out", "out", *options, "--monthly-scales", 3)
    assert "eddi_9dk" in xr.load_dataset("out/indices.nc")
    assert {"pdsi", "eddi_3"} <= set(xr.load_dataset("out/monthly/indices.nc"))
    cli("run", source, "--out", "later", "--fit", "out/fit.nc", "--no-maps")


@pytest.mark.parametrize(("awc", "told"), [(6, "pass it in mm"), ("nowhere.nc", "nowhere.nc")])
def test_a_capacity_that_cannot_be_used(cli, awc, told):
    source = weather.saved(CLIMATE, "in.nc")
    assert told in cli("run", source, "--out", "out", "--index", "pdsi", "--awc", awc, status=2).err


def test_a_rounding_does_not_count_a_baseline_month_twice(cli):
    options = ("--index", "eddi,deciles", "--scales", 1, "--pet", "penman-monteith", "--no-maps")
    cli("run", weather.saved(CLIMATE, "in.nc"), "--out", "old", *options)
    rounded = weather.saved(CLIMATE.astype("f4"), "rounded.nc")
    later = ("run", rounded, "--fit", "old/fit.nc", "--no-maps", "--out", "out")
    assert "was made with the input's own" in cli(*later, "--elevation", 3000, status=2).err
    cli(*later)
    xr.testing.assert_allclose(*(xr.load_dataset(f"{x}/indices.nc") for x in ("old", "out")))
