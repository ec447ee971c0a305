"""The times of year that are normally rainless, where an index says little.

A mask has one number for each cell, with a bit for each slot of the year from the first up.
"""

from typing import Any

import numpy as np
import xarray as xr

from ..kernels.fitting.sample import FEWEST_TOTALS
from ..periods.axis import TimeAxis
from ..periods.baseline import Baseline
from ..periods.step import MONTH, Step
from .arrays.cell_blocks import Argument, Output, map_cells
from .arrays.labels import labelled

# From this share of rainless baseline totals up, a slot is normally dry.
NORMALLY_DRY_SHARE = 0.5


def mask_name(index: str) -> str:
    """The name of an index's mask in a run's files."""
    return f"normally_dry_{index}"


def rainless_mask(zero_probability: xr.DataArray, step: Step = MONTH) -> xr.DataArray:
    """The mask of a fit's share of rainless totals."""
    bits = 1 << np.arange(step.slots, dtype=np.int16)
    is_dry = zero_probability.transpose(step.name, ...) >= NORMALLY_DRY_SHARE
    numbers = np.tensordot(bits, is_dry.values, 1).astype(np.int16)
    mask = is_dry.isel({step.name: 0}, drop=True).copy(data=numbers)
    mask.attrs = {
        "long_name": f"calendar {step.name}s with no rain in half or more of the baseline years",
        "flag_masks": bits,
        "flag_meanings": " ".join(f"{step.name}_{slot + 1}" for slot in range(step.slots)),
    }
    return mask


def rainless_mask_of(index: xr.DataArray, fit: xr.Dataset | None) -> xr.DataArray | None:
    """The mask from a fit, or else from an SPI itself, whose zeros all tie at its lowest."""
    if fit is not None:
        return rainless_mask(fit.zero_probability)
    if index.attrs.get("zeros", "none") == "none" or index.attrs.get("seasonal") != "true":
        return None
    axis = TimeAxis.of(index)
    step = axis.step
    in_baseline = Baseline.recorded(index.attrs["baseline"]).holds(axis.periods, step)

    def tied_shares(block: np.ndarray) -> list[np.ndarray]:
        shares = []
        for slot in range(step.slots):
            years = block[in_baseline & (axis.slots == slot)]
            count = (~np.isnan(years)).sum(axis=0)
            tied = (years == np.fmin.reduce(years, initial=np.inf)).sum(axis=0)
            shares.append(tied / np.where(count >= FEWEST_TOTALS, count, np.nan))
        return [np.array(shares)]

    argument = Argument(index.variable, (axis.dim,))
    (shares,) = map_cells(tied_shares, [argument], [Output({step.name: step.slots})])
    return rainless_mask(labelled(shares, index, "zero_probability", {}), step)


def is_normally_dry(mask: Any, slot: Any) -> np.ndarray:
    """Where a mask's numbers have a slot. The two are broadcast together."""
    numbers = np.nan_to_num(np.asarray(mask)).astype(np.int64)
    return np.asarray((numbers >> slot) & 1 == 1)
