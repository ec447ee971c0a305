"""Holding a record against itself: months that no weather explains.

A month is odd only if the rest of the record makes it all but impossible, since a true drought must
never be taken for a fault.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...periods.axis import TimeAxis
from ...periods.regrouping import regrouped
from ...periods.step import MONTH
from .impossible_values import look_like_fills
from .place import rounded

# A calendar month with less than this, in mm, may well be dry. One with more than the second isn't.
_WET, _SURELY_WET = 10.0, 50.0
_FEW_CELLS, _MANY_CELLS = 4, 25
# How far months stand from their normal to be in a run, and on average for that to be a jump.
_OFF, _JUMP = 4.0, 7.0
# The most false alarms that a record may be expected to give.
_FALSE_ALARMS = 0.005


class RegionalMonths(NamedTuple):
    """For each month, a summary of the cells that have a value."""

    cells: np.ndarray
    zeros: np.ndarray
    total: np.ndarray
    lowest: np.ndarray
    highest: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray) -> "RegionalMonths":
        """Of (months, *cells) values."""
        values = values.reshape(len(values), -1)
        return cls(
            (values == values).sum(axis=1),
            (values == 0).sum(axis=1),
            np.nansum(values, axis=1, dtype=float),
            np.fmin.reduce(values, axis=1).astype(float),
            np.fmax.reduce(values, axis=1).astype(float),
        )

    @classmethod
    def of_rain(
        cls, rain: np.ndarray, axis: TimeAxis, most_cells: int | None = None
    ) -> "RegionalMonths":
        """Of the months of rain at any step, or of so many of its cells, evenly spread."""
        sample = rain.reshape(len(rain), -1)
        if most_cells is not None:
            sample = sample[:, :: -(-sample.shape[1] // most_cells)]
        return cls.of(np.ascontiguousarray(regrouped(sample, axis, MONTH, summed=True)[0]))

    def joined(self, other: "RegionalMonths") -> "RegionalMonths":
        """The summary of both sets of cells."""
        return RegionalMonths(
            self.cells + other.cells,
            self.zeros + other.zeros,
            self.total + other.total,
            np.fmin(self.lowest, other.lowest),
            np.fmax(self.highest, other.highest),
        )


class Oddity(NamedTuple):
    """`problem` completes "the variable ...", with {} for the months."""

    months: np.ndarray
    problem: str
    # Whether the months cannot be weather, so that they are better missing.
    is_certain: bool = False


def _runs(flags: np.ndarray, shortest: int = 1) -> list[np.ndarray]:
    """The positions of each unbroken run of true flags."""
    starts, stops = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).T
    is_long = stops - starts >= shortest
    return list(map(np.arange, starts[is_long], stops[is_long]))


def _by_slot(months: np.ndarray, means: np.ndarray, usable: np.ndarray, share: float) -> np.ndarray:
    """For each month, a quantile of the usable ones in its calendar month; NaN without any."""
    slots, result = MONTH.slot_of(months), np.full(len(months), np.nan)
    for slot in np.unique(slots[usable]):
        ordered = np.sort(means[usable & (slots == slot)])
        result[slots == slot] = ordered[int(share * len(ordered))]
    return result


def _rainless(months: np.ndarray, region: RegionalMonths, means: np.ndarray) -> Iterator[Oddity]:
    is_zero = region.highest == 0
    if not is_zero.any() or is_zero.all():
        return
    floor = _by_slot(months, means, ~is_zero, 0.1)
    slots = MONTH.slot_of(months)
    zero_years, years = np.bincount(slots, is_zero)[slots], np.bincount(slots)[slots]
    is_wet = (floor > _WET) & (zero_years <= np.maximum(1, 0.1 * years))
    if is_wet.sum() < MONTH.slots:
        return
    is_nearly_dry = ~is_zero & (region.highest < 0.1 * _by_slot(months, means, ~is_zero, 0.5))
    for run in _runs(is_zero):
        run = run[is_wet[run]]
        if len(run) in (0, is_wet.sum()):
            continue
        others = is_wet.copy()
        others[run] = False
        # Were the cells independent, the chance of all being dry would be this.
        dry_share = (region.zeros[others].sum() + 0.5) / (region.cells[others].sum() + 1)
        chance = dry_share ** region.cells[run].sum()
        # They are not, and months that were nearly dry in every cell show how far.
        chance = max(chance, np.mean(is_nearly_dry[others]) ** len(run))
        if chance * is_wet.sum() < _FALSE_ALARMS:
            is_certain = region.cells[run].min() >= _FEW_CELLS and floor[run].min() > _SURELY_WET
            problem = (
                f"is 0 everywhere in {{}}, when even a dry year has {rounded(floor[run].mean())} "
                "mm a month, as a gap that was summed or a download that was cut short leaves it"
            )
            yield Oddity(months[run], problem, bool(is_certain))


def _constant(months: np.ndarray, region: RegionalMonths, is_rain: bool) -> Iterator[Oddity]:
    spread = region.highest - region.lowest
    is_flat = (spread == 0) & (region.cells >= _FEW_CELLS)
    if not is_flat.any() or len(months) < MONTH.slots:
        return
    if is_rain:
        is_flat &= region.lowest > _WET
        usually_varies = np.median(spread) > 0.1 * np.median(region.highest)
    else:
        is_flat &= region.lowest == 0
        usually_varies = np.median(spread) > 0.5
    if usually_varies and is_flat.any():
        is_certain = (region.cells >= _MANY_CELLS) | look_like_fills(region.lowest)
        value = region.lowest[is_flat][0]
        problem = f"has one value in every cell in {{}} ({value:g}), which is a filler"
        yield Oddity(months[is_flat], problem, bool(is_certain[is_flat].all()))


def _jumps(months: np.ndarray, ratios: np.ndarray) -> Iterator[Oddity]:
    """Runs of wet months that are all far from their normal, the same way."""
    for is_high in (False, True):
        times = ratios if is_high else 1 / np.maximum(ratios, 1e-9)
        runs = _runs(times > _OFF, shortest=3)
        # Long runs are left out of the measure of how often weather is that far off.
        is_ordinary = np.ones(len(months), bool)
        for run in runs:
            is_ordinary[run] = len(run) < 6
        for run in runs:
            typical = float(np.median(times[run]))
            others = is_ordinary.copy()
            others[run] = False
            chance = (np.count_nonzero(times[others] > _OFF) + 0.5) / (others.sum() + 1)
            # Dry months come in spells, so a month counts as half a trial.
            if typical > _JUMP and chance ** (len(run) / 2) * len(months) < _FALSE_ALARMS:
                level = f"{rounded(typical)} times" if is_high else f"1/{rounded(typical)} of"
                problem = f"has {level} its normal throughout {{}}, as if in another unit"
                if typical > 1e8:
                    problem = "has no rain in {}, as if zeros stood for missing months"
                yield Oddity(np.arange(months[run[0]], months[run[-1]] + 1), problem)


def _ends(months: np.ndarray, ratios: np.ndarray, first: int, last: int) -> Iterator[Oddity]:
    """A first month, or the last few, far beyond all the others."""
    if len(months) < MONTH.slots:
        return
    stretches = [np.arange(len(months))[-count:] for count in (5, 4, 3, 2, 1) if months[-1] == last]
    stretches += [np.array([0])] if months[0] == first else []
    is_reported = np.zeros(len(months), bool)
    for stretch in stretches:
        odd, others = ratios[stretch], np.delete(ratios, stretch)
        if odd.max() < min(1 / _OFF, others.min() / 2):
            problem = (
                f"has {odd.mean():.0%} of its normal in {{}}, as a month that lacks most of its "
                "days would, or one in another unit"
            )
        elif odd.min() > max(_JUMP, 3 * others.max()):
            problem = f"has {rounded(odd.mean())} times its normal in {{}}, as if in another unit"
        else:
            continue
        if not is_reported[stretch].any():
            is_reported[stretch] = True
            yield Oddity(months[stretch], problem)


def odd_months(months: np.ndarray, region: RegionalMonths, is_rain: bool) -> list[Oddity]:
    """What is odd about monthly rain in mm, or about monthly temperature."""
    has_values = region.cells > 0
    months, region = months[has_values], RegionalMonths(*(x[has_values] for x in region))
    if len(months) < MONTH.slots:
        return []
    oddities = list(_constant(months, region, is_rain))
    if not is_rain:
        return oddities
    means = region.total / region.cells
    oddities += _rainless(months, region, means)
    is_sound = ~np.isin(months, [month for oddity in oddities for month in oddity.months])
    normals = _by_slot(months, means, is_sound, 0.5)
    # Where the smaller unit has most of the record, "wet" is judged by the record's own scale.
    is_judged = is_sound & (normals > min(_WET, 0.5 * np.mean(normals[is_sound])))
    is_judged &= np.bincount(MONTH.slot_of(months))[MONTH.slot_of(months)] > 1
    if is_judged.sum() < MONTH.slots:
        return oddities
    ratios = means[is_judged] / normals[is_judged]
    jumps = list(_jumps(months[is_judged], ratios))
    # One gauge may have any month, but a region's mean is steadier.
    if not jumps and region.cells.max() >= _FEW_CELLS:
        # A month of the dry season may have next to nothing.
        is_rainy = normals[is_judged] > 0.4 * np.mean(normals[is_sound])
        jumps += _ends(months[is_judged][is_rainy], ratios[is_rainy], months[0], months[-1])
    return oddities + jumps
