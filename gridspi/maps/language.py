"""Words, numbers and dates in a reader's language. Each language is a file in languages/."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import babel
import numpy as np

from ..errors import check_choice
from ..geography import borders
from ..geography.regions import Region
from ..indices.catalogue import IndexVariable, index_named
from ..periods import calendars
from ..periods.baseline import Baseline
from ..periods.step import MONTH

_FOLDER = Path(__file__).with_name("languages")
FONTS = Path(__file__).with_name("fonts")
_LEFT_TO_RIGHT_MARK = "\u200e"


def isolated(name: str) -> str:
    """A name that keeps its own direction inside a sentence."""
    return f"\u2068{name}\u2069"


@dataclass(frozen=True, eq=False)
class Language:
    """One file of languages/, over the English one."""

    code: str
    table: dict[str, Any]

    @property
    def is_right_to_left(self) -> bool:
        """Whether lines start at the right."""
        return bool(self.table["direction"] == "rtl")

    @property
    def fonts(self) -> list[Path]:
        """The files of the font that it needs, if it needs one."""
        return sorted(FONTS.glob(f"{self.table.get('font')}-*.ttf"))

    def digits(self, text: object) -> str:
        """Text with the language's digits."""
        return str(text).translate(str.maketrans("0123456789", self.table["digits"]))

    def number(self, value: float, style: str = "g") -> str:
        """A number in a format such as ".2f"; a dash for NaN."""
        if np.isnan(value):
            return "–"
        text = format(value + 0.0, f"z{style}").replace(".", self.table["decimal"])
        minus = f"{_LEFT_TO_RIGHT_MARK}−" if self.is_right_to_left else "−"
        return self.digits(text.replace("-", minus))

    def percent(self, share: float, style: str = ".0f") -> str:
        """A share of 1 as a percentage."""
        number = self.number(100 * share, style)
        return number if np.isnan(share) else str(self.table["percent"].format(number=number))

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
        if is_known or self.code == "en" or not babel.localedata.exists(self.code):
            return self.translated(english)
        territories = babel.Locale(self.code).territories
        return str(territories.get(borders.two_letter_code(english), english))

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
        return self.say("index", kind=kind, scale=variable.scale)

    def index_title(self, variable: IndexVariable) -> str:
        """An index's name in full."""
        title = self.translated(variable.record.title)
        if variable.scale is None:
            return title
        return self.say("index_title", title=title, scale=variable.scale)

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

    def month(self, month: int, calendar: str) -> str:
        """'September 2005', 'Aban 1383', or the Solar Hijri months that a Gregorian one spans."""
        if not self.shows_hijri_for(calendar):
            name = self.month_names(calendar)[MONTH.slot_of(month)]
            return f"{name} {self.digits(MONTH.year_of(month))}"
        first_day, next_start = MONTH.starts(np.array([month, month + 1]), calendar)
        days = np.array([first_day, next_start - 1])
        first, last = MONTH.containing(days, calendars.PERSIAN).tolist()
        start, end = self.month(first, calendars.PERSIAN), self.month(last, calendars.PERSIAN)
        if MONTH.year_of(first) == MONTH.year_of(last):
            return f"{start.split()[0]}–{end}"
        return f"{start} – {end}"

    def months(self, first: int, last: int, calendar: str) -> str:
        """A run of months."""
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
                blanks = [self.digits(x) if x.isdigit() else isolated(x) for x in match.groups()]
                return str(text.format(*blanks))
        return message


def _read(code: str) -> dict[str, Any]:
    return tomllib.loads((_FOLDER / f"{code}.toml").read_text("utf-8"))


@cache
def language_named(code: str = "en") -> Language:
    """The language of a file in languages/."""
    check_choice("language", code, sorted(path.stem for path in _FOLDER.glob("*.toml")))
    english, chosen = _read("en"), _read(code)
    merged = {key: english[key] | chosen.get(key, {}) for key in ("words", "names")}
    return Language(code, english | chosen | merged)
