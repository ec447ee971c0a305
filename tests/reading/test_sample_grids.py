"""Each sample grid gives its right values, and a warning only where one is due."""

import inspect

import pytest
from numpy.testing import assert_allclose

import gridspi
from gridspi.errors import collect_warnings

from .samples import processed_grids, provider_grids

pytestmark = pytest.mark.filterwarnings("ignore:Variable time has datetime type")

SAMPLES = {
    name: make
    for module in (processed_grids, provider_grids)
    for name, make in inspect.getmembers(module, inspect.isfunction)
    if make.__module__ == module.__name__ and not name.startswith("_")
}
WARNINGS = {
    "cdo_monsum_one_day_last_month": "2002-12 has 1 of 31",
    "era5_hourly_xarray_month_sum": "taken as m/month",
    "era5_monthly_times_1000_stale_m_desert": "24 mm a year",
    "end_stamps_with_lost_bounds": "taken as the month before",
    "valid_range": "valid range",
    "undeclared_999_month": "impossible values",
    "xarray_sum_turns_gap_into_zero": "0 everywhere in 2002-12",
}
UNREAD = ("era5_land_hourly_cdo_daysum", "temperature_anomaly")


@pytest.mark.parametrize("name", sorted(SAMPLES.keys() - set(UNREAD)))
def test_the_values(name, tmp_path):
    source, options, right = SAMPLES[name](tmp_path)
    with collect_warnings() as warnings:
        found = gridspi.open_climate(source, **options).compute()
    for role, truth in (right if isinstance(right, dict) else {"pr": right}).items():
        assert_allclose(found[role].sel(time=truth.time), truth, rtol=1e-5, atol=1e-4)
    assert (
        [WARNINGS[name] in text for text in warnings] == [True]
        if name in WARNINGS
        else not warnings
    )


def test_sums_of_running_totals_are_refused(tmp_path):
    with pytest.raises(gridspi.InputError, match="running totals"):
        gridspi.open_climate(SAMPLES["era5_land_hourly_cdo_daysum"](tmp_path)[0])


def test_an_anomaly_is_no_temperature(tmp_path):
    with pytest.warns(gridspi.DataWarning, match=r"t.nc is not used.*anomaly"):
        assert list(gridspi.open_climate(SAMPLES["temperature_anomaly"](tmp_path)[0])) == ["pr"]


def test_a_maximum_is_no_mean(tmp_path):
    assert list(gridspi.open_climate(SAMPLES["daily_maximum_taken_as_mean"](tmp_path)[0])) == [
        "tasmax"
    ]


def test_a_credit_is_not_the_source(tmp_path):
    assert gridspi.open_climate(SAMPLES["wrong_source_name"](tmp_path)[0]).source == "TerraClimate"
