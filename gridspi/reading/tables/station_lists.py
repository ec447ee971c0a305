"""Stations' places, from a list of them above a table or in a file beside it."""

import re
from collections.abc import Sequence

from ..stored.station_names import folded_name
from .cells.vocabulary import key_of

# Each station's latitude and longitude, by `station_key`. A lone place has the key "".
Places = dict[str, dict[str, float]]

_MOST_TITLE_ROWS = 200


def station_key(label: str) -> str:
    """Equal for 00433 and 433, as for names that differ in case."""
    return label.lstrip("0") or "0" if label.isdigit() else folded_name(label)


def _degrees(cell: str) -> float | None:
    is_number = re.fullmatch(r"[+-]?\d{1,3}([.,]\d+)?", cell)
    return float(cell.replace(",", ".")) if is_number else None


def listed_places(rows: Sequence[Sequence[str]]) -> Places:
    """The places in rows that have a header with a latitude. A station's last row counts."""
    for start, header in enumerate(rows[:_MOST_TITLE_ROWS]):
        keys = {key_of(name): place for place, name in reversed(list(enumerate(header)))}
        if "lat" not in keys or any(map(_degrees, header)):
            continue
        places: Places = {}
        for row in rows[start + 1 :]:
            cells = {key: row[place] for key, place in keys.items() if place < len(row)}
            read = {axis: _degrees(cells.get(axis, "")) for axis in ("lat", "lon")}
            place = {axis: degrees for axis, degrees in read.items() if degrees is not None}
            labels = [cells[key] for key in ("station", "name") if key in cells]
            if abs(place.get("lat", 99)) <= 90:
                places |= dict.fromkeys(map(station_key, labels or [""]), place)
        return places
    return {}


def places_in_lines(lines: Sequence[str], pattern: str) -> Places:
    """The places in title lines, by a pattern with the groups station, lat and lon."""
    matches = filter(None, (re.match(pattern, line) for line in lines))
    return {
        station_key(match["station"]): {axis: float(match[axis]) for axis in ("lat", "lon")}
        for match in matches
    }
