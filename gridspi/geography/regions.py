"""Cutting a cube to a country, an outline or a box."""

import os
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
import xarray as xr

from ..errors import InputError, warn
from . import borders
from .footprints import Footprint, around, bounds_text, centre_of, wrapped
from .polygon_files import given_outlines, read_outlines
from .territories import without_far_territories

Box = tuple[float, float, float, float]

# Outlines are generalised, so a station this many degrees off one may be on its coast.
_STATION_MARGIN = 0.05


class Region(NamedTuple):
    """A shape in one piece across any seam. `code` is a country's."""

    name: str
    shape: Any
    code: str = ""
    is_box: bool = False
    credit: str = ""

    @classmethod
    def of(cls, outline: borders.Outline) -> "Region":
        """A region from an outline that may be cut at 180°."""
        shape = around(outline.shape, centre_of(outline.shape))
        return cls(outline.name, shape, outline.code, credit=outline.credit)

    @property
    def centre(self) -> float:
        """The longitude of its middle."""
        return float(self.shape.bounds[0] + self.shape.bounds[2]) / 2

    def within_reach_of(self, footprint: Footprint) -> "Region":
        """The same without its far territories that lie outside the data, as France's may."""
        extent = footprint.extent(self.centre)
        return self._replace(shape=without_far_territories(self.shape, extent))


def _joined(outlines: list[borders.Outline]) -> Any:
    """Their union, without the slivers that neighbours' borders leave between them."""
    whole = shapely.union_all([outline.shape for outline in outlines])
    holes = [shapely.Polygon(ring) for part in shapely.get_parts(whole) for ring in part.interiors]
    return shapely.union_all([whole, *(hole for hole in holes if hole.area < 1e-5 * whole.area)])


def chosen_region(country: str | None, file: Path | None, box: Box | None = None) -> Region | None:
    """The region that one of the three options names, if any does."""
    if country is not None and file is not None:
        raise InputError("country and region each choose the region; give only one")
    if country is not None:
        return Region.of(borders.country(country))
    if file is not None:
        outlines = read_outlines(file)
        named = len(outlines) == 1 and not outlines[0].name.startswith("unnamed")
        whole = outlines[0].shape if len(outlines) == 1 else _joined(outlines)
        name = outlines[0].name if named else file.stem
        return Region.of(borders.Outline(name, whole, credit=outlines[0].credit))
    if box is not None:
        west, south, east, north = box
        shape = shapely.box(west, south, east if east > west else east + 360, north)
        return Region(f"{west:g} to {east:g}°E, {south:g} to {north:g}°N", shape, is_box=True)
    return None


def _outlines_from(source: Any, provinces: bool, name_field: str | None) -> list[borders.Outline]:
    if isinstance(source, list | tuple):
        return [x for item in source for x in _outlines_from(item, provinces, name_field)]
    if not isinstance(source, str | os.PathLike):
        return given_outlines(source, name_field)
    if not isinstance(source, str) or re.search(r"\.\w{3,}$", source) or Path(source).is_file():
        return read_outlines(Path(source), name_field)
    country = borders.country(source)
    outlines = borders.provinces(country) if provinces else [country]
    if not outlines:
        warn(f"no provinces of {country.name} come with gridspi, so it stands as one region")
    return outlines or [country]


def regions_from(
    source: Any, provinces: bool = False, name_field: str | None = None
) -> list[Region]:
    """Countries or their provinces, files' polygons, or polygons in memory."""
    outlines = _outlines_from(source, provinces, name_field)
    if not outlines:
        raise InputError("no region was given; pass a country, a file or polygons")
    return [Region.of(outline) for outline in outlines]


def provinces_of(
    region: Region | None, file: Path | None = None, name_field: str | None = None
) -> list[Region]:
    """The polygons of the user's file, or else the provinces of a country."""
    if file is not None:
        return regions_from(file, name_field=name_field)
    if region is None or not region.code:
        return []
    return [Region.of(outline) for outline in borders.provinces(borders.country(region.code))]


def _inside(footprint: Footprint, region: Region) -> xr.Variable:
    shapely.prepare(region.shape)
    lon = footprint.lon.copy(data=wrapped(footprint.lon.values, region.centre))
    if region.is_box:
        west, south, east, north = np.add(region.shape.bounds, np.repeat([-1e-6, 1e-6], 2))
        return (footprint.lat >= south) & (footprint.lat <= north) & (lon >= west) & (lon <= east)
    if not footprint.is_grid:
        points = shapely.points(lon.values, footprint.lat.values)
        return xr.Variable(footprint.dims, shapely.dwithin(region.shape, points, _STATION_MARGIN))
    rows, columns, cells = footprint.cells_near(region.shape)
    inside = np.zeros([footprint.sizes[dim] for dim in footprint.dims], bool)
    met = shapely.intersects(region.shape, cells)
    inside[rows, columns] = met
    edge = np.flatnonzero(met & ~shapely.contains(region.shape, shapely.centroid(cells)))
    # A cell that only shares an edge with the outline has none of its area inside.
    inside[rows[edge], columns[edge]] = shapely.intersects(
        region.shape, shapely.buffer(cells[edge], -1e-7)
    )
    covered = shapely.area(cells[met]).sum() / region.within_reach_of(footprint).shape.area
    if 0 < covered < 0.9:
        warn(f"the grid covers at most {max(covered, 0.01):.0%} of {region.name}")
    return xr.Variable(footprint.dims, inside)


def cut_to(cube: xr.Dataset, region: Region) -> tuple[xr.Dataset, xr.Variable]:
    """The smallest window that holds a region's cells, and which of its cells those are.

    Cells that the border crosses count. Longitudes are those of the region's side of the seam.
    """
    footprint = Footprint.of(cube, f"cutting to {region.name}")
    inside = _inside(footprint, region)
    if not inside.values.any():
        place = "" if region.is_box else f" ({bounds_text(*region.shape.bounds)})"
        raise InputError(
            f"{region.name}{place} is outside the {'grid' if footprint.is_grid else 'stations'} "
            f"({footprint}); choose a region that the data covers, or pass data that covers it"
        )
    window: dict[str, Any] = {}
    lon = wrapped(footprint.lon.values, region.centre)
    for dim in footprint.dims:
        used = inside.any([other for other in footprint.dims if other != dim]).values
        is_lon = footprint.is_regular and dim == footprint.dims[1]
        order = np.argsort(lon, kind="stable") if is_lon else np.arange(len(used))
        first, last = np.flatnonzero(used[order])[[0, -1]]
        window[dim] = order[first : last + 1] if footprint.is_grid else np.flatnonzero(used)
    cut = cube.isel(window)
    if footprint.is_regular:
        longitude = cut[footprint.names[0]].variable
        turned = np.round(lon[window[footprint.dims[1]]], 10)
        cut = cut.assign_coords({footprint.names[0]: (longitude.dims, turned, longitude.attrs)})
    return cut, inside.isel(window)
