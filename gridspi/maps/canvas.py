"""The ground that a map is drawn on: its extent, true aspect, countries and their names."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
import xarray as xr

from ..geography import borders
from ..geography.cities import cities_in
from ..geography.footprints import Footprint, around, wrapped
from ..geography.regions import Box, Region
from ..geography.territories import longer_side, territories
from .language import Language

_MOST_INSETS, _MOST_NAMES = 5, 2


class Label(NamedTuple):
    """A neighbour's name, its place, and the width in degrees that it has there."""

    name: str
    lon: float
    lat: float
    room: float


def rings_of(shape: Any) -> list[np.ndarray]:
    """The points of a shape's outer rings, and of its holes the other way round."""
    polygons = shapely.orient_polygons(shapely.get_parts(shapely.get_parts(shape)))
    rings = shapely.get_rings(polygons[shapely.get_type_id(polygons) == 3])
    return [shapely.get_coordinates(ring) for ring in rings if not ring.is_empty]


def _area_of(shape: Any) -> Any:
    """A clipped shape as valid polygons alone, which overlays need."""
    mended = shapely.make_valid(shapely.get_parts(shape), method="structure", keep_collapsed=False)
    return shapely.union_all([shapely.Polygon(), *(polygon for polygon in mended if polygon.area)])


def _framed(shape: Any, least_margin: float = 0.0) -> Box:
    west, south, east, north = shape.bounds
    margin = max(0.05 * longer_side(shape), least_margin)
    return west - margin, max(south - margin, -90), east + margin, min(north + margin, 90)


@dataclass(frozen=True, eq=False)
class Canvas:
    """A view of `bounds` (west, south, east, north), and of far islands in `inset_bounds`."""

    footprint: Footprint
    region: Region | None
    bounds: Box
    provinces: Sequence[Region] = ()
    inset_bounds: Sequence[Box] = ()

    @classmethod
    def of(
        cls,
        data: xr.DataArray | xr.Dataset,
        region: Region | None,
        provinces: Sequence[Region] = (),
    ) -> "Canvas":
        """A view of the part of a region that the data covers, or of all the data."""
        footprint = Footprint.of(data, "a map")
        region = None if region is None or region.is_box else region
        covered = footprint.extent(region.centre if region else footprint.centre)
        if region is None:
            west, south, east, north = covered.bounds
            west, east = (-180, 180) if east - west > 359 else (west, east)
            return cls(footprint, None, (west, south, east, north), provinces)
        groups = territories(region.shape)
        main, *far = [group for group in groups if group.intersects(covered)] or groups
        whole = shapely.geometrycollections([main, *far])
        if whole.envelope.area < 1.4 * main.envelope.area or len(far) > 3 * _MOST_INSETS:
            main, far = whole, []
        # Most of a country is shown whole, but a corner of one would be lost in it.
        if footprint.is_grid and shapely.intersection(main, covered).area < 0.4 * main.area:
            main = covered & main.envelope
        insets = [_framed(group, 0.2) for group in far[:_MOST_INSETS]]
        return cls(footprint, region, _framed(main), provinces, sorted(insets))

    @cached_property
    def insets(self) -> list["Canvas"]:
        """A view of each group of far islands."""
        return [replace(self, bounds=bounds, inset_bounds=()) for bounds in self.inset_bounds]

    def extent_text(self, language: Language) -> str:
        """Its corners in words."""
        west, south, east, north = self.bounds
        if east - west > 359:
            return language.say("world")
        corners = (language.position(wrapped(x, 0.0), y) for x, y in ((west, south), (east, north)))
        return language.say("range", low=next(corners), high=next(corners))

    def inset_name(self, language: Language) -> str:
        """The provinces that an inset shows, or else its main city, or else where it lies."""
        view = shapely.box(*self.bounds)
        names = [x.name for x in self.provinces if around(x.shape, self.centre).within(view)]
        if not 1 <= len(names) <= _MOST_NAMES:
            names = [city.name for city in cities_in(self.outline)[:1]]
        middle = wrapped(self.centre, 0.0), (self.bounds[1] + self.bounds[3]) / 2
        named = language.table["comma"].join(map(language.name, names))
        return str(named) or language.position(*np.round(middle))

    @property
    def centre(self) -> float:
        """The longitude in the middle of the view."""
        return (self.bounds[0] + self.bounds[2]) / 2

    @property
    def stretch(self) -> float:
        """How much longer a degree of latitude is than one of longitude, in the middle."""
        return 1 / math.cos(math.radians(min(abs(self.bounds[1] + self.bounds[3]) / 2, 80)))

    @property
    def aspect(self) -> float:
        """The view's height over its width."""
        west, south, east, north = self.bounds
        return (north - south) * self.stretch / (east - west)

    def visible(self, shape: Any) -> Any:
        """The part of a shape in view, on either side of the seam, in printable detail."""
        west, south, east, north = np.add(self.bounds, np.repeat([-0.5, 0.5], 2))
        low, bottom, high, top = shape.bounds
        pieces = []
        for shift in (-360, 0, 360):
            if low < east - shift and high > west - shift and bottom < north and top > south:
                piece = shapely.clip_by_rect(shape, west - shift, south, east - shift, north)
                pieces.append(shapely.affinity.translate(piece, shift))
        detail = max(east - west - 1, north - south - 1) / 2000
        return shapely.simplify(
            shapely.geometrycollections(pieces), detail, preserve_topology=False
        )

    @cached_property
    def countries(self) -> dict[str, Any]:
        """The countries in view, by name."""
        near = {country.name: self.visible(country.shape) for country in borders.countries()}
        return {name: shape for name, shape in near.items() if not shape.is_empty}

    @cached_property
    def outline(self) -> Any:
        """The region, as far as it is in view."""
        return None if self.region is None else self.visible(self.region.shape)

    @cached_property
    def borders(self) -> list[Any]:
        """The provinces in view."""
        shapes = (self.visible(province.shape) for province in self.provinces)
        return [shape for shape in shapes if not shape.is_empty]

    @cached_property
    def labels(self) -> list[Label]:
        """Where the region's neighbours can be named."""
        if self.region is None:
            return []
        west, _, east, _ = self.bounds
        inner, labels = shapely.box(*self.bounds).buffer(-0.015 * (east - west)), []
        free = inner - _area_of(self.outline)
        for name, shape in self.countries.items():
            if name == self.region.name or not shape.area or not free.area:
                continue
            polygons = shapely.get_parts(shapely.get_parts(_area_of(shape) & free))
            largest = max(polygons, key=lambda part: part.area, default=None)
            if largest and largest.area > 0.004 * inner.area:
                (lon, lat), _ = shapely.get_coordinates(shapely.maximum_inscribed_circle(largest))
                across = largest.boundary & shapely.LineString([(west, lat), (east, lat)])
                room = 2 * np.abs(shapely.get_coordinates(across)[:, 0] - lon).min()
                labels.append(Label(name, lon, lat, room))
        return labels
