"""The bulletin's tables."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...maps.language import capitalised
from ...periods.step import MONTH
from ..facts.drought import DroughtFacts, at
from .phrases import NOTABLE, Phrases

_DOUBT_MARK = "*"
# A narrow screen leaves these out.
_MINOR_COLUMNS = ("last_month", "mean")


class Cell(NamedTuple):
    """Text, the number that it sorts by if it has one, and a second line."""

    text: str
    order: float | None = None
    detail: str = ""


class Column(NamedTuple):
    """`key` is its heading's among the language's words."""

    key: str
    heading: str
    is_text: bool
    is_minor: bool


class Row(NamedTuple):
    """`key` is a place's number or an index's name. The main row is the whole, or the lead."""

    key: int | str
    cells: list[Cell]
    is_main: bool = False


class Table(NamedTuple):
    """With a note that goes below it."""

    columns: list[Column]
    rows: list[Row]
    note: str


def _table(words: Phrases, rows: dict[int | str, dict[str, Cell]], main: int | str) -> Table:
    """Columns of numbers that no row has are left out."""
    first = next(iter(rows.values()))
    keys = [key for key in first if any(row[key].text != "–" for row in rows.values())]
    columns = [
        Column(key, words.say(key), key in ("name", "class", "start", "end"), key in _MINOR_COLUMNS)
        for key in keys
    ]
    cells = {name: [row[key] for key in keys] for name, row in rows.items()}
    is_marked = any(cell.text.endswith(_DOUBT_MARK) for row in cells.values() for cell in row[1:])
    note = f"{_DOUBT_MARK} {words.say('doubt_note')}" if is_marked else ""
    return Table(columns, [Row(name, row, name == main) for name, row in cells.items()], note)


def _figures(words: Phrases, facts: DroughtFacts, place: int, position: int) -> dict[str, Cell]:
    """What one index says of one place, by the keys of the headings."""

    def cell(series: np.ndarray, text: Callable[[float], str], earlier: int = 0) -> Cell:
        value = at(series[place], position - earlier)
        is_marked = not np.isnan(value) and facts.is_doubted[position - earlier]
        return Cell(text(value) + (_DOUBT_MARK if is_marked else ""), value)

    year = words.situation.year
    if words.places.kind == "station" or (words.places.are_stations and place):
        return {
            "class": Cell(
                capitalised(words.class_of(facts, place, position)), facts.mean[place, position]
            ),
            "value": cell(facts.mean, words.value),
            "last_month": cell(facts.mean, words.value, 1),
            "last_year": cell(facts.mean, words.value, year),
        }
    return {
        "in_drought": cell(facts.drought, words.percent),
        "severe": cell(facts.severe, words.percent),
        "last_month": cell(facts.drought, words.percent, 1),
        "last_year": cell(facts.drought, words.percent, year),
        "mean": cell(facts.mean, words.value),
    }


def scales_table(words: Phrases, position: int) -> Table:
    """The whole, by every index."""
    rows: dict[int | str, dict[str, Cell]] = {}
    for facts in words.situation.indices:
        about = words.about(facts)
        name = Cell(about["index"], detail=words.sentence("measure_and_bearing", **about))
        rows[facts.name] = {"name": name, **_figures(words, facts, 0, position)}
        if words.places.kind != "station":
            unseen = facts.normally_dry[0, position] + facts.often_dry[0, position]
            unseen = unseen if unseen > NOTABLE else np.nan
            rows[facts.name]["too_dry"] = Cell(words.percent(unseen), unseen)
    table = _table(words, rows, words.lead.name)
    first, *others = table.columns
    return table._replace(columns=[first._replace(heading=words.say("index_heading")), *others])


def places_table(words: Phrases, position: int) -> Table | None:
    """Every place in one month, from the worst down, below the whole if that has an area."""
    lead, places = words.lead, words.places
    if len(places.names) == 1:
        return None
    of_normal = words.situation.weather.over(position, lead.variable.window).share_of_normal
    mark = _DOUBT_MARK if lead.is_doubted[position] else ""
    rows: dict[int | str, dict[str, Cell]] = {}
    for place in [*([] if places.are_stations else [0]), *lead.worst_first(position)]:
        name = words.place(place)
        row = {"name": Cell(name if place else capitalised(name))}
        row |= _figures(words, lead, place, position)
        share, lacking = of_normal[place], lead.no_data[place, position]
        row["rain_share"] = Cell(words.percent(share) + ("" if np.isnan(share) else mark), share)
        if not places.are_stations:
            row["no_data"] = Cell(words.percent(lacking if lacking > NOTABLE else np.nan), lacking)
        rows[place] = row
    return _table(words, rows, 0)


def droughts_table(words: Phrases) -> Table | None:
    """The worst droughts on record."""
    language, lead, axis = words.language, words.lead, words.axis
    length = language.digits if axis.step == MONTH else language.span
    rows: dict[int | str, dict[str, Cell]] = {}
    for drought in lead.worst_droughts().to_dict("records") if lead.is_long else ():
        is_ongoing = drought["end"] == len(lead.wetness) - 1
        widest = np.nan if words.places.kind == "station" else drought["widest"]
        start, end = (
            language.limit(axis.first + int(drought[key]), axis.calendar, is_end=key == "end")
            for key in ("start", "end")
        )
        rows[int(drought["start"])] = {
            "start": Cell(start),
            "end": Cell(words.say("ongoing") if is_ongoing else end),
            "duration": Cell(length(drought["duration"])),
            "severity": Cell(language.number(drought["severity"], ".1f")),
            "widest": Cell(words.percent(widest)),
        }
    if not rows:
        return None
    side = words.say("below_zero" if lead.scheme.dry_sign < 0 else "above_zero")
    side = language.name("below normal") if lead.scheme.normal else side
    notes = [words.say("droughts_note", index=words.index, side=side)]
    if lead.is_doubted.any():
        notes.append(words.say("doubts_left_out"))
    return _table(words, rows, "")._replace(note=" ".join(notes))
