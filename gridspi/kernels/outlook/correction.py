"""A model's rain, corrected against its hindcasts from the same start month at the same lead.

Each hindcast is corrected as the forecast is, but from the other years alone, so that its skill is
that of a forecast.
"""

from typing import NamedTuple

import numpy as np

from ..fitting.sample import FEWEST_TOTALS

# In mm. A model's normal below this is too small to divide by.
LEAST_NORMAL = 1.0


class Ensembles(NamedTuple):
    """A month in mm: the hindcasts' (years, members, cells) and the forecast's (members, cells)."""

    hindcasts: np.ndarray
    forecast: np.ndarray


def _sums_of_others(values: np.ndarray, is_known: np.ndarray) -> np.ndarray:
    """For each year the sum of the other known ones, and last the sum of them all."""
    known = np.where(is_known, values, 0.0)
    return np.asarray(known.sum(axis=0) - np.pad(known, ((0, 1), (0, 0))))


def _factors(hindcasts: np.ndarray, rain: np.ndarray) -> np.ndarray:
    """The observed mean over the model's, for each year and then the forecast. Inf if it is dry."""
    members = (~np.isnan(hindcasts)).sum(axis=1)
    means = np.nansum(hindcasts, axis=1, dtype=float) / members
    is_known = ~np.isnan(means + rain)
    years, observed, modelled = (
        _sums_of_others(x, is_known) for x in (np.ones_like(rain), rain, means)
    )
    factors = np.where(modelled >= LEAST_NORMAL * years, observed / modelled, np.inf)
    return np.where(years[-1] >= FEWEST_TOTALS, factors, np.nan)


def _slopes(rain: np.ndarray, demand: np.ndarray) -> np.ndarray:
    """Of PET on rain, likewise."""
    is_known = ~np.isnan(rain + demand)
    years, x, y, xx, xy = (
        _sums_of_others(term, is_known)
        for term in (np.ones_like(rain), rain, demand, rain * rain, rain * demand)
    )
    spread = xx - x * x / years
    return np.where(spread > 1e-6, (xy - x * y / years) / spread, 0.0)


def corrected(raw: Ensembles, rain: np.ndarray, demand: np.ndarray | None) -> Ensembles:
    """The model's rain less any PET, given the (years, cells) observed for its hindcasts.

    Each member is paired with an observed year. It takes that year's PET, moved along PET's
    regression on rain, and that year's rain too where the model's month is too dry to scale.
    """
    years = len(rain)
    with np.errstate(divide="ignore", invalid="ignore"):
        factors = _factors(raw.hindcasts, rain)[:, None]
        slopes = None if demand is None else _slopes(rain, demand)[:, None]

    def members(values: np.ndarray, cases: slice, partners: np.ndarray) -> np.ndarray:
        is_dry = np.isinf(factors[cases])
        amounts = values * np.where(is_dry, 0.0, factors[cases])
        if is_dry.any():
            amounts += np.where(is_dry, rain[partners], 0.0)
        if demand is not None and slopes is not None:
            amounts -= (demand[partners] + slopes[cases] * (amounts - rain[partners])).clip(0)
        return np.asarray(amounts)

    def spread_over(count: int, members: int) -> np.ndarray:
        return np.arange(members) * count // members

    others = spread_over(years - 1, raw.hindcasts.shape[1])
    others = others + (others >= np.arange(years)[:, None])
    return Ensembles(
        members(raw.hindcasts, slice(years), others),
        members(raw.forecast, slice(years, None), spread_over(years, len(raw.forecast)))[0],
    )
