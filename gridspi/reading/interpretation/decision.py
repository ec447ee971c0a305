"""What a part's numbers stand for: their unit, their sign, and the time that they cover."""

import re
from typing import NamedTuple

import numpy as np

from ...errors import InputError, warn
from ..stored.cadence import MINUTE, MONTHLY, cadence_name
from ..stored.variable import StoredVariable
from . import providers
from .units import DAY, TemperatureUnit, WaterUnit, temperature_unit, water_unit

RUNNING = " since midnight"
_METRES = WaterUnit(1000.0, "step")
_HOUR = 1 / 24


class Meaning(NamedTuple):
    """`running` values are totals since 00 UTC, so only those at midnight are used."""

    text: str
    unit: WaterUnit | TemperatureUnit
    sign: float = 1.0
    stamped_at_end: bool = False
    running: bool = False

    def describe(self, cadence: float) -> str:
        """The conversion in words."""
        unit, steps = self.unit, []
        if isinstance(unit, TemperatureUnit):
            steps += [f"{unit.name} to °C"] * (unit.name != "°C")
            steps += [f"mean of {cadence_name(cadence)} values"] * (cadence != MONTHLY)
            return ", ".join(steps) or "as it is"
        factor = self.sign * unit.millimetres
        steps += [f"× {factor:g}"] * (factor != 1)
        if not isinstance(unit.per, str):
            period = {1.0: "seconds", 3600.0: "hours", DAY: "days"}[unit.per]
            steps.append(f"× the {'month' if cadence == MONTHLY else 'step'}'s {period}")
        elif unit.per == "month" and cadence != MONTHLY:
            steps.append("× the step's share of its month")
        if self.running:
            steps.append("running totals: sum of those at 00 UTC, each the day before")
        elif cadence != MONTHLY:
            ending = ", each ending at its stamp" * self.stamped_at_end
            steps.append(f"sum of {cadence_name(cadence)} values{ending}")
        return ", ".join(steps) or "as it is"


class Question(InputError):
    """A variable could be read two ways. `likelier` is for a caller that must not stop to ask."""

    def __init__(self, message: str, likelier: Meaning) -> None:
        super().__init__(message)
        self.likelier = likelier


def _hours(part: StoredVariable) -> np.ndarray:
    return np.round(part.stamps.days % 1 * 24, 2) % 24


def _looks_running(part: StoredVariable, sign: float) -> bool | None:
    """Whether values rise through each day and start again after midnight; None if all dry."""
    values = np.nan_to_num(sign * part.sample(240))
    if len(values) < 3 or values.max() <= 2 * part.quantum:
        return None
    days = np.sort(part.stamps.days)[: len(values)]
    changes = np.diff(values, axis=0)
    same_day = np.diff(np.ceil(days - MINUTE / 2)) == 0
    rises, falls = (np.maximum(way * changes[same_day], 0).sum() for way in (1, -1))
    resets = same_day.all() or not values[:-1][~same_day].any() or changes[~same_day].sum() < 0
    return bool(rises > 10 * falls and resets)


def _not_whole(part: StoredVariable, role: str, found: str, unit: str) -> InputError:
    return InputError(
        f"{part} {found}, which is not the whole amount; download all 24 hours or the monthly "
        f"averaged reanalysis, or if these are whole, say so with {part.how_to_state(role, unit)}"
    )


def _ecmwf_monthly(part: StoredVariable, role: str, meaning: Meaning, unit: WaterUnit) -> Meaning:
    as_published = re.search(providers.MONTHLY_MEANS, part.marks)
    summed = re.search(r"grib_steptype=accum|cell_methods=\S*time: sum", part.marks)
    if unit != _METRES and not as_published:
        return meaning
    if unit != _METRES or (summed and not as_published):
        raise Question(
            f"{part} was changed after its download, so its {meaning.text!r} could be per day, as "
            f"ERA5 has it, or per month; say which with "
            f"{part.how_to_state(role, f'{meaning.text}/day', f'{meaning.text}/month')}",
            meaning._replace(unit=unit._replace(per=DAY)) if unit == _METRES else meaning,
        )
    on_the_first = part.stamps.bounds is None and not as_published
    if on_the_first and not np.isin(_hours(part), (0, 6)).all() and _on_first_days(part):
        found = f"is stamped {_hours(part).max():02.0f}:00, as means for one hour of the day are"
        per_day = meaning._replace(unit=unit._replace(per=DAY))
        raise Question(str(_not_whole(part, role, found, "m/day")), per_day)
    return meaning._replace(unit=unit._replace(per=DAY))


def _on_first_days(part: StoredVariable) -> bool:
    days = np.floor(part.stamps.days).astype("M8[D]")
    return bool((days == days.astype("M8[M]")).all())


def _ecmwf_daily(part: StoredVariable, role: str, meaning: Meaning, unit: WaterUnit) -> Meaning:
    per_day = f"{meaning.text}/day"
    if re.search(providers.DAILY_STATISTICS, part.marks):
        statistic = re.search(providers.DAILY_RAIN_STATISTIC, part.marks)
        if statistic is None:
            warn(
                f"{part} is taken as daily sums; if you downloaded daily means, say so with "
                + part.how_to_state(role, f"{meaning.text}/hour")
            )
        elif statistic[1] == "mean":
            return meaning._replace(unit=unit._replace(per=3600.0))
        elif statistic[1] != "sum":
            raise _not_whole(part, role, f"is each day's {statistic[1]}", per_day)
        return meaning
    if part.stamps.bounds is not None or unit != _METRES:
        return meaning
    if part.provider.running_totals and not _hours(part).any():
        return meaning._replace(running=True)
    if _hours(part).any() or re.search(providers.AS_DOWNLOADED, part.marks):
        raise _not_whole(part, role, "has one hour of each day", per_day)
    warn(f"{part} is taken as daily totals, not as one hour of each day; {per_day} confirms it")
    return meaning


def _ecmwf_hourly(part: StoredVariable, role: str, meaning: Meaning, cadence: float) -> Meaning:
    running = _looks_running(part, meaning.sign)
    if part.provider.running_totals if running is None else running:
        return meaning._replace(running=True)
    members = part.space.sizes.get("number", 1) > 1 or re.search(providers.ENSEMBLE, part.marks)
    if cadence > (3 * _HOUR if members else _HOUR) + MINUTE:
        found = f"has one hour in every {cadence * 24:g}"
        raise _not_whole(part, role, found, f"{meaning.text}/step")
    return meaning


def _undeclared_monthly(
    part: StoredVariable, role: str, meaning: Meaning, unit: WaterUnit
) -> Meaning:
    if providers.is_mean_over_days(part.variable.attrs):
        return meaning._replace(unit=unit._replace(per=DAY))
    methods = str(part.variable.attrs.get("cell_methods", ""))
    averaged = re.search(r"time: (\w+: )?mean", methods) and "sum" not in methods
    if averaged or unit == _METRES:
        cause = f"a mean over time in {meaning.text!r}" if averaged else "in metres"
        raise Question(
            f"{part} is {cause}, which could be per day or per month; say which with "
            + part.how_to_state(role, f"{meaning.text}/day", f"{meaning.text}/month"),
            meaning,
        )
    return meaning


def _water(
    part: StoredVariable, role: str, text: str, cadence: float, stated: bool
) -> Meaning | None:
    unit = water_unit(text.removesuffix(RUNNING).removesuffix("/step"))
    if unit is None:
        return None
    ecmwf = part.provider.ecmwf
    is_as_published = unit == _METRES or not part.is_argument
    sign = -1.0 if providers.is_negated(part.name) and is_as_published else 1.0
    meaning = Meaning(text, unit, sign, ecmwf and cadence < 1, text.endswith(RUNNING))
    if meaning.running and cadence == MONTHLY:
        raise InputError(f"{part} is monthly, so it holds no totals{RUNNING}; drop those words")
    # A bare "m" says no more than ERA5's own files do, so its conventions still apply.
    settled = stated and not (ecmwf and unit == _METRES and not text.endswith("/step"))
    if unit.per != "step" or meaning.running or settled:
        return meaning
    if not ecmwf:
        return _undeclared_monthly(part, role, meaning, unit) if cadence == MONTHLY else meaning
    if cadence == MONTHLY:
        return _ecmwf_monthly(part, role, meaning, unit)
    if cadence == 1:
        return _ecmwf_daily(part, role, meaning, unit)
    return _ecmwf_hourly(part, role, meaning, cadence)


def meaning_of(part: StoredVariable, role: str, cadence: float, stated: str | None) -> Meaning:
    """How to read a part. `stated` is the user's unit, which wins over the file's."""
    text, is_water = (stated or part.units).strip(), providers.QUANTITIES[role].is_water
    if is_water:
        meaning = _water(part, role, text, cadence, bool(stated)) if text else None
    else:
        unit = temperature_unit(text)
        meaning = Meaning(text, unit) if unit else None
    if meaning is None:
        examples = ("mm", "mm/day") if is_water else ("degC", "K")
        kind = "unit of water" if is_water else "unit of temperature"
        if is_water and part.is_argument:
            kind = "depth or rate of water"
        problem = f"is in {text!r}, which is not a known {kind}" if text else "has no unit"
        raise InputError(f"{part} {problem}; state it with {part.how_to_state(role, *examples)}")
    snapshots = cadence == 1 and part.provider.ecmwf and part.stamps.bounds is None
    if snapshots and not is_water and not re.search(providers.DAILY_STATISTICS, part.marks):
        warn(f"{part} has one value a day; if that is one hour's, the monthly means are biased")
    return meaning
