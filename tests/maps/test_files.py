"""What gridspi map writes."""

from pathlib import Path

import numpy as np
import pyproj
import pytest
import rasterio
import xarray as xr

from gridspi.indices.class_schemes import SCHEMES

from .. import weather


@pytest.fixture
def indices(cli, request):
    """A run on a grid that is stored south first, and east of 180° unless it is projected."""
    data = weather.climate(30, (4, 6)).sortby("lat")
    data = weather.projected(data) if request.param else data.assign_coords(lon=data.lon + 200)
    cli("run", weather.saved(data, "in.nc"), "--out", "out", "--scales", "3,6", "--no-maps")
    return xr.load_dataset("out/indices.nc").sel(time="2005-09-01")


@pytest.mark.parametrize("indices", [False, True], ids=["degrees", "projected"], indirect=True)
def test_a_geotiff_has_its_values_at_the_right_coordinates(cli, indices):
    cli("map", "out/indices.nc", "--var", "spi_3", "--time", "2005-09", "--out", "values.tif")
    cli("map", "out", "--var", "spi_3", "--time", "2005-09", "--out", "classes.tif", "--classes")
    cells = indices.spi_3.to_dataframe().reset_index()
    with rasterio.open("values.tif") as values, rasterio.open("classes.tif") as classes:
        project = pyproj.Transformer.from_crs(4326, values.crs.to_wkt(), always_xy=True).transform
        places = list(zip(*project((cells.lon + 180) % 360 - 180, cells.lat), strict=True))
        assert np.array_equal(np.ravel([*values.sample(places)]), cells.spi_3)
        codes = np.digitize(cells.spi_3, [-2, -1.5, -1, 0, 1, 1.5, 2])
        assert np.array_equal(np.ravel([*classes.sample(places)]), codes)
        assert "#" + bytes(classes.colormap(1)[0][:3]).hex() == SCHEMES["mckee"].colours[0]
        assert values.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"


@pytest.mark.parametrize("indices", [False], indirect=True)
def test_panels_formats_and_mistakes(cli, indices):
    cli("map", "out", "--var", "spi_3,spei_6", "--time", "2005-08,2005-09", "--out", "four.svg")
    assert "SPEI-6, August 2005" in Path("four.svg").read_text()
    cli("map", "out", "--var", "jdi", "--time", "2005-09", "--language", "fa", "--out", "fa.pdf")
    assert b"Vazirmatn" in Path("fa.pdf").read_bytes()
    for options, message in (
        (("--var", "spi3", "--out", "a.png"), "did you mean spi_3"),
        (("--var", "spi_3", "--out", "a.bmp"), "no known format"),
        (("--var", "spi_3", "--out", "a.png", "--time", "1900-01"), "not in the record"),
        (("--var", "spi_3,spi_6", "--out", "a.tif"), "holds 1"),
        (
            ("--var", "spi_3", "--out", "a.png", "--language", "xx"),
            "choose from ar, en, es, fa, fr",
        ),
    ):
        assert message in cli("map", "out", *options, status=2).err
    assert not list(Path().glob("*a.[bpt][mni]*"))
