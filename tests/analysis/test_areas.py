"""Area statistics, against areas worked out on the sphere."""

import numpy as np
import pandas as pd
import pyogrio.raw
import pyproj
import pytest
import shapely
import xarray as xr
from numpy.testing import assert_allclose

import gridspi

from .. import weather


def two_bands(lon=(5.0, 15.0)):
    """Extreme drought from 0 to 30°N, and mildly wet from 30 to 60°N."""
    index = weather.monthly(np.tile([[-2.5], [0.5]], (2, 1, 2)), units="1")
    return index.assign_coords(lat=[15.0, 45.0], lon=list(lon))


def sine(degrees):
    return np.sin(np.radians(degrees))


def shares(table):
    return table.loc[:, "extreme_drought":]


def test_cells_count_by_the_true_area_of_their_overlap():
    regions = {"both": shapely.box(2, 20, 12, 60), "tiny": shapely.box(1, 1, 1.01, 1.01)}
    regions["half outside"] = shapely.box(10, 0, 30, 30)
    table = gridspi.area_statistics(two_bands(), regions).groupby("region").first()
    dry = (sine(30) - sine(20)) / (sine(60) - sine(20))
    assert table.extreme_drought["both"] == pytest.approx(dry)
    assert table["mean"]["both"] == pytest.approx(0.5 - 3 * dry)
    assert table.extreme_drought["tiny"] == pytest.approx(1)
    assert_allclose(table.loc["half outside", ["mean", "no_data"]].astype(float), [-2.5, 0.5])


@pytest.mark.parametrize("lon", [(175, 185), (175, -175)])
def test_a_region_across_180_degrees(lon):
    index = two_bands(lon)
    index[:, :, 1] = np.nan
    region = shapely.box(177, 0, 180, 9) | shapely.box(-180, 0, -179, 9)
    assert_allclose(gridspi.area_statistics(index, region).no_data, 0.25)


@pytest.mark.parametrize("suffix", ["geojson", "shp", "gpkg"])
def test_a_users_file_in_another_crs(suffix, tmp_path):
    mercator = pyproj.Transformer.from_crs(4326, 3857, always_xy=True).transform
    shape = shapely.transform(shapely.box(2, 20, 12, 60), mercator, interleaved=False)
    path, names = tmp_path / f"basins.{suffix}", [np.array(["Upper"], object)]
    layout = {"crs": "EPSG:3857", "geometry_type": "Polygon"}
    pyogrio.raw.write(path, shapely.to_wkb([shape]), names, ["NAME_1"], **layout)
    first = gridspi.area_statistics(two_bands(), path).iloc[0]
    assert first.region == "Upper"
    assert first.extreme_drought == pytest.approx((sine(30) - sine(20)) / (sine(60) - sine(20)))


@pytest.mark.filterwarnings("ignore:.*outside the grid")
@pytest.mark.parametrize("layout", ["regular", "projected"])
def test_shares_sum_to_one_in_every_province_however_it_is_chunked(layout, tmp_path):
    data = weather.climate(30, (9, 12))
    if layout == "projected":
        data = gridspi.open_climate(weather.saved(weather.projected(data), tmp_path / "a.nc"))
    index = gridspi.spi(data.pr.compute(), 3)
    table = gridspi.area_statistics(index, "Iran", provinces=True)
    assert table.region.nunique() >= 30
    assert_allclose(shares(table).sum(axis=1), 1)
    central = {"regular": "Qom", "projected": "Semnan"}[layout]
    assert table[table.region == central].no_data.iloc[-1] < 0.5
    chunked = index.T.chunk(dict.fromkeys(index.dims[1:], 5))
    pd.testing.assert_frame_equal(gridspi.area_statistics(chunked, "IRN", provinces=True), table)


def test_a_normally_rainless_month_is_not_counted_as_wet():
    pr = weather.rain(30, (2, 2))
    pr[6 : 12 * 24 : 12, :, 0], pr[6::12, :, 1] = 0, 0
    index, region = gridspi.spi(pr, 1), shapely.box(49.75, 35.5, 50.75, 36)
    july = gridspi.area_statistics(index, region).iloc[6]
    assert_allclose(july[["normally_dry", "no_data"]].astype(float), [1, 0])
    with_fit = gridspi.area_statistics(index, region, fit=gridspi.fit(pr, 1))
    assert_allclose(with_fit.normally_dry[5:8], [0, 1, 0])


def test_a_station_stands_for_the_ground_nearest_to_it():
    index = weather.monthly([[-2.5, 0.5]] * 2, units="1")
    index = index.assign_coords(lat=("cell", [0.0, 0]), lon=("cell", [10.0, 11]))
    table = gridspi.area_statistics(index, shapely.box(10, -0.5, 12, 0.5))
    assert_allclose(table.extreme_drought, 0.25, atol=1e-4)


def test_each_ensemble_member_has_its_rows():
    members = xr.concat([two_bands(), -two_bands()], pd.Index([1, 2], name="number"))
    table = gridspi.area_statistics(members, shapely.box(1, 1, 2, 2))
    assert_allclose(table.groupby("number")["mean"].first(), [-2.5, 2.5])


@pytest.mark.parametrize(
    ("regions", "message"),
    [
        ("Peru", "Peru: outside the grid"),
        ({"bow tie": shapely.Polygon([(0, 0), (9, 9), (9, 0), (0, 9)])}, "invalid polygon"),
        (shapely.Point(3, 3), "no polygon"),
        ("absent.gpkg", "no file matches"),
        (7, "pass a country"),
    ],
)
def test_mistakes(regions, message):
    with pytest.raises(gridspi.InputError, match=message):
        gridspi.area_statistics(two_bands(), regions)
