"""How much of a region each cell covers, by true area."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from .footprints import Footprint, wrapped
from .regions import Region

# In degrees of latitude: ground further than this from every station has no data.
STATION_REACH = 2.0


class Overlaps(NamedTuple):
    """For each overlap: its region, its cell's flat position, and its share of the region.

    They are in the order of their regions.
    """

    regions: np.ndarray
    cells: np.ndarray
    shares: np.ndarray

    def weighted_sums(self, values: np.ndarray, region_count: int) -> np.ndarray:
        """Each region's sum of its cells' values times their shares."""
        bounds = np.searchsorted(self.regions, np.arange(region_count + 1))
        sums, has_cells = np.zeros(region_count), np.diff(bounds) > 0
        # Several times faster than bincount, whose additions to one bin wait for each other.
        sums[has_cells] = np.add.reduceat(values[self.cells] * self.shares, bounds[:-1][has_cells])
        return sums


def equal_area(shapes: Any) -> Any:
    """Shapes in degrees, on a cylinder that keeps areas."""
    return shapely.transform(shapes, lambda x, y: (x, np.sin(np.radians(y))), interleaved=False)


def _thiessen(footprint: Footprint, region: Region) -> tuple[np.ndarray, np.ndarray]:
    """The stations that have a place, and the ground that is nearest to each."""
    lon, lat = (x.ravel() for x in np.broadcast_arrays(footprint.lon.values, footprint.lat.values))
    placed = np.flatnonzero(~np.isnan(lon + lat))
    squeeze = np.array([np.cos(np.radians(np.mean(region.shape.bounds[1::2]))), 1])
    places = np.stack([wrapped(lon[placed], region.centre), lat[placed]], axis=1) * squeeze
    # Stations at one place are moved a little apart, so that they share its ground.
    places += np.random.default_rng(0).normal(0, 1e-6, places.shape)
    ground = shapely.buffer(shapely.points(places), STATION_REACH)
    if len(placed) > 1:
        extent = shapely.box(*shapely.total_bounds(ground))
        nearest = shapely.voronoi_polygons(
            shapely.multipoints(places), extend_to=extent, ordered=True
        )
        ground = shapely.intersection(ground, shapely.get_parts(nearest))
    ground = shapely.transform(
        ground, lambda points: (points / squeeze).clip(-np.inf, (np.inf, 90))
    )
    return placed, shapely.segmentize(ground, 0.1)


def _shares(footprint: Footprint, region: Region) -> tuple[np.ndarray, np.ndarray]:
    if footprint.is_grid:
        rows, columns, ground = footprint.cells_near(region.shape)
        cells = rows * footprint.sizes[footprint.dims[1]] + columns
    else:
        cells, ground = _thiessen(footprint, region)
    shape, ground = equal_area(shapely.segmentize(region.shape, 0.05)), equal_area(ground)
    shape = shapely.make_valid(shape, method="structure")
    shapely.prepare(shape)
    inside = shapely.contains_properly(shape, ground)
    areas = np.where(inside, shapely.area(ground), 0.0)
    crossed = np.flatnonzero(~inside & shapely.intersects(shape, ground))
    if footprint.is_regular:  # many times faster than a general intersection
        areas[crossed] = [shapely.clip_by_rect(shape, *box.bounds).area for box in ground[crossed]]
    else:
        areas[crossed] = shapely.area(
            shapely.intersection(shape, shapely.make_valid(ground[crossed]))
        )
    # A grid that repeats its seam covers some ground twice.
    return cells[areas > 0], areas[areas > 0] / max(shape.area, areas.sum())


def overlaps(footprint: Footprint, regions: Sequence[Region]) -> Overlaps:
    """Each region's cells. A station stands for its Thiessen polygon."""
    cells, shares = zip(*(_shares(footprint, region) for region in regions), strict=True)
    owners = np.repeat(np.arange(len(regions)), list(map(len, cells)))
    return Overlaps(owners, np.concatenate(cells), np.concatenate(shares))
