"""The columns that say whose value a row holds, and when: its keys."""

import re

import numpy as np

from ...errors import InputError, listed
from ..interpretation.quantities import QUANTITIES
from ..interpretation.units import is_unit
from ..interpretation.variable_names import Candidate, find_named
from ..options import ReadOptions
from .cells.columns import Column
from .cells.vocabulary import MONTHS, SPAN, UNITS, key_of, spoken
from .header import Table, is_date

Keys = dict[str, Column]

# Names that are keys only beside a year: alone, mm is as likely a column of rain.
_BESIDE_YEAR = {"mm": "month", "dd": "day"}
_VARIABLE_NAMES = {name for quantity in QUANTITIES.values() for name in quantity.names}
_MOST_ELEMENTS = 100


def place_of(table: Table, wanted: str, option: str) -> int:
    """Where the column is that the user names, by its header or its number from 1."""
    named = find_named([Candidate(name, spoken(name), "") for name in table.names], wanted)
    if named is not None:
        return table.names.index(named.name)
    if wanted.isdigit() and 1 <= int(wanted) <= len(table.names):
        return int(wanted) - 1
    raise InputError(
        f"{table.sheet.label} has no column {wanted!r} for {option}; "
        f"it has {listed(table.names, 30)}"
    )


def _stated_places(table: Table, options: ReadOptions) -> dict[str, int]:
    named = {
        "station": options.station_column,
        "hour": options.hour_column,
        "element": options.element_column,
        "value": options.value_column,
        "date": options.date_column,
    }
    places = {
        key: place_of(table, name, f"--{key}-column")
        for key, name in named.items()
        if name and (key != "date" or "," not in name or name in table.names)
    }
    if options.date_column and "date" not in places:
        names = options.date_column.split(",")
        for key, name in zip(("year", "month", "day"), names, strict=False):
            places[key] = place_of(table, name.strip(), "--date-column")
    if isinstance(options.lat, str):
        places["lat"] = place_of(table, options.lat, "--lat")
    return places


def _key_by_cell(name: str, cell: str) -> str | None:
    """A header's key, corrected by the first cell under it."""
    key = key_of(name)
    if key == "date" and re.fullmatch(r"\d\d?:[\d:]+", cell):
        return "hour"
    if key in ("month", "day", "hour") or not name:
        return "date" if is_date(cell) else key
    if key == "year" and re.fullmatch(r"\d{4}\.\d*[1-9]\d*", cell):
        return "date"
    return key


def _guessed_places(table: Table, taken: set[int]) -> dict[str, int]:
    places: dict[str, int] = {}
    for place, name in enumerate(table.names):
        key = None if place in taken else _key_by_cell(name, table.first_cell(place))
        # A bare "id" is as often the row's number, so any other column of stations wins.
        if key and (key not in places or spoken(table.names[places[key]]) == "id"):
            places[key] = place
    if "year" in places:
        after = places["year"] + 1
        for place, name in enumerate(table.names[after : after + 2], after):
            if name.lower() in _BESIDE_YEAR and place not in taken:
                places.setdefault(_BESIDE_YEAR[name.lower()], place)
        if "date" in places and not is_date(table.first_cell(places["date"])):
            del places["date"]
    return places


def _keys_by_cells(table: Table, places: dict[str, int], taken: set[int]) -> None:
    """Add the keys whose headers don't tell them, and whose cells do."""
    for place in range(len(table.names)):
        cell = table.first_cell(place)
        if place in taken or place in places.values():
            continue
        has_years = {"date", "year", "water_year"} & places.keys()
        if spoken(cell) in MONTHS and not {"month", "date"} & places.keys():
            if all(spoken(text) in MONTHS for text in table.column(place).texts):
                places["month"] = place
        elif not has_years and table.across == "months" and re.fullmatch(rf"\d{{4}}|{SPAN}", cell):
            places["year"] = place
        elif not has_years and table.across is None and is_date(cell):
            places["date"] = place
        elif "element" not in places and re.fullmatch(r"[A-Za-z]\w{1,20}", cell):
            texts = table.column(place).texts
            if len(texts) <= _MOST_ELEMENTS and {text.lower() for text in texts} & _VARIABLE_NAMES:
                places["element"] = place


def key_places(table: Table, options: ReadOptions) -> dict[str, int]:
    """Where each of a table's keys is."""
    stated = _stated_places(table, options)
    variables = {n for n, name in enumerate(table.names) if name in options.variables.values()}
    places = _guessed_places(table, variables | set(stated.values())) | stated
    if "year" in stated:
        places.pop("date", None)
    for place, name in enumerate(table.names):
        if re.search(UNITS, spoken(name)) and any(map(is_unit, table.column(place).texts[:100])):
            places[f"unit of column {place}"] = place
    _keys_by_cells(table, places, variables)
    ids = places.get("station")
    if ids is not None and "station" not in stated and spoken(table.names[ids]) == "id":
        is_row_number = len(table.column(ids).texts) == len(table.body) > 1
        if is_row_number and table.across != "dates":
            places["row"] = places.pop("station")
    return places


def with_stations_by_place(keys: Keys) -> Keys:
    """Rows that name no station, and differ in their place, are a station for each place."""
    if {"station", "name"} & keys.keys() or not {"lat", "lon"} <= keys.keys():
        return keys
    lat, lon = keys["lat"], keys["lon"]
    pairs, codes = np.unique(np.stack([lat.codes, lon.codes], axis=1), axis=0, return_inverse=True)
    if not 1 < len(pairs) <= len(codes) / 2 and not (len(pairs) > 1 and "date" not in keys):
        return keys
    labels = [f"{lat.texts[north]} {lon.texts[east]}" for north, east in pairs]
    return keys | {"station": Column("place", labels, codes.ravel(), lat.at)}
