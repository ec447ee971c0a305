"""The times of year that are often rainless, where an index says little.

Where it is *often dry*, even no rain at all scores above -1, so the index cannot show a drought.
Where it is *normally dry*, half of the years or more have none, and no rain may score as wet.

A mask has one of the two flags, or 0, for each slot of the year and then each cell. A monthly run
stores it as two numbers for each cell, with a bit for each month from January up.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy
import xarray as xr

from ..errors import InputError
from ..kernels.fitting.sample import FEWEST_TOTALS
from ..periods.axis import TimeAxis
from ..periods.baseline import Baseline
from ..periods.short_steps import step_named
from ..periods.step import MONTH, Step
from .arrays.cell_blocks import Argument, Output, map_cells
from .arrays.cell_matching import on_cells_of
from .arrays.labels import labelled

NORMALLY_DRY_SHARE = 0.5
# Φ(-1), where moderate drought starts.
_DROUGHT_CHANCE = 0.158655
_OFTEN, _NORMALLY = 1, 2
SLOT = "slot"


def mask_names(index: str) -> tuple[str, str, str]:
    """The variables in a run's files that may hold an index's mask: by bits, and by slots."""
    return f"normally_dry_{index}", f"often_dry_{index}", f"rainless_{index}"


def _flags(share: Any, years: Any, zeros: str) -> np.ndarray:
    """For the share of rainless totals among so many."""
    zero_chance = (share + 1 / (years + 1)) / 2 if zeros == "center" else share
    is_normal, is_often = share >= NORMALLY_DRY_SHARE, zero_chance > _DROUGHT_CHANCE
    return np.where(is_normal, _NORMALLY, is_often * _OFTEN).astype(np.int8)


def _slot_dim(fit: xr.Dataset) -> str:
    return step_named(fit.attrs.get("step", MONTH.name)).fitted.name


def rainless_mask(fit: xr.Dataset) -> xr.DataArray:
    """The mask of a fit, from its `zero_probability`."""
    share = fit.zero_probability.transpose(_slot_dim(fit), ...)
    years = fit.years.transpose(*share.dims).values if "years" in fit else np.inf
    flags = _flags(share.values, years, fit.attrs.get("zeros", ""))
    return share.copy(data=flags).drop_attrs(deep=False)


def stored_masks(index: str, mask: xr.DataArray) -> dict[str, xr.DataArray]:
    """A fit's mask as the variables of a run's files."""
    normally, often, by_slot = mask_names(index)
    if mask.dims[0] != MONTH.name:
        attributes = {
            "long_name": "times of year that are rainless too often for the index",
            "flag_values": np.array([0, _OFTEN, _NORMALLY], np.int8),
            "flag_meanings": "neither often_dry normally_dry",
        }
        return {by_slot: mask.assign_attrs(attributes)}
    bits = 1 << np.arange(MONTH.slots, dtype=np.int16)
    meanings = " ".join(f"month_{slot + 1}" for slot in range(MONTH.slots))
    kinds = {
        normally: (_NORMALLY, "with no rain in half or more of the baseline years"),
        often: (_OFTEN, "rainless less often, but too often for the index to reach -1"),
    }
    like = mask.isel({MONTH.name: 0}, drop=True)
    return {
        name: like.copy(data=np.tensordot(bits, mask.values == flag, (0, 0))).assign_attrs(
            long_name=f"calendar months {meaning}", flag_masks=bits, flag_meanings=meanings
        )
        for name, (flag, meaning) in kinds.items()
    }


def mask_in(variables: Any, index: str) -> xr.DataArray | None:
    """The inverse of `stored_masks`, from a mapping. Format 1 may lack those that are often dry."""
    normally, often, by_slot = map(variables.get, mask_names(index))
    if normally is None:
        return None if by_slot is None else xr.DataArray(by_slot)
    flags = np.zeros((MONTH.slots, *normally.shape), np.int8)
    for flag, stored in ((_OFTEN, often), (_NORMALLY, normally)):
        bits = 0 if stored is None else np.nan_to_num(stored.values).astype(np.int16)
        for slot in range(MONTH.slots) if np.any(bits) else ():
            flags[slot] = np.where((bits >> slot) & 1, flag, flags[slot])
    return xr.DataArray(flags, normally.coords, (SLOT, *normally.dims))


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
    if rows.sum() < FEWEST_TOTALS * step.per_year:
        rows[:] = True
    is_pooled = index.attrs["seasonal"] != "true"
    in_slots = [rows if is_pooled else rows & (axis.slots == slot) for slot in range(step.slots)]

    def on_block(block: np.ndarray) -> list[np.ndarray]:
        shares, years = np.stack([_share_of_zeros(block[x], zeros) for x in in_slots], axis=1)
        # A slot with no score, in a cell that has a record, had too few wet totals for a fit.
        is_in_record = np.array([x.any() for x in in_slots])[:, None]
        shares[(years == 0) & is_in_record & (years.max(axis=0) >= FEWEST_TOTALS)] = 1.0
        return [_flags(shares, years, zeros)]

    (mask,) = map_cells(
        on_block, [Argument(index.variable, (axis.dim,))], [Output({SLOT: step.slots}, np.int8)]
    )
    return labelled(mask, index, "rainless", {}).transpose(SLOT, ...)


def rainless_mask_of(index: xr.DataArray, fit: xr.Dataset | None) -> xr.DataArray | None:
    """The mask from a fit, or else read off an SPI's own years. Other indices have none."""
    if fit is not None:
        if "zero_probability" not in getattr(fit, "data_vars", ()):
            raise InputError("fit is not a single fit; pass what gridspi.fit returned")
        mask = rainless_mask(on_cells_of(fit, index, [_slot_dim(fit)], "the fit"))
        step = TimeAxis.of(index).step
        if len(mask) != step.slots:
            raise InputError(f"the index is {step.adjective}, and the fit is not; pass its own")
        return mask
    has_zero_rule = index.attrs.get("zeros", "none") != "none"
    if not has_zero_rule or not {"seasonal", "baseline"} <= index.attrs.keys():
        return None
    return _mask_from_scores(index, TimeAxis.of(index))


def by_cell(mask: xr.DataArray | None, step: Step, cells: Mapping[Any, int]) -> xr.Variable:
    """A mask over SLOT and then every one of some dimensions. Without a mask, nothing is dry."""
    flags = xr.Variable((), np.int8(0))
    if mask is not None:
        flags = xr.Variable((SLOT, *mask.dims[1:]), mask.data)
    return flags.set_dims({SLOT: step.slots, **cells})


def is_normally_dry(mask: Any, slot: Any) -> Any:
    """Where a mask has a slot, or each of several, as normally dry."""
    return mask[slot] == _NORMALLY


def is_often_dry(mask: Any, slot: Any) -> Any:
    """Likewise, where it is rainless less often, but too often for a drought to show."""
    return mask[slot] == _OFTEN


def in_dry_season(index: xr.DataArray, mask: xr.DataArray) -> xr.Variable:
    """Which of an index's values lie in a normally dry season."""
    axis = TimeAxis.of(index)
    by_period = xr.Variable((axis.dim, *mask.dims[1:]), is_normally_dry(mask.data, axis.slots))
    return by_period.set_dims(index.sizes)
