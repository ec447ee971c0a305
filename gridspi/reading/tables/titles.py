"""What the lines above a table say: of its columns, its units, its place and its missing code."""

import html
import re
from collections.abc import Iterator, Sequence
from functools import cached_property

from ..interpretation.quantities import OTHER_QUANTITIES, QUANTITIES
from ..interpretation.units import temperature_unit, usual_water_unit
from .cells.vocabulary import key_of, spoken

_DEGREES = r"[+-]?\d{1,3}(?:[.,]\d+)?"
_PLACE_WORDS = {"lat": "latitude|latitud|lat", "lon": "longitude|longitud|long|lon"}
_CODE = r"-?(?:99|888)[\d.]*\d|-?99"
# A clause that compares with an amount has a unit in it, but does not give the table's.
_COMPARISON = (
    r"trace|less than|more than|below|above|at least|threshold|exceed|[<>≤≥]|"
    r"accura|resolution|precision|rounded|nearest|bucket"
)
_NOT_AMOUNTS = (
    r"\b(evapora\w+|discharge|(stream)?flow|runoff|sunshine|humidity|wind|pressure|snow\w*|"
    r"percent\w*|anomal\w+|(number of|rainy?|wet) days|(max\w*|highest) .*(rain|precip)\w*)\b"
)
_UNIT_WORDS = 4


def _unit_in(text: str, is_water: bool) -> str | None:
    """The first unit of water, or of temperature, in running text."""
    read = usual_water_unit if is_water else temperature_unit
    for bracketed in re.findall(r"[(\[]([^)\]]*)[)\]]", text):
        if read(bracketed):
            return str(bracketed).strip()
    words = re.sub(r"[()\[\]:=]", " ", text).rstrip(" .").split()
    for start in range(len(words)):
        follows_amount = start > 0 and re.fullmatch(r"[\d.,]+", words[start - 1])
        if follows_amount or words[start].lower() in ("in", "of", "per"):
            continue
        for end in range(min(start + _UNIT_WORDS, len(words)), start, -1):
            unit = " ".join(words[start:end])
            # One letter, or a word that only resembles a unit, is as likely to be something else.
            is_sure = len(unit) > 1 and (is_water or re.search(r"(?i)°|deg|cel|fahr|kelv", unit))
            if is_sure and read(unit):
                return unit
    return None


def roles_in(text: str) -> list[str]:
    """The variables that a text names."""
    words = spoken(text, brackets=True)
    names = set(words.split()) - {"tmp", "air", "pre"}
    return [
        role
        for role, quantity in QUANTITIES.items()
        if re.search(quantity.words, words) or names & {*quantity.names}
    ]


class Titles:
    """The rows above a header, and the name of their sheet or file."""

    def __init__(self, name: str, rows: Sequence[Sequence[str]], mark: str) -> None:
        self.name, self.rows = name, rows
        joint = " " if mark == " " else ", "
        self.lines = [html.unescape(joint.join(filter(None, row))) for row in rows]

    def legend(self, column: str) -> str:
        """What a line such as 'RH = rain (in 0.1 mm)' says of a column."""
        entry = rf"(?i)^[#\s]*(?:\d+-\d+\s+)?{re.escape(column)}(?:\s*[:=,]|\s+-|\s\s)\s*(.+)"
        matches = (re.match(entry, line) for line in self.lines)
        return next((match[1] for match in matches if match), "")

    def _clauses(self, columns: Sequence[str]) -> Iterator[str]:
        """The statements that are neither a column's legend nor a comparison."""
        legends = {self.legend(column) for column in columns} - {""}
        for line in [*self.lines, self.name.replace("_", " ")]:
            if not any(line.endswith(legend) for legend in legends):
                clauses = re.split(r"[;,]\s|\.\s|\band\b", line)
                yield from (x for x in clauses if not re.search(_COMPARISON, x.lower()))

    def unit(self, role: str, column: str, columns: Sequence[str]) -> str | None:
        """The unit of a column: from its legend, from words about its variable, or from a title."""
        is_water = QUANTITIES[role].is_water
        legend = re.split(_COMPARISON, self.legend(column))[0] if column else ""
        if unit := _unit_in(legend, is_water):
            return unit
        about_it, about_nothing = [], []
        for clause in self._clauses(columns):
            roles = roles_in(clause)
            if role in roles or (not is_water and "tas" in roles):
                about_it.append(clause)
            elif not roles and not re.search(
                f"{OTHER_QUANTITIES}|evap|height|depth", spoken(clause)
            ):
                about_nothing.append(clause)
        units = (_unit_in(clause, is_water) for clause in about_it + about_nothing)
        return next(filter(None, units), None)

    def role(self) -> str | None:
        """The one variable that the titles and the name speak of, by its name or else its unit."""
        roles = roles_in(" ".join([self.name, *self.lines]))
        if not roles and self.unit("tas", "", ()) and not self.unit("pr", "", ()):
            words = spoken(" ".join(["temperature", self.name, *self.lines]))
            roles = roles_in(words)
        return roles[0] if len(roles) == 1 else None

    def other_subject(self) -> str | None:
        """The words that make the table something other than rain, if none say that it is rain."""
        subject = None
        for clause in self._clauses(()):
            if re.search(_NOT_AMOUNTS, spoken(clause)):
                subject = subject or clause.strip()
            elif "pr" in roles_in(clause) and clause != self.name.replace("_", " "):
                return None
        return subject

    @cached_property
    def year(self) -> str | None:
        """The year of a table that is a year's page, from its titles or else its name."""
        for texts in (self.lines, [self.name]):
            years = set(re.findall(r"(?<![\d.])(?:1[389]|14|20)\d\d(?![\d.])", " ".join(texts)))
            if years:
                return years.pop() if len(years) == 1 else None
        return None

    @cached_property
    def missing_codes(self) -> tuple[str, ...]:
        """Such as the 999.9 of 'Missing value: 999.9'."""
        said = (line for line in self.lines if re.search(r"(?i)missing|no ?data|fehlw", line))
        return tuple(
            code for line in said for code in re.findall(rf"(?<![\d.])({_CODE})(?!\d)", line)
        )

    def _degrees(self, axis: str) -> str | None:
        pattern = (
            rf"(?i)\b(?:{_PLACE_WORDS[axis]})\b[\s:=,.]*?({_DEGREES})°? ?([NSEW]\b)?(?! ?\d|:|')"
        )
        found = [match for line in self.lines for match in re.finditer(pattern, line)]
        if not found:
            return None
        degrees, side = found[0][1].replace(",", "."), (found[0][2] or "").upper()
        return f"-{degrees.lstrip('+-')}" if side in ("S", "W") else degrees

    @cached_property
    def place(self) -> dict[str, str]:
        """Those of station, name, lat and lon that are given for the whole table."""
        place = {axis: degrees for axis in _PLACE_WORDS if (degrees := self._degrees(axis))}
        for row in self.rows:
            cells = [cell for cell in row if cell]
            if len(cells) == 2 and key_of(cells[0]) in ("station", "name"):
                place.setdefault("station", cells[1])
        return place
