"""The date in a file's name, or in a band's."""

import datetime
import re
from typing import NamedTuple

_YEAR, _MONTH = r"(?P<year>(?:18|19|20|21)\d\d)", r"(?P<month>0[1-9]|1[0-2])"
_DAY = r"(?P<third>0[1-9]|[12]\d|3[01])"
_PATTERNS = (
    rf"{_YEAR}[._-]{_MONTH}[._-](?P<third>\d\d?)",
    rf"{_YEAR}{_MONTH}{_DAY}",
    rf"{_YEAR}[._-]?{_MONTH}[._-]?(?:dekad|dek|pentad|d|p)(?P<third>\d)",
    rf"{_YEAR}[._-]?m?{_MONTH}",
    rf"{_YEAR}[._-](?P<month>[1-9])",
    # As CHELSA writes them.
    rf"(?:{_DAY}_)?{_MONTH}_{_YEAR}",
)


class NameDate(NamedTuple):
    """`third` is the day, the one digit of a dekad or pentad, or nothing. `rest` has no date."""

    year: int
    month: int
    third: str
    rest: str

    def start(self, period_days: int = 1) -> datetime.date:
        """Its first day, if `third` counts periods of so many days."""
        day = (int(self.third) - 1) * period_days + 1 if self.third else 1
        return datetime.date(self.year, self.month, day)


def date_in(name: str) -> NameDate | None:
    """Of a name such as chirps-v2.0.1981.01.tif or 3B42_Daily.20010131.7.nc4."""
    for pattern in _PATTERNS:
        if match := re.search(rf"(?<!\d){pattern}(?!\d)", name.lower()):
            rest = name[: match.start()] + " " + name[match.end() :]
            return NameDate(
                int(match["year"]), int(match["month"]), match.groupdict().get("third") or "", rest
            )
    return None
