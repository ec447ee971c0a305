"""The times of year that are often rainless, where an index says little.

Where it is *often dry*, even no rain at all scores above -1, so the index cannot show a drought.
Where it is *normally dry*, half of the years or more have none, and no rain may score as wet.

A stored mask has one number for each cell, with a bit for each slot of the year from the first up.
In memory the two are one number, with the bits for "often" above those for "normally".
"""

from typing import Any

import numpy as np
import scipy
import xarray as xr

from ..errors import InputError
from ..kernels.fitting.sample import FEWEST_TOTALS
from ..periods.axis import TimeAxis
from ..periods.baseline import Baseline
from ..periods.step import MONTH, Step
from .arrays.cell_blocks import Argument, Output, map_cells
from .arrays.cell_matching import on_cells_of
from .arrays.labels import labelled

NORMALLY_DRY_SHARE = 0.5
# Φ(-1), where moderate drought starts.
_DROUGHT_CHANCE = 0.158655
_OFTEN_BITS = 16


def mask_names(index: str) -> tuple[str, str]:
    """The names of an index's two masks in a run's files."""
    return f"normally_dry_{index}", f"often_dry_{index}"


def _bits(share: Any, years: Any, zeros: str, axis: int = 0) -> Any:
    """The mask of the share of rainless totals among so many, which have slots along `axis`."""
    zero_chance = (share + 1 / (years + 1)) / 2 if zeros == "center" else share
    is_normal = share >= NORMALLY_DRY_SHARE
    is_often = (zero_chance > _DROUGHT_CHANCE) & ~is_normal
    flags = is_normal.astype(np.int32) + (is_often.astype(np.int32) << _OFTEN_BITS)
    return np.tensordot(1 << np.arange(share.shape[axis], dtype=np.int32), flags, (0, axis))


def rainless_mask(fit: xr.Dataset, step: Step = MONTH) -> xr.DataArray:
    """The mask of a fit, from its `zero_probability`."""
    share = fit.zero_probability.transpose(step.name, ...)
    years = fit.years.transpose(*share.dims).values if "years" in fit else np.inf
    numbers = _bits(share.values, years, fit.attrs.get("zeros", ""))
    return share.isel({step.name: 0}, drop=True).copy(data=numbers).drop_attrs(deep=False)


def stored_masks(index: str, mask: xr.DataArray, step: Step = MONTH) -> dict[str, xr.DataArray]:
    """A mask as the two variables of a run's files."""
    flags = {
        "flag_masks": 1 << np.arange(step.slots, dtype=np.int16),
        "flag_meanings": " ".join(f"{step.name}_{slot + 1}" for slot in range(step.slots)),
    }
    kinds = (
        (mask.values % 2**_OFTEN_BITS, "with no rain in half or more of the baseline years"),
        (
            mask.values >> _OFTEN_BITS,
            "rainless less often, but too often for the index to reach -1",
        ),
    )
    return {
        name: mask.copy(data=numbers.astype(np.int16)).assign_attrs(
            long_name=f"calendar {step.name}s {meaning}", **flags
        )
        for name, (numbers, meaning) in zip(mask_names(index), kinds, strict=True)
    }


def mask_in(variables: Any, index: str) -> xr.DataArray | None:
    """The inverse of `stored_masks`, from a mapping. Format 1 may lack the second."""
    normally, often = map(variables.get, mask_names(index))
    if normally is None:
        return None
    numbers = np.nan_to_num(normally.values).astype(np.int32)
    if often is not None:
        numbers = numbers + (np.nan_to_num(often.values).astype(np.int32) << _OFTEN_BITS)
    return xr.DataArray(numbers, normally.coords, normally.dims)


def _share_of_zeros(scores: np.ndarray, zeros: str) -> tuple[np.ndarray, np.ndarray]:
    """From one slot's (years, cells): zeros all tie at the lowest score, which is their chance."""
    years = (~np.isnan(scores)).sum(axis=0)
    lowest = np.fmin.reduce(scores, initial=np.inf)
    chance = scipy.special.ndtr(lowest.astype(float))
    share = 2 * chance - 1 / (years + 1) if zeros == "center" else chance
    is_told = (years >= FEWEST_TOTALS) & ((scores == lowest).sum(axis=0) > 1)
    return np.where(is_told, share.round(6), 0.0), years


def _mask_from_scores(index: xr.DataArray, axis: TimeAxis) -> xr.DataArray:
    step, zeros = axis.step, index.attrs["zeros"]
    rows = Baseline.recorded(index.attrs["baseline"]).holds(axis.periods, step)
    if rows.sum() < FEWEST_TOTALS * step.slots:
        rows[:] = True
    is_pooled = index.attrs["seasonal"] != "true"
    in_slots = [rows if is_pooled else rows & (axis.slots == slot) for slot in range(step.slots)]

    def on_block(block: np.ndarray) -> list[np.ndarray]:
        shares, years = np.stack([_share_of_zeros(block[x], zeros) for x in in_slots], axis=1)
        # A slot with no score, in a cell that has a record, had too few wet totals for a fit.
        is_in_record = np.array([x.any() for x in in_slots])[:, None]
        shares[(years == 0) & is_in_record & (years.max(axis=0) >= FEWEST_TOTALS)] = 1.0
        return [_bits(shares, years, zeros)]

    (mask,) = map_cells(on_block, [Argument(index.variable, (axis.dim,))], [Output({}, np.int32)])
    return labelled(mask, index, "rainless", {})


def rainless_mask_of(index: xr.DataArray, fit: xr.Dataset | None) -> xr.DataArray | None:
    """The mask from a fit, or else read off an SPI's own years. Other indices have none."""
    if fit is not None:
        if "zero_probability" not in getattr(fit, "data_vars", ()):
            raise InputError("fit is not a single fit; pass what gridspi.fit returned")
        return rainless_mask(on_cells_of(fit, index, [MONTH.name], "the fit"))
    has_zero_rule = index.attrs.get("zeros", "none") != "none"
    if not has_zero_rule or not {"seasonal", "baseline"} <= index.attrs.keys():
        return None
    return _mask_from_scores(index, TimeAxis.of(index))


def is_normally_dry(mask: Any, slot: Any) -> Any:
    """Where a mask has a slot as normally dry. The two are broadcast together."""
    return (mask >> slot) & 1 == 1


def is_often_dry(mask: Any, slot: Any) -> Any:
    """Likewise, where it is rainless less often, but too often for a drought to show."""
    return is_normally_dry(mask, slot + _OFTEN_BITS)


def in_dry_season(index: xr.DataArray, mask: xr.DataArray) -> xr.Variable:
    """Which of an index's values lie in a normally dry season."""
    axis = TimeAxis.of(index)
    is_dry = is_normally_dry(mask.variable, xr.Variable(axis.dim, axis.slots.astype(np.int32)))
    return xr.Variable.set_dims(is_dry, index.sizes)
