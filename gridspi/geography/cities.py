"""The cities that come with the package, from GeoNames; see scripts/make_cities.py."""

import csv
from pathlib import Path
from typing import Any, NamedTuple

import shapely

from .footprints import wrapped

CREDIT = "GeoNames (CC BY 4.0)"
# Outlines are generalised, so a port may lie this many degrees out at sea.
_OFFSHORE = 0.05


class City(NamedTuple):
    """`rank` is its place in its country, where the capital has 0."""

    name: str
    lon: float
    lat: float
    country: str
    rank: int


def cities_in(shape: Any, country: str = "") -> list[City]:
    """The main cities in a shape, from the foremost. A country's code keeps out foreign ones."""
    centre = (shape.bounds[0] + shape.bounds[2]) / 2
    with Path(__file__).with_name("cities.csv").open(encoding="utf-8", newline="") as file:
        cities = [
            City(name, wrapped(float(lon), centre), float(lat), code, int(rank))
            for name, lon, lat, code, rank in list(csv.reader(file))[1:]
            if code == country or not country
        ]
    points = [shapely.Point(city.lon, city.lat) for city in cities]
    shapely.prepare(shape)
    are_near = shapely.dwithin(shape, points, _OFFSHORE)
    near = (city for city, is_near in zip(cities, are_near, strict=True) if is_near)
    return sorted(near, key=lambda city: city.rank)
