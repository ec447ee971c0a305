"""A column of cells, and the numbers in it. Each distinct cell is read once."""

import re
import shlex
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....errors import InputError
from ...options import NUMBER
from ...stored.station_names import folded_name
from .vocabulary import MISSING, TRACE

_NUMBER = re.compile(NUMBER)
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}({re.escape(mark)}\d{{3}})+") for mark in ",."}
_FILLS = re.compile(r"-99+(\.9*0*)?")
# Marks for an estimate or a footnote.
_FOOTNOTES = "*#$†"


def is_blank(cell: str) -> bool:
    """Whether a cell says that it has no value."""
    text = cell.lower().lstrip("'")
    return text in MISSING or not text.strip("-—_.*?/#") or bool(_FILLS.fullmatch(text))


class Column(NamedTuple):
    """Row i holds `texts[codes[i]]`, and `at(i)` is its place in the file."""

    name: str
    texts: list[str]
    codes: np.ndarray
    at: Callable[[int], str]

    @classmethod
    def of(cls, name: str, cells: Sequence[str], at: Callable[[int], str]) -> "Column":
        """A column from its cells."""
        codes, texts = pd.factorize(np.array(cells, object))
        return cls(name, list(texts), codes, at)

    def take(self, rows: np.ndarray) -> "Column":
        """These rows of it."""
        codes, used = pd.factorize(self.codes[rows])
        texts = [self.texts[code] for code in used]
        return Column(self.name, texts, codes, lambda row: self.at(rows[row]))

    @property
    def is_filled(self) -> np.ndarray:
        """Which rows have a value."""
        return ~np.array(list(map(is_blank, self.texts)), bool)[self.codes]

    @property
    def decimals(self) -> int:
        """The most digits that follow a decimal mark."""
        fractions = (re.search(r"[.,](\d+)$", text) for text in self.texts if not is_blank(text))
        return max((len(fraction[1]) for fraction in fractions if fraction), default=0)

    def fault(self, code: int, problem: str) -> InputError:
        """The error for a cell, placed at the first row that has it."""
        place = self.at(int(np.argmax(self.codes == code)))
        return InputError(f"{self.texts[code][:60]!r} in {self.name!r}, {place}, {problem}")


def _comma_is_decimal(column: Column) -> bool:
    commas = [text for text in column.texts if "," in text]
    dots = [text for text in column.texts if "." in text and re.search(r"\d", text)]
    if both := next((text for text in commas if "." in text), None):
        return both.rindex(",") > both.rindex(".")
    if not commas:
        return False
    unsure_commas, unsure_dots = (
        all(_GROUPED[mark].fullmatch(text) for text in texts)
        for mark, texts in ((",", commas), (".", [d for d in dots if not _FILLS.fullmatch(d)]))
    )
    if unsure_commas != unsure_dots:
        return unsure_dots
    odd = next(text for text in commas if unsure_commas or not _GROUPED[","].fullmatch(text))
    raise column.fault(
        column.texts.index(odd),
        "has a comma that could mark decimals or thousands; save the table with decimal points "
        "and no thousands marks",
    )


def _plain_number(text: str, decimal: str, grouping: str) -> str:
    """With a decimal point, and without thousands marks or a footnote's."""
    whole, mark, fraction = text.rstrip(_FOOTNOTES).rstrip().partition(decimal)
    if _GROUPED[grouping].fullmatch(whole.replace(" ", grouping)):
        whole = whole.replace(grouping, "").replace(" ", "")
    # In Iran a slash is the decimal mark.
    return re.sub(r"^(-?\d+)/(\d+)$", r"\1.\2", f"{whole}.{fraction}" if mark else whole)


def read_numbers(
    column: Column, missing: Sequence[str] | None = None, traces: Sequence[str] | None = None
) -> np.ndarray:
    """A column's values, NaN where missing or one of the `missing` codes.

    Given `traces`, those and the usual words for a trace of rain are 0.
    """
    codes = {code.lower() for code in missing or ()}
    zeros = set() if traces is None else {*TRACE, *traces}
    numeric = column._replace(texts=["" if x.lower() in codes else x for x in column.texts])
    decimal, grouping = (",", ".") if _comma_is_decimal(numeric) else (".", ",")
    values = np.full(len(column.texts), np.nan)
    for code, cell in enumerate(numeric.texts):
        text = cell.lower().lstrip("'")
        if text in zeros:
            text = "0"
        elif decimal == "," or not _NUMBER.fullmatch(text):
            if is_blank(text):
                continue
            text = "0" if folded_name(text) in zeros else _plain_number(text, decimal, grouping)
            if not _NUMBER.fullmatch(text):
                remedy = "mend it"
                if missing is not None:
                    remedy += f", or if it means missing, pass --missing {shlex.quote(cell[:60])}"
                raise column.fault(code, f"is not a number; {remedy}")
        if not _FILLS.fullmatch(text):
            values[code] = float(text)
    values[np.isin(values, [float(code) for code in codes if _NUMBER.fullmatch(code)])] = np.nan
    return values[column.codes]
