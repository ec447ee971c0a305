"""pandas objects, lists of scales, baselines as text, and daily values."""

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import gridspi

from .. import weather

RAIN = weather.rain(35, (3,))
FRAME = pd.DataFrame(RAIN.values, RAIN.indexes["time"].rename("date"), ["Yazd", 7, "Qom"])
WARMTH = pd.DataFrame(weather.temperature(35, (3,)).values, FRAME.index, FRAME.columns)


def daily_rain(calendar="standard"):
    time = xr.date_range("1981-01-01", "2011-01-01", calendar=calendar, inclusive="left")
    values = np.random.default_rng(2).gamma(0.4, 5, (len(time), 2))
    return xr.DataArray(values, {"time": time}, ("time", "cell"), attrs={"units": "mm"})


@pytest.mark.parametrize("call", [lambda x: gridspi.spi(x, 3), gridspi.jdi])
@pytest.mark.parametrize(
    "dated", [lambda x: x, lambda x: x.to_period("M"), lambda x: x.tz_localize("Asia/Tokyo")]
)
def test_pandas_gives_the_same_kind_and_labels_back(call, dated):
    frame, expected = dated(FRAME), call(RAIN).values
    pd.testing.assert_frame_equal(call(frame), pd.DataFrame(expected, frame.index, frame.columns))
    series = call(frame["Qom"])
    pd.testing.assert_series_equal(
        series, pd.Series(expected[:, 2], frame.index), check_names=False
    )
    assert series.attrs["baseline"] == "1981-2015"


def test_stations_are_matched_by_name():
    latitudes = {"Qom": 34.6, "Yazd": 31.9, 7: 60.0}
    pet = gridspi.thornthwaite(WARMTH, latitudes)
    alone = gridspi.spei(FRAME["Yazd"], gridspi.thornthwaite(WARMTH["Yazd"], 31.9), 6)
    np.testing.assert_array_equal(gridspi.spei(FRAME, pet.iloc[:, ::-1], 6)["Yazd"], alone)


def test_the_analyses_and_charts_take_what_pandas_got():
    series, array = gridspi.spi(FRAME["Yazd"], 3), gridspi.spi(RAIN[:, 0], 3)
    pd.testing.assert_frame_equal(gridspi.events(series), gridspi.events(array))
    np.testing.assert_array_equal(gridspi.classify(series), gridspi.classify(array))
    assert gridspi.trend(series)["slope"] == gridspi.trend(array).slope
    maps = gridspi.event_statistics(gridspi.spi(FRAME, 3))
    assert maps.loc["Yazd", "count"] == len(gridspi.events(array))
    assert gridspi.plot.bars(series).axes[0].get_ylabel() == "SPI-3"
    np.testing.assert_array_equal(gridspi.standardize(FRAME, gridspi.fit(FRAME, 3))["Yazd"], array)


def test_a_list_of_scales():
    both = gridspi.spi(RAIN, [3, 12])
    for scale in (3, 12):
        xr.testing.assert_identical(both[f"spi_{scale}"], gridspi.spi(RAIN, scale))
    assert list(gridspi.spei(RAIN, RAIN * 0 + 40, range(1, 3))) == ["spei_1", "spei_2"]
    assert list(gridspi.spi(FRAME["Qom"], (3, 12))) == ["spi_3", "spi_12"]
    np.testing.assert_array_equal(gridspi.spi(FRAME, [3, 12])["spi_12"], both.spi_12)
    fits = gridspi.fit(RAIN, [3, 12])
    np.testing.assert_array_equal(gridspi.standardize(RAIN, fits, name="index_12"), both.spi_12)


@pytest.mark.parametrize(
    ("written", "years"),
    [
        ("1983-2013", (1983, 2013)),
        ("1983-", (1983, 2015)),
        ((1983, None), (1983, 2015)),
        ("-2013", (1981, 2013)),
        ([None, 2013], (1981, 2013)),
        (slice("1983", "2013"), (1983, 2013)),
    ],
)
def test_a_baseline_in_any_form(written, years):
    xr.testing.assert_identical(
        gridspi.spi(RAIN, 3, baseline=written), gridspi.spi(RAIN, 3, baseline=years)
    )


@pytest.mark.parametrize("calendar", ["standard", "360_day"])
@pytest.mark.parametrize(("units", "factor"), [("mm", 1), ("mm/day", 1), ("kg m-2 s-1", 1 / 86400)])
def test_days_are_summed_to_months(calendar, units, factor):
    daily = daily_rain(calendar)
    expected = gridspi.spi(daily.resample(time="MS").sum(), 3)
    xr.testing.assert_allclose(
        gridspi.spi((daily * factor).assign_attrs(units=units), 3), expected, atol=1e-5
    )


def test_days_on_dask_stay_lazy_and_a_short_month_is_missing():
    daily = daily_rain()
    daily[40, 0] = np.nan
    with dask.config.set(scheduler=lambda *_, **__: pytest.fail("computed")):
        lazy = gridspi.spi(daily.chunk(time=1000, cell=1), 1)
    monthly = daily.resample(time="MS").sum(skipna=False)
    xr.testing.assert_allclose(lazy, gridspi.spi(monthly, 1), atol=1e-5)
    with pytest.warns(gridspi.DataWarning, match="2010-12 has 21 of 31"):
        assert gridspi.spi(daily[:-10], 1)[-1].isnull().all()


def test_daily_temperature_is_averaged():
    daily = (daily_rain() + 10).assign_attrs(units="degC").clip(max=40)
    expected = gridspi.thornthwaite(daily.resample(time="MS").mean(), 40)
    np.testing.assert_allclose(gridspi.thornthwaite(daily, 40), expected, rtol=1e-5)


def test_the_advice_for_bare_numbers_works():
    with pytest.raises(gridspi.InputError, match="has no dates") as refusal:
        gridspi.spi(RAIN.values, 3)
    advice = str(refusal.value).rpartition(": ")[2]
    dated = eval(advice, {"xr": xr, "pd": pd, "values": RAIN.values})
    np.testing.assert_array_equal(gridspi.spi(dated, 3), gridspi.spi(RAIN, 3))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (FRAME.reset_index(drop=True), "holds no dates"),
        (FRAME.assign(note="wet"), "other things than numbers in note"),
        (FRAME.set_axis(["pr", "tas", "pet"], axis=1), "different variables"),
    ],
)
def test_a_table_that_is_not_stations_by_date(values, message):
    with pytest.raises(gridspi.InputError, match=message):
        gridspi.spi(values, 3)
