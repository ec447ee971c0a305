"""Seasonal forecasts in the forms that the CDS gives, and those that can't be used."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import gridspi
from gridspi import DataWarning, InputError

from .. import weather

START = "forecast_reference_time"


@pytest.fixture(scope="module")
def forecast(climate):
    return weather.seasonal_forecast(climate.pr, 1, years=[*range(2004, 2015), 2016], members=10)


def outlook(climate, forecast, **options):
    return gridspi.outlook(climate.pr, 3, forecast=forecast, **options)


def as_grib(forecast, path, is_lagged):
    """A message for each map. A lagged system's members start on days before the nominal one."""
    eccodes = pytest.importorskip("eccodes")
    lat, lon = forecast.latitude.values, forecast.longitude.values
    message = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib1")
    keys = {"localDefinitionNumber": 12 if is_lagged else 16, "stream": "msmm", "type": "fcmean"}
    keys |= {"paramId": 172228, "system": 51, "Ni": len(lon), "Nj": len(lat), "bitsPerValue": 24}
    for side, end in (("First", 0), ("Last", -1)):
        keys[f"latitudeOf{side}GridPointInDegrees"] = lat[end].item()
        keys[f"longitudeOf{side}GridPointInDegrees"] = lon[end].item()
    keys |= {"iDirectionIncrementInDegrees": 1.0, "jDirectionIncrementInDegrees": 1.0}
    eccodes.codes_set_key_vals(message, keys)
    with path.open("wb") as file:
        for member, start, lead in np.ndindex(*forecast.tprate.shape[:2], 3):
            nominal = pd.Timestamp(forecast[START].values[start])
            actual = nominal - pd.Timedelta(days=8 * (member % 3) * is_lagged)
            target = nominal + pd.DateOffset(months=lead)
            days = (target + pd.DateOffset(months=1) - actual).days
            keys = {"dataDate": int(f"{actual:%Y%m%d}"), "dataTime": 0, "number": member}
            keys |= {"indicatorOfUnitOfTimeRange": 2, "timeRangeIndicator": 0, "P1": days}
            if is_lagged:
                keys |= {"indexingDate": int(f"{nominal:%Y%m%d}"), "indexingTime": 0}
                keys |= {"forecastMonth": lead + 1}
            else:
                keys |= {"verifyingMonth": int(f"{target:%Y%m}"), "forecastMonth": lead + 1}
            eccodes.codes_set_key_vals(message, keys)
            eccodes.codes_set_values(message, forecast.tprate.values[member, start, lead].ravel())
            eccodes.codes_write(message, file)
    return path


def in_two_files(forecast, folder):
    """The forecast with no dimension for its start, and hindcasts for a wider box."""
    wider = forecast.reindex(longitude=np.arange(48.0, 57), fill_value=1e-8)
    wider.isel({START: slice(-1)}).to_netcdf(folder / "hindcasts.nc")
    forecast.isel({START: -1}).to_netcdf(folder / "forecast.nc")
    other_system = forecast.isel({START: slice(-1)}) * 3
    other_system.tprate.attrs = {"units": "m s**-1", "GRIB_system": 5}
    other_system.to_netcdf(folder / "older.nc")
    return folder


FORMS = {
    "netcdf": lambda x, folder: weather.saved(x, folder / "f.nc"),
    "two files": in_two_files,
    "grib": lambda x, folder: as_grib(x, folder / "f.grib", False),
    "lagged grib": lambda x, folder: as_grib(x, folder / "f.grib", True),
    "lagged netcdf": lambda x, _: x.rename({START: "indexing_time"}),
    "absent members": lambda x, _: x.reindex(number=np.arange(51)),
    "other order": lambda x, _: x.isel(
        latitude=slice(None, None, -1), forecastMonth=[2, 0, 1]
    ).transpose("longitude", ..., "number"),
    "other turn": lambda x, _: x.assign_coords(longitude=x.longitude - 360),
    "mm a day": lambda x, _: (x.tprate * 86_400_000).assign_attrs(units="mm/day"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_outlook(climate, forecast, form, tmp_path):
    # Cells halfway between two of the model's could go to either.
    climate = climate.assign_coords(lat=climate.lat - 0.1, lon=climate.lon + 0.1)
    given = outlook(climate, FORMS[form](forecast, tmp_path))
    xr.testing.assert_allclose(given, outlook(climate, forecast), atol=1e-4)


def test_each_cell_takes_the_box_that_it_lies_in(climate, forecast):
    climate = climate.assign_coords(lat=climate.lat - 0.1, lon=climate.lon + 0.1)
    dry = forecast.copy(deep=True)
    dry.tprate.loc[:, "2016-01-01", :, 35, 52] = 0
    certain = outlook(climate, dry).upper.sel(lead=3) < -3
    assert certain.equals((abs(certain.lat - 35) < 0.5) & (abs(certain.lon - 52) < 0.5) & certain)
    assert certain.sum() == 4


def test_cells_outside_the_model_have_no_outlook(climate, forecast):
    with pytest.warns(DataWarning, match="do not cover 12 cells"):
        ahead = outlook(climate, forecast.sel(longitude=slice(52)))
    assert ahead.probability.isnull().all(["lead", "lat"]).values.tolist() == [0] * 6 + [1] * 2


def changed(forecast, factor):
    return forecast.assign(tprate=(forecast.tprate * factor).assign_attrs(units="m s-1"))


FAULTS = {
    "0 hindcasts .* worse than none": lambda x: x.isel({START: [-1]}),
    "9 hindcasts": lambda x: x.isel({START: slice(2, None)}),
    "needs the forecast that starts in 2016-01": lambda x: x.isel({START: slice(-1)}),
    "lacks forecastMonth 1": lambda x: x.sel(forecastMonth=[2, 3, 4]),
    "counts forecastMonth from 0": lambda x: x.assign_coords(forecastMonth=np.arange(6)),
    "no months ahead": lambda x: x.rename(forecastMonth="step"),
    "no members": lambda x: x.mean("number", keep_attrs=True),
    "has 3 members": lambda x: x.isel(number=slice(3)),
    "no forecast of rain, only tpara": lambda x: x.rename(tprate="tpara"),
    "negative rain": lambda x: changed(x, -1),
    "check the unit": lambda x: changed(x, xr.where(x[START].dt.year == 2016, 1000, 1)),
    "covers none": lambda x: x.assign_coords(longitude=x.longitude - 100),
    "not the first days": lambda x: x.assign_coords({START: x[START] - np.timedelta64(7, "D")}),
    "differ for the start": lambda x: [x, changed(x, 2)],
    "also varies along": lambda x: x.expand_dims(origin=2),
}


@pytest.mark.parametrize("message", FAULTS)
def test_what_would_mislead_is_refused(climate, forecast, message):
    with pytest.raises(InputError, match=message):
        outlook(climate, FAULTS[message](forecast))


def test_blank_boxes_are_told(climate, forecast):
    with pytest.warns(DataWarning, match="do not cover 12 cells"):
        outlook(climate, forecast.where(forecast.longitude < 52.5))


def test_years_that_are_known_to_be_false_do_not_correct_the_model(climate, forecast):
    spoilt = climate.copy(deep=True)
    spoilt.pr.loc["2013-02":"2013-12"] *= 0.3
    spoilt.pr.attrs["false_months"] = "2013-02 to 2013-12"
    expected = outlook(climate, forecast.drop_sel({START: "2013-01-01"}), baseline=(1981, 2010))
    xr.testing.assert_allclose(
        outlook(spoilt, forecast, baseline=(1981, 2010))["median"], expected["median"]
    )
