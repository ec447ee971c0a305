"""Maps, read back from their pixels and their words."""

import numpy as np
import pytest
import xarray as xr
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.text import Text

import gridspi
from gridspi.geography.regions import chosen_region
from gridspi.indices.class_schemes import SCHEMES
from gridspi.maps.atlas import atlas_of
from gridspi.maps.colours import LAND, NO_DATA, NORMALLY_DRY
from gridspi.maps.drawing.map_page import map_page
from gridspi.results.stored_run import StoredRun

EXTREME_DROUGHT, *_, EXTREMELY_WET = SCHEMES["mckee"].colours


def world(lon=None):
    """An extreme drought south of the equator, and extremely wet north of it."""
    lat, lon = np.arange(89.5, -90, -1), np.arange(360.0) if lon is None else lon
    coords = {"time": [np.datetime64("2005-09-01", "ns")], "lat": lat, "lon": lon}
    values = np.where(lat < 0, -2.5, 2.5)[None, :, None] * np.ones(len(lon))
    described = {"long_name": "SPI", "clip": 3.09, "scale": 3, "baseline": "1981-2010"}
    index = xr.DataArray(values, coords, attrs=described)
    months = xr.zeros_like(index[0].drop_vars("time"), np.int16).drop_attrs()
    return xr.Dataset(
        {"spi_3": index, "normally_dry_spi_3": months},
        attrs={"source": "CRU TS", "baseline": "1981-2010"},
    )


def draw(data, country):
    run = StoredRun({"indices": data}, chosen_region(country, None, None), [])
    atlas = atlas_of(run, "mckee", "en")
    return map_page([atlas.panel("spi_3")], atlas.canvas, atlas.provenance, atlas.language)


def colours_at(figure, *places):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1] / 255
    points = figure.axes[0].transData.transform(places).astype(int)
    return [to_hex(pixels[y, x]) for x, y in points]


def test_each_kind_of_cell_has_its_colour_in_its_place():
    data = world()
    data.spi_3.loc[:, -9:-11, 309:311] = np.nan
    data.normally_dry_spi_3.loc[-14:-16, 314:316] = 1 << 8
    data.normally_dry_spi_3.loc[-4:-6, 299:301] = 1 << 7
    places = [(-61, 2), (-60, -5), (-50, -10), (-45, -15), (-63, -26)]
    expected = [EXTREMELY_WET, EXTREME_DROUGHT, NO_DATA, NORMALLY_DRY, LAND]
    assert colours_at(draw(data, "BRA"), *places) == expected


def test_the_words_and_the_aspect():
    figure = draw(world(), "iran")
    words = " ".join(text.get_text() for text in figure.findobj(Text))
    for fact in ("Iran: SPI-3, September 2005", "1981–2010", "CRU TS", "Iraq", "Normally dry"):
        assert fact in words
    assert figure.axes[0].get_aspect() == pytest.approx(1 / np.cos(np.radians(32.4)), rel=0.01)


@pytest.mark.parametrize("lon", [np.arange(360.0), np.arange(-179.5, 180)])
def test_a_country_across_180_degrees_is_in_one_piece(lon):
    figure = draw(world(lon), "Fiji")
    assert np.ptp(figure.axes[0].get_xlim()) < 12
    assert colours_at(figure, (178, -17.8)) == [EXTREME_DROUGHT]
    assert figure.axes[0].get_xlim()[1] > 181


@pytest.mark.parametrize(
    ("country", "widest", "island"),
    [("Portugal", 5, (-25.5, 37.78)), ("Chile", 20, (-109.35, -27.12))],
)
def test_far_islands_have_insets(country, widest, island):
    ax = draw(world(), country).axes[0]
    assert np.ptp(ax.get_xlim()) < widest
    assert any(inset.viewLim.contains(*island) for inset in ax.child_axes)


def test_a_map_on_the_users_axes_is_hatched_where_its_band_includes_zero(climate):
    index, band = gridspi.spi(climate.pr, 3), gridspi.bootstrap(climate.pr, 3, at="2005-09")
    ax = Figure().add_subplot()
    assert gridspi.plot.index_map(index, "2005-09", band=band, ax=ax) is ax.figure
    _, hatching = (own for own in ax.patches if own.get_hatch())
    centres = {tuple(ring[:4].mean(axis=0)) for ring in hatching.get_path().to_polygons()}
    cells = band.to_dataframe().query("lower <= 0 <= upper").reset_index()
    assert centres == set(zip(cells.lon, cells.lat, strict=True)) != set()
