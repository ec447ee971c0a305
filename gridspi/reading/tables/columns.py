"""A column of cells, and the numbers in it. Each distinct cell is read once."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...errors import InputError
from .vocabulary import MISSING, TRACE

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}({re.escape(mark)}\d{{3}})+") for mark in ",."}
_FILLS = re.compile(r"-99+(\.9*0*)?")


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


def read_numbers(column: Column, *, traces: bool = False) -> np.ndarray:
    """A column's values, NaN where missing. With `traces`, a trace of rain is 0."""
    decimal, grouping = (",", ".") if _comma_is_decimal(column) else (".", ",")
    values = np.full(len(column.texts), np.nan)
    for code, cell in enumerate(column.texts):
        text = cell.lower().lstrip("'")
        if not _NUMBER.fullmatch(text) or decimal == ",":
            if text in MISSING or not text.strip("-—_.*?/"):
                continue
            whole, mark, fraction = text.partition(decimal)
            if _GROUPED[grouping].fullmatch(whole.replace(" ", grouping)):
                whole = whole.replace(grouping, "").replace(" ", "")
            # In Iran a slash is the decimal mark.
            text = "0" if traces and text in TRACE else whole + "." * len(mark) + fraction
            text = re.sub(r"^(-?\d+)/(\d+)$", r"\1.\2", text)
            if not _NUMBER.fullmatch(text):
                raise column.fault(code, "is not a number; mend it, or leave the cell empty")
        if not _FILLS.fullmatch(text):
            values[code] = float(text)
    return values[column.codes]
