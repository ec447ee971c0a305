"""Every step of a variable across its files: where it is stored, and which month it belongs to."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...periods import calendars
from ...periods.step import MONTH
from ..interpretation.meaning import Meaning
from ..interpretation.units import LinearUnit
from ..stored.lengths import DAILY, DEKAD, HOURLY, MINUTE, MONTHLY, PENTAD
from ..stored.variable import StoredVariable

STEP = np.dtype(
    [
        ("part", np.int32),
        ("index", np.int64),  # along the part's time axis
        ("slot", np.int64),  # equal for steps that cover the same time
        ("period", np.int64),  # its month, until the field is put at another step
        ("start", np.float64),  # the day, or fraction of one, on which it starts
        ("days", np.float64),  # how much of the period it covers
        ("gain", np.float64),  # to mm or °C
        ("preliminary", np.bool_),
    ]
)


_PENTADS_IN_A_YEAR, _LEAP_DAY = 73, 59


class Timetable(NamedTuple):
    """Steps in order of time. `twins` cover the same time as one of `kept`, and yield to it.

    `spill` is a first step that belongs to the month before the record.
    """

    kept: np.ndarray
    twins: np.ndarray
    spill: np.ndarray


class _Spans(NamedTuple):
    """Pieces of a part's steps that each lie in one month, and the length of each one's step."""

    position: np.ndarray
    slot: np.ndarray
    month: np.ndarray
    start: np.ndarray
    days: np.ndarray
    step_days: np.ndarray


def _middles(part: StoredVariable, meaning: Meaning, cadence: float) -> np.ndarray:
    """An instant inside each step."""
    if meaning.since == "midnight":
        return part.stamps.days - 0.5
    if part.stamps.bounds is not None:
        return np.asarray(part.stamps.bounds.mean(axis=1))
    return part.stamps.days - (cadence / 2 if meaning.stamped_at_end else 0.0) + MINUTE / 4


def _covered(part: StoredVariable, lengths: np.ndarray) -> np.ndarray:
    """How much of each day or month its bounds cover."""
    bounds, sampling = part.stamps.bounds, part.stamps.sampling
    if bounds is None:
        return lengths
    covered = np.diff(bounds).ravel()
    if sampling is None:
        # An end bound may be the last day, and not the first one after it.
        is_whole = covered >= lengths - DAILY - MINUTE
        return np.where(is_whole, lengths, np.maximum(covered, DAILY))
    # CDO's end bound is the last value's stamp. Hours that end at theirs lose one at an edge.
    covered = covered + sampling
    # A month's last dekad or pentad may be a day longer than the others.
    slack = 1.5 * DAILY if sampling > DAILY else HOURLY + MINUTE
    return np.where(covered >= lengths - slack, lengths, covered)


def _even_spans(part: StoredVariable, meaning: Meaning, cadence: float, calendar: str) -> _Spans:
    middles = _middles(part, meaning, cadence)
    index, months = np.arange(len(middles)), calendars.months_of(middles, calendar)
    if cadence == MONTHLY:
        days = _covered(part, calendars.month_lengths(months, calendar))
        return _Spans(index, months, months, calendars.month_starts(months, calendar), days, days)
    days = np.full(len(middles), DAILY if meaning.since == "midnight" else cadence)
    is_used = np.ones(len(middles), bool)
    if meaning.since == "midnight":
        is_used = np.abs(part.stamps.days - np.round(part.stamps.days)) < MINUTE / 2
        if not is_used.any():
            raise InputError(
                f"{part} holds running totals but none at 00:00, which is each day's whole; "
                "download that hour too"
            )
    elif cadence == DAILY:
        is_used = _covered(part, days) == days
    slots = np.floor(middles / days)
    spans = _Spans(index, slots, months, slots * days, days, days)
    return _Spans(*(column[is_used] for column in spans))


def _period_edges(months: np.ndarray, cadence: float, by_year: bool, calendar: str) -> np.ndarray:
    """The days on which dekads or pentads start, through whole years around these months.

    They divide each month (CHIRPS), or for pentads perhaps each year (CMAP and GPCP).
    """
    years = np.arange(MONTH.year_of(months.min()), MONTH.year_of(months.max()) + 2)
    if not by_year:
        every = np.arange(MONTH.first_of(years[0]), MONTH.first_of(years[-1] + 1))
        offsets = np.arange(0, MONTHLY, cadence)
        return np.ravel(calendars.month_starts(every, calendar)[:, None] + offsets)
    starts = calendars.month_starts(MONTH.first_of(years), calendar)
    is_leap = calendars.month_starts(MONTH.first_of(years + 1), calendar) - starts > 365
    offsets = PENTAD * np.arange(_PENTADS_IN_A_YEAR)
    return np.ravel(starts[:, None] + offsets + is_leap[:, None] * (offsets > _LEAP_DAY))


def _edges_of(parts: Sequence[StoredVariable], cadence: float) -> np.ndarray:
    """The edges of the kind of dekads or pentads that the stamps keep step with."""
    calendar = parts[0].stamps.calendar
    days = np.unique(np.concatenate([part.stamps.days for part in parts]))
    months = calendars.months_of(days, calendar)
    best, least_drift = None, 1.6
    for by_year in (False,) if cadence == DEKAD else (False, True):
        edges = _period_edges(months, cadence, by_year, calendar)
        periods = np.searchsorted(edges, days, "right") - 1
        starts, ends = edges[periods], edges[periods + 1]
        drift = min(np.ptp(days - anchor) for anchor in (starts, (starts + ends) / 2, ends))
        if drift < least_drift and len(np.unique(periods)) == len(days):
            best, least_drift = edges, drift
    if best is None:
        raise InputError(
            f"{parts[0]} has steps of {cadence:g} days that keep step with neither months nor "
            "years, and do not add up to months; pass months, dekads, pentads or days"
        )
    return best


def _uneven_spans(part: StoredVariable, edges: np.ndarray, calendar: str) -> _Spans:
    """Dekads or pentads. One that lies in two months is shared between them by its days."""
    bounds = part.stamps.bounds
    inside = part.stamps.days if bounds is None else bounds.mean(axis=1)
    periods = np.searchsorted(edges, inside, "right") - 1
    starts, ends = edges[periods], edges[periods + 1]
    next_month = calendars.month_starts(calendars.months_of(starts, calendar) + 1, calendar)
    cuts = np.minimum(next_month, ends)
    index = np.tile(np.arange(len(periods)), 2)
    firsts, days = np.concatenate([starts, cuts]), np.concatenate([cuts - starts, ends - cuts])
    spans = _Spans(
        index, firsts, calendars.months_of(firsts, calendar), firsts, days, (ends - starts)[index]
    )
    return _Spans(*(column[days > 0] for column in spans))


def _rows_of(part: StoredVariable, meaning: Meaning, spans: _Spans, calendar: str) -> np.ndarray:
    steps = np.zeros(len(spans.position), STEP)
    steps["index"], steps["slot"] = spans.position, spans.slot
    steps["period"], steps["start"], steps["days"] = spans.month, spans.start, spans.days
    steps["preliminary"] = part.preliminary[spans.position]
    if isinstance(meaning.unit, LinearUnit):
        steps["gain"] = meaning.unit.gains(spans.step_days)
    else:
        lengths = calendars.month_lengths(spans.month, calendar)
        factors = meaning.unit.factors(spans.step_days, lengths)
        steps["gain"] = meaning.sign * factors * (spans.days / spans.step_days)
    return steps


def _is_spill(steps: np.ndarray, parts: Sequence[StoredVariable], meaning: Meaning) -> np.ndarray:
    """A first step that is stamped on the 1st at 00:00 belongs to the month before.

    So does the one hour that CDO makes a month of, after the stamps were moved back.
    """
    is_first = steps["slot"] == steps["slot"][0]
    is_alone = (
        np.array_equal(is_first, steps["period"] == steps["period"][0]) and not is_first.all()
    )
    is_one_hour = parts[0].stamps.sampling is not None and steps["days"][0] < HOURLY + MINUTE
    return is_first & (is_alone and bool(meaning.stamped_at_end or meaning.since or is_one_hour))


def timetable_of(
    parts: Sequence[StoredVariable], meanings: Sequence[Meaning], cadence: float, calendar: str
) -> Timetable:
    """The steps of all of a variable's parts, in the months of `calendar`."""
    if len({meaning.since for meaning in meanings}) > 1:
        raise InputError(
            f"some files of {parts[0].name!r} hold running totals and some do not; pass one kind, "
            "or say which with --units pr=m/hour or --units 'pr=m since midnight'"
        )
    edges = _edges_of(parts, cadence) if cadence in (DEKAD, PENTAD) else None
    tables = []
    for number, (part, meaning) in enumerate(zip(parts, meanings, strict=True)):
        if part.stamps.calendar != calendar and cadence == MONTHLY:
            raise InputError(
                f"{part} is monthly in the {part.stamps.calendar} calendar, and cannot be cut into "
                f"{calendar} months; pass daily values, or leave out --calendar (calendar=)"
            )
        if edges is None:
            spans = _even_spans(part, meaning, cadence, calendar)
        else:
            spans = _uneven_spans(part, edges, calendar)
        tables.append(_rows_of(part, meaning, spans, calendar))
        tables[-1]["part"] = number
    steps = np.concatenate(tables)
    steps = steps[np.lexsort((steps["preliminary"], steps["slot"]))]
    is_spill = _is_spill(steps, parts, meanings[steps["part"][0]])
    is_twin = np.diff(steps["slot"], prepend=steps["slot"][0] - 1) == 0
    return Timetable(steps[~is_twin & ~is_spill], steps[is_twin & ~is_spill], steps[is_spill][:1])
