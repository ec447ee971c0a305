"""The outputs of the NDMC's SPI program and of R's SPEI, and published figures."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import special

import gridspi

from .. import weather

WICHITA_LAT = 37.6475


@pytest.mark.filterwarnings("ignore:the baseline")
@pytest.mark.parametrize("station", [40706, 40712])
@pytest.mark.parametrize("scale", [1, 3, 6, 9, 12, 24])
def test_ndmc_spi(real, station, scale):
    folder = real / "reference" / "ndmc"
    path = folder / f"{station}_SPI_M_01_03_06_09_12_24.csv"
    expected = pd.read_csv(path, skiprows=1, skipinitialspace=True, na_values=["-99"])
    pr = gridspi.open_climate(folder / f"{station}.csv").pr
    assert_allclose(gridspi.spi(pr, scale, clip=None), expected[f"spi{scale}"], rtol=0, atol=0.006)


@pytest.fixture
def wichita(real):
    table = pd.read_csv(real / "reference" / "r_spei_wichita.csv")
    return {name: weather.monthly(table[name], "1980-01", units="") for name in table}


def test_r_thornthwaite(wichita):
    pet = gridspi.thornthwaite(wichita["tmean"], WICHITA_LAT)
    assert_allclose(pet, wichita["pet_thornthwaite"], rtol=0, atol=1e-3)


def test_r_hargreaves(wichita):
    pet = gridspi.hargreaves(wichita["tmin"], wichita["tmax"], WICHITA_LAT)
    assert_allclose(pet, wichita["pet_hargreaves"], rtol=0.015)


@pytest.mark.parametrize("scale", [1, 12])
def test_r_spei(wichita, scale):
    pr, balance = wichita["precipitation"], wichita["balance"]
    found = gridspi.spei(pr, pr - balance, scale, clip=None)
    assert_allclose(found, wichita[f"spei_{scale}"], rtol=0, atol=1e-4)
    fit = gridspi.fit(balance, scale, distribution="log-logistic")
    assert_allclose(gridspi.standardize(balance, fit, clip=None), found, rtol=0, atol=1e-6)


def test_r_spi_by_l_moments(wichita):
    found = gridspi.spi(wichita["precipitation"], 12, method="lmoments", clip=None)
    assert_allclose(found, wichita["spi_12_gamma_lmoments"], rtol=0, atol=1e-4)


def test_r_spi_with_pearson(wichita):
    found = gridspi.spi(wichita["precipitation"], 1, distribution="pearson3", clip=None)
    expected = wichita["spi_1_pearson3"].clip(min=-8.21).dropna("time")
    assert_allclose(found.sel(time=expected.time), expected, rtol=0, atol=1e-4)


@pytest.fixture
def urmia(real):
    table = pd.read_csv(real / "stations" / "urmia_40712_monthly.csv")
    return weather.monthly(table.precip_mm, "1951-01").sel(time=slice("1951", "2011"))


def test_jdi_at_urmia(urmia):
    jdi = gridspi.jdi(urmia)
    months = pd.to_datetime(["1987-05", "1986-12", "2002-06", "2005-08"])
    assert_allclose(jdi.sel(time=months), [-1.04, 1.04, -0.24, -0.78], atol=0.005)
    assert (jdi.sel(time=slice("1996", None)) < 0).sum() == 136
    assert jdi.min() == pytest.approx(-1.5, abs=0.1)
    assert gridspi.jdi(urmia, ties="ranked").min() == pytest.approx(-3.0, abs=0.05)


def test_kendalls_distribution_at_urmia(urmia):
    u = np.transpose([gridspi.spi(urmia, scale, clip=None) for scale in range(1, 13)])
    whole = ~np.isnan(u).any(axis=1)
    low = (u[whole][None] <= u[whole][:, None]).all(axis=2).mean(axis=1) <= 0.3
    share = special.ndtr(gridspi.jdi(urmia).values[whole][low].max())
    assert share == pytest.approx(0.77, abs=0.005)


def test_the_chance_of_a_wet_january_at_urmia(urmia):
    index = gridspi.standardize(weather.monthly([45.9], "2001-01"), gridspi.fit(urmia, 1))
    assert special.ndtr(-index.item()) == pytest.approx(0.178, abs=0.0005)


def test_the_iberian_drought_of_2005(real):
    climate = gridspi.open_climate(real / "cubes" / "cru_iberia_1981-2010.nc")
    spei = gridspi.spei(climate.pr, gridspi.thornthwaite(climate.tas), 12)
    means = [index.sel(time="2005-09").mean() for index in (gridspi.spi(climate.pr, 12), spei)]
    assert_allclose(means, [-1.64, -1.65], atol=0.005)


def test_the_rain_that_urmia_needed_in_january_2001(urmia):
    assert gridspi.recovery(urmia, at="2000-12").required == pytest.approx(33, abs=0.5)


@pytest.mark.parametrize(
    ("scale", "years", "width"), [(12, 31, 0.86), (12, 61, 0.61), (48, 31, 2.18), (48, 61, 1.32)]
)
def test_the_bands_at_bandar_abbas(real, scale, years, width):
    pr = gridspi.open_climate(real / "stations" / "bandar_abbas_40875_monthly.csv").pr
    band = gridspi.bootstrap(pr.sel(time=slice(str(2018 - years), "2017")), scale, clip=None)
    assert band.width.mean().compute() == pytest.approx(width, rel=0.1)


@pytest.fixture
def de_bilt(real):
    table = pd.read_csv(real / "stations" / "debilt_daily_1980-2019.csv", parse_dates=["date"])
    return table.set_index("date").pr_mm.rename_axis("time").to_xarray().assign_attrs(units="mm/d")


def test_climate_indices_by_the_dekad(real, de_bilt):
    expected = pd.read_csv(real / "reference" / "debilt_spi_dekad_oracle.csv").ci_spi9dekads
    found = gridspi.spi(de_bilt, 9, step="dekad", baseline=(1981, 2010))
    assert_allclose(found, expected, rtol=0, atol=1e-5)


@pytest.mark.parametrize("scale", [10, 30, 90])
def test_xclim_by_the_day(de_bilt, scale):
    """Without leap days, since xclim's slots are days of the year."""
    xclim = pytest.importorskip("xclim.indices")
    pr = de_bilt.convert_calendar("noleap")
    years = {"cal_start": "1981-01-01", "cal_end": "2010-12-31"}
    with xr.set_options(use_bottleneck=False):
        expected = xclim.standardized_precipitation_index(
            pr, "D", scale, method="APP", fitkwargs={"floc": 0}, **years
        )
    found = gridspi.spi(pr, scale, step="day", baseline=(1981, 2010), clip=None)
    assert_allclose(found, expected, rtol=0, atol=1e-4)
