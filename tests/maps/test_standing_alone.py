"""A picture says what, where, when and from what, and its marks mean one thing."""

import numpy as np
import pytest
import rasterio
import xarray as xr

import gridspi
from gridspi.maps.atlas import atlas_of
from gridspi.results.stored_run import open_run

from .. import weather


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    """The west dries out through the years, and the east ends wet."""
    folder, data = tmp_path_factory.mktemp("findings"), weather.climate(40, (3, 4), dry=0)
    data.pr[:, :, :2] *= np.linspace(1.5, 0.4, 480)[:, None, None]
    data.pr[-12:, :, 2:] *= 2
    findings = {"trends": True, "compare": "1981-2000,2001-2020", "recovery": [3]}
    options = {"scales": [12], "baseline": "1981-2010", "maps": False, **findings}
    return gridspi.run(weather.saved(data, folder / "in.nc"), out=folder / "out", **options)


def layer_of(result, name):
    with open_run(result.path) as run:
        return atlas_of(run, None, "en").panel(name).layer


@pytest.mark.parametrize(
    ("name", "title"),
    [
        ("spi_12_slope", "Trend in SPI-12, January 1981 to December 2020"),
        ("spi_12_difference", "Difference in SPI-12 between 1981–2000 and 2001–2020"),
        ("required_3", "Rain needed to end the drought, December 2020"),
        ("pr_percent_3", "Rain over 3 months, in % of normal, December 2020"),
    ],
)
def test_titles(result, name, title):
    first, *others = (text.get_text() for text in result.map(name).texts)
    assert first == title
    assert "34.75°N, 49.75°E to 36.25°N, 51.75°E · Baseline 1981–2010 · Source: in.nc" in others


def test_a_charts_title(climate):
    figure = gridspi.plot.bars(gridspi.spi(climate.pr[:, 0, 0], 3))
    assert [text.get_text() for text in figure.texts] == [
        "36°N, 50°E: SPI-3, dry in red and wet in blue",
        "January 1981 to December 2015 · Baseline 1981–2015",
    ]


@pytest.mark.parametrize(
    ("name", "words"), [("spi_12_slope", "drying"), ("spi_12_difference", "drier in 2001–2020")]
)
def test_the_legend_says_which_way_is_drier_and_chance_is_hatched(result, name, words):
    layer = layer_of(result, name)
    west = int(layer.codes[0, 0])
    assert layer.labels[0 if west < layer.ordered / 2 else -1].endswith(words)
    assert not layer.hatched[:, :2].any()
    assert layer.hatched[:, 2:].mean() > 0.5
    assert layer.hatch_label.startswith("Uncertain")


def test_rain_is_needed_only_where_there_is_a_drought(result):
    layer, is_drought = layer_of(result, "required_3"), result["jdi_gaussian"][-1].values <= -1
    assert 0 < is_drought.mean() < 1
    assert np.array_equal(layer.codes == layer.labels.index("No drought to end"), ~is_drought)


def test_the_weather_against_xarrays_own_normals(result, tmp_path):
    climate = xr.load_dataset(result.path.parent / "in.nc")
    summer = climate.sel(time=slice("2015-06", "2015-08"))
    normal = climate.sel(time=slice("2010")).groupby("time.month").mean().sel(month=[6, 7, 8])
    for name, expected in {
        "pr": summer.pr[-1],
        "pr_3": summer.pr.sum("time"),
        "pr_percent_3": 100 * summer.pr.sum("time") / normal.pr.sum("month"),
        "tas_anomaly_3": summer.tas.mean("time") - normal.tas.mean("month"),
    }.items():
        result.map(name, "2015-08", out=tmp_path / f"{name}.tif")
        with rasterio.open(tmp_path / f"{name}.tif") as image:
            np.testing.assert_allclose(image.read(1), expected, rtol=1e-5, atol=1e-5)


def test_weather_that_the_result_lacks_is_explained(cli, era5):
    options = ("--index", "spi", "--scales", 3, "--no-maps")
    cli("run", era5, "--out", "rain", *options)
    cli("run", era5, "--out", "bare", "--no-climate", *options)
    for folder, name, message in (("rain", "tas", "no temperature"), ("bare", "pr", "not kept")):
        assert message in cli("map", folder, "--var", name, "--out", "a.png", status=2).err


def test_series_of_two_steps_are_not_compared():
    rain = weather.days(31).pr
    with pytest.raises(gridspi.InputError, match="monthly and dekadal; pass both at one step"):
        gridspi.plot.compare(gridspi.spi(rain, 3), gridspi.spi(rain, 9, step="dekad"))
