"""How long a variable's steps are. That comes from its time axis, never from its unit."""

import re
from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...periods import calendars
from ...periods.step import MONTH
from ..interpretation.providers import MEANS_BY_HOUR, SAYS_ANNUAL, SAYS_MONTHLY
from .variable import StoredVariable

MONTHLY = 30.0
MINUTE = 1 / 1440
_SHORTEST_MONTH, _LONGEST_MONTH = 26.5, 31.5


def cadence_name(days: float) -> str:
    """'monthly', 'daily', '3-hourly' and so on."""
    names = {MONTHLY: "monthly", 1.0: "daily", 1 / 24: "hourly"}
    finer = f"{days * 24:g}-hourly" if days > 1 / 24 else f"{days * 1440:g}-minute"
    return names.get(days, finer)


def _fraction_of_day(days: float, part: StoredVariable) -> float:
    """A step as exactly 1/n of a day."""
    count = round(1 / days)
    if count == 0 or abs(count * days - 1) > 0.05:
        length = f"{days / 30.4:.0f} months" if days > 45 else f"{days:.3g} days"
        raise InputError(
            f"{part} has steps of {length}, which do not add up to months; "
            "pass monthly, daily or finer values"
        )
    return 1 / count


def _from_stamps(days: np.ndarray, part: StoredVariable) -> float | None:
    days = np.unique(days)
    if len(days) < 2:
        return None
    gaps = np.diff(days)
    months_apart = np.diff(calendars.months_of(days, part.stamps.calendar))
    if np.median(gaps) >= _SHORTEST_MONTH:
        # Two or three months that aren't neighbours are a record with gaps, unless years apart.
        if months_apart.min() <= 1 or (len(days) <= 3 and MONTH.slot_of(months_apart).any()):
            return MONTHLY
        return _fraction_of_day(max(gaps.min(), 46.0), part)
    step = _fraction_of_day(gaps.min(), part)
    if step < 1 and np.median(gaps) > 2 * step + MINUTE:
        raise InputError(
            f"{part} has uneven steps, from {gaps.min() * 24:.3g} to {gaps.max() * 24:.3g} hours; "
            "pass evenly spaced values that cover the whole day"
        )
    return step


def _from_bounds(part: StoredVariable) -> float | None:
    if part.stamps.bounds is None:
        return None
    length = float(np.median(np.diff(part.stamps.bounds)))
    if _SHORTEST_MONTH <= length <= _LONGEST_MONTH:
        return MONTHLY
    # Bounds may be the first and last instant sampled, as CDO writes them; then stamps know best.
    return (length < _SHORTEST_MONTH and _from_stamps(part.stamps.days, part)) or _fraction_of_day(
        length, part
    )


def cadence_of(parts: Sequence[StoredVariable]) -> float:
    """The length of a step in days, or MONTHLY."""
    first = parts[0]
    for part in parts:
        if part.provider.ecmwf and re.search(MEANS_BY_HOUR, part.marks):
            raise InputError(
                f"{part} holds monthly means by hour of the day, which are not the whole day's "
                "weather; download the product 'monthly averaged reanalysis'"
            )
    own = {
        step: part
        for part in parts
        if (step := _from_bounds(part) or _from_stamps(part.stamps.days, part))
    }
    if len(own) > 1:
        (one, part), (other, odd) = list(own.items())[:2]
        raise InputError(
            f"{part} is {cadence_name(one)} and {odd} is {cadence_name(other)}; "
            "pass files of one kind"
        )
    pooled = np.concatenate([part.stamps.days for part in parts])
    step = next(iter(own), None) or _from_stamps(pooled, first)
    if step is None and re.search(SAYS_ANNUAL, first.marks):
        raise InputError(
            f"{first} is annual, and a year cannot be cut into months; pass monthly values"
        )
    if step is None and not re.search(SAYS_MONTHLY, first.marks):
        month = MONTH.label(calendars.months_of(pooled, first.stamps.calendar)[0])
        raise InputError(
            f"{first} has one time step ({month}) and no time bounds, so it could be a "
            "day, a month or a year; pass it with the other files of its monthly or daily record"
        )
    return step or MONTHLY
