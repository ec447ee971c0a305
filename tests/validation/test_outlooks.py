"""Real SEAS5 at Exmoor, against skill scores that were worked out apart from gridspi."""

import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import gridspi

# CRPS skill against climatology, by scale and lead: the replayed years', and the scaled model's.
TABLE = {
    (1, 1): (0, 0.07),
    (3, 1): (0.41, 0.45),
    (3, 2): (0.16, 0.20),
    (3, 3): (0, 0.03),
    (6, 3): (0.30, 0.31),
    (12, 3): (0.53, 0.55),
}


@pytest.fixture(scope="module")
def forecast(real):
    return xr.load_dataset(real / "forecasts/seas5_exmoor_monthly_1981-2018.nc")


def skills(real, forecast, scale, lead):
    """The mean over the twelve start months."""
    path = real / "forecasts/exmoor_observed_monthly_1980-2015.csv"
    pr = pd.read_csv(path, index_col=0, parse_dates=True).pr_mm
    options = {"baseline": (1981, 2014), "forecast": forecast, "leads": lead}
    months = pd.period_range("2014-12", periods=12, freq="M")
    table = pd.DataFrame([gridspi.outlook(pr, scale, at=x, **options).loc[lead] for x in months])
    model = 1 - (1 - table.replay_skill) * (1 - table.model_skill)
    return table.replay_skill.mean(), model.mean()


@pytest.mark.parametrize(("scale", "lead"), TABLE)
def test_the_skill_table(real, forecast, scale, lead):
    assert_allclose(skills(real, forecast, scale, lead), TABLE[scale, lead], atol=0.03)


@pytest.mark.parametrize("shifted", ["forecastMonth", "forecast_reference_time"])
def test_the_table_is_missed_if_the_lead_is_off_by_a_month(real, forecast, shifted):
    off = forecast.shift({shifted: -1 if shifted == "forecastMonth" else 1})
    assert skills(real, off, 1, 1)[1] < TABLE[1, 1][1] - 0.03


def test_a_real_lagged_grib_opens_and_is_refused_for_having_no_rain(real, climate):
    with pytest.raises(gridspi.InputError, match="has no forecast of rain, only t2m"):
        gridspi.outlook(climate.pr, 3, forecast=real / "forecasts/c3s_ukmo_monthly_t2m.grib")
