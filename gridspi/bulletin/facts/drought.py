"""What one index says of each place, month by month."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ...analysis.areas import area_table
from ...analysis.events.listing import events
from ...maps.atlas import Atlas
from .places import Places

_MOST_DROUGHTS, _FEWEST_RANKED_YEARS = 5, 9


def at(series: np.ndarray, position: int) -> float:
    """A value, or NaN before the record."""
    return float(series[position]) if position >= 0 else np.nan


class Rank(NamedTuple):
    """How many other months were drier than one, as dry, and wetter."""

    drier: int
    tied: int
    wetter: int


class DroughtFacts:
    """Arrays over (places, months), which are NaN outside the `months` that were asked for.

    Shares are of a place's area, or of the stations that have reported.
    """

    def __init__(self, atlas: Atlas, name: str, places: Places, months: slice) -> None:
        run, axis = atlas.run, atlas.axis
        self.name, self.axis, self.places = name, axis, places
        self.variable = run.index_variables[name]
        self.scheme = self.variable.scheme(atlas.scheme)
        index = run.indices[name].isel(time=months)
        rainless = run.rainless_mask(name)
        table = area_table(index, rainless, places.names, places.overlaps, self.scheme)

        def column(key: str) -> np.ndarray:
            values = np.full((len(places.names), len(axis)), np.nan)
            values[:, months] = table[key].to_numpy().reshape(len(places.names), -1)
            return values

        self.mean, self.no_data = column("mean"), column("no_data")
        self.drought_of_assessed = column("drought_of_assessed")
        reported = np.where(self.no_data < 1 - 1e-9, 1 - self.no_data, np.nan)
        whole = reported if places.are_stations else np.where(np.isnan(reported), np.nan, 1)
        self.normally_dry, self.often_dry, self.assessed = (
            column(key) / whole for key in ("normally_dry", "often_dry", "assessed")
        )
        # Over (classes, places, months): the share in each class of drought or in a worse one.
        droughts = self.scheme.keys[: self.scheme.droughts]
        self.stacked = np.cumsum([column(key) / whole for key in droughts], axis=0)
        self.drought = self.stacked[-1]
        self.severe = self.stacked[-2] if len(droughts) > 1 else 0 * self.drought

        doubted = axis.step.periods_in(run.indices.attrs.get("doubtful_months", ""))
        # The months whose data is in doubt, and those whose index draws on any of them.
        self.has_doubted_data = np.isin(axis.periods, doubted)
        reach = np.convolve(self.has_doubted_data, np.ones(self.variable.window))
        self.is_doubted = reach[: len(axis)] > 0
        # A month with data for a corner alone can't be ranked beside the others.
        coverage = np.nan_to_num(reported[0])
        is_comparable = (coverage >= coverage.max() / 2) & ~self.is_doubted
        self.wetness = np.where(is_comparable, self.scheme.wetness(self.mean[0]), np.nan)

    @property
    def is_long(self) -> bool:
        """Whether this is a record to rank a month in, and not a few months under a saved fit."""
        return bool(
            np.isfinite(self.wetness).sum() >= _FEWEST_RANKED_YEARS * self.axis.step.per_year
        )

    def reporting(self, position: int) -> int:
        """How many stations have a value, or are normally dry."""
        return round((1 - self.no_data[0, position]) * (len(self.places.names) - 1))

    def worst_first(self, position: int) -> list[int]:
        """The places within the whole, by their area in drought and then by their mean."""
        wetness = self.scheme.wetness(self.mean[1:, position])
        order = np.lexsort((wetness, -np.round(self.drought[1:, position], 2)))
        return [int(place) + 1 for place in order]

    def rank(self, position: int, *, in_season: bool) -> Rank:
        """A month among the others at its time of year, or among all."""
        own, rivals, year = self.wetness[position], self.wetness, self.axis.step.per_year
        if in_season:
            years = np.arange(-(position // year) - 1, len(rivals) / year)
            alike = position + np.rint(years * year).astype(int)
            rivals = rivals[alike[(alike >= 0) & (alike < len(rivals))]]
        return Rank(
            int((rivals < own).sum()), int((rivals == own).sum()) - 1, int((rivals > own).sum())
        )

    def worst_droughts(self) -> pd.DataFrame:
        """The whole's dry runs, with `start` and `end` as positions, and their `widest` share."""
        # Any dates will do, and these can be searched in every calendar.
        time = np.arange(len(self.wetness)).astype("M8[D]").astype("M8[s]")
        runs = events(xr.DataArray(self.wetness, {"time": time}, attrs={"step": "day"}))
        worst = runs.nlargest(_MOST_DROUGHTS, "severity")
        starts, ends = np.searchsorted(time, worst["start"]), np.searchsorted(time, worst["end"])
        widest = [self.drought[0, a : b + 1].max() for a, b in zip(starts, ends, strict=True)]
        return worst.assign(start=starts, end=ends, widest=widest)
