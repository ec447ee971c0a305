"""A map's ground in SVG's units."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...geography.footprints import wrapped
from ...maps.canvas import Canvas, rings_of

UNITS = 1000


class View:
    """A canvas whose longer side is UNITS, with y downwards. An inset has a name."""

    def __init__(self, canvas: Canvas, name: str = "") -> None:
        self.canvas, self.name = canvas, name
        self.width = max(round(UNITS / max(canvas.aspect, 1)), 1)
        self.height = max(round(UNITS * min(canvas.aspect, 1)), 1)

    def placed(self, points: Any) -> np.ndarray:
        """(lon, lat) as (x, y)."""
        west, south, east, north = self.canvas.bounds
        shares = (np.asarray(points) - (west, north)) / (east - west, south - north)
        return np.asarray(shares * (self.width, self.height))

    def path(self, shapes: Iterable[Any]) -> str:
        """Polygons as path data."""
        pieces = []
        for ring in (ring for shape in shapes for ring in rings_of(shape)):
            points = np.rint(self.placed(ring)).astype(int)
            moves = np.diff(points, axis=0)
            moves = moves[moves.any(axis=1)]
            if len(moves) > 2:
                pieces.append(f"M{points[0, 0]} {points[0, 1]}l{' '.join(map(str, moves.flat))}z")
        return "".join(pieces).replace(" -", "-")

    def stations(self) -> dict[int, tuple[int, int]]:
        """Those in view, by their cells' numbers."""
        footprint = self.canvas.footprint
        if footprint.is_grid:
            return {}
        lon = wrapped(footprint.lon.values, self.canvas.centre)
        points = self.placed(np.stack(np.broadcast_arrays(lon, footprint.lat.values), axis=-1))
        return {
            cell: (round(x), round(y))
            for cell, (x, y) in enumerate(points.reshape(-1, 2))
            if 0 <= x <= self.width and 0 <= y <= self.height
        }
