"""Every step of a variable across its files: where it is stored, and which month it belongs to."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...periods import calendars
from ..interpretation.decision import Meaning
from ..interpretation.units import TemperatureUnit
from ..stored.cadence import MINUTE, MONTHLY
from ..stored.variable import StoredVariable

STEP = np.dtype(
    [
        ("part", np.int32),
        ("index", np.int64),  # along the part's time axis
        ("slot", np.int64),  # equal for steps that cover the same time
        ("month", np.int64),
        ("days", np.float64),  # how much of the month it covers
        ("gain", np.float64),  # to mm or °C
        ("preliminary", np.bool_),
    ]
)


class Timetable(NamedTuple):
    """Timetable in order of time. `twins` cover the same time as one of `kept`, and yield to it."""

    kept: np.ndarray
    twins: np.ndarray


def _middles(part: StoredVariable, meaning: Meaning, cadence: float) -> np.ndarray:
    """An instant inside each step."""
    if meaning.running:
        return part.stamps.days - 0.5
    if part.stamps.bounds is not None:
        return np.asarray(part.stamps.bounds.mean(axis=1))
    return part.stamps.days - (cadence if meaning.stamped_at_end else 0.0)


def _rows_of(part: StoredVariable, meaning: Meaning, cadence: float, calendar: str) -> np.ndarray:
    own, middles = part.stamps.calendar, _middles(part, meaning, cadence) + MINUTE / 4
    if own != calendar and cadence == MONTHLY:
        raise InputError(
            f"{part} is monthly in the {own} calendar, and cannot be cut into {calendar} months; "
            "pass daily values, or leave out --calendar (calendar=)"
        )
    steps = np.zeros(len(middles), STEP)
    steps["index"], steps["preliminary"] = np.arange(len(middles)), part.preliminary
    steps["month"] = calendars.months_of(middles, calendar)
    lengths = calendars.month_lengths(steps["month"], calendar)
    if cadence == MONTHLY:
        steps["slot"], steps["days"] = steps["month"], lengths
        if part.stamps.bounds is not None:
            # An end bound may be the month's last day, and not the next one's first.
            covered = np.diff(part.stamps.bounds).ravel()
            steps["days"] = np.where(covered < lengths - 1 - MINUTE, covered, lengths)
    else:
        steps["days"] = 1.0 if meaning.running else cadence
        steps["slot"] = np.floor(middles / steps["days"])
    unit = meaning.unit
    if isinstance(unit, TemperatureUnit):
        steps["gain"] = unit.gain
    else:
        steps["gain"] = meaning.sign * unit.factors(steps["days"], lengths)
    if meaning.running:
        steps = steps[np.abs(part.stamps.days - np.round(part.stamps.days)) < MINUTE / 2]
        if not len(steps):
            raise InputError(
                f"{part} holds running totals but none at 00:00, which is each day's whole; "
                "download that hour too"
            )
    return steps


def _without_spill(steps: np.ndarray, meanings: Sequence[Meaning]) -> np.ndarray:
    """Drop a first step that is stamped on the 1st at 00:00 and belongs to the month before."""
    first = steps["slot"] == steps["slot"][0]
    alone = np.array_equal(first, steps["month"] == steps["month"][0]) and not first.all()
    meaning = meanings[steps["part"][0]]
    return steps[~first] if alone and (meaning.stamped_at_end or meaning.running) else steps


def timetable_of(
    parts: Sequence[StoredVariable], meanings: Sequence[Meaning], cadence: float, calendar: str
) -> Timetable:
    """The steps of all of a variable's parts, in the months of `calendar`."""
    if len({meaning.running for meaning in meanings}) > 1:
        raise InputError(
            f"some files of {parts[0].name!r} hold running totals and some do not; pass one kind, "
            "or say which with --units pr=m/hour or --units 'pr=m since midnight'"
        )
    tables = [_rows_of(*pair, cadence, calendar) for pair in zip(parts, meanings, strict=True)]
    for number, table in enumerate(tables):
        table["part"] = number
    steps = np.concatenate(tables)
    steps = _without_spill(steps[np.lexsort((steps["preliminary"], steps["slot"]))], meanings)
    repeated = np.diff(steps["slot"], prepend=steps["slot"][0] - 1) == 0
    return Timetable(steps[~repeated], steps[repeated])
