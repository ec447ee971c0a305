"""How long a variable's steps are. That comes from its time axis, never from its unit."""

import re
from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...periods import calendars
from ...periods.step import MONTH
from ..interpretation.providers import MEANS_BY_HOUR, SAYS_ANNUAL, SAYS_MONTHLY
from .lengths import (
    DAILY,
    DEKAD,
    LONGEST_MONTH,
    MINUTE,
    MONTHLY,
    PENTAD,
    SHORTEST_MONTH,
    cadence_name,
)
from .variable import StoredVariable


def _fraction_of_day(days: float, part: StoredVariable) -> float:
    """A step as exactly 1/n of a day."""
    count = round(1 / days)
    if count == 0 or abs(count * days - 1) > 0.05:
        length = f"{days / 30.4:.0f} months" if days > 45 else f"{days:.3g} days"
        raise InputError(
            f"{part} has steps of {length}, which do not add up to months; "
            "pass months, dekads, pentads, days or finer values"
        )
    return 1 / count


def _from_stamps(days: np.ndarray, part: StoredVariable) -> float | None:
    days = np.unique(days)
    if len(days) < 2:
        return None
    gaps = np.diff(days)
    months_apart = np.diff(calendars.months_of(days, part.stamps.calendar))
    if np.median(gaps) >= SHORTEST_MONTH:
        # Two or three months that aren't neighbours are a record with gaps, unless years apart.
        if months_apart.min() <= 1 or (len(days) <= 3 and MONTH.slot_of(months_apart).any()):
            return MONTHLY
        return _fraction_of_day(max(gaps.min(), 46.0), part)
    # February's last dekad has 8 days, and its last pentad 3.
    for step, shortest in ((DEKAD, 7.5), (PENTAD, 2.5)):
        if gaps.min() >= shortest and step - 0.6 <= np.median(gaps) <= step + 1.1:
            return step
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
    if SHORTEST_MONTH <= length <= LONGEST_MONTH:
        return MONTHLY
    # CDO's bounds are the first and last instant that it reduced.
    if part.stamps.sampling and length + part.stamps.sampling < DAILY + MINUTE:
        return _fraction_of_day(length + part.stamps.sampling, part)
    if length < SHORTEST_MONTH and len(part.stamps.days) > 1:
        return _from_stamps(part.stamps.days, part)
    if PENTAD - 2.5 < length < DEKAD + 1.5:
        return None  # one dekad or pentad, which its neighbours will tell
    # One of CDO's days ends with its last hour.
    return 1.0 if 0.74 < length < 1 else _fraction_of_day(length, part)


def cadence_of(parts: Sequence[StoredVariable], of_lone_step: float | None = None) -> float:
    """The length of a step in days, or MONTHLY."""
    first = parts[0]
    for part in parts:
        if part.provider.ecmwf and re.search(MEANS_BY_HOUR, part.marks):
            raise InputError(
                f"{part} holds monthly means by hour of the day, which are not the whole day's "
                "weather; download the product 'monthly averaged reanalysis'"
            )
    examples = {_from_bounds(part) or _from_stamps(part.stamps.days, part): part for part in parts}
    steps = [step for step in examples if step]
    if len(steps) > 1:
        one, other = steps[:2]
        raise InputError(
            f"{examples[one]} is {cadence_name(one)} and {examples[other]} is "
            f"{cadence_name(other)}; pass files of one kind"
        )
    pooled = np.concatenate([part.stamps.days for part in parts])
    step = steps[0] if steps else _from_stamps(pooled, first)
    if step is None and re.search(SAYS_ANNUAL, first.marks):
        raise InputError(
            f"{first} is annual, and a year cannot be cut into months; pass monthly values"
        )
    if step is None and not (of_lone_step or re.search(SAYS_MONTHLY, first.marks)):
        month = MONTH.label(calendars.months_of(pooled, first.stamps.calendar)[0])
        raise InputError(
            f"{first} has one time step ({month}) and no time bounds, so it could be a "
            "day, a month or a year; pass it with the other files of its monthly or daily record"
        )
    return step or of_lone_step or MONTHLY
