"""The checks that need all of a large input, from what each tile saw of it."""

from collections.abc import Iterable, Mapping
from functools import reduce
from typing import Any

import numpy as np
import xarray as xr

from ...errors import warn
from ...indices.fitting.fit_format import fitted_names
from ...periods.axis import TimeAxis
from ...reading.screening.odd_months import RegionalMonths
from ...reading.screening.record_checks import CHECK_IT, odd_periods
from ..planning.plan import Plan

_CELLS_OF_A_TILE = 256
# Most values beyond this are not weather. A few months may be more extreme than many.
_BEYOND_NORMALS, _BEYOND_NORMALS_BRIEFLY, _FEW_MONTHS = 2.5, 3.0, 6

Signs = dict[str, Any]


def _extreme_counts(index: xr.DataArray, clip: float) -> list[int]:
    """How many of an index's values are far too dry, how many far too wet, and how many it has."""
    has_value = ~np.isnan(index.values)
    months = has_value.reshape(len(index), -1).any(axis=1).sum()
    bound = min(_BEYOND_NORMALS if months >= _FEW_MONTHS else _BEYOND_NORMALS_BRIEFLY, clip - 1e-3)
    return [
        int(flags.sum()) for flags in (index.values <= -bound, index.values >= bound, has_value)
    ]


def tile_signs(plan: Plan, rain: np.ndarray, indices: Mapping[str, xr.DataArray]) -> Signs:
    """A tile's share of the evidence, as plain data."""
    signs: Signs = {}
    is_screened = "pr" not in plan.fields or plan.fields["pr"].is_screened
    if plan.config.checks and not is_screened:
        region = RegionalMonths.of_rain(rain, TimeAxis.of(plan.cube), _CELLS_OF_A_TILE)
        signs["rain"] = [column.tolist() for column in region]
    if plan.config.checks and plan.saved is not None:
        fitted = (name for name in fitted_names(plan.saved) if name in indices)
        signs["extremes"] = {x: _extreme_counts(indices[x], plan.config.clip) for x in fitted}
    return signs


def _is_beyond_fit(plan: Plan, tiles: list[Signs]) -> bool:
    """Whether the new months lie far from the saved fit's normals, with a warning."""
    counts = [signs["extremes"] for signs in tiles if "extremes" in signs]
    for name in counts[0] if counts else ():
        dry, wet, values = np.sum([of_tile[name] for of_tile in counts], axis=0)
        if max(dry, wet) > values / 2:
            warn(
                f"the input is far {'drier' if dry > wet else 'wetter'} than the normals of "
                f"{plan.config.fit}: {max(dry, wet) / values:.0%} of {name} lies beyond nearly all "
                f"of the baseline, as if from another source or in another unit; {CHECK_IT}"
            )
            return True
    return False


def doubtful_months(plan: Plan, tiles: Iterable[Signs]) -> np.ndarray:
    """The months that the tiles, taken together, put in doubt, with a warning for each cause."""
    tiles, axis = list(tiles), TimeAxis.of(plan.cube)
    if _is_beyond_fit(plan, tiles):
        return axis.periods
    regions = [RegionalMonths(*map(np.array, signs["rain"])) for signs in tiles if "rain" in signs]
    if not regions:
        return axis.periods[:0]
    return odd_periods(axis, reduce(RegionalMonths.joined, regions), plan.fields["pr"].parts[0])
