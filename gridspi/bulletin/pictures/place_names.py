"""The names on the lead map, placed so that none hides another."""

import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...geography.cities import City, cities_in
from ..words.phrases import Phrases
from .view import View

# Of the letters' size: a letter's width, a line's height, and the radius of a city's dot.
_LETTER, _LINE, _DOT = 0.56, 1.1, 0.25
# So many cities come before the provinces, and so many are named in all.
_FIRST_CITIES, _MOST_CITIES = 5, 9
_LETTERS_IN_A_LINE = 12
_NUDGES = [(0, 0), (0, -1), (0, 1), (-1, 0), (1, 0), (-1, -1), (1, 1), (1, -1), (-1, 1)]
_SIDES = [(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (1, 1), (-1, -1), (-1, 1)]
STATION_RADIUS = 11


class Name(NamedTuple):
    """Lines around a point. `kind` is "area", "point" or "neighbour"."""

    lines: list[str]
    x: int
    y: int
    kind: str


class Lettering:
    """Up to `most` names of one `size`, and the cities' dots. The first get the best room."""

    def __init__(self, view: View, size: float, most: float) -> None:
        self.view, self.size, self._most = view, size, most
        self.names: list[Name] = []
        self.dots: list[tuple[int, int]] = []
        # West, north, east and south of all that is placed.
        self._taken = np.empty((0, 4))
        self.stations = view.stations()
        for station in self.stations.values():
            self._reserve(station, STATION_RADIUS)

    def _reserve(self, centre: Any, half: Any) -> None:
        box = [*np.subtract(centre, half), *np.add(centre, half)]
        self._taken = np.vstack([self._taken, box])

    def _is_free(self, centre: np.ndarray, half: np.ndarray) -> bool:
        low, high = centre - half, centre + half
        is_in_view = (low >= 0).all() and (high <= (self.view.width, self.view.height)).all()
        overlaps = (low < self._taken[:, 2:]) & (high > self._taken[:, :2])
        return bool(is_in_view and not overlaps.all(axis=1).any())

    def _half_of(self, lines: Sequence[str]) -> np.ndarray:
        def width(line: str) -> float:
            is_wide = (x.isupper() or unicodedata.east_asian_width(x) == "W" for x in line)
            return len(line) + 0.35 * sum(is_wide)

        return self.size / 2 * np.array([_LETTER * max(map(width, lines)), _LINE * len(lines)])

    def _write(self, lines: list[str], centres: Iterable[np.ndarray], kind: str) -> bool:
        if len(self.names) >= self._most:
            return False
        half = self._half_of(lines)
        centre = next((centre for centre in centres if self._is_free(centre, half)), None)
        if centre is not None:
            self._reserve(centre, half)
            self.names.append(Name(lines, round(centre[0]), round(centre[1]), kind))
        return centre is not None

    def name_area(
        self, text: str, shape: Any, kind: str = "area", *, however_small: bool = False
    ) -> None:
        """With its middle inside the largest piece of a shape that is in degrees."""
        in_view = shapely.clip_by_rect(shape, *self.view.canvas.bounds)
        pieces = shapely.get_parts(shapely.get_parts(in_view))
        largest = max(pieces, key=lambda piece: piece.area, default=None)
        lines = textwrap.wrap(text, _LETTERS_IN_A_LINE, break_long_words=False)
        if largest is None or not largest.area or not lines:
            return
        ground = shapely.transform(largest, self.view.placed)
        if ground.area < (self.size / 2) ** 2 and not however_small:
            return
        middle = shapely.get_coordinates(shapely.maximum_inscribed_circle(ground, 2))[0]
        steps = (self.size * length * np.array(_NUDGES) for length in (0.6, 1.2, 2, 3))
        centres = middle + np.vstack(list(steps))
        self._write(lines, centres[shapely.contains_xy(ground, *centres.T)], kind)

    def name_point(self, text: str, point: Any, radius: float) -> bool:
        """Beside a dot, on whichever side there is room."""
        reach = self._half_of([text]) + radius + 2
        return self._write([text], point + reach * np.array(_SIDES), "point")

    def name_city(self, text: str, city: City) -> bool:
        """With a dot, or beside the station that covers its place."""
        point, half = self.view.placed((city.lon, city.lat)), np.full(2, _DOT * self.size)
        for station in self.stations.values():
            if np.hypot(*(point - station)) < STATION_RADIUS:
                return self.name_point(text, station, STATION_RADIUS)
        if not (self._is_free(point, half) and self.name_point(text, point, half[0])):
            return False
        self._reserve(point, half)
        self.dots.append((round(point[0]), round(point[1])))
        return True


def _plain(name: str) -> str:
    return "".join(x for x in unicodedata.normalize("NFKD", name).casefold() if x.isalnum())


def lettering_of(
    view: View, words: Phrases, worst: Sequence[int], size: float, most: float = np.inf
) -> Lettering:
    """The `worst` places, which the summary names, and then as many others as fit."""
    canvas, language, places = view.canvas, words.language, words.places
    lettering = Lettering(view, size, most)
    stations = lettering.stations
    regions = places.parts or canvas.provinces
    areas = {language.name(region.name): canvas.visible(region.shape) for region in regions}
    if canvas.region is None and not areas:
        areas = {language.name(name): shape for name, shape in canvas.countries.items()}
    for place in worst:
        name = words.short_place(place)
        if place - 1 in stations:
            lettering.name_point(name, stations[place - 1], STATION_RADIUS)
        elif name in areas:
            lettering.name_area(name, areas.pop(name), however_small=True)

    ground = shapely.box(*canvas.bounds) if canvas.region is None else canvas.outline
    cities = cities_in(ground, canvas.region.code if canvas.region else "")
    cities = [
        x for x in cities if shapely.box(*canvas.bounds).contains(shapely.Point(x.lon, x.lat))
    ]

    def name_cities(chosen: Sequence[City]) -> None:
        for city in chosen:
            name = language.translated(city.name)
            # A province that is called after its city needs no second name.
            is_named = _plain(name) in (_plain("".join(x.lines)) for x in lettering.names)
            if not is_named and lettering.name_city(name, city):
                for namesake in [area for area in areas if _plain(area) == _plain(name)]:
                    del areas[namesake]

    # On the map of a continent, the countries matter more.
    first = 0 if canvas.region is None else _FIRST_CITIES
    name_cities(cities[:first])
    for name, shape in sorted(areas.items(), key=lambda item: -item[1].area):
        lettering.name_area(name, shape)
    name_cities(cities[first:_MOST_CITIES])
    for label in canvas.labels:
        name, room = language.name(label.name), label.room * view.width / np.ptp(canvas.bounds[::2])
        if len(name) * _LETTER * size < room:
            spot = shapely.Point(label.lon, label.lat).buffer(label.room / 8)
            lettering.name_area(name, spot, "neighbour", however_small=True)
    return lettering
