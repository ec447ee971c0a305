"""Holding a variable's level against the climate of its place."""

import math
from typing import NamedTuple

import numpy as np

from ...geography.climate_zones import Usual, usual_at
from ...periods.step import MONTH
from ..interpretation.meaning import Meaning
from ..interpretation.units import DAY, HOUR, LinearUnit, WaterUnit, temperature_unit
from ..stored.lengths import AVERAGE_MONTH, DAILY, MINUTE, MONTHLY
from ..stored.sample import Sample
from .impossible_values import equal_to_any, look_like_fills

# A level beyond this multiple of what is usual is in doubt.
TOLERATED_MISFIT = 2.0

_YEAR = MONTH.slots * AVERAGE_MONTH
_MOST_OF_A_YEAR, _WETTEST_SEASON = 10, 5.0
# Deserts get their rain in a few months, so rain is steady if its wettest tenth of months holds
# under this share. It is then at least a quarter of its zone's median, or 100 mm a year anywhere.
_STEADY_SHARE, _STEADY_RAIN, _ANY_RAIN = 0.45, 100.0, 1.0
_POLAR = -15.0
_LEAST_EVAPORATION, _MOST_EVAPORATION = 200.0, 3_000.0
# A station may lie far above its zone, and a day's extremes lie beyond its mean.
_TEMPERATURE_MARGINS = {"tas": 10.0, "tasmin": 18.0, "tasmax": 18.0}


class Level(NamedTuple):
    """A sample's mean, in the file's own unit, and what is usual where it lies."""

    mean: float
    step_days: float
    usual: Usual
    is_placed: bool
    calendar_months: int
    is_steady: bool
    # How far the mean of so few days may lie from the record's.
    slack: float

    def annual(self, unit: WaterUnit) -> float:
        """A year's total in mm."""
        in_a_step = abs(self.mean) * float(unit.factors(self.step_days, AVERAGE_MONTH))
        return in_a_step * _YEAR / self.step_days

    def usual_total(self, role: str) -> tuple[float, float]:
        """The least and the most that a year has here."""
        is_polar = self.is_placed and self.usual.coldest < _POLAR
        if role == "pet":
            return _LEAST_EVAPORATION if self.is_placed and not is_polar else 0.0, _MOST_EVAPORATION
        least = _ANY_RAIN
        if self.is_steady and not is_polar:
            least = min(float(self.usual.median) / 4, _STEADY_RAIN)
        return max(float(self.usual.driest), least), float(self.usual.wettest)

    def misfit(self, unit: WaterUnit, role: str) -> float:
        """How many times too much or too little a year's total is; 1 if it is usual."""
        least, most = self.usual_total(role)
        if self.calendar_months < _MOST_OF_A_YEAR:
            # It may be the dry season, or the wet one.
            least, most = 0.0, most * min(MONTH.slots / self.calendar_months, _WETTEST_SEASON)
        annual = max(self.annual(unit), 1e-30)
        return max(least / self.slack / annual, annual / (most * self.slack), 1.0)


def _amounts(sample: Sample, meaning: Meaning, cadence: float) -> tuple[Sample, float]:
    """Each step's own amount, without fill values, and the step's length."""
    values, days = sample.values, sample.days
    is_fill = look_like_fills(values) | equal_to_any(values, meaning.fills)
    values = np.where(is_fill, np.nan, values.astype(float))
    if meaning.since == "midnight":
        rows = np.abs(days - np.round(days)) < MINUTE / 2
        return sample._replace(values=values[rows], days=days[rows]), DAILY
    if meaning.since == "start":
        rows = np.diff(days) < 1.1 * cadence
        values, days = np.maximum(np.diff(values, axis=0)[rows], 0), days[1:][rows]
    return sample._replace(
        values=values, days=days
    ), AVERAGE_MONTH if cadence == MONTHLY else cadence


def _is_steady(values: np.ndarray, months: np.ndarray, step_days: float) -> bool:
    starts = np.flatnonzero(np.diff(months, prepend=months[0] - 1))
    if len(months) * step_days < 20 * len(starts):
        return False  # too little of each month was sampled
    totals = np.sort(np.add.reduceat(np.abs(np.nan_to_num(values)), starts), axis=0)
    wettest = totals[-math.ceil(len(starts) / 10) :].sum(axis=0)
    return bool(np.mean(wettest < _STEADY_SHARE * totals.sum(axis=0)) > 0.5)


def level_of(sample: Sample, meaning: Meaning, cadence: float) -> Level | None:
    """None if the sample holds too little to tell."""
    (values, days, lat, lon), step_days = _amounts(sample, meaning, cadence)
    usual, is_placed = usual_at(lat, lon)
    cells = ~np.isnan(values).all(axis=0)
    if (cells & is_placed).any():
        cells &= is_placed
    values = values[:, cells]
    steps = ~np.isnan(values).all(axis=1)
    values, covered = values[steps], steps.sum() * step_days
    if covered < 20 and (cells.sum() < 1000 or steps.sum() < MONTH.slots):
        return None
    # Months of average length serve any calendar well enough to tell the seasons apart.
    months = np.floor((days[steps] + (15 if cadence == MONTHLY else 0)) / AVERAGE_MONTH + 0.25)
    slots = MONTH.slot_of(months.astype(np.int64))
    counts = np.bincount(slots)
    by_slot = np.bincount(slots, np.nanmean(values, axis=1))[counts > 0] / counts[counts > 0]
    return Level(
        mean=float(by_slot.mean()),
        step_days=step_days,
        usual=Usual(*(float(np.mean(np.asarray(bound)[cells])) for bound in usual)),
        is_placed=bool(is_placed[cells].any()),
        calendar_months=len(by_slot),
        is_steady=_is_steady(values, months, step_days),
        slack=1.0 if covered >= 300 or cadence == MONTHLY else 2.0,
    )


def _slips(unit: WaterUnit, cadence: float) -> list[tuple[WaterUnit, str]]:
    """The units that are most often mistaken for this one, and the question to ask of each."""
    slips = []
    if isinstance(unit.per, str):
        if cadence == MONTHLY:
            slips.append((unit._replace(per=DAY), "are these daily means"))
    else:
        slips.append((unit._replace(per="step"), "are these totals, and not rates"))
        if cadence == MONTHLY:
            summed = WaterUnit(unit.millimetres * DAY / unit.per, "step")
            slips.append((summed, "are these sums of daily values"))
        slips.append((WaterUnit(1.0, DAY), "are they in mm a day already"))
    if unit.millimetres == 1:
        for depth, name in ((0.1, "tenths of a mm"), (25.4, "inches"), (1000.0, "metres")):
            slips.append((unit._replace(millimetres=depth), f"are they in {name}"))
    else:
        slips.append((unit._replace(millimetres=1.0), "are they in mm already"))
        slips.append((WaterUnit(1.0, "step"), "are they totals in mm already"))
    if not unit.is_rate and cadence >= DAILY:
        slips.append((unit._replace(per=HOUR), "are these hourly means"))
    return slips


def likely_slips(
    level: Level, unit: WaterUnit, role: str, cadence: float
) -> list[tuple[WaterUnit, str]]:
    """The few commonest slips that would make the level usual, the most fitting first."""
    slips = dict(_slips(unit, cadence))
    misfits = {other: level.misfit(other, role) for other in slips}
    fitting = [other for other in misfits if level.mean and misfits[other] <= TOLERATED_MISFIT]
    return [(other, slips[other]) for other in sorted(fitting, key=misfits.__getitem__)[:3]]


def rounded(number: float) -> str:
    """To two digits, without an exponent where a reader expects none."""
    value = float(f"{number:.2g}")
    return f"{value:,.0f}" if abs(value) >= 10 else f"{value:g}"


def describe_misfit(level: Level, unit: WaterUnit, role: str) -> str:
    """Completes "the variable ..."."""
    least, most = level.usual_total(role)
    where = "here" if level.is_placed else "anywhere"
    return (
        f"comes to {rounded(level.annual(unit))} mm a year, and {rounded(least)} to "
        f"{rounded(most)} is usual {where}"
    )


def describe_ratio(level: Level, unit: WaterUnit, other: WaterUnit) -> str:
    """'30 times this' or '1/30 of this'."""
    ratio = level.annual(other) / level.annual(unit)
    return f"{rounded(ratio)} times this" if ratio > 1 else f"1/{rounded(1 / ratio)} of this"


def _celsius(level: Level, unit: LinearUnit) -> float:
    return unit.gain * level.mean + unit.offset


def is_usual_temperature(level: Level, unit: LinearUnit, role: str) -> bool:
    """Whether the mean lies near the place's. A season may lie far from its year."""
    margin = _TEMPERATURE_MARGINS[role]
    if level.calendar_months < _MOST_OF_A_YEAR:
        margin += 25.0
    return bool(
        level.usual.coldest - margin <= _celsius(level, unit) <= level.usual.warmest + margin
    )


def likely_temperature_unit(level: Level, role: str) -> str | None:
    """The unit in which the mean lies nearest the middle of what is usual, if it is usual."""
    middle = (level.usual.coldest + level.usual.warmest) / 2 if level.is_placed else 15.0
    distances = {}
    for text in ("degC", "K", "degF", "0.1 C"):
        unit = temperature_unit(text)
        if unit and is_usual_temperature(level, unit, role):
            distances[text] = math.fabs(_celsius(level, unit) - middle)
    return min(distances, key=distances.__getitem__, default=None)


def describe_temperature(level: Level, unit: LinearUnit) -> str:
    """Completes "the variable ..."."""
    where = "here" if level.is_placed else "anywhere"
    return (
        f"averages {_celsius(level, unit):.0f} °C, and a year's mean of {level.usual.coldest:.0f} "
        f"to {level.usual.warmest:.0f} °C is usual {where}"
    )
