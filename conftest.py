"""What the docstrings' examples take as given."""

import pytest
import xarray as xr

import gridspi
from tests import weather


@pytest.fixture(scope="session")
def example_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("examples") / "era5.nc"
    return weather.saved(weather.as_era5(weather.climate(45)), path)


@pytest.fixture(autouse=True)
def _example_folder(request, doctest_namespace):
    if isinstance(request.node, pytest.DoctestItem):
        doctest_namespace["folder"] = request.getfixturevalue("tmp_path")


@pytest.fixture(autouse=True, scope="session")
def _example_names(doctest_namespace, example_file):
    climate = weather.climate(45)
    doctest_namespace.update(gridspi=gridspi, xr=xr, climate=climate, era5_file=example_file)
