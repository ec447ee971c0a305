import pytest

import gridspi

from .. import weather
from .pages import NAMES, write_regions


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    """A run whose last year is dry in the west, over three oddly named provinces."""
    out, data = tmp_path_factory.mktemp("bulletin"), weather.climate(35, (6, 8))
    data.pr[-12:, :, :4] *= 0.6
    region = write_regions(out / "own.geojson", NAMES)
    settings = {"region_name": "land", "scales": [3, 12], "baseline": "1981-2010", "maps": False}
    findings = {"areas": True, "uncertainty": True, "recovery": [1], "bulletin": "en,fa"}
    gridspi.run(weather.saved(data, out / "in.nc"), out=out, region=region, **settings, **findings)
    region.unlink()
    return out
