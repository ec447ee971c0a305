"""What an outlook says of each place."""

import warnings
from collections.abc import Sequence

import numpy as np
import xarray as xr

from ...analysis.outlook import LEAD, TRACE
from ...file_names import OUTLOOK
from ...kernels.outlook.leads import CLIMATOLOGY, LEVEL, MODEL
from ...maps.atlas import Atlas
from ...maps.layers.outlooks import TENDENCIES, OutlookMonth
from ...periods.step import MONTH
from .drought import DroughtFacts

# The median, then the ends of the middle half, and those of the band.
SHARES = (0.5, 0.25, 0.75, (1 - LEVEL) / 2, (1 + LEVEL) / 2)


def _quantiles(members: np.ndarray) -> np.ndarray:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # a place may have no data
        return np.asarray(np.nanquantile(members, SHARES, axis=0, method="weibull"))


class OutlookFacts:
    """One index's outlook from a position. Shares are as those of `DroughtFacts`.

    `fan` is each place's mean index, over (SHARES, places, leads). The rest is of the lead
    `shown`: the last that is more than climatology.
    """

    def __init__(self, atlas: Atlas, facts: DroughtFacts, position: int) -> None:
        self.facts, self.name, self._places = facts, f"{facts.name}_{OUTLOOK}", facts.places
        traces = atlas.run.variable(self.name)
        self.attributes, self.leads = traces.attrs, traces.sizes[LEAD]
        start = atlas.axis.first + position
        months = [atlas.outlook(facts.name, start + n) for n in range(1, self.leads + 1)]
        self.fan = np.stack([_quantiles(self._means(month)) for month in months], axis=-1)

        self.has_model = months[0].has_model
        with_seen_months = max(facts.variable.window - 1, 1)
        self.shown = self.leads if self.has_model else min(self.leads, with_seen_months)
        last, now = months[self.shown - 1], atlas.layer(facts.name, start)
        assert now is not None
        chance = last.chance
        self._is_known = self._flat(chance.notnull() | last.is_normally_dry)
        is_classed = self._flat(chance.notnull() & ~last.is_normally_dry)
        self.chance = self._places.means(np.where(is_classed, self._flat(chance), np.nan))
        shares = self._shares_in_drought(last, is_classed)[:, 0]
        self.drought = self.chance[0] * self._share(is_classed)[0]
        self.drought_band = _quantiles(shares)[-2:]
        masks = {"rainless": last.is_normally_dry, "blind": last.is_often_dry}
        self.unseen = {x: self._share(self._flat(chance.copy(data=masks[x])))[0] for x in masks}
        self.unseen["lacking"] = (
            1 - self._places.overlaps.weighted_sums(self._is_known, len(self._places.names))[0]
        )
        tendency = self._flat(chance.copy(data=last.tendency(now)))
        self.tendencies = {
            key: self._share(is_classed & (tendency == code))[0]
            for code, key in enumerate(TENDENCIES)
        }
        # These two are of the ground that has an outlook.
        basis = np.where(is_classed, self._flat(last.basis), np.nan)
        self.only_climatology, self.model_adds = (
            self._share_of_known(basis == code, basis)[0] for code in (CLIMATOLOGY, MODEL)
        )
        self.stations = int(self._is_known.sum())

    def _flat(self, values: xr.DataArray) -> np.ndarray:
        return self._places.flat(values)

    def _share(self, mask: np.ndarray) -> np.ndarray:
        places = self._places
        if places.are_stations:
            return places.means(np.where(self._is_known, mask, np.nan))
        return places.overlaps.weighted_sums(mask, len(places.names))

    def _share_of_known(self, mask: np.ndarray, values: np.ndarray) -> np.ndarray:
        return self._places.means(np.where(np.isnan(values), np.nan, mask))

    def _members(self, month: OutlookMonth) -> np.ndarray:
        """Over (members, cells), and missing where it is normally dry."""
        is_dry = self._flat(month.median.codes) == month.median.ordered
        values = month.traces.transpose(TRACE, *self._places.dims).values
        return np.where(is_dry, np.nan, values.reshape(len(values), -1))

    def _means(self, month: OutlookMonth) -> np.ndarray:
        """Member by member, since the mean of cells' quantiles would be too far out."""
        return np.array(list(map(self._places.means, self._members(month))))

    def _shares_in_drought(self, month: OutlookMonth, is_classed: np.ndarray) -> np.ndarray:
        edge = np.float32(month.threshold)
        shares = [self._share_of_known(x <= edge, x) for x in self._members(month)]
        return np.asarray(np.array(shares) * self._share(is_classed))


def outlook_facts(
    atlas: Atlas, lead: DroughtFacts, indices: Sequence[DroughtFacts], position: int
) -> OutlookFacts | None:
    """That of the lead index, or else of the nearest scale, if the run has one from this month."""
    month, held = atlas.axis.first + position, atlas.run.files.get(OUTLOOK, xr.Dataset())
    candidates = [facts for facts in indices if f"{facts.name}_{OUTLOOK}" in held]
    if not candidates:
        return None
    facts = min(candidates, key=lambda x: (x is not lead, abs(x.variable.window - MONTH.slots)))
    if MONTH.parse(held[f"{facts.name}_{OUTLOOK}"].attrs["at"]) != month:
        return None
    outlook = OutlookFacts(atlas, facts, position)
    return outlook if outlook.unseen["lacking"] < 1 - 1e-9 else None
