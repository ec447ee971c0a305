"""The bulletin's maps and chart, as data for inline SVG.

The ground is drawn once, and each map adds only a small palette image, so 120 maps stay light.
"""

import base64
import io
from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator
from PIL import Image
from scipy.spatial import KDTree

from ..geography.footprints import Footprint, wrapped
from ..maps.canvas import Canvas
from ..maps.drawing.map_axes import rings_of
from ..maps.language import Language
from ..maps.layers import Layer, class_names
from ..maps.style import INK, NO_DATA
from ..periods.axis import TimeAxis
from ..periods.calendars import HIJRI_YEARS_BEHIND
from .facts import Facts

_UNITS, _PIXELS, _HATCH_PIXELS, _DOT_PIXELS = 1000, 560, 9, 10
# Nowruz falls this far into the Gregorian year.
_NOWRUZ = 0.217


class Dot(NamedTuple):
    """A station on a map."""

    x: int
    y: int
    colour: str
    unsure: bool
    often_dry: bool


def _on_sphere(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    lon, lat = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def _cells_under(footprint: Footprint, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """The flat position of the cell at each point of a (lat, lon) raster, or -1."""
    if footprint.is_regular:
        xs, ys = footprint.edges()
        columns = np.digitize(wrapped(lon, xs[[0, -1]].mean()), xs)
        rows = np.digitize(lat, ys)[:, None]
        within = (columns > 0) & (columns < len(xs)) & (rows > 0) & (rows < len(ys))
        return np.where(within, (rows - 1) * (len(xs) - 1) + columns - 1, -1)
    centres = _on_sphere(
        *(x.transpose(*footprint.dims).values for x in (footprint.lon, footprint.lat))
    )
    reach = 0.72 * max(
        np.nanmax(np.linalg.norm(np.diff(centres, axis=n), axis=-1), initial=0) for n in (0, 1)
    )
    tree = KDTree(np.nan_to_num(centres.reshape(-1, 3), nan=9))
    distance, cells = tree.query(_on_sphere(*np.meshgrid(lon, lat)), distance_upper_bound=reach)
    return np.where(distance < np.inf, cells, -1)


class View:
    """A canvas in SVG's units, with y downwards."""

    def __init__(self, canvas: Canvas, language: Language) -> None:
        self.canvas, self.language = canvas, language
        self.width = round(_UNITS / max(canvas.aspect, 1))
        self.height = round(_UNITS * min(canvas.aspect, 1))

    def _placed(self, points: np.ndarray) -> np.ndarray:
        west, south, east, north = self.canvas.bounds
        shares = (points - (west, north)) / (east - west, south - north)
        return np.asarray(np.rint(shares * (self.width, self.height)))

    def path(self, shapes: Iterable[Any]) -> str:
        """Polygons as path data."""
        pieces = []
        for ring in (self._placed(r).astype(int) for shape in shapes for r in rings_of(shape)):
            moves = np.diff(ring, axis=0)
            moves = moves[moves.any(axis=1)]
            if len(moves) > 2:
                pieces.append(f"M{ring[0, 0]} {ring[0, 1]}l{' '.join(map(str, moves.flat))}z")
        return "".join(pieces).replace(" -", "-")

    @property
    def labels(self) -> list[tuple[Any, ...]]:
        """The neighbours' names that fit."""
        letter = 15 * (self.canvas.bounds[2] - self.canvas.bounds[0]) / self.width
        fitting = []
        for label in self.canvas.labels:
            name = self.language.name(label.name)
            if len(name) * letter < label.room:
                fitting.append((name, *self._placed(np.array([label.lon, label.lat]))))
        return fitting

    @cached_property
    def _cells(self) -> np.ndarray:
        west, south, east, north = self.canvas.bounds
        counts = (max(round(side * _PIXELS / _UNITS), 1) for side in (self.width, self.height))
        across, down = ((np.arange(count) + 0.5) / count for count in counts)
        lon, lat = west + across * (east - west), north + down * (south - north)
        return _cells_under(self.canvas.footprint, lon, lat)

    def image(self, layer: Layer) -> str:
        """A grid's classes as a data address."""
        hatch, blank = len(layer.colours), len(layer.colours) + 1
        pixels = np.append(np.nan_to_num(layer.codes.values, nan=blank), blank)[self._cells]
        places = np.indices(pixels.shape)
        lines, dots = (
            places.sum(axis=0) % _HATCH_PIXELS == 0,
            (places % _DOT_PIXELS < 2).all(axis=0),
        )
        for mask, pattern in ((layer.hatched, lines), (layer.dotted, dots)):
            if mask is not None:
                pixels[pattern & np.append(mask.values, False)[self._cells]] = hatch
        image, file = Image.fromarray(pixels.astype(np.uint8)), io.BytesIO()
        image.putpalette(bytes.fromhex("".join([*layer.colours, INK, NO_DATA]).replace("#", "")))
        image.save(file, "png", transparency=blank)
        return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()

    def dots(self, layer: Layer) -> list[Dot]:
        """The stations in view; those with no data come first, to lie beneath."""
        footprint, codes = self.canvas.footprint, np.ravel(layer.codes)
        lon = wrapped(footprint.lon.values, self.canvas.centre)
        points = self._placed(np.stack([np.ravel(lon), np.ravel(footprint.lat)], axis=1))
        masks = (layer.hatched, layer.dotted)
        marks = [np.zeros(len(codes), bool) if mask is None else np.ravel(mask) for mask in masks]
        dots = []
        for (x, y), code, is_unsure, is_often_dry in zip(points, codes, *marks, strict=True):
            if 0 <= x <= self.width and 0 <= y <= self.height:
                colour = NO_DATA if np.isnan(code) else layer.colours[int(code)]
                dots.append(Dot(int(x), int(y), colour, is_unsure, is_often_dry))
        return sorted(dots, key=lambda dot: dot.colour != NO_DATA)


def _steps_path(heights: np.ndarray, base: int) -> str:
    levels = "".join(f"V{height:.0f}h1" for height in 200 - 200 * heights)
    return f"M0 {base}{levels}V{base}z"


def _year_ticks(axis: TimeAxis, language: Language) -> dict[str, float]:
    """A few round years, with their place along the record in %."""
    first, length = axis.first / axis.step.slots, axis.span / axis.step.slots
    if language.shows_hijri_for(axis.calendar):
        first -= HIJRI_YEARS_BEHIND + _NOWRUZ
    years = MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]).tick_values(first, first + length)
    places = {language.digits(int(year)): 100 * (year - first) / length for year in years}
    return {text: place for text, place in places.items() if 0 <= place <= 98}


def history(facts: Facts, language: Language) -> dict[str, Any]:
    """Areas in a box of months × 200, from back to front, with their years and legend."""
    scheme = facts.scheme
    colours = scheme.colours[: scheme.droughts]
    paths = [_steps_path(top, 200) for top in np.cumsum(facts.stacked, axis=0)]
    areas = [*zip(paths, colours, strict=True), (_steps_path(1 - facts.no_data[0], 0), NO_DATA)]
    names = class_names(scheme, language)[: scheme.droughts]
    return {
        "areas": areas[::-1],
        "years": _year_ticks(facts.axis, language),
        "months": facts.axis.span,
        "legend": [*zip(colours, names, strict=True), (NO_DATA, language.say("no_data"))],
    }
