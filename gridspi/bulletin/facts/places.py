"""The places that a bulletin speaks of: the whole, and its provinces, countries or stations."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
import xarray as xr

from ...analysis.areas import covering
from ...errors import collect_warnings
from ...geography import borders
from ...geography.coordinates import is_stations, station_label
from ...geography.footprints import Footprint, around
from ...geography.overlaps import Overlaps, overlaps
from ...geography.regions import Region
from ...maps.atlas import Atlas

# A cell belongs to the mapped area if it has a value in so many last years.
_RECENT_YEARS = 2
# A country counts if this share of it is mapped, or so many cells.
_LEAST_SHARE, _FEWEST_CELLS = 0.05, 10


class Places(NamedTuple):
    """The whole is number 0. Station number n is cell n - 1."""

    kind: Literal["provinces", "countries", "stations", "station"]
    names: list[str]
    overlaps: Overlaps
    # The order in which cells are numbered.
    dims: tuple[str, ...]
    # The outlines of the places after the whole.
    parts: Sequence[Region] = ()
    # Whether far territories are left out, and the provinces that those are.
    is_partial: bool = False
    left_out: Sequence[str] = ()

    @property
    def are_stations(self) -> bool:
        """Whether they are counted, and not measured by their area."""
        return self.kind in ("stations", "station")

    def flat(self, values: xr.DataArray) -> np.ndarray:
        """One map's values by cell."""
        return values.transpose(*self.dims).values.ravel()

    def means(self, values: np.ndarray) -> np.ndarray:
        """Each place's mean of `flat` values, over the ground that has one."""
        is_known, count = np.isfinite(values), len(self.names)
        sums = self.overlaps.weighted_sums(np.where(is_known, values, 0), count)
        totals = self.overlaps.weighted_sums(is_known, count)
        return sums / np.where(totals > 0, totals, np.nan)


def _stations(index: xr.DataArray) -> Places:
    dims = tuple(str(dim) for dim in index.dims if dim != "time")
    cells = np.arange(index.size // index.sizes["time"])
    names = [station_label(index.isel(dict.fromkeys(dims, n))) for n in cells]
    if len(cells) == 1:
        return Places("station", names, Overlaps(cells, cells, np.ones(1)), dims)
    # Each station is an equal share of the whole, and all of itself.
    numbers = np.concatenate([np.zeros_like(cells), cells + 1])
    shares = np.concatenate([np.full(len(cells), 1 / len(cells)), np.ones(len(cells))])
    names = ["", *(name or str(n) for n, name in enumerate(names, 1))]
    return Places("stations", names, Overlaps(numbers, np.tile(cells, 2), shares), dims)


def _has_recent_values(index: xr.DataArray, footprint: Footprint, periods: int) -> np.ndarray:
    has_values = np.zeros(index.shape[1:], bool)
    for position in range(max(len(index) - periods, 0), len(index)):
        has_values |= index[position].notnull().values
    return xr.Variable(index.dims[1:], has_values).transpose(*footprint.dims).values.ravel()


def _whole_grid(atlas: Atlas, index: xr.DataArray, footprint: Footprint) -> Places:
    """The cells that have recent values, and each country's or province's part of them."""
    is_mapped = _has_recent_values(
        index, footprint, round(_RECENT_YEARS * atlas.axis.step.per_year)
    )
    in_view = (country for country in borders.countries() if country.name in atlas.canvas.countries)
    whole = Region("", footprint.extent(footprint.centre))
    regions = [whole, *(atlas.run.provinces or map(Region.of, in_view))]
    numbers, cells, shares = overlaps(footprint, regions)
    mapped_shares = np.bincount(numbers, shares * is_mapped[cells], len(regions))
    mapped_cells = np.bincount(numbers, is_mapped[cells], len(regions))
    counts = (mapped_shares >= _LEAST_SHARE) | (mapped_cells >= _FEWEST_CELLS)
    counts[0] = True
    kept = is_mapped[cells] & counts[numbers]
    shares = shares / np.maximum(mapped_shares, 1e-300)[numbers]
    kept_numbers = np.union1d(numbers[kept], 0)
    return Places(
        "provinces" if atlas.run.provinces else "countries",
        [regions[number].name for number in kept_numbers],
        Overlaps(np.searchsorted(kept_numbers, numbers[kept]), cells[kept], shares[kept]),
        footprint.dims,
        [regions[number] for number in kept_numbers[1:]],
    )


def _provinces(
    region: Region, provinces: Sequence[Region], index: xr.DataArray, footprint: Footprint
) -> Places:
    whole = region.within_reach_of(footprint)
    is_partial = whole.shape is not region.shape
    near: list[Region] = []
    far: list[Region] = []
    for province in provinces:
        is_far = is_partial and not around(province.shape, whole.centre).intersects(whole.shape)
        (far if is_far else near).append(province)
    # A region that is one polygon is its own only province.
    if len(near) == 1 and near[0].shape.area > 0.999 * whole.shape.area:
        near = []
    regions = [whole, *near]
    names, left_out = ([x.name for x in group] for group in (regions, far))
    # The table itself shows the provinces that have no data.
    with collect_warnings():
        covered = covering(index, regions)
    return Places("provinces", names, covered, footprint.dims, near, is_partial, left_out)


def places_of(atlas: Atlas, index: xr.DataArray) -> Places:
    """Those of a run."""
    if is_stations(index):
        return _stations(index)
    footprint = Footprint.of(index, "a bulletin")
    if atlas.run.region is None:
        return _whole_grid(atlas, index, footprint)
    return _provinces(atlas.run.region, atlas.run.provinces, index, footprint)
