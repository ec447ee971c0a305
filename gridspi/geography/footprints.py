"""Where cells lie on the ground, and shapes moved to the same side of the longitude seam."""

from typing import Any, NamedTuple

import numpy as np
import shapely
import xarray as xr

from ..errors import InputError, listed
from .coordinates import find_coordinate

# The width that a grid of one cell is drawn with.
_LONE_CELL = 0.25


def wrapped(degrees: Any, centre: float) -> Any:
    """Longitudes within half a turn of `centre`."""
    return degrees - 360 * np.floor((degrees - centre + 180) / 360)


def on_sphere(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Places as unit vectors along a last axis, whose distances know no seam."""
    lon, lat = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def bounds_text(west: float, south: float, east: float, north: float) -> str:
    """A box, for a message."""
    return f"{west:.4g} to {east:.4g}°E, {south:.4g} to {north:.4g}°N"


def centre_of(shape: Any) -> float:
    """The longitude opposite the widest gap between a shape's polygons."""
    bounds = shapely.bounds(shapely.get_parts(shape))
    west, east = bounds[np.argsort(bounds[:, 0])][:, ::2].T
    reach = np.maximum.accumulate(east)
    gaps = np.append(west[1:], west[0] + 360) - reach
    widest = int(gaps.argmax()) if gaps.max() > 0 else -1
    return float(wrapped(reach[widest] + gaps[widest] / 2 + 180, 0.0))


def around(shape: Any, centre: float) -> Any:
    """A shape with each part turned to within half a turn of `centre`."""
    polygons = shapely.get_parts(shape)
    middles = shapely.bounds(polygons)[:, ::2].mean(axis=1)
    shifts = wrapped(middles, centre) - middles
    if not np.round(shifts).any():
        return shape
    moved = [shapely.affinity.translate(p, round(s)) for p, s in zip(polygons, shifts, strict=True)]
    return shapely.union_all(shapely.make_valid(moved, method="structure"))


def _edges(centres: np.ndarray, axis: int, lone: float) -> np.ndarray:
    centres = np.moveaxis(centres, axis, 0)
    if len(centres) == 1:
        return np.moveaxis(np.concatenate([centres - lone / 2, centres + lone / 2]), 0, axis)
    padded = np.concatenate(
        [2 * centres[:1] - centres[1:2], centres, 2 * centres[-1:] - centres[-2:-1]]
    )
    return np.moveaxis((padded[1:] + padded[:-1]) / 2, 0, axis)


class Footprint(NamedTuple):
    """Cells' centres. `dims` is (rows, columns) for a grid, and one or none for stations."""

    dims: tuple[str, ...]
    lon: xr.Variable
    lat: xr.Variable
    names: tuple[str, str]

    @classmethod
    def of(cls, data: xr.DataArray | xr.Dataset, purpose: str) -> "Footprint":
        """The footprint of an array's cells."""
        lon, lat = find_coordinate(data, "lon"), find_coordinate(data, "lat")
        if lon is None or lat is None:
            raise InputError(
                f"{purpose} needs latitude and longitude, and the data has the coordinates "
                f"{listed(data.coords)}; add 'lat' and 'lon'"
            )
        dims = tuple(map(str, dict.fromkeys([*data[lat].dims, *data[lon].dims])))
        east, north = (xr.Variable(data[n].dims, data[n].values.astype(float)) for n in (lon, lat))
        return cls(dims, east, north, (lon, lat))

    @property
    def sizes(self) -> dict[Any, int]:
        """The length of each of `dims`."""
        return {**self.lon.sizes, **self.lat.sizes}

    @property
    def is_grid(self) -> bool:
        """Whether the cells have an extent, and are not points."""
        return len(self.dims) == 2

    @property
    def is_regular(self) -> bool:
        """Whether latitude and longitude are a grid's two axes."""
        return self.is_grid and self.lon.ndim == self.lat.ndim == 1

    @property
    def centre(self) -> float:
        """A longitude in the middle of the cells."""
        if self.is_regular:
            return float(np.unwrap(self.lon.values, period=360)[[0, -1]].mean())
        return float(np.degrees(np.angle(np.nanmean(np.exp(1j * np.radians(self.lon.values))))))

    def __str__(self) -> str:
        lon, lat = self.lon.values, self.lat.values
        return bounds_text(np.nanmin(lon), np.nanmin(lat), np.nanmax(lon), np.nanmax(lat))

    def edges(self) -> tuple[np.ndarray, np.ndarray]:
        """A regular grid's column and row edges."""
        lon, lat = np.unwrap(self.lon.values, period=360), self.lat.values
        spacings = np.abs(np.concatenate([np.diff(lon), np.diff(lat)]))
        lone = float(spacings.min()) if spacings.size else _LONE_CELL
        return _edges(lon, 0, lone), np.clip(_edges(lat, 0, lone), -90, 90)

    def corners(self, centre: float) -> tuple[np.ndarray, np.ndarray]:
        """A curvilinear grid's corners (rows + 1, columns + 1), around a longitude."""
        lon, lat = (x.transpose(*self.dims).values for x in (self.lon, self.lat))
        lon, lat = (_edges(_edges(x, 0, 0.0), 1, 0.0) for x in (wrapped(lon, centre), lat))
        return lon, np.clip(lat, -90, 90)

    def extent(self, centre: float) -> Any:
        """The box that the cells cover, around a longitude. Stations get a margin."""
        if self.is_regular:
            lon, lat = self.edges()
            middles = (lon[1:] + lon[:-1]) / 2
            shift = wrapped(middles, centre) - middles
            lon = np.concatenate([lon[:-1] + shift, lon[1:] + shift])
        elif self.is_grid:
            lon, lat = self.corners(centre)
        else:
            places = (wrapped(self.lon.values, centre), self.lat.values)
            lon, lat = (np.add.outer(x, [-1.0, 1.0]) for x in places)
        return shapely.box(np.nanmin(lon), np.nanmin(lat), np.nanmax(lon), np.nanmax(lat))

    def cells_near(self, shape: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The rows, columns and polygons of a grid's cells that reach a shape's bounds."""
        west, south, east, north = shape.bounds
        centre = (west + east) / 2
        if self.is_regular:
            xs, ys = (np.sort([edges[:-1], edges[1:]], axis=0) for edges in self.edges())
            xs = xs + wrapped(xs.mean(axis=0), centre) - xs.mean(axis=0)
            near_rows = np.flatnonzero((ys[1] > south) & (ys[0] < north))
            near_columns = np.flatnonzero((xs[1] > west) & (xs[0] < east))
            rows = np.repeat(near_rows, len(near_columns))
            columns = np.tile(near_columns, len(near_rows))
            boxes = shapely.box(xs[0, columns], ys[0, rows], xs[1, columns], ys[1, rows])
            return rows, columns, boxes
        points = np.stack(self.corners(centre), axis=-1)
        rings = np.stack([points[:-1, :-1], points[:-1, 1:], points[1:, 1:], points[1:, :-1]], 2)
        low, high = rings.min(axis=2), rings.max(axis=2)
        near_bounds = ((high > (west, south)) & (low < (east, north)) & (high - low < 30)).all(-1)
        rows, columns = np.nonzero(near_bounds)
        return rows, columns, shapely.polygons(rings[rows, columns])
