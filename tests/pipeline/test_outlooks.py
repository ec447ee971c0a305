"""Outlooks in a run: their file, maps and bulletin, and an update."""

import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import gridspi
from gridspi import DataWarning, InputError
from gridspi.bulletin.facts.situation import Situation
from gridspi.maps.atlas import atlas_of
from gridspi.results.stored_run import open_run

from .. import weather

PLAIN = {"scales": [3, 12], "index": "spi,spei", "maps": False}


@pytest.fixture(scope="module")
def dry(climate):
    """The west has had a dry year."""
    is_dry = (climate.time.dt.year == 2015) & (climate.lon < 51.6)
    return climate.assign(pr=climate.pr.where(~is_dry, 0.6 * climate.pr))


@pytest.fixture(scope="module")
def source(dry, tmp_path_factory):
    return weather.saved(dry, tmp_path_factory.mktemp("input") / "dry.nc")


@pytest.fixture(scope="module")
def result(source, tmp_path_factory):
    return gridspi.run(source, out=tmp_path_factory.mktemp("run"), outlook=3, **PLAIN)


def text_of(path):
    return re.sub(r"<[^>]+>", " ", path.read_text(encoding="utf-8"))


def test_a_run_stores_what_the_function_gives_and_reads_no_later_month(dry, source, tmp_path):
    forecast = weather.saved(weather.seasonal_forecast(dry.pr, 7), tmp_path / "forecast.nc")
    with pytest.warns(DataWarning, match="its baseline is 1981-2012"):
        result = gridspi.run(source, out=tmp_path / "out", forecast=forecast, at="2012-06", **PLAIN)
    assert "by ECMWF 51, corrected by its hindcasts of 1982-2011" in result.summary
    known = dry.sel(time=slice("2012-06"))
    pet = gridspi.thornthwaite(known.tas)
    for name, options in (("spi_12", {}), ("spei_12", {"pet": pet})):
        for key, expected in gridspi.outlook(known.pr, 12, forecast=forecast, **options).items():
            assert_allclose(result[f"{name}_outlook_{key}"], expected, atol=1e-5)


def test_a_member_is_one_year_in_every_cell(dry, result):
    later = dry.pr.sel(time=slice("1999-01", "1999-03"))
    later["time"] = pd.date_range("2016-01", periods=3, freq="MS")
    index = gridspi.standardize(xr.concat([dry.pr, later], "time"), result.fit, name="spi_12")
    assert_allclose(result["spi_12_outlook"].sel(trace=1999), index[-3:], atol=1e-5)


def test_the_map_and_the_sentence_follow_from_the_chances(result):
    was_dry = result["spi_12"][-1].values <= -1
    chance = result["spi_12_outlook_probability"][-1].values
    with open_run(result.path) as run:
        atlas = atlas_of(run, None, "en")
        layer, short = (atlas.panel(f"spi_{scale}_outlook").layer for scale in (12, 3))
    labels, shares = np.array(layer.labels)[layer.codes.values.astype(int)], []
    weights = np.cos(np.radians(result.indices.lat.values))[:, None] * np.ones(chance.shape)
    likely = chance >= 0.5
    cases = {"persist": was_dry & likely, "ease": was_dry & ~likely, "begin": ~was_dry & likely}
    for word, expected in cases.items():
        assert_array_equal(labels == f"Drought likely to {word}", expected)
        shares.append(f"{np.average(expected, weights=weights):.0%}")
    assert short.hatched.all()
    assert short.hatch_label == "Only climatology"
    sentence = (
        "By March 2016, drought by SPI-12 is likely to persist in {} of the mapped area, to ease "
        "in {}, and to begin in {}."
    )
    text = text_of(gridspi.report(result))
    assert sentence.format(*shares) in text
    assert "it is only climatology" not in text
    assert "After February 2016 it is only climatology" in text_of(
        gridspi.report(result, var="spi_3")
    )
    assert "Outlook for" not in text_of(gridspi.report(result, time="2015-10"))


def test_the_fan_is_of_each_members_mean_and_so_narrower_than_a_cells(result):
    with open_run(result.path) as run:
        fan = Situation(atlas_of(run, None, "en"), None, None, 1).outlook.fan[:, 0]
    traces = result["spi_12_outlook"]
    means = traces.weighted(np.cos(np.radians(traces.lat))).mean(["lat", "lon"]).values
    expected = np.quantile(means, [0.5, 0.25, 0.75, 0.1, 0.9], axis=1, method="weibull")
    assert_allclose(fan, expected, atol=1e-3)


def test_stations_get_a_table_and_words_on_a_model_that_adds_nothing(dry, tmp_path):
    cells = dry.pr[:, 0, :4:2]
    stations = xr.DataArray(
        cells.values,
        {"time": cells.time, "station": ["A", "B"]},
        name="pr",
        attrs={"units": "mm"},
    ).assign_coords(lat=("station", [36.0, 36.0]), lon=("station", [50.0, 51.0]))
    forecast = weather.seasonal_forecast(dry.pr, 1, skill=0.9)
    forecast.tprate[:] = forecast.tprate.values[:, ::-1]
    options = {"forecast": weather.saved(forecast, tmp_path / "f.nc"), "index": "spi", "pdf": True}
    result = gridspi.run(
        weather.saved(stations, tmp_path / "s.nc"), out=tmp_path / "out", **PLAIN | options
    )
    table = pd.read_csv(result.path / "outlook.csv")
    assert table[["station", "lead"]].values.tolist() == [[x, n] for x in "AB" for n in (1, 2, 3)]
    assert "the model added nothing to replaying the record" in text_of(
        result.path / "bulletin.html"
    )


def test_an_update_moves_the_outlook_on_and_takes_a_forecast_that_comes_late(dry, tmp_path):
    forecasts, out = tmp_path / "forecasts", tmp_path / "out"
    forecasts.mkdir()
    weather.seasonal_forecast(dry.pr, 12, years=range(1990, 2016)).to_netcdf(forecasts / "12.nc")
    old = weather.saved(dry.isel(time=slice(-1)), tmp_path / "old.nc")
    gridspi.run(old, out=out, forecast=forecasts, baseline=(1981, 2010), **PLAIN)
    new = weather.saved(dry.isel(time=[-1]), tmp_path / "new.nc")
    with pytest.warns(DataWarning, match="uses no model, since .* starts in 2016-01"):
        updated = gridspi.update(out, new)
    with updated:
        assert updated["spi_3_outlook"].attrs["at"] == "2015-12"
    assert "uses no forecast" in text_of(out / "bulletin.html")
    with pytest.raises(InputError, match="starts in 2016-01"):
        gridspi.update(out, new, forecast=forecasts)

    weather.seasonal_forecast(dry.pr, 1).to_netcdf(forecasts / "01.nc")
    with gridspi.update(out, new, forecast=forecasts) as updated:
        expected = gridspi.outlook(dry.pr, 3, baseline=(1981, 2010), forecast=forecasts)
        assert_allclose(updated["spi_3_outlook_median"], expected["median"], atol=1e-5)
        assert not updated.warnings


@pytest.mark.parametrize(
    ("options", "message"),
    [({"index": "jdi,rdi"}, "that of SPI or SPEI"), ({"outlook": 7}, "less than or equal to 6")],
)
def test_a_run_that_can_have_no_outlook_is_refused(source, tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        gridspi.run(source, out=tmp_path, **{"outlook": 3} | options)


@pytest.mark.parametrize("month", range(1, 13))
def test_every_scale_has_the_same_members_from_any_month(climate, tmp_path, month):
    rain = climate.pr[: 12 * 34 + month, :1, :2]
    options = {"scales": [1, 3, 12], "index": "spi", "maps": False, "outlook": 6}
    with gridspi.run(
        weather.saved(rain, tmp_path / "in.nc"), out=tmp_path / "out", **options
    ) as run:
        for scale in (1, 12):
            expected = gridspi.outlook(rain, scale, leads=6).probability
            traces = run[f"spi_{scale}_outlook"]
            assert_allclose(
                (traces <= -1).sum("trace") / traces.count("trace"), expected, atol=1e-6
            )


def bulletin_of(rain, folder, **options):
    options = PLAIN | {"index": "spi", "outlook": 3, "bulletin": "en"} | options
    result = gridspi.run(weather.saved(rain, folder / "in.nc"), out=folder / "out", **options)
    return text_of(result.path / "bulletin.html")


def test_ground_without_an_outlook_is_named(dry, tmp_path):
    rain = dry.pr.copy()
    rain[-2, :, :4] = np.nan
    assert "There is no outlook for 50%" in bulletin_of(rain, tmp_path)


def test_a_climatological_chance_is_called_that(dry, tmp_path):
    assert "This is only climatology" in bulletin_of(dry.pr[:, 0, 0], tmp_path, scales=[1])


@pytest.mark.parametrize("years_between_rainless", [1, 3])
def test_no_chance_is_given_where_drought_cannot_show(dry, tmp_path, years_between_rainless):
    rain = dry.pr[:, 0, 0].copy()
    rain[:: 12 * years_between_rainless] = 0
    text = bulletin_of(rain, tmp_path, scales=[1])
    assert "that SPI-1 cannot show a drought" in text
    assert "The chance of drought" not in text


def test_a_forecast_among_the_inputs_is_no_part_of_the_record(dry, tmp_path):
    files = [weather.saved(dry, tmp_path / "climate.nc")]
    files.append(weather.saved(weather.seasonal_forecast(dry.pr, 1), tmp_path / "seasonal.nc"))
    assert list(gridspi.open_climate(tmp_path)) == ["pr", "tas"]
    with pytest.raises(InputError, match="is a seasonal forecast; pass those as one folder"):
        gridspi.open_climate(files)
