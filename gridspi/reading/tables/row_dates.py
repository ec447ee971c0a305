"""Each row's date, from whichever keys a table has."""

import re

import numpy as np

from ...errors import InputError
from ...periods import calendars
from ...periods.step import MONTH
from ..options import ReadOptions
from .cells import dates
from .cells.columns import Column, read_numbers
from .cells.dates import Dates
from .cells.vocabulary import span_start
from .keys import Keys

_HOURS = 24


def _filled_down(column: Column) -> Column:
    """A year that is written once stands for the blank cells below it."""
    if "" not in column.texts:
        return column
    is_given = column.codes != column.texts.index("")
    rows = np.maximum.accumulate(np.where(is_given, np.arange(len(is_given)), 0))
    return column.take(rows)._replace(at=column.at)


def _first_month(labels: Column, months: np.ndarray, keys: Keys) -> int | None:
    """The month that a year's rows start with, if they are in order; None if they are not."""
    series = labels.codes
    for key in keys.keys() & {"station", "name", "element"}:
        series = series * len(keys[key].texts) + keys[key].codes
    series = np.unique(series, return_inverse=True)[1]
    order = np.argsort(series, kind="stable")
    codes, ordered = series[order], months[order]
    is_same_year = np.diff(codes) == 0
    moves = np.diff(ordered)[is_same_year]
    if not len(moves) or np.mean(MONTH.slot_of(moves) <= 1) < 0.95:
        return None
    firsts = ordered[np.flatnonzero(np.diff(codes, prepend=-1))]
    # A record's first year may start late, but only a water year runs on from December.
    runs_on = (moves < 0).any()
    is_whole = np.bincount(codes) == np.bincount(codes).max()
    return int(np.bincount(firsts[is_whole]).argmax()) if runs_on else 1


def _calendar_years(keys: Keys, months: np.ndarray, options: ReadOptions) -> np.ndarray:
    """Each row's year, where the table's own may be water years."""
    labels = _filled_down(keys.get("year") or keys["water_year"])
    if all(text.upper().startswith("WY") for text in labels.texts):
        labels = labels._replace(texts=[text[2:].strip() for text in labels.texts])
    span_starts = list(filter(None, map(span_start, labels.texts)))
    are_spans = len(span_starts) == len(labels.texts)
    first_month = _first_month(labels, months, keys)
    if not are_spans and (first_month == 1 or (first_month is None and "year" in keys)):
        return dates.whole_numbers(labels)
    if first_month in (None, 1):
        raise InputError(
            f"{labels.at(0)} has a water year, {labels.texts[0]}, and the order of the months does "
            "not show where it starts; put each year's months in order, or give calendar years"
        )
    if are_spans:
        starts = dates.whole_numbers(labels._replace(texts=span_starts))
    elif options.water_year is None:
        raise InputError(
            f"in {labels.at(0)}, the months start with number {first_month}, so each year spans "
            f"two, and {labels.texts[0]} could be the one that it starts or ends in; say which "
            "with --water-year starts or --water-year ends (water_year=), or write both, as 1990-91"
        )
    else:
        starts = dates.whole_numbers(labels) - (options.water_year == "ends")
    return np.asarray(starts + (months < first_month))


def _clock(column: Column) -> np.ndarray:
    """Each row's share of its day, from hours such as 7, 07:30 or 0730 UTC."""
    hours = np.empty(len(column.texts))
    matches = [
        re.fullmatch(r"(\d+)(?:[:h](\d\d)(?::\d\d)?|\.0)? ?[a-zA-Z]*", x) for x in column.texts
    ]
    has_minutes = any(match and len(match[1]) > 2 for match in matches)
    for code, match in enumerate(matches):
        if match is None:
            raise column.fault(code, "is not an hour; write it as 7, 07:00 or 0700")
        hour, minute = (
            divmod(int(match[1]), 100) if has_minutes else (int(match[1]), int(match[2] or 0))
        )
        if re.search(r"(?i)[ap]m$", match[0]):
            hour = hour % (_HOURS // 2) + (_HOURS // 2 if match[0].lower().endswith("pm") else 0)
        hours[code] = hour + minute / 60
    # Hours that are counted up to 24 are named for their ends.
    if hours.max() == _HOURS and hours.min() > 0:
        hours -= hours.min()
    return np.asarray(hours[column.codes] / _HOURS)


def _from_parts(keys: Keys, options: ReadOptions) -> Dates:
    year = keys.get("year") or keys["water_year"]
    names = dict.fromkeys(
        repr(column.name) if not column.name.startswith("the ") else column.name
        for key, column in keys.items()
        if key in ("year", "water_year", "month", "day", "doy", "dekad", "pentad")
    )
    note = f"dates from {', '.join(names)}"
    if "month" not in keys and "doy" in keys:
        return dates.from_days_of_year(year, keys["doy"], options, note)
    if "month" in keys:
        months = dates.month_numbers(keys["month"])
        years = _calendar_years(keys, months, options)
    else:
        years = dates.whole_numbers(year)
    days = dates.whole_numbers(keys["day"]) if "day" in keys else np.zeros(len(years))
    for key, length, count in (("dekad", 10, 3), ("pentad", 5, 6)):
        if key in keys and "day" not in keys:
            month_of_year, place = np.divmod(dates.whole_numbers(keys[key]) - 1, count)
            days = 1 + place * length
            months = months if "month" in keys else month_of_year + 1
    return dates.from_parts((years, months, days), year, keys.get("month"), options, note)


def has_dates(keys: Keys) -> bool:
    """Whether these keys tell each row's date."""
    has_year = bool({"year", "water_year"} & keys.keys())
    return "date" in keys or (has_year and bool({"month", "doy", "dekad", "pentad"} & keys.keys()))


def dates_of(keys: Keys, options: ReadOptions) -> Dates:
    """Of keys for which `has_dates` holds."""
    if "date" in keys:
        when = dates.from_one_column(keys["date"], options)
    else:
        when = _from_parts(keys, options)
    if "hour" in keys and when.days.any() and not when.clock.any():
        return when._replace(clock=_clock(keys["hour"]))
    return when


def padded_dates(keys: Keys, values: Column, options: ReadOptions) -> tuple[Dates, np.ndarray]:
    """The dates of a table that has 31 days for every month, and the rows that are real days."""
    monthly = dates_of({key: x for key, x in keys.items() if key not in ("day", "hour")}, options)
    days = dates.whole_numbers(keys["day"]).astype(np.int64)
    is_real = (days >= 1) & (days <= calendars.month_lengths(monthly.months, monthly.calendar))
    padding = values.take(np.flatnonzero(~is_real))
    has_value = np.abs(read_numbers(padding, options.missing)) > 0
    if has_value.any():
        problem = "is on a day that its month does not have; mend it"
        raise padding.fault(padding.codes[has_value.argmax()], problem)
    rows = np.flatnonzero(is_real)
    return monthly._replace(days=days).take(rows), rows
