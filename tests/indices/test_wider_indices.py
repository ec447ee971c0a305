"""EDDI, SSI, deciles, percent of normal, RDI, Palmer and Penman-Monteith, on made-up weather."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

import gridspi

from .. import oracle, weather

CLIMATE = weather.climate(40, (3, 13))
PR, PET = CLIMATE.pr, gridspi.thornthwaite(CLIMATE.tas + 5)
FUNCTIONS = {
    "eddi": lambda pr, pet, **options: gridspi.eddi(pet, 3, **options),
    "ssi": lambda pr, pet, **options: gridspi.ssi(pr, 3, **options),
    "deciles": lambda pr, pet, **options: gridspi.deciles(pr, 3, **options),
    "percent": lambda pr, pet, **options: gridspi.percent_of_normal(pr, 3, **options),
    "rdi": lambda pr, pet, **options: gridspi.rdi(pr, pet, 3, **options),
    "pdsi": lambda pr, pet, **options: gridspi.palmer(pr, pet, 150, **options).pdsi,
    "scpdsi": lambda pr, pet, **options: (
        gridspi.palmer(pr, pet, 150, self_calibrating=True, **options).pdsi
    ),
}


def by_month(values, scale):
    """(years, months, cells) totals."""
    return (
        values.astype(float)
        .rolling(time=scale)
        .construct("w")
        .sum("w", skipna=False)
        .values.reshape(-1, 12, values[0].size)
    )


def ranks_of(totals):
    return stats.rankdata(totals, axis=0, nan_policy="omit"), np.isfinite(totals).sum(axis=0)


@pytest.mark.parametrize("scale", [1, 3])
def test_ranks_by_scipy(scale):
    rank, count = ranks_of(by_month(PET, scale))
    expected = special.ndtri((rank - 0.33) / (count + 0.33)).reshape(PET.shape)
    assert_allclose(gridspi.eddi(PET, scale), expected, atol=1e-6)
    rank, count = ranks_of(by_month(PR, scale))
    expected = special.ndtri((rank - 0.44) / (count + 0.12)).reshape(PR.shape)
    assert_allclose(gridspi.ssi(PR.assign_attrs(units="m3 m-3"), scale), expected, atol=1e-6)
    expected = np.ceil(np.round(10 * (rank - 0.5) / count, 9)).reshape(PR.shape)
    assert_array_equal(gridspi.deciles(PR, scale), expected)


def test_a_month_after_the_baseline_joins_its_sample():
    pet = weather.monthly(np.repeat([*range(1, 31), 0.5, 15.5, 15, 99], 12) + 50.0)
    found = gridspi.eddi(pet, 1, baseline=(1981, 2010))[-48::12]
    assert_allclose(found, special.ndtri((np.array([1, 16, 15.5, 31]) - 0.33) / 31.33), atol=1e-6)


def test_percent_of_normal():
    totals = by_month(PR, 6)
    expected = (100 * totals / totals[5:35].mean(axis=0)).reshape(PR.shape)
    assert_allclose(gridspi.percent_of_normal(PR, 6, baseline=(1986, 2015)), expected, rtol=1e-6)


def test_rdi_is_the_gamma_score_of_the_ratio():
    ratio = (by_month(PR, 3) / by_month(PET, 3))[..., 0].ravel()
    expected = oracle.standardized(ratio, 1).clip(-3.09, 3.09)
    assert_allclose(gridspi.rdi(PR, PET, 3)[:, 0, 0], expected, atol=1e-5)


def test_a_state_is_averaged_and_a_rate_is_summed():
    """Were they mixed up, the leap years' Februaries would have other ranks."""
    days = weather.days().pr
    state = gridspi.ssi(days.assign_attrs(units="kg m-2"), 1)
    assert_allclose(state, gridspi.ssi(days.resample(time="MS").mean().drop_attrs(), 1))
    assert_allclose(
        gridspi.ssi(days, 1), gridspi.ssi(days.resample(time="MS").sum().drop_attrs(), 1)
    )


@pytest.mark.parametrize("step", ["dekad", "week", "day"])
def test_shorter_steps(step):
    days = weather.days()
    pet = gridspi.penman_monteith(days, lat=35, step=step)
    spi = gridspi.spi(days.pr, 20, step=step)
    for found in (
        gridspi.deciles(days.pr, 20, step=step),
        gridspi.rdi(days.pr, pet, 20, step=step),
    ):
        assert_array_equal(found.time, spi.time)
        assert xr.corr(found, spi) > 0.93
    assert abs(gridspi.eddi(pet, 4, step=step).mean()) < 0.01


def test_a_leap_day_is_held_against_the_28ths():
    pr = weather.days().pr
    totals = pr.rolling(time=10).sum()
    normal = totals[totals.time.dt.strftime("%m-%d") == "02-28"].mean()
    found = gridspi.percent_of_normal(pr, 10, step="day").sel(time="2000-02-29")
    assert_allclose(found, 100 * totals.sel(time="2000-02-29") / normal, rtol=1e-5)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_dask_pandas_and_one_cell_give_the_same(name):
    function = FUNCTIONS[name]
    expected = function(PR, PET)
    lazy = function(PR.chunk(time=100, lon=5), PET.chunk(lat=1))
    assert lazy.chunks
    xr.testing.assert_identical(lazy.compute(), expected)
    series = function(*(x[:, 2, 12].to_series() for x in (PR, PET)))
    assert isinstance(series, pd.Series)
    assert_array_equal(series, expected[:, 2, 12])


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_desert_the_sea_and_a_missing_month_spoil_only_themselves(name):
    pr, pet = PR.copy(), PET.copy()
    pr[:, 0, 0], pet[:, 0, 0] = 0, 0
    pr[:, 0, 1] = pet[:, 0, 1] = pr[100, 0, 2] = pet[100, 0, 2] = np.nan
    found, sound = FUNCTIONS[name](pr, pet), FUNCTIONS[name](PR, PET)
    assert found[:, 0, :2].isnull().all()
    assert found[100, 0, 2].isnull()
    assert found[103:, 0, 2].notnull().all()
    assert_array_equal(found[:, 1:], sound[:, 1:])


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_analyses_know_which_way_is_dry(name):
    pr, pet = PR[:, 0, 0].copy(), PET[:, 0, 0].copy()
    pr[200:230], pet[200:230] = 0.3 * pr[200:230], 1.6 * pet[200:230]
    index = FUNCTIONS[name](pr, pet)
    assert gridspi.classify(index)[215:228].median() <= 1
    worst = gridspi.events(index).nlargest(1, "severity").iloc[0]
    assert worst.start <= pr.time[210] < pr.time[225] <= worst.end


def test_pmdi_is_never_revised_and_pdsi_is():
    whole = gridspi.palmer(PR, PET, 150, baseline=(1981, 2010))
    early = gridspi.palmer(PR[:-30], PET[:-30], 150, baseline=(1981, 2010))
    assert_array_equal(early.pmdi, whole.pmdi[:-30])
    assert (early.pdsi != whole.pdsi[:-30]).any()


@pytest.mark.parametrize("awc", [6, -1, "deep", xr.DataArray(0.2, attrs={"units": "m3 m-3"})])
def test_a_capacity_that_is_not_in_mm_is_refused(awc):
    with pytest.raises(gridspi.InputError, match="mm"):
        gridspi.palmer(PR, PET, awc)


def test_penman_monteith_in_polar_night_and_on_dask():
    cold = xr.Dataset({"tasmin": CLIMATE.tas - 35, "tasmax": CLIMATE.tas - 28})
    cold = cold.assign_coords(lat=[85, 80, 75])
    pet = gridspi.penman_monteith(cold)
    assert (pet >= 0).all()
    xr.testing.assert_identical(gridspi.penman_monteith(cold.chunk(lon=4)).compute(), pet)


def test_penman_monteith_says_what_it_lacks():
    with pytest.raises(gridspi.InputError, match="humidity needs tdps"):
        gridspi.penman_monteith(CLIMATE)


def test_a_frames_columns_are_classed_by_their_names():
    eddi, spi = gridspi.eddi(PET[:, 0, 0].to_series(), 3), gridspi.spi(PR[:, 0, 0].to_series(), 3)
    assert_array_equal(
        gridspi.classify(pd.DataFrame({"eddi_3": eddi})).eddi_3, gridspi.classify(eddi)
    )
    with pytest.raises(gridspi.InputError, match="different classes"):
        gridspi.classify(pd.concat([eddi, spi], axis=1))
