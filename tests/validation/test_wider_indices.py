"""Penman-Monteith and Palmer against pyet, CoAgMET, FAO-56, NOAA and Wells's program."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import gridspi
from gridspi.kernels.palmer.spells import PALMERS_FACTORS, spells_block

from .. import weather


def on_days(start, periods, freq="D", **variables):
    time = pd.date_range(start, periods=periods, freq=freq)
    return xr.Dataset(
        {
            name: ("time", np.broadcast_to(values, periods).astype(float), {"units": units})
            for name, (values, units) in variables.items()
        },
        {"time": time},
    )


def test_fao_example_18():
    uccle = on_days(
        "2001-07-06",
        3,
        tasmax=(21.5, "degC"),
        tasmin=(12.3, "degC"),
        hursmax=(84, "%"),
        hursmin=(63, "%"),
        sfcWind=(10, "km/h"),
        sund=(9.25, "h"),
    )
    pet = gridspi.penman_monteith(uccle, lat=50.8, elevation=100, step="day")
    assert pet[0] == pytest.approx(3.88, abs=0.005)
    assert pet.stand_ins == "radiation from the hours of sunshine; pressure from the elevation"


def test_fao_example_20_has_only_temperatures():
    lyon = on_days("2001-06", 3, "MS", tasmax=(26.6, "degC"), tasmin=(14.8, "degC"))
    pet = gridspi.penman_monteith(lyon, lat=45.72, elevation=200)
    assert pet[1] / 31 == pytest.approx(4.56, abs=0.005)
    assert pet.stand_ins.count(";") == 3


def test_pyet_at_de_bilt(real):
    path = real / "stations" / "debilt_daily_1980-2019.csv"
    climate = gridspi.open_climate(path, lat=52.1, step="day")
    pet = gridspi.penman_monteith(climate, elevation=2, step="day")
    assert pet.inputs == "tasmin tasmax hursmin hursmax rsds sfcWind"
    assert_allclose(pet, pd.read_csv(path).et0_pyet_mm, rtol=0, atol=1e-3)
    months = gridspi.penman_monteith(gridspi.open_climate(path, lat=52.1), elevation=2)
    assert_allclose(months.sum(), pet.sum(), rtol=0.02)


def test_coagmet(real):
    path = real / "reference" / "coagmet_holyoke_2020.csv"
    climate = gridspi.open_climate(path, lat=40.49, step="day", units={"sfcWind": "km/day"})
    pet = gridspi.penman_monteith(climate, elevation=1138, wind_height=2, step="day")
    assert_allclose(pet.squeeze(), pd.read_csv(path).et_asce0, rtol=0, atol=0.06)


def test_r_penman_by_the_month(real):
    table = pd.read_csv(real / "reference" / "r_penman_wichita.csv")
    columns = {"tasmax": "TMAX", "tasmin": "TMIN", "sfcWind": "AWND", "sund": "TSUN"}
    time = xr.date_range("1980", periods=len(table), freq="MS", calendar="noleap")
    climate = xr.Dataset({key: ("time", table[x]) for key, x in columns.items()}, {"time": time})
    with pytest.warns(gridspi.DataWarning, match="longer than the day"):
        pet = gridspi.penman_monteith(climate, lat=37.6475, elevation=402.6, wind_height=2)
    apart = abs(pet.values / table.r_fao - 1).dropna()
    # R does not cut nine months' sunshine to the length of the day, and has February's sun a day
    # later than FAO-56 has.
    is_february = table.MONTH[apart.index] == 2
    assert (apart[~is_february] > 0.002).sum() <= 9 < len(apart) / 30
    assert apart[is_february].max() < 0.006


def test_era5_in_cmip_names(real):
    data = xr.load_dataset(real / "providers" / "era5_daily_5cities_1990-1993.nc")
    daily = gridspi.penman_monteith(data, step="day")
    read = gridspi.open_climate(real / "providers" / "era5_daily_5cities_1990-1993.nc")
    ratios = gridspi.penman_monteith(read).sum("time").values / daily.sum("time").values
    assert_allclose(ratios, 1.01, atol=0.025)
    with pytest.warns(gridspi.DataWarning, match="means of u and v"):
        vector = gridspi.penman_monteith(data.drop_vars("sfcWind").resample(time="MS").mean())
    assert (vector.sum("time") < daily.sum("time")).all()


@pytest.fixture
def divisions(real):
    table = pd.read_csv(real / "reference" / "nclimdiv_palmer_4div.csv")
    return {name: table[name].to_numpy().reshape(4, -1).T.copy() for name in table}


def palmer_of(divisions, **options):
    pr, pet = (weather.monthly(divisions[x], "1895", "inches") for x in ("pr_in", "pet_in"))
    awc = xr.DataArray(divisions["awc_in"][0], dims="cell", attrs={"units": "in"})
    return gridspi.palmer(pr, pet, awc, baseline=(1931, 1990), **options)


def test_noaas_spells_from_its_own_z(divisions):
    factors = np.tile(np.array([*PALMERS_FACTORS, 1, 1])[:, None], 4)
    spells = spells_block(divisions["noaa_zindex"], factors, False)
    for name in ("pdsi", "phdi", "pmdi"):
        agrees = abs(getattr(spells, name) - divisions[f"noaa_{name}"]) <= 0.05
        assert (agrees.mean(axis=0) >= 0.99).all(), name


def test_palmer_from_rain_and_pet(divisions):
    found = palmer_of(divisions)
    assert_allclose(found.z, divisions["ci_zindex"], rtol=0, atol=1e-4)
    agreement = (abs(found.pdsi - divisions["noaa_pdsi"]) <= 0.05).mean("time")
    assert (agreement.round(3) >= [0.986, 0.757, 0.562, 0.781]).all(), agreement.values


def test_wells(divisions):
    found = palmer_of(divisions, self_calibrating=True)
    assert_allclose(found.z, divisions["wells_sczindex"], rtol=0, atol=1e-3)
    assert_allclose(found.pdsi, divisions["wells_scpdsi"], rtol=0, atol=1e-3)
