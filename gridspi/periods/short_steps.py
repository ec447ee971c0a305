"""Steps shorter than a month: the dekad, the pentad, the week and the day."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ..errors import InputError, check_choice
from . import calendars
from .step import MONTH, Step

# What follows the scale in an index's name, as in spi_30d.
SUFFIXES = {"month": "", "dekad": "dk", "pentad": "p", "week": "w", "day": "d"}
# A period's length in days, near enough to compare windows.
USUAL_DAYS = {"month": 30.4375, "dekad": 30.4375 / 3, "pentad": 30.4375 / 6, "week": 7, "day": 1}

_DAYS_IN_A_YEAR = {"360_day": 360, "noleap": 365, "all_leap": 366, "julian": 365.25}
_GREGORIAN_YEAR, _EPOCH_YEAR = 365.2425, 1970
_LEAP_DAY, _WEEK = 59, 7
# Day 0 is a Thursday, so its week began this many days before it.
_SINCE_MONDAY = 3


def _shaped_like(result: np.ndarray, given: Any) -> Any:
    return result.reshape(np.shape(given)) if np.ndim(given) else int(result[0])


@dataclass(frozen=True)
class _ShortStep(Step):
    """Its periods are runs of days, and so it belongs to one calendar."""

    calendar: str

    def _months(self, days: np.ndarray) -> np.ndarray:
        return calendars.months_of(days, self.calendar) if days.size else days.astype(np.int64)

    def label(self, period: int, calendar: str = "") -> str:
        """The date of its stamp."""
        day = self.stamps(np.array([period]), self.calendar)
        month = self._months(day)
        day_of_month = (day - calendars.month_starts(month, self.calendar))[0] + 1
        return f"{MONTH.label(month[0])}-{day_of_month:02d}"

    def _containing(self, when: Any, *, at_start: bool) -> int:
        is_date = hasattr(when, "day")
        text = f"{when.year}-{when.month}-{when.day}" if is_date else str(when).strip()
        match = re.fullmatch(r"(\d{1,4})[-/](\d\d?)(?:[-/](\d\d?)(?:[T ].*)?)?", text)
        if match and 1 <= int(match[2]) <= MONTH.slots:
            month = np.array([calendars.month_ordinal(int(match[1]), int(match[2]))])
            length = calendars.month_lengths(month, self.calendar)[0]
            day = int(match[3] or (1 if at_start else length))
            if 1 <= day <= length:
                start = calendars.month_starts(month, self.calendar)
                return int(self.containing(start + day - 1, self.calendar)[0])
        raise InputError(f"{str(when)!r} is not a day; write it as 2005-09-21")

    def parse(self, when: Any, calendar: str = "") -> int:
        """A month alone stands for the period of its last day."""
        return self._containing(when, at_start=False)

    def parse_start(self, when: Any) -> int:
        return self._containing(when, at_start=True)


@dataclass(frozen=True)
class _PartOfMonth(_ShortStep):
    """Each month is cut into parts of so many `days`, of which the last takes what is left."""

    days: int

    @property
    def _parts(self) -> int:
        return self.slots // MONTH.slots

    def starts(self, periods: np.ndarray, calendar: str) -> np.ndarray:
        months, parts = np.divmod(periods, self._parts)
        return np.asarray(calendars.month_starts(months, self.calendar) + self.days * parts)

    def containing(self, days: np.ndarray, calendar: str) -> np.ndarray:
        months = self._months(days)
        parts = (days - calendars.month_starts(months, self.calendar)) // self.days
        return np.asarray(months * self._parts + np.minimum(parts, self._parts - 1), np.int64)


class _Day(_ShortStep):
    """A period is a count of days from 1970-01-01. 29 February has the slot of the 28th."""

    @property
    def per_year(self) -> float:
        return _DAYS_IN_A_YEAR.get(self.calendar, _GREGORIAN_YEAR)

    def starts(self, periods: np.ndarray, calendar: str) -> np.ndarray:
        return periods

    def containing(self, days: np.ndarray, calendar: str) -> np.ndarray:
        return np.floor(days).astype(np.int64)

    def year_of(self, period: Any) -> Any:
        return _shaped_like(MONTH.year_of(self._months(np.ravel(period))), period)

    def first_of(self, year: Any) -> Any:
        starts = calendars.month_starts(MONTH.first_of(np.ravel(year)), self.calendar)
        return _shaped_like(starts, year)

    def slot_of(self, period: Any) -> Any:
        years = self.year_of(period)
        start = self.first_of(years)
        is_long_year = self.first_of(years + 1) - start > self.slots
        return period - start - (is_long_year & (period - start >= _LEAP_DAY))

    def decimal_year(self, period: Any) -> Any:
        return _EPOCH_YEAR + period / self.per_year


class _Week(_ShortStep):
    """Monday to Sunday. It is stamped with its Sunday, and has that day's year and slot."""

    @property
    def fitted(self) -> Step:
        return step_named("day", self.calendar)

    @property
    def per_year(self) -> float:
        return self.fitted.per_year / _WEEK

    def starts(self, periods: np.ndarray, calendar: str) -> np.ndarray:
        return periods * _WEEK - _SINCE_MONDAY

    def stamps(self, periods: np.ndarray, calendar: str) -> np.ndarray:
        return self.starts(periods + 1, calendar) - 1

    def containing(self, days: np.ndarray, calendar: str) -> np.ndarray:
        return np.floor((days + _SINCE_MONDAY) / _WEEK).astype(np.int64)

    def year_of(self, period: Any) -> Any:
        return self.fitted.year_of(self.stamps(period, self.calendar))

    def first_of(self, year: Any) -> Any:
        return (self.fitted.first_of(year) + _SINCE_MONDAY) // _WEEK

    def slot_of(self, period: Any) -> Any:
        return self.fitted.slot_of(self.stamps(period, self.calendar))

    def decimal_year(self, period: Any) -> Any:
        return self.fitted.decimal_year(self.starts(period, self.calendar))


@cache
def _short_step(name: str, calendar: str) -> Step:
    days = int(_DAYS_IN_A_YEAR.get(calendar, _GREGORIAN_YEAR))
    steps = (
        _PartOfMonth("dekad", "dekadal", 36, calendar, days=10),
        _PartOfMonth("pentad", "pentad", 72, calendar, days=5),
        _Week("week", "weekly", days, calendar),
        _Day("day", "daily", days, calendar),
    )
    return next(step for step in steps if step.name == name)


def step_named(name: str, calendar: str = calendars.STANDARD) -> Step:
    """One of SUFFIXES, in a calendar."""
    check_choice("step", name, SUFFIXES)
    if name == MONTH.name:
        return MONTH
    if calendar == calendars.PERSIAN:
        raise InputError(
            f"Solar Hijri months are not cut into {name}s; leave out --calendar (calendar=), or "
            "--step (step=)"
        )
    return _short_step(name, calendar)
