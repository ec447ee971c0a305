"""The places that a bulletin speaks of: the whole, and its provinces, countries or stations."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from ..analysis.areas import covering
from ..geography import borders
from ..geography.coordinates import is_stations
from ..geography.footprints import Footprint
from ..geography.overlaps import Overlaps, overlaps
from ..geography.regions import Region
from ..maps.atlas import Atlas
from ..maps.drawing.time_charts import station_label

# A cell belongs to the mapped area if it has a value in so many last years.
_RECENT_YEARS = 2
# A country counts if this share of it is mapped, or so many cells.
_LEAST_SHARE, _FEWEST_CELLS = 0.05, 10


class Places(NamedTuple):
    """The whole is number 0. `kind` is "provinces", "countries" or "stations"."""

    kind: str
    names: list[str]
    overlaps: Overlaps


def _stations(index: xr.DataArray) -> Places:
    dims = [dim for dim in index.dims if dim != "time"]
    cells = np.arange(index.size // index.sizes["time"])
    names = [station_label(index.isel(dict.fromkeys(dims, n))) or str(n + 1) for n in cells]
    # Each station is an equal share of the whole, and all of itself.
    numbers = np.concatenate([np.zeros_like(cells), cells + 1])
    shares = np.concatenate([np.full(len(cells), 1 / len(cells)), np.ones(len(cells))])
    return Places("stations", ["", *names], Overlaps(numbers, np.tile(cells, 2), shares))


def _has_recent_values(index: xr.DataArray, footprint: Footprint, periods: int) -> np.ndarray:
    has_values = np.zeros(index.shape[1:], bool)
    for position in range(max(len(index) - periods, 0), len(index)):
        has_values |= index[position].notnull().values
    return xr.Variable(index.dims[1:], has_values).transpose(*footprint.dims).values.ravel()


def _whole_grid(atlas: Atlas, index: xr.DataArray) -> Places:
    """The cells that have recent values, and each country's or province's part of them."""
    footprint = Footprint.of(index, "a bulletin")
    is_mapped = _has_recent_values(index, footprint, _RECENT_YEARS * atlas.axis.step.slots)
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
    )


def places_of(atlas: Atlas, index: xr.DataArray) -> Places:
    """Those of a run."""
    if is_stations(index):
        return _stations(index)
    if atlas.run.region is None:
        return _whole_grid(atlas, index)
    regions = [atlas.run.region, *atlas.run.provinces]
    return Places("provinces", [region.name for region in regions], covering(index, regions))
