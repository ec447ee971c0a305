"""A country's main land, and the groups of islands and territories that lie far from it."""

from typing import Any

import numpy as np
import shapely

# Land this far from the rest, as a share of the main land's size, is a group of its own.
_FAR = 0.3


def longer_side(shape: Any) -> float:
    """Of a shape's bounds, in degrees."""
    west, south, east, north = shape.bounds
    return float(max(east - west, north - south))


def territories(shape: Any) -> list[Any]:
    """A country's polygons in groups that lie far apart, from the largest down."""
    polygons = shapely.get_parts(shape)
    left = polygons[np.argsort(-shapely.area(polygons))]
    groups: list[Any] = []
    while len(left):
        group, left = shapely.multipolygons(left[:1]), left[1:]
        while True:
            reach = max(_FAR * longer_side(groups[0] if groups else group), 2.5)
            near = shapely.dwithin(shapely.envelope(left), group.convex_hull, min(reach, 6.0))
            if not near.any():
                break
            group, left = shapely.multipolygons([*group.geoms, *left[near]]), left[~near]
        groups.append(group)
    return groups


def without_far_territories(shape: Any, extent: Any) -> Any:
    """A country's main land, and those of its other territories that reach into `extent`."""
    if extent.contains(shape.envelope):
        return shape
    main, *others = territories(shape)
    reached = [group for group in others if group.intersects(extent)]
    if len(reached) == len(others):
        return shape
    return shapely.multipolygons(shapely.get_parts([main, *reached]))
