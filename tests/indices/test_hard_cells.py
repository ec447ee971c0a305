"""Cells that cannot be fitted, and options that cannot be used."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import gridspi

from .. import weather


def reasons(fit):
    return [fit.status.flag_meanings.split()[code] for code in fit.status.values[0]]


@pytest.fixture
def mixed():
    pr = weather.rain(30, (5,))
    pr[:, 1], pr[9 * 12 :, 2], pr[:, 3], pr[:, 4] = np.nan, np.nan, 0.0, 7.3
    return pr


@pytest.mark.parametrize("distribution", ["gamma", "pearson3"])
def test_ocean_short_rainless_and_constant_cells_are_nan_with_a_reason(mixed, distribution):
    fit = gridspi.fit(mixed, 1, distribution=distribution)
    assert reasons(fit) == ["fitted", "no_data", "too_short", "too_dry", "degenerate"]
    index = gridspi.spi(mixed, 1, distribution=distribution)
    assert index[:, 0].notnull().all()
    assert index[:, 1:].isnull().all()


def test_jdi_and_spei_of_those_cells(mixed):
    for index in (gridspi.jdi(mixed), gridspi.spei(mixed, xr.full_like(mixed, 20), 12)):
        assert index[11:, 0].notnull().all()
        assert index[:, 1:].isnull().all()


def test_a_desert_has_a_jdi_in_every_month():
    pr = weather.rain(35)
    pr = pr.where((pr.time.dt.month < 5) | (pr.time.dt.year == 1990), 0)
    assert gridspi.spi(pr, 1).isnull().any()
    assert gridspi.jdi(pr)[11:].notnull().all()


@pytest.mark.parametrize(("zeros", "expected"), [("classic", 0.8416), ("center", -0.2450)])
def test_24_rainless_years_in_30(zeros, expected):
    pr = weather.rain(30)
    pr[: 24 * 12] = 0
    assert gridspi.spi(pr, 1, zeros=zeros)[0] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("zeros", ["classic", "center"])
def test_a_first_ever_zero_gets_the_lower_bound(zeros):
    pr = weather.rain(31)
    pr[-1] = 0
    assert gridspi.spi(pr, 1, baseline=(1981, 2010), zeros=zeros)[-1] == np.float32(-3.09)


@pytest.mark.filterwarnings("ignore:.*is usual")
def test_a_balance_beyond_the_support_gets_the_bound_of_its_sign():
    pr, pet = weather.rain(31, shape=0.7), weather.monthly(np.zeros(372))
    pet[-1] = 1e4
    assert gridspi.spei(pr, pet, 1, baseline=(1981, 2010))[-1] == np.float32(-3.09)
    assert gridspi.spei(pet, pr, 1, baseline=(1981, 2010))[-1] == np.float32(3.09)


def test_negative_rain_is_zero_within_rounding_and_missing_beyond():
    pr = weather.rain(30, dry=0.2)
    noisy = pr.where(pr > 0, -1e-3)
    assert_array_equal(gridspi.spi(noisy, 1), gridspi.spi(pr, 1))
    noisy[5] = -9999
    with pytest.warns(gridspi.DataWarning, match="negative"):
        assert np.isnan(gridspi.spi(noisy, 1)[5])


def test_an_ice_cap_has_no_pet_even_in_a_later_thaw():
    tas = weather.temperature(31, mean=-30)
    tas[-6] = 2.0
    assert (gridspi.thornthwaite(tas, 75, baseline=(1981, 2010)) == 0).all()


def test_a_tiny_heat_index_gives_no_absurd_pet():
    tas = weather.monthly(np.tile([-20.0] * 6 + [0.01] + [-20.0] * 5, 31), units="degC")
    tas[-6] = 3.0
    # With I held at 2, and the midnight sun.
    expected = 16 * 2 * 31 / 30 * (30 / 2) ** 0.52793
    pet = gridspi.thornthwaite(tas, 80, baseline=(1981, 2010))
    assert pet[-6] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(("lat", "night", "day"), [(90, 11, 5), (-90, 5, 11)])
def test_the_poles(lat, night, day):
    tas = weather.monthly(np.full(12, 5.0), units="degC")
    for pet in (gridspi.thornthwaite(tas, lat), gridspi.hargreaves(tas - 3, tas + 3, lat)):
        assert pet[night] == pytest.approx(0, abs=1e-6)
        assert 20 < pet[day] < 200


@pytest.mark.parametrize("seasonal", [True, False])
def test_a_fit_survives_netcdf(tmp_path, seasonal):
    pr = weather.rain(35, (3, 4), dry=0.2)
    options = {"baseline": (1981, 2010), "zeros": "center", "seasonal": seasonal}
    path = weather.saved(gridspi.fit(pr, 3, **options), tmp_path / "fit.nc")
    recent = gridspi.standardize(pr[-20:, ::-1], xr.load_dataset(path))
    assert_allclose(recent[2:], gridspi.spi(pr, 3, **options)[-18:, ::-1], atol=1e-7)


def test_a_short_baseline_warns_once():
    with pytest.warns(gridspi.DataWarning, match="only 20 years") as caught:
        gridspi.jdi(weather.rain(20, (70,)))
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda pr: gridspi.spi(pr, 0), "from 1 to 72"),
        (lambda pr: gridspi.spi(pr, 2.5), "whole number"),
        (lambda pr: gridspi.spi(pr, 3, baseline=(1970, 2000)), "choose years within 1981-2015"),
        (lambda pr: gridspi.spi(pr, 3, baseline=(2010, 1981)), "backwards"),
        (lambda pr: gridspi.spi(pr, 3, distribution="weibull"), "gamma, pearson3"),
        (lambda pr: gridspi.spi(pr, 3, distribution="pearson3", method="ml"), "lmoments"),
        (lambda pr: gridspi.spi(pr, 3, clip=-1), "positive"),
        (lambda pr: gridspi.spi(pr.assign_attrs(units="W m-2"), 3), "not a known depth"),
        (lambda pr: gridspi.spi(pr.values, 3), "pass an xarray.DataArray"),
        (lambda pr: gridspi.spi(pr[[0, 0, *range(1, 420)]], 3), "pass monthly values"),
        (lambda pr: gridspi.spei(pr, pr.assign_coords(lon=pr.lon + 1), 3), "different grid"),
        (lambda pr: gridspi.jdi(pr, ties="split"), "shared, ranked"),
        (lambda pr: gridspi.standardize(pr, pr.to_dataset()), "not a fit"),
        (lambda pr: gridspi.thornthwaite(pr.drop_vars("lat").drop_attrs()), "pass lat="),
        (lambda pr: gridspi.thornthwaite((pr * 0 + 290).drop_attrs()), "ranges from 290"),
        (lambda pr: gridspi.classify(pr, "palmer"), "mckee"),
    ],
)
def test_a_mistake_names_its_remedy(call, message):
    with pytest.raises(gridspi.InputError, match=message):
        call(weather.rain(35, (2, 2)))


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize(
    ("scheme", "classes"),
    [
        ("mckee", {-2: "extreme_drought", -1: "moderate_drought", -1e-9: "mild_drought"}),
        ("mckee", {0: "mildly_wet", 1.5: "severely_wet", 2: "extremely_wet"}),
        ("lloyd-hughes", {-0.5: "mild_drought", 0: "normal", 0.5: "mildly_wet"}),
        ("wmo", {-1: "moderately_dry", 0.99: "near_normal", 1: "moderately_wet"}),
        ("usdm", {-1.3: "D2_severe_drought", -0.8: "D1_moderate_drought", -0.49: "none"}),
    ],
)
def test_an_edge_belongs_to_the_more_extreme_class(scheme, classes, dtype):
    codes = gridspi.classify(xr.DataArray(np.array([*classes, np.nan], dtype)), scheme)
    assert [codes.flag_meanings.split()[int(code)] for code in codes[:-1]] == [*classes.values()]
    assert np.isnan(codes[-1])


def test_a_series_from_another_place_or_in_mm_warns():
    pr = weather.rain(30, (2, 2))
    with pytest.warns(gridspi.DataWarning, match="another place"):
        gridspi.standardize(pr[:, 0, 0], gridspi.fit(pr[:, 1, 1], 3))
    for call in (gridspi.classify, gridspi.events, gridspi.plot.index_map):
        with pytest.warns(gridspi.DataWarning, match="pass a standardised index"):
            call(pr)
