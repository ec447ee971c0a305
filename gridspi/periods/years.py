"""A run of years as users write it. The config reads these too, so this imports nothing heavy."""

import re
from collections.abc import Sequence
from numbers import Integral
from typing import Any

# "1991-2020", "1991-", "-2020", or a pair such as (1991, 2020) or (1991, None).
Years = str | Sequence[int | None] | slice | None
YearRange = tuple[int | None, int | None]

_ADVICE = "write it as 1991-2020, or leave an end open, as in 1991- or -2020"


def _year(end: Any) -> int | None:
    if end is None:
        return None
    if isinstance(end, str) and end.strip().isdecimal():
        return int(end)
    if isinstance(end, Integral) and not isinstance(end, bool):
        return int(end)
    if isinstance(end, float) and end.is_integer():
        return int(end)
    raise ValueError(_ADVICE)


def parse_years(years: Any) -> YearRange:
    """The first and last year, with None for an open end. Raises ValueError with advice."""
    if years is None:
        return None, None
    if isinstance(years, str):
        match = re.fullmatch(r"\s*(\d{1,4})?\s*[-–:,]\s*(\d{1,4})?\s*", years)
        if not match:
            raise ValueError(_ADVICE)
        years = match.groups()
    elif isinstance(years, slice) and years.step is None:
        years = (years.start, years.stop)
    if not isinstance(years, tuple | list) or len(years) != 2:
        raise ValueError(_ADVICE)
    return _year(years[0]), _year(years[1])


def years_text(years: YearRange) -> str:
    """The inverse of `parse_years`."""
    return "-".join("" if end is None else str(end) for end in years)
