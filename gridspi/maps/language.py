"""Words, numbers and dates in a reader's language. Each language is a file in languages/."""

import datetime
import os
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import babel
import numpy as np
from persiantools.jdatetime import JalaliDate

from ..geography import borders
from ..geography.regions import Region
from ..indices.catalogue import IndexVariable, index_named
from ..periods import calendars
from ..periods.baseline import Baseline
from ..periods.short_steps import step_named
from ..periods.step import MONTH, Step
from .language_files import BUILT_IN, read_language

_LEFT_TO_RIGHT_MARK = "\u200e"


def capitalised(text: str) -> str:
    """With its first letter a capital, and the rest as it is."""
    return text[:1].upper() + text[1:]


@dataclass(frozen=True, eq=False)
class Language:
    """One language's file, over the English one."""

    code: str
    table: dict[str, Any]
    # The files of the font that it needs, if it needs one.
    fonts: Sequence[Path]
    # That of the periods which it names. Its methods call them months, whatever they are.
    step: Step = MONTH

    def at_step(self, step: Step) -> "Language":
        """The same for the periods of a step, without the words that would call them months."""
        if step in (self.step, MONTH):
            return self
        words = self.table["words"] | self.table["short_words"]
        return replace(self, step=step, table=self.table | {"words": words})

    @property
    def is_right_to_left(self) -> bool:
        """Whether lines start at the right."""
        return bool(self.table["direction"] == "rtl")

    @cached_property
    def _locale(self) -> babel.Locale | None:
        try:
            return babel.Locale.parse(self.code.replace("-", "_"))
        except (ValueError, babel.UnknownLocaleError):
            return None

    def isolated(self, name: str) -> str:
        """A name that keeps its own direction inside a sentence."""
        directions = set(map(unicodedata.bidirectional, name))
        is_plain = not self.is_right_to_left and directions.isdisjoint({"R", "AL", "RLO", "RLE"})
        return name if is_plain else f"\u2068{name}\u2069"

    @property
    def minus(self) -> str:
        """The sign, which stays on the left of its number."""
        return f"{_LEFT_TO_RIGHT_MARK}−" if self.is_right_to_left else "−"

    def digits(self, text: object) -> str:
        """Text with the language's digits."""
        return str(text).translate(str.maketrans("0123456789", self.table["digits"]))

    def number(self, value: float, style: str = "g") -> str:
        """A number in a format such as ".2f"; a dash for NaN."""
        if np.isnan(value):
            return "–"
        text = format(value + 0.0, re.sub(r"^\+?", r"\g<0>z", style)).replace(
            ".", self.table["decimal"]
        )
        text = text.replace("+", self.minus.replace("−", "+"))
        return self.digits(text.replace("-", self.minus))

    def _with_unit(self, unit: str, value: float, style: str) -> str:
        number = self.number(value, style)
        return number if np.isnan(value) else str(self.table[unit].format(number=number))

    def percent(self, share: float, style: str = ".0f") -> str:
        """A share of 1 as a percentage."""
        return self._with_unit("percent", 100 * share, style)

    def millimetres(self, value: float) -> str:
        """Whole ones, with their unit."""
        return self._with_unit("millimetres", value, ".0f")

    def degrees(self, value: float, style: str = ".1f") -> str:
        """Degrees Celsius."""
        return self._with_unit("degrees", value, style)

    def span(self, count: int) -> str:
        """'3 months' or '30 days', in the plural that the number takes."""
        form = self._locale.plural_form(count) if self._locale else {1: "one"}.get(count)
        spans = self.table["spans"][self.step.name]
        return str(spans.get(form, spans["other"]).format(count=self.digits(count)))

    def say(self, key: str, **blanks: object) -> str:
        """One of the words or sentences. Whole numbers in its blanks get the right digits."""
        for name, value in blanks.items():
            if isinstance(value, int | np.integer):
                blanks[name] = self.digits(value)
        return str(self.table["words"][key].format(**blanks))

    def translated(self, english: str) -> str:
        """A name or a record's text as the file has it under [names], or else as it is."""
        return str(self.table["names"].get(english, english))

    def name(self, english: str) -> str:
        """The name of a class, method, source, province or country."""
        is_known = english in self.table["names"]
        if is_known or self.code == "en" or self._locale is None:
            return self.translated(english)
        return str(self._locale.territories.get(borders.two_letter_code(english), english))

    def joined(self, items: Sequence[str]) -> str:
        """'a, b and c'."""
        first = self.table["comma"].join(items[:-1])
        return str(self.table["and"].format(first=first, last=items[-1])) if first else items[-1]

    def index(self, name: object) -> str:
        """'SPI-3' for spi_3. A name that is no index's stays as it is."""
        variable = index_named(name)
        if variable is None:
            return str(name or "Index")
        kind = variable.record.abbreviation
        if variable.variant is not None:
            kind = self.translated(variable.variant.label)
            if variable.scale is None:
                return kind
        if variable.scale is None:
            return self.say("index_alone", kind=kind)
        words = self.at_step(step_named(variable.step))
        return words.say("index", kind=kind, scale=words._scale_of(variable))

    def _scale_of(self, variable: IndexVariable) -> str:
        is_spelt = self.is_right_to_left and self.step != MONTH
        return self.span(variable.window) if is_spelt else self.digits(variable.scale_text)

    def index_title(self, variable: IndexVariable) -> str:
        """An index's name in full."""
        title = self.translated(variable.title)
        if variable.scale is None:
            return title
        words = self.at_step(step_named(variable.step))
        scale = variable.scale if words.step == MONTH else words.span(variable.scale)
        return words.say("index_title", title=title, scale=scale)

    def years(self, text: str, calendar: str) -> str:
        """A period such as '1991-2020'."""
        first, last = Baseline.recorded(text)
        key = "hijri_years" if calendar == calendars.PERSIAN else "years"
        return self.say(key, first=first, last=last)

    def shows_hijri_for(self, calendar: str) -> bool:
        """Whether real Gregorian months are labelled with Solar Hijri ones."""
        return self.table["calendar"] == calendars.PERSIAN and calendar == calendars.STANDARD

    def month_names(self, calendar: str) -> list[str]:
        """The year's months."""
        return list(self.table["hijri_months" if calendar == calendars.PERSIAN else "months"])

    def _shown_months(self, month: int, calendar: str) -> list[tuple[str, str]]:
        """A month's name and year, or those of the two Solar Hijri months that it spans."""
        months = [month]
        if self.shows_hijri_for(calendar):
            first_day, next_start = MONTH.starts(np.array([month, month + 1]), calendar)
            calendar = calendars.PERSIAN
            months = MONTH.containing(np.array([first_day, next_start - 1]), calendar).tolist()
        names = self.month_names(calendar)
        return [(names[MONTH.slot_of(x)], self.digits(MONTH.year_of(x))) for x in months]

    def _shown_day(self, day: int, calendar: str) -> dict[str, str]:
        """The blanks of a date."""
        if self.shows_hijri_for(calendar):
            calendar = calendars.PERSIAN
        month = MONTH.containing(np.array([day]), calendar)
        return {
            "day": self.digits(day - MONTH.starts(month, calendar)[0] + 1),
            "month": self.month_names(calendar)[MONTH.slot_of(month[0])],
            "year": self.digits(MONTH.year_of(month[0])),
        }

    def _days(self, first: int, last: int, calendar: str) -> str:
        """'11–20 September 2005', for a run of periods that are shorter than months."""
        start, stop = self.step.starts(np.array([first, last + 1]), calendar).tolist()
        low, high = self._shown_day(start, calendar), self._shown_day(stop - 1, calendar)
        if (low["month"], low["year"]) != (high["month"], high["year"]):
            return self.say("range", low=self.say("date", **low), high=self.say("date", **high))
        days = "–".join(dict.fromkeys([low["day"], high["day"]]))
        return self.say("date", **high | {"day": days})

    def limit(self, period: int, calendar: str, *, is_end: bool) -> str:
        """Where a run of periods starts or ends: a month, or at a shorter step a day."""
        if self.step == MONTH:
            return self.month(period, calendar)
        start, stop = self.step.starts(np.array([period, period + 1]), calendar).tolist()
        return self.say("date", **self._shown_day(stop - 1 if is_end else start, calendar))

    def season(self, month: int, calendar: str) -> str:
        """A month without its year, or a shorter period's day."""
        if self.step != MONTH:
            day = self.step.stamps(np.array([month]), calendar)[0]
            return "{day} {month}".format(**self._shown_day(day, calendar))
        return "–".join(name for name, _ in self._shown_months(month, calendar))

    def year(self, month: int, calendar: str) -> str:
        """The year that a month starts in, or that a week ends in."""
        return self._shown_day(self.step.stamps(np.array([month]), calendar)[0], calendar)["year"]

    def month(self, month: int, calendar: str) -> str:
        """'September 2005', 'Aban 1383', or the Solar Hijri months that a Gregorian one spans."""
        if self.step != MONTH:
            return self._days(month, month, calendar)
        shown = self._shown_months(month, calendar)
        if shown[0][1] == shown[-1][1]:
            return self.say("month_year", month=self.season(month, calendar), year=shown[0][1])
        return " – ".join(self.say("month_year", month=name, year=year) for name, year in shown)

    def date(self, day: datetime.date) -> str:
        """A day in the language's own calendar."""
        calendar = self.table["calendar"]
        own = JalaliDate(day) if calendar == calendars.PERSIAN else day
        month = self.month_names(calendar)[own.month - 1]
        return self.say("date", day=own.day, month=month, year=own.year)

    def position(self, lon: float, lat: float) -> str:
        """'38.1°N, 46.3°E'."""
        north, east = ("north" if lat >= 0 else "south"), ("east" if lon >= 0 else "west")
        sides = ((north, lat), (east, lon))
        texts = (self.say(key, degrees=self.number(abs(round(x, 2)))) for key, x in sides)
        return str(self.table["comma"].join(texts))

    def months(self, first: int, last: int, calendar: str) -> str:
        """A run of months."""
        if self.step != MONTH:
            return self._days(first, last, calendar)
        low, high = self.month(first, calendar), self.month(last, calendar)
        return low if first == last else self.say("range", low=low, high=high)

    def boundary_notes(self, region: Region | None, provinces: Sequence[Region]) -> list[str]:
        """Whose outlines a map shows."""
        notes = [self.say("boundaries_note")] if region is None or region.code else []
        credits = dict.fromkeys(x.credit for x in (region, *provinces) if x and x.credit)
        return notes + [self.say("outlines_note", credit=credit) for credit in credits]

    def warning(self, message: str) -> str:
        """A data warning, translated if it is one of the usual ones."""
        for pattern, text in self.table["warnings"].items():
            if match := re.fullmatch(pattern, message):
                blanks = [
                    self.digits(x) if x.isdigit() else self.isolated(x) for x in match.groups()
                ]
                return str(text.format(*blanks))
        return message


@cache
def _built_in(code: str) -> Language:
    return Language(*read_language(code))


def language_named(name: str | os.PathLike[str] = "en") -> Language:
    """One of languages/ by its code, or that of a user's file."""
    name = str(name)
    return _built_in(name) if name in BUILT_IN else Language(*read_language(name))
