"""Month arithmetic in every calendar.

A month is its ordinal, 12·year + month - 1. A day is a count from 1970-01-01 in the same
calendar; Solar Hijri days count from the Gregorian 1970-01-01.
"""

import datetime
import operator
from typing import Any

import cftime
import numpy as np
from persiantools.jdatetime import JalaliDate

from ..errors import InputError, listed

EPOCH = "days since 1970-01-01"
STANDARD, PERSIAN = "standard", "persian"
# The coordinate, beside time, that holds labels such as 1383/08.
HIJRI_LABELS = "solar_hijri"
MOST_YEARS = 3_000
# A Solar Hijri year starts in the March of the Gregorian year that is so much higher.
HIJRI_YEARS_BEHIND = 621

_CALENDARS = {
    "standard": STANDARD,
    "gregorian": STANDARD,
    "proleptic_gregorian": "proleptic_gregorian",
    "julian": "julian",
    "noleap": "noleap",
    "365_day": "noleap",
    "all_leap": "all_leap",
    "366_day": "all_leap",
    "360_day": "360_day",
    "persian": PERSIAN,
}
# In these years a calendar's dates are those of numpy's datetime64[ns].
_ORDINARY_YEARS = {
    STANDARD: (1678, 2261),
    "proleptic_gregorian": (1678, 2261),
    "julian": (1901, 2099),
}
_EPOCH_DATE = datetime.date(1970, 1, 1)
_EPOCH_MONTH = 12 * 1970
_DATE_FIELDS = operator.attrgetter("year", "month", "day", "hour", "minute", "second")


def calendar_name(text: str) -> str:
    """The one name that gridspi uses for a CF calendar, or for 'persian'."""
    try:
        return _CALENDARS[str(text).strip().lower()]
    except KeyError:
        raise InputError(f"calendar {text!r} is not known; use {listed(_CALENDARS)}") from None


def month_ordinal(year: Any, month: Any) -> Any:
    """The ordinal of a year's month, from 1 for January."""
    return 12 * year + month - 1


def year_and_month(ordinal: Any) -> tuple[Any, Any]:
    """The inverse of `month_ordinal`."""
    return ordinal // 12, ordinal % 12 + 1


def is_ordinary(months: np.ndarray, calendar: str) -> bool:
    """Whether these months are plain Gregorian ones, which datetime64 can hold."""
    first, last = _ORDINARY_YEARS.get(calendar, (1, 0))
    return bool(np.all((months >= 12 * first) & (months < 12 * (last + 1))))


def _first_days(months: np.ndarray, calendar: str) -> list[Any]:
    return [cftime.datetime(*year_and_month(m), 1, calendar=calendar) for m in months.tolist()]


def month_starts(months: np.ndarray, calendar: str) -> np.ndarray:
    """The day on which each month starts."""
    if is_ordinary(months, calendar):
        return (months - _EPOCH_MONTH).astype("M8[M]").astype("M8[D]").astype(np.int64)
    distinct, places = np.unique(months, return_inverse=True)
    if calendar == PERSIAN:
        dates = [JalaliDate(*year_and_month(m), 1).to_gregorian() for m in distinct.tolist()]
        days: Any = [(date - _EPOCH_DATE).days for date in dates]
    else:
        days = cftime.date2num(_first_days(distinct, calendar), EPOCH, calendar)
    return np.asarray(days, np.int64)[places]


def month_lengths(months: np.ndarray, calendar: str) -> np.ndarray:
    """The number of days in each month."""
    return month_starts(months + 1, calendar) - month_starts(months, calendar)


def months_of(days: np.ndarray, calendar: str) -> np.ndarray:
    """The month in which each day, or fraction of one, falls."""
    ends = [float(days.min()), float(days.max())]
    if calendar == PERSIAN:
        dates = [JalaliDate(_EPOCH_DATE + datetime.timedelta(days=day // 1)) for day in ends]
    else:
        dates = cftime.num2date(ends, EPOCH, calendar)
    first, last = (month_ordinal(date.year, date.month) for date in dates)
    starts = month_starts(np.arange(first, last + 1), calendar)
    return first + np.searchsorted(starts, days, side="right") - 1


def mid_month_days(months: np.ndarray, calendar: str) -> np.ndarray:
    """The day of the Gregorian year whose sun stands for each month: its 15th, or 14th of 28."""
    starts = month_starts(months, calendar)
    middles = starts + np.where(month_lengths(months, calendar) == 28, 13, 14)
    if calendar == PERSIAN:
        months, calendar = months_of(middles, STANDARD), STANDARD
    days = middles - month_starts(months - months % 12, calendar) + 1.0
    return days * (365 / 360) if calendar == "360_day" else days


def dates_of(days: np.ndarray, calendar: str) -> np.ndarray:
    """Whole days as datetime64 where that can hold them, and else as cftime's dates."""
    if calendar == PERSIAN or is_ordinary(months_of(days, calendar), calendar):
        return days.astype("M8[D]").astype("M8[ns]")
    return np.asarray(cftime.num2date(days, EPOCH, calendar))


def holds_dates(values: np.ndarray) -> bool:
    """Whether these are datetime64 or cftime's dates."""
    if values.dtype.kind == "M":
        return True
    return values.size > 0 and isinstance(values.flat[0], cftime.datetime)


def calendar_of(dates: np.ndarray) -> str:
    """The calendar of datetime64 or cftime's dates."""
    return STANDARD if dates.dtype.kind == "M" else calendar_name(dates.flat[0].calendar)


def days_of(dates: np.ndarray) -> np.ndarray:
    """The inverse of `dates_of`, with the time of day as a fraction."""
    if dates.dtype.kind == "M":
        return np.asarray((dates.astype("M8[s]") - np.datetime64(0, "s")) / np.timedelta64(1, "D"))
    calendar = calendar_of(dates)
    if calendar in _ORDINARY_YEARS:
        return np.asarray(cftime.date2num(dates, EPOCH, calendar), float)
    # A model's calendar skips no day, and this is several times quicker than cftime.
    fields = np.array(list(map(_DATE_FIELDS, dates.flat))).T.reshape(-1, *dates.shape)
    year, month, day, hour, minute, second = fields
    starts = month_starts(month_ordinal(year, month), calendar)
    return np.asarray(starts + day - 1 + (hour + (minute + second / 60) / 60) / 24)
