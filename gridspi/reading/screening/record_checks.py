"""What a field's time axis and its months show: gaps, odd months and known faults."""

import bisect
import datetime
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import Doubt, collect_warnings, counted, warn
from ...periods import calendars
from ...periods.axis import TimeAxis
from ...periods.regrouping import longer_axis
from ...periods.step import MONTH, Step
from ..interpretation.auxiliaries import AUXILIARIES
from ..stored.lengths import MONTHLY
from ..totals.field import Field
from .false_drought import false_drought
from .odd_months import Oddity, RegionalMonths, odd_months

CHECK_IT = "check it, and if it is right, pass --no-checks (checks=False)"

_SAMPLED_STEPS = 12
_MOST_ALLOWED_DAYS, _FEW_MONTHS = 27, 3

_NO_MONTHS = np.array([], np.int64)


class Screened(NamedTuple):
    """A field's (months, *cells) values, and the months that were blanked or are in doubt."""

    values: np.ndarray
    lost: np.ndarray
    doubtful: np.ndarray


@contextmanager
def doubts_in_periods(step: Step, calendar: str) -> Iterator[None]:
    """Around checks of months, whose doubts are then about the periods of a step."""
    with collect_warnings() as doubts:
        yield
    for doubt in doubts:
        if isinstance(doubt, Doubt):
            doubt = Doubt(doubt, step.covering(np.array(doubt.periods), MONTH, calendar))
        warn(doubt)


def check_twins(field: Field) -> None:
    """Refuse duplicates that disagree, before the whole is read."""
    kept = field.steps.kept
    for step in kept[np.isin(kept["slot"], field.steps.twins["slot"][:_SAMPLED_STEPS])]:
        field.merged(step[None], field.parts[step["part"]].sample_cells(_SAMPLED_STEPS))


def odd_periods(axis: TimeAxis, rain: RegionalMonths, what: object) -> np.ndarray:
    """Warn of what is odd in the months of an axis's rain, and return the periods of those."""
    doubtful = _NO_MONTHS
    with doubts_in_periods(axis.step, axis.calendar):
        for oddity in odd_months(longer_axis(axis, MONTH).periods, rain, True):
            warn_of(oddity, what, axis.calendar, CHECK_IT)
            doubtful = np.union1d(doubtful, oddity.months)
    return np.intersect1d(axis.step.covering(doubtful, MONTH, axis.calendar), axis.periods)


def warn_of(oddity: Oddity, what: object, calendar: str, remedy: str) -> None:
    """Say what is odd about a variable."""
    problem = oddity.problem.format(MONTH.ranges(oddity.months, calendar))
    warn(f"{what} {problem}; {remedy}", about=oddity.months)


def _warn_of_blank_days(field: Field, months: np.ndarray, values: np.ndarray) -> None:
    """Days that the time axis has and the values lack can cost most of a record."""
    is_whole = np.isin(months, field.whole_periods()).reshape(-1, *(1 for _ in values.shape[1:]))
    is_lost = np.isnan(values) & is_whole
    if field.cadence == MONTHLY or is_lost.reshape(len(months), -1).any(axis=1).sum() < _FEW_MONTHS:
        return
    lenient = replace(field, allow_missing_days=_MOST_ALLOWED_DAYS)
    has_days = ~np.isnan(lenient.read(months, field.all_cells))
    lost = int((is_lost & has_days).sum())
    if lost > 0.1 * has_days.sum():
        warn(
            f"{field.parts[0]} has blank days, which leave {lost:,} of its "
            f"{counted(int(has_days.sum()), 'month')} missing; --allow-missing-days "
            "(allow_missing_days=) accepts a few"
        )


def screened(field: Field, months: np.ndarray, checks: bool, warns_of_blank_days: bool) -> Screened:
    """Read a small field whole, and hold its record against itself."""
    values = field.read(months, field.all_cells)
    if warns_of_blank_days:
        _warn_of_blank_days(field, months, values)
    lost, doubtful = _NO_MONTHS, _NO_MONTHS
    if not checks or field.role == "pet" or field.role in AUXILIARIES:
        return Screened(values, lost, doubtful)
    for oddity in odd_months(months, RegionalMonths.of(values), field.role == "pr"):
        if oddity.is_certain:
            lost = np.union1d(lost, oddity.months)
            remedy = "it is taken as missing, unless you pass --no-checks (checks=False)"
        else:
            doubtful = np.union1d(doubtful, oddity.months)
            remedy = CHECK_IT
        warn_of(oddity, field.parts[0], field.calendar, remedy)
    values[np.isin(months, lost)] = np.nan
    return Screened(values, lost, doubtful)


def unfinished_month(field: Field) -> np.ndarray:
    """The last month of a monthly record, with a warning, if that month is not over yet."""
    last = field.whole_periods()[-1:]
    if field.cadence != MONTHLY or field.calendar not in (calendars.STANDARD, calendars.PERSIAN):
        return _NO_MONTHS
    today = calendars.days_of(np.array([datetime.date.today()], "M8[D]"))
    if not np.array_equal(last, calendars.months_of(today, field.calendar)):
        return _NO_MONTHS
    if np.isnan(field.read(last, field.parts[0].sample_cells(1))).all():
        return _NO_MONTHS
    oddity = Oddity(last, "ends with {}, which is not over yet")
    warn_of(oddity, field.parts[0], field.calendar, "if it holds only the days so far, cut it off")
    return last


def missing_periods(field: Field, periods: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """Those of `periods` that are not `whole`, with a warning."""
    step, kept, part = field.step, field.steps.kept, field.parts[0]
    partial = np.setdiff1d(np.intersect1d(kept["period"], periods), whole)
    absent = np.setdiff1d(periods, np.union1d(kept["period"], whole))
    if len(partial):
        days = kept["days"][kept["period"] == partial[0]].sum()
        length = step.lengths(partial[:1], field.calendar)[0]
        problem = f"lacks {'days' if length > 1 else 'hours'} of"
        if not len(whole):
            problem = f"holds no whole {step.name}: it {problem}"
        warn(
            f"{part} {problem} {step.ranges(partial, field.calendar)} "
            f"({step.label(partial[0], field.calendar)} has {days:.4g} of {length}), taken as "
            "missing; --allow-missing-days (allow_missing_days=) accepts a few",
            about=partial,
        )
    if len(absent):
        ranges = step.ranges(absent, field.calendar)
        warn(f"{part} lacks {counted(len(absent), step.name)} ({ranges}), taken as missing", absent)
    return np.setdiff1d(periods, whole)


def preliminary_periods(field: Field) -> np.ndarray:
    """Those that hold ERA5T, which may still be revised."""
    kept, twins, _ = field.steps
    months = kept["period"][kept["preliminary"]]
    doubled = kept[np.isin(kept["slot"], twins["slot"][twins["preliminary"]])]

    def is_blank(step: np.void) -> bool:
        part = field.parts[step["part"]]
        return bool(np.isnan(part.read(step["index"][None], part.sample_cells(16))).all())

    # The final side of an expver dimension is blank from some step on.
    return np.union1d(months, doubled["period"][bisect.bisect(doubled, False, key=is_blank) :])


def false_months(field: Field) -> np.ndarray:
    """The months of ERA5-Land's false drought, with a warning, if the record shows it."""
    part = field.parts[0]
    if field.cadence != MONTHLY or not part.provider.ecmwf:
        return _NO_MONTHS

    def totals_in(months: np.ndarray) -> np.ndarray:
        rain = np.nan_to_num(field.read(months, part.sample_cells(len(months))))
        return np.asarray(rain.reshape(len(months), -1).sum(axis=1, dtype=float))

    return false_drought(field.whole_periods(), totals_in)
