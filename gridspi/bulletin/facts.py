"""The bulletin's numbers. Its sentences and tables both read them from here."""

import numpy as np
import pandas as pd
import xarray as xr

from ..analysis.areas import area_table
from ..analysis.events import events
from ..geography.footprints import Footprint
from ..maps.atlas import Atlas
from .member_median import member_median
from .places import places_of

_MOST_DROUGHTS, _FEWEST_RANKED_YEARS = 5, 9


def _without_members(
    index: xr.DataArray, rainless: xr.DataArray | None
) -> tuple[xr.DataArray, xr.DataArray | None]:
    """An ensemble's median, and its first member's mask."""
    cells = Footprint.of(index, "a bulletin").dims if index.ndim > 2 else index.dims
    members = [dim for dim in index.dims if dim not in ("time", *cells)]
    if not members:
        return index, rainless
    median = member_median(index, members)
    return median, None if rainless is None else rainless.isel(dict.fromkeys(members, 0))


class Facts:
    """One index's arrays over (places, months), where place 0 is the whole."""

    def __init__(self, atlas: Atlas, name: str) -> None:
        run = atlas.run
        self.name, self.axis = name, atlas.axis
        self.variable = run.index_variables[name]
        self.scheme = self.variable.record.scheme(atlas.scheme)
        index, rainless = _without_members(run.indices[name], run.rainless_mask(name))
        self.kind, self.names, covered = places_of(atlas, index)
        table = area_table(index, rainless, self.names, covered, self.scheme)

        def total(*keys: str) -> np.ndarray:
            sums = table[list(keys)].sum(axis=1, skipna=False)
            return np.asarray(sums).reshape(len(self.names), -1)

        self.mean = total("mean")
        self.no_data = total("no_data")
        self.normally_dry = total("normally_dry")
        self.often_dry, self.assessed = total("often_dry"), total("assessed")
        self.drought_of_assessed = total("drought_of_assessed")
        drought_keys = self.scheme.keys[: self.scheme.droughts]
        # The whole's share in each class of drought.
        self.stacked = np.array([total(key)[0] for key in drought_keys])
        is_unknown = np.isnan(self.mean) & (self.normally_dry == 0)
        self.drought = np.where(is_unknown, np.nan, total(*drought_keys))
        self.severe = np.where(is_unknown, np.nan, total(*drought_keys[:-1]))
        # A month with data for a corner alone can't be ranked beside the others.
        coverage = 1 - self.no_data[0]
        is_comparable = coverage >= coverage.max() / 2
        self.wetness = np.where(is_comparable, self.scheme.wetness(self.mean[0]), np.nan)

    @property
    def is_long(self) -> bool:
        """Whether this is a record to rank a month in, and not the few months of an update."""
        return bool(np.isfinite(self.wetness).sum() >= _FEWEST_RANKED_YEARS * self.axis.step.slots)

    def worst_first(self, position: int) -> list[int]:
        """The places within the whole, by their area in drought and then by their mean."""
        wetness = self.scheme.wetness(self.mean[1:, position])
        order = np.lexsort((wetness, -np.round(self.drought[1:, position], 2)))
        return [int(place) + 1 for place in order]

    def rank(self, position: int, *, in_season: bool) -> tuple[int, int]:
        """A month's place from the driest, and how many it is among."""
        slots = self.axis.slots
        rivals = self.wetness[slots == slots[position]] if in_season else self.wetness
        return 1 + int((rivals < self.wetness[position]).sum()), int((~np.isnan(rivals)).sum())

    def worst_droughts(self) -> pd.DataFrame:
        """The whole's dry runs, with `start` and `end` as positions, and their `widest` share."""
        # Any dates will do, and these can be searched in every calendar.
        time = np.arange(len(self.wetness)).astype("M8[M]").astype("M8[s]")
        runs = events(xr.DataArray(self.wetness, {"time": time}))
        worst = runs.nlargest(_MOST_DROUGHTS, "severity")
        starts, ends = np.searchsorted(time, worst["start"]), np.searchsorted(time, worst["end"])
        widest = [self.drought[0, a : b + 1].max() for a, b in zip(starts, ends, strict=True)]
        return worst.assign(start=starts, end=ends, widest=widest)
