"""A table's dates, from one column in any common spelling or from several."""

import datetime
import re
from typing import NamedTuple

import numpy as np

from ....errors import InputError, warn
from ....periods import calendars
from ....periods.step import MONTH
from ...options import ReadOptions
from .columns import Column, read_numbers
from .vocabulary import HIJRI_MONTHS, MONTHS, month_number, spoken

_CLOCK = re.compile(r"[ t,]+(\d\d?):(\d\d)(?::\d\d(?:\.\d+)?)? ?([ap]m)? ?(?:z|utc|[+-][\d:]+)?$")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b")
_HIJRI_YEARS = range(1250, 1501)
_HALF_DAY = 12
_EXCEL_EPOCH = datetime.date(1899, 12, 30)
_FORMAT_OPTION = "--date-format (date_format=), such as %d/%m/%Y or %m/%d/%Y"


class Dates(NamedTuple):
    """Each row's month, its day of the month (0 if none is given), and its share of that day."""

    months: np.ndarray
    days: np.ndarray
    clock: np.ndarray
    calendar: str
    note: str = ""

    def take(self, rows: np.ndarray) -> "Dates":
        """These rows' dates."""
        return self._replace(months=self.months[rows], days=self.days[rows], clock=self.clock[rows])


class _Spelt(NamedTuple):
    """If `swappable`, the cell has the month first or the day first; it is held as month first."""

    year: int
    month: int
    day: int = 0
    clock: float = 0.0
    swappable: bool = False


def _with_month_name(words: list[str]) -> _Spelt | None:
    names = [spoken(word) for word in words if not word.isdigit()]
    numbers = [word for word in words if word.isdigit()]
    if len(names) != 1 or names[0] not in MONTHS or len(numbers) not in (1, 2):
        return None
    year, *day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    return _Spelt(int(year), MONTHS[names[0]], sum(map(int, day))) if len(year) in (2, 4) else None


def _with_digits(words: list[str]) -> _Spelt | None:
    if len(words) == 1 and len(words[0]) in (6, 8):
        words = [word for word in (words[0][:4], words[0][4:6], words[0][6:]) if word]
    widths, numbers = [len(word) for word in words], list(map(int, words))
    if len(words) in (2, 3) and sorted(widths)[-2] <= 2:
        if widths[0] == 4:
            return _Spelt(*numbers)  # type: ignore[arg-type]
        if widths[-1] == 4:
            return _Spelt(numbers[-1], *numbers[:-1])._replace(swappable=len(words) == 3)  # type: ignore[arg-type]
    return None


def spell(cell: str) -> _Spelt | None:
    """What a cell says if it is a date, before the rest of its column is heard."""
    text, clock = _WEEKDAY.sub("", cell[:80].lower().lstrip("'")), 0.0
    if time := _CLOCK.search(text):
        hours = int(time[1])
        if time[3]:
            hours = hours % _HALF_DAY + (_HALF_DAY if time[3] == "pm" else 0)
        text, clock = text[: time.start()], (hours + int(time[2]) / 60) / 24
    elif compact := re.fullmatch(r"([12]\d{7})t?([0-2]\d):?([0-5]\d)?", text):
        text, clock = compact[1], (int(compact[2]) + int(compact[3] or 0) / 60) / 24
    text = re.sub(r"(?<=\d)(st|nd|rd|th|m(?=\d))|(?<=\d{6})\.0$|ماه", " ", text)
    words = re.findall(r"[0-9]+|[^\W\d_]+", text)
    spelt = _with_digits(words) if all(map(str.isdecimal, words)) else _with_month_name(words)
    return spelt and spelt._replace(clock=clock)


def _recent(year: int) -> int:
    """The latest year with these last two digits that is not in the future."""
    now = datetime.date.today().year
    return now - (now - year) % 100


def _by_format(cell: str, pattern: str) -> _Spelt | None:
    try:
        when = datetime.datetime.strptime(cell, pattern)
    except (ValueError, re.error):
        return None
    year = when.year % 100 if "%y" in pattern else when.year
    day = when.day if re.search("%[dj]", pattern) else 0
    return _Spelt(year, when.month, day, (when.hour + when.minute / 60) / 24)


def _from_serial(cell: str) -> _Spelt | None:
    if not re.fullmatch(r"\d{3,5}(\.\d+)?", cell):
        return None
    when = _EXCEL_EPOCH + datetime.timedelta(days=int(float(cell)))
    return _Spelt(when.year, when.month, when.day, float(cell) % 1)


def _from_decimal_years(texts: list[str], spelt: list[_Spelt | None]) -> list[_Spelt | None] | None:
    """Months such as 2001.042, unless the cells are years and months, as 2001.04 may be."""
    are_months = all(date and 1 <= date.month <= MONTH.slots for date in spelt)
    if are_months or not all(re.fullmatch(r"[12]\d{3}(\.\d+)?", text) for text in texts):
        return None
    # A month's start may have been rounded down.
    months = [int(float(text) * MONTH.slots + 0.05) for text in texts]
    if len(set(months)) < len(months) or not any("." in text for text in texts):
        return [None for _ in texts]
    return [_Spelt(*calendars.year_and_month(month)) for month in months]


def _day_is_first(column: Column, table: np.ndarray) -> bool:
    codes = np.flatnonzero(table[:, 4])
    years, first, second = table[codes, :3].T
    if (first > 12).any() and (second > 12).any():
        other = column.texts[codes[np.argmax(first > 12)]]
        problem = f"has the month first, and {other!r} has the day first; write all dates one way"
        raise column.fault(codes[np.argmax(second > 12)], problem)
    if (first > 12).any() or (second > 12).any() or (first == second).all():
        return bool((first > 12).any())
    # Over several years, the number that never changes is the day of a monthly record.
    if np.ptp(years) and (np.ptp(first) == 0) != (np.ptp(second) == 0):
        return bool(np.ptp(first) == 0)
    raise column.fault(
        codes[np.argmax(first != second)],
        f"could have the day or the month first, and no other date settles it; "
        f"pass {_FORMAT_OPTION}",
    )


def _calendar(years: np.ndarray, column: Column, options: ReadOptions) -> str:
    hijri = (years >= _HIJRI_YEARS.start) & (years < _HIJRI_YEARS.stop)
    if options.calendar not in (None, calendars.PERSIAN, calendars.STANDARD):
        return str(options.calendar)
    if hijri.any() and not hijri.all() and options.calendar != calendars.STANDARD:
        odd = int(np.argmax(hijri != (hijri.mean() > 0.5)))
        raise column.fault(column.codes[odd], "mixes Solar Hijri and Gregorian years; mend it")
    return calendars.PERSIAN if hijri.all() else calendars.STANDARD


def _checked(fields: np.ndarray, column: Column, options: ReadOptions, note: str) -> Dates:
    """`fields` is (rows, 4): year, month, day and clock."""
    year, month, day = fields[:, :3].T.astype(np.int64)
    valid = (year >= 1) & (year < 9999) & (month >= 1) & (month <= 12) & (fields[:, 3] <= 1)
    calendar, months = _calendar(year, column, options), calendars.month_ordinal(year, month)
    if valid.all():
        valid = (day >= 0) & (day <= calendars.month_lengths(months, calendar))
    if not valid.all():
        row = int(np.argmin(valid))
        raise InputError(
            f"{column.at(row)} has year {year[row]}, month {month[row]}"
            + (f", day {day[row]}" if day[row] else "")
            + f", which is no date in the {calendar} calendar; mend it, or name a model's calendar "
            "with --calendar"
        )
    if calendar == calendars.PERSIAN:
        note += ", Solar Hijri dates"
    return Dates(months, day, fields[:, 3], calendar, note)


def from_one_column(column: Column, options: ReadOptions) -> Dates:
    """Dates such as 1990-01, 1/2/1990, Jan 1990, 19900102 or 1383/08."""
    pattern, notes = options.date_format, [f"dates from {column.name!r}"]
    spelt = [_by_format(text, pattern) if pattern else spell(text) for text in column.texts]
    decimal = None if pattern else _from_decimal_years(column.texts, spelt)
    if decimal is not None:
        spelt = decimal
        notes.append("decimal years")
    elif not pattern and not any(spelt) and any(len(text) >= 5 for text in column.texts):
        spelt = list(map(_from_serial, column.texts))
        notes.append("Excel's day numbers")
    if None in spelt:
        expected = f"in the format {pattern}" if pattern else "with a month and a four-digit year"
        problem = f"is not a date {expected}; mend it, or pass --date-column or {_FORMAT_OPTION}"
        raise column.fault(spelt.index(None), problem)
    table = np.array(spelt, float)
    if (swappable := table[:, 4] > 0).any():
        day_first = _day_is_first(column, table)
        table[swappable & day_first, 1:3] = table[swappable & day_first, 2:0:-1]
        notes.append("day first" if day_first else "month first")
    if (short := table[:, 0] < 100).any():
        table[short, 0] = [_recent(int(year)) for year in table[short, 0]]
        first, last = table[:, 0].min(), table[:, 0].max()
        warn(f"{column.name!r} has two-digit years, taken as {first:.0f} to {last:.0f}")
    return _checked(table[column.codes, :4], column, options, ", ".join(notes))


def whole_numbers(column: Column) -> np.ndarray:
    """A column that has a whole number in every row."""
    numbers = read_numbers(column)
    if (odd := (numbers % 1 != 0) | (np.abs(numbers) > 1e6)).any():
        raise column.fault(column.codes[odd.argmax()], "is not a whole number; mend it")
    return numbers


def month_numbers(column: Column) -> np.ndarray:
    """A column of months' names or numbers, from 1."""
    numbers = [month_number(text) for text in column.texts]
    if None in numbers:
        raise column.fault(numbers.index(None), "is not a month; use 1 to 12, or its name")
    return np.asarray(np.array(numbers)[column.codes])


def from_parts(
    parts: tuple[np.ndarray, np.ndarray, np.ndarray],
    year: Column,
    month: Column | None,
    options: ReadOptions,
    note: str,
) -> Dates:
    """Dates from each row's year, month and day, and the columns that those came from."""
    years = parts[0]
    if (years < 100).all():
        raise year.fault(0, "has no century; write years with four digits")
    if month and spoken(month.texts[0]) in HIJRI_MONTHS and years.max() >= _HIJRI_YEARS.stop:
        raise month.fault(0, "is a Solar Hijri month beside a Gregorian year; mend the years")
    return _checked(np.stack([*parts, np.zeros(len(years))], axis=1), year, options, note)


def from_days_of_year(year: Column, day: Column, options: ReadOptions, note: str) -> Dates:
    """Dates from years, and days that are counted from 1 in each."""
    years = whole_numbers(year).astype(np.int64)
    calendar = _calendar(years, year, options)
    new_years = calendars.month_starts(MONTH.first_of(years), calendar)
    days = new_years + whole_numbers(day).astype(np.int64) - 1
    months = calendars.months_of(days, calendar)
    days_of_month = days - calendars.month_starts(months, calendar) + 1
    return from_parts((*calendars.year_and_month(months), days_of_month), year, None, options, note)
