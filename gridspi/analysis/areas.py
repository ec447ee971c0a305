"""The mean of an index over regions, and the share of their area in each class."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..choices import SchemeName
from ..errors import InputError, listed, warn
from ..geography.footprints import Footprint
from ..geography.overlaps import Overlaps, overlaps
from ..geography.regions import Region, regions_from
from ..indices.arrays.cell_blocks import cell_blocks
from ..indices.catalogue import classes_for
from ..indices.class_schemes import Scheme, scheme_named
from ..indices.rainless_seasons import by_cell, is_normally_dry, is_often_dry, rainless_mask_of
from ..periods.axis import TimeAxis
from ..periods.calendars import HIJRI_LABELS
from .classes import warn_unless_index

_SLAB_VALUES = 2**22
# The table's columns after the classes.
_UNCLASSED = ("normally_dry", "no_data")


def covering(data: xr.DataArray | xr.Dataset, regions: Sequence[Region]) -> Overlaps:
    """The regions' overlaps with the data's cells. It is an error if there are none."""
    footprint = Footprint.of(data, "area statistics")
    covered = overlaps(footprint, regions)
    outside = [region.name for n, region in enumerate(regions) if n not in covered.regions]
    where = f"outside the {'grid' if footprint.is_grid else 'stations'} ({footprint})"
    if len(outside) == len(regions):
        raise InputError(f"{listed(outside, 5)}: {where}; choose regions that the data covers")
    if outside:
        warn(f"{listed(outside, 5)}: {where}, so without data")
    return covered


def covering_of_run(
    data: xr.DataArray | xr.Dataset, region: Region | None, provinces: Sequence[Region]
) -> Overlaps:
    """`covering` for a run's whole region and then its provinces. Far territories may not count."""
    whole = (
        [] if region is None else [region.within_reach_of(Footprint.of(data, "area statistics"))]
    )
    return covering(data, [*whole, *provinces])


def _slabs(variable: xr.Variable, dim: str) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """A first position, cells and their values: by dask's chunks, or else a few maps at a time."""
    size = variable.sizes[dim]
    length = size if variable.chunks else max(1, _SLAB_VALUES * size // variable.size)
    for first in range(0, size, length):
        for cells, block in cell_blocks(variable[first : first + length], dim):
            yield first, cells, block


def _shares_and_means(
    index: xr.Variable,
    axis: TimeAxis,
    masks: np.ndarray,
    region_count: int,
    covered: Overlaps,
    scheme: Scheme,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Over (regions, periods): the share in each class and in _UNCLASSED, and the mean index.

    The last is the share that is often dry, and the share of that kind and in drought.
    """
    normally_dry = len(scheme.names)
    no_data = normally_dry + 1
    column_count = no_data + 1
    # Ground that is often dry is counted in columns of its own, after the others.
    counts = np.zeros((region_count, len(axis), 2, column_count))
    sums = np.zeros((region_count, len(axis)))
    slots = axis.slots
    for first, block_cells, block in _slabs(index, axis.dim):
        in_block = np.isin(covered.cells, block_cells)
        regions, cells, weights = (column[in_block] for column in covered)
        # A cell that several regions share is classed once.
        cells, places = np.unique(cells, return_inverse=True)
        columns, cell_masks = np.searchsorted(block_cells, cells), masks[:, cells]
        own = Overlaps(regions, places, weights)
        first_bins, has_masks = regions * 2 * column_count, cell_masks.any()
        for position, row in enumerate(block, first):
            values = row[columns]
            codes = np.fmin(scheme.codes(values), no_data).astype(np.int16)
            if has_masks:
                codes[is_normally_dry(cell_masks, slots[position])] = normally_dry
            is_classed = codes < normally_dry
            if has_masks:
                codes[is_often_dry(cell_masks, slots[position]) & is_classed] += column_count
            bins = first_bins + codes[places]
            counted = np.bincount(bins, weights, region_count * 2 * column_count)
            counts[:, position] += counted.reshape(region_count, 2, column_count)
            sums[:, position] += own.weighted_sums(np.where(is_classed, values, 0), region_count)
    shares, blind = counts.sum(axis=2), counts[:, :, 1]
    often_dry = np.array([blind.sum(axis=2), blind[..., : scheme.droughts].sum(axis=2)])
    # Ground that no cell covers has no data either.
    shares[..., no_data] = np.round(1 - shares[..., :no_data].sum(axis=2), 12).clip(0)
    classed = shares[..., :normally_dry].sum(axis=2)
    return shares, sums / np.where(classed > 0, classed, np.nan), often_dry


def _cell_dims(index: xr.DataArray, axis: TimeAxis) -> tuple[Hashable, ...]:
    dims = tuple(dim for dim in index.dims if dim != axis.dim)
    return Footprint.of(index, "area statistics").dims if len(dims) > 1 else dims


def area_table(
    index: xr.DataArray,
    rainless: xr.DataArray | None,
    names: Sequence[str],
    covered: Overlaps,
    scheme: Scheme,
) -> pd.DataFrame:
    """`area_statistics` for known overlaps, and a mask of rainless seasons."""
    axis = TimeAxis.of(index, "index")
    dims = _cell_dims(index, axis)
    member_dim = next((dim for dim in index.dims if dim not in (axis.dim, *dims)), None)
    if member_dim is not None:
        tables = []
        for place, label in enumerate(index[member_dim].values):
            member = {member_dim: place}
            mask = None if rainless is None else rainless.isel(member, missing_dims="ignore")
            table = area_table(index.isel(member), mask, names, covered, scheme)
            table.insert(0, str(member_dim), label)
            tables.append(table)
        return pd.concat(tables, ignore_index=True)

    masks = by_cell(rainless, axis.step, {dim: index.sizes[dim] for dim in dims})
    cell_masks = masks.values.reshape(len(masks), -1)
    values = index.variable.transpose(axis.dim, *dims)
    shares, means, (often_dry, often_dry_drought) = _shares_and_means(
        values, axis, cell_masks, len(names), covered, scheme
    )
    columns = {"region": np.repeat(names, len(axis))}
    for column, coordinate in (("time", axis.dim), (HIJRI_LABELS, HIJRI_LABELS)):
        if coordinate in index.coords:
            columns[column] = np.tile(index[coordinate].values, len(names))
    columns["mean"] = means.ravel()
    assessed = np.round(shares[..., : len(scheme.names)].sum(axis=2) - often_dry, 12)
    drought = shares[..., : scheme.droughts].sum(axis=2) - often_dry_drought
    columns["often_dry"], columns["assessed"] = often_dry.ravel(), assessed.ravel()
    columns["drought_of_assessed"] = (drought / np.where(assessed > 0, assessed, np.nan)).ravel()
    # These come last, so that the columns from the first class on add up to 1.
    for place, key in enumerate((*scheme.keys, *_UNCLASSED)):
        columns[key] = shares[..., place].ravel()
    table = pd.DataFrame(columns)
    table.attrs = axis.step.attributes
    return table


def area_statistics(
    index: xr.DataArray,
    regions: Any,
    *,
    scheme: SchemeName = "mckee",
    provinces: bool = False,
    name_field: str | None = None,
    fit: xr.Dataset | None = None,
) -> pd.DataFrame:
    """Each region's mean index and the share of its area in each class, month by month.

    A cell counts by the true area of its overlap, and a station by its Thiessen polygon. The
    classes, `normally_dry` and `no_data` add up to 1. Ground outside the grid has no data.

    Args:
        index: An index with latitude and longitude.
        regions: A country's name or ISO code; the path of a GeoJSON, shapefile or GeoPackage; a
            list of those; a GeoDataFrame; or a mapping of names to shapely polygons in degrees.
        scheme: The classes, as in `classify`.
        provinces: Use a country's provinces in its place.
        name_field: The field of a file that names its regions.
        fit: The SPI's `gridspi.fit`, which says where a month is normally dry. Without it, that
            is read off the SPI's own years; see `classify`.

    Returns:
        A row for each region and month: `region`, `time`, `mean` (over the ground that has a
        class), and a column for each class, such as `severe_drought`. `often_dry` is the part of
        the classed ground where no rain is so common that the index cannot reach -1, and `assessed`
        is the rest of it. `drought_of_assessed`, the share of that in moderate or worse drought, is
        the one to compare between seasons.

    Example:
        >>> areas = gridspi.area_statistics(gridspi.spi(climate.pr, 12), "Iran")
        >>> list(areas)[2:7]
        ['mean', 'often_dry', 'assessed', 'drought_of_assessed', 'extreme_drought']
    """
    classes = classes_for(index, scheme_named(scheme))
    chosen = regions_from(regions, provinces, name_field)
    TimeAxis.of(index, "index")
    rainless = rainless_mask_of(index, fit)
    covered = covering(index, chosen)
    warn_unless_index(index)
    names = [region.name for region in chosen]
    return area_table(index, rainless, names, covered, classes)
