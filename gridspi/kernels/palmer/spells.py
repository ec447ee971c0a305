"""Palmer's spells: from Z to PDSI, PHDI and PMDI.

Each month carries three indices: that of a wet spell that may be starting, that of a dry one, and
that of the spell in hand. Which of them is the month's PDSI may be known only later, so a second
pass goes back through time. A month that is missing counts as normal, and has no value.
"""

from typing import NamedTuple

import numpy as np

from ..jit import kernel
from ..vectors.lanes import at_least, at_most, load, splat, store, where
from ..vectors.tiles import GROUPS, empty_tile, load_tile, store_tile, tile_starts

# Each cell's duration factors, and the gains on its Z where that is wet and dry.
WET_SLOPE, WET_INTERCEPT, DRY_SLOPE, DRY_INTERCEPT, WET_GAIN, DRY_GAIN = range(6)
PALMERS_FACTORS = (0.309, 2.691, 0.309, 2.691)
# What a month settles for those before it that are pending.
_DRY, _NOTHING, _WET, _GOES_ON = -1.0, 0.0, 1.0, 2.0


class Spells(NamedTuple):
    """Each is (months, cells)."""

    pdsi: np.ndarray
    phdi: np.ndarray
    pmdi: np.ndarray
    z: np.ndarray


@kernel
def _forwards(
    moisture: np.ndarray,
    factors: np.ndarray,
    by_wells: bool,
    wets: np.ndarray,
    drys: np.ndarray,
    verdicts: np.ndarray,
    pdsi: np.ndarray,
    phdi: np.ndarray,
    pmdi: np.ndarray,
) -> None:
    onset = 0.5 if by_wells else 1.0
    for group in range(GROUPS):
        m_wet, b_wet = load(factors, (group, WET_SLOPE)), load(factors, (group, WET_INTERCEPT))
        m_dry, b_dry = load(factors, (group, DRY_SLOPE)), load(factors, (group, DRY_INTERCEPT))
        wet_gain, dry_gain = load(factors, (group, WET_GAIN)), load(factors, (group, DRY_GAIN))
        # Wells's program carries a starting drought by the wet side's intercept.
        dry_carry = b_wet / (m_dry + b_wet)
        wet, dry, spell = splat(0.0), splat(0.0), splat(0.0)
        relief, ending = splat(0.0), splat(0.0)
        for row in range(moisture.shape[1]):
            given = load(moisture, (group, row))
            given *= where(given < 0.0, dry_gain, wet_gain)
            store(moisture, (group, row), given)
            z = where(given == given, given, 0.0)
            is_wet, is_settled = spell > 0.0, (ending == 0.0) | (ending == 1.0)
            side = where(is_wet, 1.0, -1.0)
            m, b = where(is_wet, m_wet, m_dry), where(is_wet, b_wet, b_dry)
            upkeep = 0.5 * m if by_wells else splat(0.15)
            is_none = spell == 0.0 if by_wells else is_settled & (abs(spell) <= 0.5)

            gathered = z - side * upkeep + where(side * relief < 0.0, relief, 0.0)
            goes_on = ~is_none & ((is_settled & (side * z >= upkeep)) | (side * gathered >= 0.0))
            to_end = side * 0.5 * (m + b) - b * spell + where(ending == 1.0, 0.0, relief)
            ending = where(is_none | goes_on, 0.0, at_most(gathered / to_end, 1.0))
            relief = where(is_none | goes_on, 0.0, gathered)
            spell = where(is_none | (ending == 1.0), 0.0, (b * spell + z) / (m + b))
            wet = where(goes_on, 0.0, at_least((b_wet * wet + z) / (m_wet + b_wet), 0.0))
            dry = where(goes_on, 0.0, at_most(dry_carry * dry + z / (m_dry + b_dry), 0.0))

            is_open = (spell == 0.0) & ~goes_on
            starts_wet = is_open & (wet >= onset)
            starts_dry = is_open & ~starts_wet & (dry <= -onset)
            picks_dry = starts_dry | (is_open & (wet == 0.0))
            picks_wet = starts_wet | (is_open & ~picks_dry & (dry == 0.0))
            index = where(picks_wet, wet, where(picks_dry, dry, spell))
            spell = where(starts_wet | starts_dry, index, spell)
            wet, dry = where(starts_wet, 0.0, wet), where(starts_dry, 0.0, dry)

            blend = (1.0 - ending) * spell + ending * where(spell < 0.0, wet, dry)
            modified = where((ending > 0.0) & (ending < 1.0), blend, spell)
            modified = where(spell == 0.0, where(wet > -dry, wet, dry), modified)
            verdict = where(picks_wet, _WET, where(picks_dry, _DRY, _NOTHING))
            store(verdicts, (group, row), where(goes_on, _GOES_ON, verdict))
            store(wets, (group, row), wet)
            store(drys, (group, row), dry)
            store(pdsi, (group, row), index)
            store(phdi, (group, row), spell)
            store(pmdi, (group, row), where(given == given, modified, np.nan))


@kernel
def _backwards(
    wets: np.ndarray,
    drys: np.ndarray,
    verdicts: np.ndarray,
    pdsi: np.ndarray,
    phdi: np.ndarray,
    pmdi: np.ndarray,
) -> None:
    for group in range(GROUPS):
        side = splat(_GOES_ON)
        for row in range(pdsi.shape[1] - 1, -1, -1):
            wet, dry = load(wets, (group, row)), load(drys, (group, row))
            verdict, spell = load(verdicts, (group, row)), load(phdi, (group, row))
            is_rewritten = (verdict == _NOTHING) & (side < _GOES_ON)
            is_spent = where(side == _WET, wet, dry) == 0.0
            side = where(verdict == _NOTHING, where(is_rewritten & is_spent, -side, side), verdict)
            index = where(is_rewritten, where(side == _WET, wet, dry), load(pdsi, (group, row)))
            is_known = load(pmdi, (group, row)) < np.inf
            store(pdsi, (group, row), where(is_known, index, np.nan))
            store(phdi, (group, row), where(is_known, where(spell == 0.0, index, spell), np.nan))


def spells_block(moisture: np.ndarray, factors: np.ndarray, by_wells: bool) -> Spells:
    """From Z before its gains (months, cells), and the factors and gains (6, cells)."""
    z, wets, drys, verdicts, *indices = (empty_tile(len(moisture)) for _ in range(7))
    own = empty_tile(len(factors))
    results = Spells(*(np.empty(moisture.shape, np.float32) for _ in Spells._fields))
    for start in tile_starts(moisture):
        load_tile(moisture, start, z)
        load_tile(factors, start, own)
        _forwards(z, own, by_wells, wets, drys, verdicts, *indices)
        _backwards(wets, drys, verdicts, *indices)
        for tile, result in zip((*indices, z), results, strict=True):
            store_tile(tile, start, np.inf, result)
    return results
