"""A mock of geoBoundaries."""

from pathlib import Path

import pytest

import gridspi
from gridspi.geography.polygon_files import read_outlines

from .services import Reply


def test_provinces_come_with_their_licence(boundaries, tmp_path):
    boundaries.faults = [("geojson", Reply(503))]
    (path,) = gridspi.fetch("provinces", tmp_path, country="Rwanda")
    provinces = read_outlines(path)
    assert [x.name for x in provinces] == ["Iburengerazuba", "Iburasirazuba"]
    assert provinces[0].credit == "geoBoundaries (The National Institute; 2022; CC BY 4.0)"


@pytest.mark.parametrize(
    ("fault", "status", "message"),
    [
        (("ADM1", Reply(404)), 2, "has no provinces of Rwanda"),
        (("ADM1", Reply(body=b"<html>Log in</html>")), 1, "does not answer as geoBoundaries does"),
        (("geojson", Reply(body=b"version https://git-lfs")), 1, "is no GeoJSON"),
    ],
)
def test_a_wrong_answer_leaves_no_file(cli, boundaries, fault, status, message):
    boundaries.faults = [fault]
    said = cli("fetch", "provinces", "--country", "RWA", "--out", "data", status=status).err
    assert message in said
    assert not list(Path("data").iterdir())
