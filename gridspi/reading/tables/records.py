"""A table of any shape as records: a station, a date, and a value of each variable."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...errors import InputError, listed
from ...periods.step import MONTH
from ..interpretation.variable_names import Candidate, find_named
from ..options import ReadOptions
from . import column_quantities, dates
from .columns import Column, read_numbers
from .header import UNNAMED, Table, is_date, key_of
from .vocabulary import HEIGHTS, month_number, spoken


class Records(NamedTuple):
    """One variable's values. `keys` may hold the columns station, name, lat and lon."""

    role: str
    column: Column
    values: np.ndarray
    dates: dates.Dates
    keys: dict[str, Column]
    units: str
    notes: list[str]
    # The station that a header or title names, for a table with no column of them.
    station: str | None = None
    wide: bool = False


def _place_of(table: Table, wanted: str, option: str) -> int:
    found = find_named([Candidate(name, spoken(name), "") for name in table.names], wanted)
    if found is None:
        raise InputError(
            f"{table.sheet.label} has no column {wanted!r} for {option}; "
            f"it has {listed(table.names, 30)}"
        )
    return table.names.index(found.name)


def _key_places(table: Table, options: ReadOptions) -> dict[str, int]:
    places: dict[str, int] = {}
    first = table.sheet.rows[table.body[0]]
    for place, name in enumerate(table.names):
        key, cell = key_of(name), first[place] if place < len(first) else ""
        if name in options.variables.values():
            continue
        if key == "date" and re.fullmatch(r"\d\d?:[\d:]+", cell):
            key = "clock"
        if (key == "month" or not name) and is_date(cell):
            key = "date"
        # A bare "id" is as often the row's number, so any other column of stations wins.
        if key and (key not in places or spoken(table.names[places[key]]) == "id"):
            places[key] = place
    if "date" in places and "year" in places and not is_date(first[places["date"]]):
        del places["date"]
    if options.date_column:
        places["date"] = _place_of(table, options.date_column, "--date-column")
    if isinstance(options.lat, str):
        places["lat"] = _place_of(table, options.lat, "--lat")
    if not {"date", "year"} & places.keys() and any(map(is_date, first)):
        places["date"] = next(place for place, cell in enumerate(first) if is_date(cell))
    return places


def _dates_of(table: Table, keys: dict[str, Column], options: ReadOptions) -> dates.Dates:
    if "date" in keys:
        column = keys["date"]
        if "clock" in keys:
            pairs = zip(column.codes, keys["clock"].codes, strict=True)
            cells = [f"{column.texts[day]} {keys['clock'].texts[time]}" for day, time in pairs]
            column = Column.of(column.name, cells, column.at)
        return dates.from_one_column(column, options)
    if "year" in keys and {"month", "doy"} & keys.keys():
        used = listed(
            repr(keys[key].name) for key in ("year", "month", "day", "doy") if key in keys
        )
        return dates.from_parts(
            dates.whole_numbers(keys["year"]), keys, options, f"dates from {used}"
        )
    raise InputError(
        f"{table.sheet.label} has no column of dates, nor of years and months; it has "
        f"{listed(table.names, 30)}; name one with --date-column (date_column=)"
    )


def _month_dates(
    table: Table, year: Column, months: dict[int, int], options: ReadOptions
) -> Iterator[tuple[int, dates.Dates]]:
    """The dates of each month's column in a table with a row for each year."""
    spans = [re.fullmatch(r"(\d{4})\s*[-/]\s*\d{2,4}", text) for text in year.texts]
    order = list(months.values())
    rotated = (
        order == [(order[0] + n - 1) % MONTH.slots + 1 for n in range(MONTH.slots)]
        and order[0] != 1
    )
    if rotated and not all(spans):
        raise InputError(
            f"the months of {table.sheet.label} start with {table.names[next(iter(months))]}, so a "
            "row spans two years; write each as both, such as 1990-91"
        )
    starts = [span[1] for span in spans if span] if rotated else year.texts
    years = dates.whole_numbers(year._replace(texts=starts))
    for place, month in months.items():
        name = Column(table.names[place], [table.names[place]], np.zeros_like(year.codes), year.at)
        own, note = years + (rotated and month < order[0]), "a row for each year"
        yield place, dates.from_parts(own, {"year": year, "month": name}, options, note)


def _subset(records: Records, rows: np.ndarray) -> Records:
    def cut(column: Column) -> Column:
        return column._replace(codes=column.codes[rows], at=lambda row: column.at(rows[row]))

    when = records.dates
    return records._replace(
        column=cut(records.column),
        values=records.values[rows],
        dates=when._replace(months=when.months[rows], days=when.days[rows], clock=when.clock[rows]),
        keys={key: cut(column) for key, column in records.keys.items()},
    )


class _Reader:
    """What all of one table's records share."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.options, self.label = table, options, table.sheet.label
        places = _key_places(table, options)
        self.keys = {key: table.column(place) for key, place in places.items()}
        ids = self.keys.get("station")
        if ids and spoken(ids.name) == "id" and len(ids.texts) == len(table.body):
            del self.keys["station"]
        self.free = {
            place: name
            for place, name in enumerate(table.names)
            if name and place not in places.values() and not re.fullmatch(HEIGHTS, spoken(name))
        }
        self.title = " ".join([table.sheet.name, *(cell for row in table.titles for cell in row)])
        # The NDMC program's input has its station alone on the line above.
        titled = table.names[-1] == UNNAMED and len(table.titles) == 1
        self.station = " ".join(table.titles[0]).strip() if titled else None

    def records(
        self, role: str, place: int, when: dates.Dates, named: Candidate | None, note: str = ""
    ) -> Records:
        """One column's records."""
        column = self.table.column(place)
        units, unit_note = column_quantities.unit_of(role, named, self.title)
        notes = [
            self.table.sheet.note,
            when.note,
            note,
            unit_note * (role not in self.options.units),
        ]
        values = read_numbers(column, traces=role == "pr")
        return Records(role, column, values, when, self.keys, units, notes, self.station)

    def unnamed(self, columns: list[tuple[int, dates.Dates]]) -> Iterator[Records]:
        """Columns of values whose variable is in a column of its own, or in the title."""
        if "element" not in self.keys:
            role, note = (
                column_quantities.titled_role(self.title, self.options)
                or column_quantities.DEFAULT_ROLE
            )
            yield from (self.records(role, place, when, None, note) for place, when in columns)
            return
        element = self.keys["element"]
        for role, named in column_quantities.named_columns(
            element.texts, self.options, self.label
        ).items():
            rows = np.flatnonzero(element.codes == element.texts.index(named.name))
            for place, when in columns:
                own = _subset(self.records(role, place, when, named), rows)
                yield own._replace(column=own.column._replace(name=named.name))

    def __iter__(self) -> Iterator[Records]:
        months = {place: n for place, name in self.free.items() if (n := month_number(name))}
        if sorted(months.values()) == list(range(1, 13)) and not {"month", "doy"} & {*self.keys}:
            year = self.keys.get("year", self.keys.get("date")) or self.table.column(0)
            if not is_date(year.texts[0]) or "year" in self.keys:
                yield from self.unnamed(list(_month_dates(self.table, year, months, self.options)))
                return
        when, names = _dates_of(self.table, self.keys, self.options), list(self.free.values())
        if {"28", "29", "30", "31"} <= {
            re.sub(r"\D", "", n) for n in names
        } and not when.days.any():
            raise InputError(f"{self.label} has a column for each day; save it with a row for each")
        named = column_quantities.named_columns(names, self.options, self.label)
        values = [place for place, name in self.free.items() if spoken(name) in (UNNAMED, "values")]
        if named:
            for role, column in named.items():
                yield self.records(role, self.table.names.index(column.name), when, column)
        elif len(values) == 1:
            yield from self.unnamed([(values[0], when)])
        elif names and not {"station", "name", "element"} & self.keys.keys():
            yield from self._wide(when)

    def _wide(self, when: dates.Dates) -> Iterator[Records]:
        columns = column_quantities.candidates_of(self.free.values())
        stations = [re.sub(r"\s*[(\[].*", "", c.name) if c.units else c.name for c in columns]
        if found := column_quantities.stations_role(stations, self.title, self.options, self.label):
            for place, column, station in zip(self.free, columns, stations, strict=True):
                own = self.records(found[0], place, when, column, found[1])
                own.notes.append("a column for each station")
                yield own._replace(station=station, wide=True)


def records_of(table: Table, options: ReadOptions) -> list[Records]:
    """All of a table's records. There are none if no variable was recognised."""
    return list(_Reader(table, options))
