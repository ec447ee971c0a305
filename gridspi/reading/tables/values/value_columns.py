"""Which of a table's cells are values, and of which variable."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....errors import warn
from ...interpretation.variable_names import Candidate, parts_of_rain, snow_beside, why_unused
from ...options import EVERY_COLUMN, ReadOptions, variable_options
from ...unused import leave_out
from ..cells.columns import Column
from ..formats import Format
from ..header import Table
from ..titles import Titles
from . import column_quantities


class ValueColumn(NamedTuple):
    """One variable's cells. `rows` are those of the table that it has, if not all."""

    role: str
    column: Column
    # As its header gives it.
    unit: str
    note: str = ""
    rows: np.ndarray | None = None
    # The station that its header names.
    station: str | None = None
    # Columns that are added to it.
    addends: tuple[Column, ...] = ()


@dataclass(frozen=True)
class ValueFinder:
    """What is known of one table, for telling its values."""

    table: Table
    titles: Titles
    form: Format
    options: ReadOptions

    def _recognised(
        self,
        candidates: list[Candidate],
        size: Callable[[str], int],
        has_values: Callable[[str], bool],
    ) -> dict[str, Candidate]:
        """`size` counts a candidate's values, and `has_values` is quicker than that."""

        def among(usable: list[Candidate]) -> dict[str, Candidate]:
            label = self.table.sheet.label
            return column_quantities.named_columns(usable, self.form, self.options, label)

        stated = self.options.variables.values()
        filled = [c for c in candidates if has_values(c.name) or c.name in stated]
        found = among(filled) or among(candidates)
        passed_over = {c.name: "it is empty" for c in candidates if c not in filled}
        if {"tas", "tasmin", "tasmax"} <= found.keys() and "tas" not in self.options.variables:
            mean, low, high = (found[role].name for role in ("tas", "tasmin", "tasmax"))
            if size(mean) < min(size(low), size(high)) / 2:
                del found["tas"]
                passed_over[mean] = "it is mostly empty, so the mean of the extremes stands in"
        for candidate in candidates if found else ():
            if candidate not in found.values():
                why = passed_over.get(candidate.name)
                leave_out(
                    repr(candidate.name), why or why_unused(candidate, self.options.variables)
                )
        return found

    def in_one_column(self, values: Column, element: Column | None) -> Iterator[ValueColumn]:
        """Values whose variable is in a column of its own, or in the title."""
        unit = column_quantities.split_unit(f"value {values.name}")[1]
        if element is None:
            (candidate,) = column_quantities.candidates_of([values.name], self.titles)
            named = column_quantities.named_columns([candidate], self.form, self.options, "")
            titled = column_quantities.titled_role(self.titles, self.form, self.options)
            role, note = (
                (next(iter(named)), "") if named else titled or column_quantities.DEFAULT_ROLE
            )
            if role == "pr" and note and (subject := self.titles.other_subject()):
                warn(
                    f"{self.table.sheet.label} is taken as precipitation, though it is headed "
                    f"{subject[:60]!r}; if it is, confirm that with "
                    + variable_options("pr", [EVERY_COLUMN])
                )
            yield ValueColumn(role, values._replace(name=values.name or "value"), unit, note)
            return
        candidates = column_quantities.candidates_of(element.texts, self.titles)
        counts = np.bincount(element.codes, values.is_filled, len(element.texts))
        sizes = dict(zip(element.texts, counts.astype(int).tolist(), strict=True))
        for role, candidate in self._recognised(
            candidates, sizes.__getitem__, lambda x: sizes[x] > 0
        ).items():
            rows = np.flatnonzero(element.codes == element.texts.index(candidate.name))
            column = values.take(rows)._replace(name=candidate.name)
            yield ValueColumn(role, column, candidate.units or unit, rows=rows)

    def by_header(self, free: Mapping[int, str]) -> Iterator[ValueColumn]:
        """Columns whose headers name their variables."""
        table, label = self.table, self.table.sheet.label
        places = {name: place for place, name in free.items()}
        candidates = column_quantities.candidates_of(free.values(), self.titles)
        wanted = self.options.variables.get("pr") or ""
        parts = parts_of_rain(candidates, {"pr": wanted}, label)
        if parts:
            first, *others = (table.column(places[part.name]) for part in parts)
            yield ValueColumn("pr", first, parts[0].units, addends=tuple(others))
        rest = [candidate for candidate in candidates if candidate not in parts]
        found = self._recognised(
            rest,
            lambda name: int(table.column(places[name]).is_filled.sum()),
            lambda name: table.has_values(places[name]),
        )
        for role, candidate in found.items():
            yield ValueColumn(role, table.column(places[candidate.name]), candidate.units)
        snow = snow_beside(found["pr"], candidates) if "pr" in found and not wanted else None
        if snow is not None and table.has_values(places[snow.name]):
            rain = found["pr"]
            remedy = (
                f"use a total of both, or confirm it with {variable_options('pr', [rain.name])}"
            )
            if snow.units == rain.units:
                choices = variable_options("pr", [f"{rain.name}+{snow.name}", rain.name])
                remedy = f"if that is its water, add it, or else confirm the rain, with {choices}"
            warn(f"{rain.name!r} in {label} may leave out the snow in {snow.name!r}; {remedy}")

    def by_station(self, free: Mapping[int, str]) -> Iterator[ValueColumn]:
        """Columns whose headers name stations."""
        candidates = column_quantities.candidates_of(free.values(), self.titles)
        stations = [re.sub(r"\s*[(\[].*", "", c.name) if c.units else c.name for c in candidates]
        label = self.table.sheet.label
        found = column_quantities.stations_role(
            stations, self.titles, self.form, self.options, label
        )
        if found is None:
            return
        role, note = found[0], "; ".join(filter(None, [found[1], "a column for each station"]))
        for place, candidate, station in zip(free, candidates, stations, strict=True):
            yield ValueColumn(
                role, self.table.column(place), candidate.units, note, station=station
            )
