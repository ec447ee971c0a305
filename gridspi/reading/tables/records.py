"""A table of any shape as records: a station, a date, and a value of each variable."""

import re
from collections.abc import Container
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import InputError, listed
from ..interpretation.auxiliaries import AUXILIARIES, ELEVATION, name_and_unit
from ..interpretation.quantities import QUANTITIES
from ..interpretation.units import is_unit
from ..options import EVERY_COLUMN, ReadOptions
from ..unused import leave_out
from .across import across_of, stacked
from .cells.columns import Column, read_numbers
from .cells.dates import Dates
from .cells.vocabulary import HEIGHTS, VALUES, span_start, spoken
from .formats import Format, Numbers, format_of
from .header import UNNAMED, Table, is_date
from .keys import Keys, key_places, with_stations_by_place
from .row_dates import dates_of, has_dates, padded_dates
from .station_lists import Places, listed_places, places_in_lines, station_key
from .titles import Titles
from .values import corrections
from .values.unit_columns import unit_from
from .values.value_columns import ValueColumn, ValueFinder

_STATION_KEYS = ("station", "name", "lat", "lon", ELEVATION)


class Records(NamedTuple):
    """One variable's values. `keys` may hold the columns station, name, lat and lon."""

    role: str
    column: Column
    values: np.ndarray
    dates: Dates
    keys: Keys
    units: str
    notes: list[str]
    # The station that a header or title names, for a table with no column of them.
    station: str | None
    wide: bool
    # What its titles say of stations' places.
    places: Places


class _Reader:
    """What all of one table's records share."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.titles = Titles(table.sheet.name, table.titles, table.sheet.mark)
        self.form: Format = format_of(table.opening)
        missing = (*options.missing, *self.form.missing, *self.titles.missing_codes)
        date_format = options.date_format or self.form.date_format
        if date_format and not options.date_format and "/" not in table.opening.splitlines()[-1]:
            date_format = None  # a spreadsheet has rewritten them
        self.options = replace(options, missing=missing, date_format=date_format)
        self.table = corrections.without_outranked_rows(table, self.form)
        places = key_places(self.table, options)
        self.keys = {key: self.table.column(place) for key, place in places.items()}
        heights = (n for n, name in enumerate(table.names) if re.fullmatch(HEIGHTS, spoken(name)))
        if ELEVATION in options.auxiliaries and (place := next(heights, None)) is not None:
            self.keys[ELEVATION] = self.table.column(place)
        self.free = {
            place: name
            for place, name in enumerate(table.names)
            if name and place not in places.values() and not re.fullmatch(HEIGHTS, spoken(name))
        }
        self.finder = ValueFinder(self.table, self.titles, self.form, options)
        self.when: Dates | None = None

    def _turned(self) -> Column | None:
        """Turn a table whose headers are times, and give its one column of values."""
        across, keys = across_of(tuple(self.table.names)), self.keys
        if across is None:
            return None
        if "date" in keys and across.kind == "months":
            # Twelve numbered stations beside dates are no months.
            labels = keys["date"].texts
            are_dates = is_date(labels[0]) and not all(map(span_start, labels))
            if are_dates and not {"year", "water_year"} & keys.keys():
                return None
            keys.setdefault("year", keys.pop("date"))
        elif "date" in keys and across.kind == "days":
            is_daily = len(np.unique(dates_of(keys, self.options).days)) > 4
            if is_daily or EVERY_COLUMN in self.options.variables.values():
                return None
        others = [place for place in self.free if place not in across.labels]
        is_yearless = across.kind == "months" and not {"year", "water_year"} & keys.keys()
        if is_yearless and "day" in keys and self.titles.year:
            keys["year"] = Column(
                "the title", [self.titles.year], 0 * keys["day"].codes, keys["day"].at
            )
        if across.kind == "dates" and not {"station", "name"} & keys.keys():
            if "date" in keys:
                keys["station"] = keys.pop("date")
            elif names := self._row_labels(across.labels):
                keys["station"] = names
        elif not {"station", "name"} & keys.keys():
            self._stations_by_cells(others)
        for place in others:
            if all(self.free[place] != column.name for column in keys.values()):
                leave_out(repr(self.free[place]), f"beside the columns of {across.kind}")
        columns = {place: self.table.column(place) for place in across.labels}
        self.keys, values = stacked(across, columns, with_stations_by_place(keys))
        if "day" in self.keys and has_dates(self.keys):
            self.when, rows = padded_dates(self.keys, values, self.options)
            self.keys = {key: column.take(rows) for key, column in self.keys.items()}
            values = values.take(rows)
        return values

    def _row_labels(self, values: Container[int]) -> Column | None:
        """The first column that has a name for each row, or else a first column of numbers."""
        places = (place for place in range(len(self.table.names)) if place not in values)
        columns = [self.table.column(place) for place in places if place in self.free or not place]
        labels = [column for column in columns if len(column.texts) == len(self.table.body)]
        named = (column for column in labels if re.search(r"[^\W\d]", column.texts[0]))
        is_placed = {"lat", "lon"} <= self.keys.keys()
        return next(named, labels[0] if labels and not is_placed else None)

    def _stations_by_cells(self, places: list[int]) -> None:
        """A column of names that tells otherwise equal rows apart is one of stations."""
        times = [x.codes for key, x in self.keys.items() if key not in _STATION_KEYS]
        if not times or len(np.unique(np.stack(times), axis=1).T) > len(self.table.body) / 1.5:
            return
        for place in places:
            column = self.table.column(place)
            if all(re.search(r"[^\W\d]", text) for text in column.texts):
                rows = np.unique(np.stack([*times, column.codes]), axis=1)
                if rows.shape[1] == len(self.table.body):
                    self.keys["station"] = column
                    return

    def _value_columns(self) -> list[ValueColumn]:
        values = self.keys.pop("value", None) or self._turned()
        if values is None:
            self.keys = with_stations_by_place(self.keys)
            if named := list(self.finder.by_header(self.free)):
                return named
            unnamed = [n for n, name in self.free.items() if re.fullmatch(VALUES, spoken(name))]
            if len(unnamed) != 1:
                if self.free and not {"station", "name", "element"} & self.keys.keys():
                    return list(self.finder.by_station(self.free)) if has_dates(self.keys) else []
                return []
            values = self.table.column(unnamed[0])
        return list(self.finder.in_one_column(values, self.keys.get("element")))

    def _numbers(self, source: ValueColumn) -> np.ndarray:
        traces = self.form.trace if source.role == "pr" else None
        numbers = read_numbers(source.column, self.options.missing, traces)
        for addend in source.addends:
            numbers += read_numbers(addend, self.options.missing, traces)
        return corrections.corrected(numbers, source, self.table, self.form)

    def _units_by_rule(
        self, sources: list[ValueColumn], numbers: list[np.ndarray]
    ) -> dict[str, str]:
        if self.form.unit_rule is None:
            return {}
        pairs = zip(sources, numbers, strict=True)
        return self.form.unit_rule(
            {
                x.role: Numbers(values, x.column.decimals)
                for x, values in pairs
                if x.role in QUANTITIES
            }
        )

    def _unit_by_row(self, source: ValueColumn, values: np.ndarray) -> str | None:
        """From the first column of units that suits, starting with the one after the values."""
        names = self.table.names
        place = names.index(source.column.name) if source.column.name in names else 0
        keys = [f"unit of column {(place + step) % len(names)}" for step in range(len(names))]
        for column in (self.keys[key] for key in keys if key in self.keys):
            rows = column if source.rows is None else column.take(source.rows)
            if unit := unit_from(rows, values, source.role):
                return unit
        return None

    def _auxiliary_unit(self, source: ValueColumn) -> str:
        """From its header, its legend or its provider. Without one, its values must tell."""
        words, legend = spoken(source.column.name), self.titles.legend(source.column.name)
        _, in_name = name_and_unit(source.role, words.replace(" ", "_")) or ("", "")
        in_legend = filter(AUXILIARIES[source.role].unit, re.findall(r"\(([^)]*)\)", legend))
        return source.unit or in_name or next(in_legend, self.form.usual_units.get(words, ""))

    def _unit(
        self, source: ValueColumn, values: np.ndarray, by_rule: dict[str, str]
    ) -> tuple[str, str]:
        """A column's unit, and a note on where that came from if not from its header."""
        role, words = source.role, spoken(source.column.name)
        if role in AUXILIARIES:
            return self._auxiliary_unit(source), ""
        # Brackets may hold something else, such as the (AUT) of an automatic station.
        if source.unit and (is_unit(source.unit) or role not in by_rule):
            return source.unit, ""
        if role not in self.options.units and (unit := self._unit_by_row(source, values)):
            return unit, "the unit is from a column of its own"
        if unit := by_rule.get(role) or self.form.units.get(words):
            return unit, f"the unit is {self.form.name or 'NOAA'}'s for such numbers"
        names = self.keys["element"].texts if "element" in self.keys else self.table.names
        unit = self.titles.unit(role, source.column.name, names[:100])
        # Above numbers with decimals, "0.1 mm" is how finely they were measured.
        if unit and not (unit.startswith("0.1") and (values % 1 > 0).any()):
            return unit, "the unit is from above the table"
        if words in self.form.usual_units:
            return self.form.usual_units[words], "the unit is the provider's usual one"
        assumed = "mm" if QUANTITIES[role].is_water else "°C"
        return assumed, f"no unit given, so taken as {assumed}"

    def _station(self) -> str | None:
        # The NDMC program's input has its station alone on the line above.
        if self.table.names[-1] == UNNAMED and len(self.table.titles) == 1:
            return " ".join(self.table.titles[0]).strip()
        return self.titles.place.get("station")

    def _places(self) -> Places:
        places = listed_places(self.table.titles)
        if self.form.station_line:
            places |= places_in_lines(self.titles.lines, self.form.station_line)
        place = {axis: float(x) for axis, x in self.titles.place.items() if axis != "station"}
        if abs(place.get("lat", 99)) <= 90:
            places.setdefault("", place)
        station = self._station()
        if station and "" in places:
            places[station_key(station)] = places.pop("")
        return places

    def records(self) -> list[Records]:
        sources = self._value_columns()
        if not sources:
            return []
        if not has_dates(self.keys):
            raise InputError(
                f"{self.table.sheet.label} has no column of dates, nor of years and months; it has "
                f"{listed(self.table.names, 30)}; name one with --date-column (date_column=)"
            )
        when = self.when or dates_of(self.keys, self.options)
        numbers = list(map(self._numbers, sources))
        by_rule = self._units_by_rule(sources, numbers)
        station, places, every = self._station(), self._places(), []
        for source, values in zip(sources, numbers, strict=True):
            unit, unit_note = self._unit(source, values, by_rule)
            keys = {key: self.keys[key] for key in _STATION_KEYS if key in self.keys}
            if source.rows is not None:
                keys = {key: column.take(source.rows) for key, column in keys.items()}
            notes = [self.form.name and f"{self.form.name}'s format", self.table.sheet.note]
            notes += [
                when.note,
                source.note,
                "" if source.role in self.options.units else unit_note,
            ]
            every.append(
                Records(
                    role=source.role,
                    column=source.column,
                    values=values,
                    dates=when if source.rows is None else when.take(source.rows),
                    keys=keys,
                    units=unit,
                    notes=notes,
                    station=source.station or station,
                    wide=source.station is not None,
                    places=places,
                )
            )
        return every


def records_of(table: Table, options: ReadOptions) -> list[Records]:
    """All of a table's records. There are none if no variable was recognised."""
    return _Reader(table, options).records()
