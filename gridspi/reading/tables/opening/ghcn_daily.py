"""GHCN-Daily's fixed-width .dly, as rows with a column for each day."""

import re
from collections.abc import Iterable, Iterator

_START = re.compile(r"[A-Z]{2}[\w-]{9}\d{6}[A-Z][A-Z\d*]{3}[ \d-]{5}")
_DAYS, _FIRST_VALUE, _DAY_WIDTH = 31, 21, 8
HEADER = ("ID", "YEAR", "MONTH", "ELEMENT", *(f"VALUE{day}" for day in range(1, _DAYS + 1)))


def is_dly(text: str) -> bool:
    """Whether a text starts as a .dly file does."""
    return bool(_START.match(text))


def dly_rows(lines: Iterable[str]) -> Iterator[tuple[int, Iterable[str]]]:
    """The header, and each line's number and cells. A value that failed NOAA's checks is blank."""
    yield 0, HEADER
    for number, line in enumerate(lines, start=1):
        cells = [line[:11], line[11:15], line[15:17], line[17:21]]
        for day in range(_DAYS):
            # Five digits, and the flags of its measurement, quality and source.
            field = line[_FIRST_VALUE + day * _DAY_WIDTH :][:_DAY_WIDTH].rstrip("\n")
            is_whole, has_failed = len(field) >= 5, bool(field[6:7].strip())
            cells.append(field[:5] if is_whole and not has_failed else "")
        yield number, cells
