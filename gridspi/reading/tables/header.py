"""Finding the header and the body among a sheet's titles, notes and totals."""

import re
from collections import Counter
from itertools import zip_longest
from typing import NamedTuple

from ...errors import InputError, counted, listed, warn
from ..interpretation.units import is_unit
from ..options import ReadOptions
from ..unused import leave_out
from .across import Kind, across_of
from .cells.columns import Column, is_blank
from .cells.dates import spell
from .cells.vocabulary import SUMMARIES, key_of, month_number, spoken
from .opening.sheets import Sheet

_MOST_TITLE_ROWS, _MOST_FOOTER_ROWS = 200, 20
_TIME_KEYS = ("date", "year", "water_year", "month", "day")
_REMARK = re.compile(r"#( |$)|----|====")
UNNAMED = "value"
_HEADERLESS = {
    2: ("date", UNNAMED),
    3: ("year", "month", UNNAMED),
    4: ("year", "month", "day", UNNAMED),
    # Climpact's and RClimDex's input.
    6: ("year", "month", "day", "prcp", "tmax", "tmin"),
    13: ("year", *map(str, range(1, 13))),
}
_GHCN_ROW = re.compile(r"[A-Z]{2}[\w-]{9},\d{8},[A-Z][A-Z\d*]{3},")
_GHCN_NAMES = ("ID", "DATE", "ELEMENT", "DATA_VALUE", "M_FLAG", "Q_FLAG", "S_FLAG", "OBS_TIME")


class NoTableError(InputError):
    """A sheet has nothing like a table, which in a workbook or folder is no fault."""


class Table(NamedTuple):
    """The rows above the header, and the rows below it that hold data."""

    sheet: Sheet
    titles: list[tuple[str, ...]]
    names: list[str]
    body: list[int]

    @property
    def across(self) -> Kind | None:
        """The times that its headers are, if they are any."""
        across = across_of(tuple(self.names))
        return None if across is None else across.kind

    @property
    def opening(self) -> str:
        """Its titles, header and first row, with commas between the cells."""
        rows = [*self.titles, self.names, self.sheet.rows[self.body[0]]]
        return "\n".join(",".join(row[:200]) for row in rows)

    def first_cell(self, place: int) -> str:
        """A column's cell in the first row."""
        return "".join(self.sheet.rows[self.body[0]][place : place + 1])

    def has_values(self, place: int) -> bool:
        """Whether a column is not all blank."""
        rows = map(self.sheet.rows.__getitem__, self.body)
        return not all(is_blank(row[place]) for row in rows if place < len(row))

    def column(self, place: int) -> Column:
        """One column of the body."""
        rows = map(self.sheet.rows.__getitem__, self.body)
        cells = [row[place] if place < len(row) else "" for row in rows]
        return Column.of(self.names[place], cells, lambda row: self.sheet.at(self.body[row]))


def is_date(cell: str) -> bool:
    """Whether a cell can only be a date, and not a number."""
    spelt = spell(cell)
    if re.fullmatch(r"\d{6}|\d{8}", cell):
        return bool(spelt and 1250 <= spelt.year <= 2500 and 1 <= spelt.month <= 12)
    return bool(spelt) and not re.fullmatch(r"[+-]?\d*[.,]?\d*", cell)


def _is_data(row: tuple[str, ...]) -> bool:
    return any(is_date(cell) or re.fullmatch(r"(WY ?)?[12]\d{3}(-\d+)?", cell) for cell in row[:60])


def _is_unit_row(row: tuple[str, ...], share: float = 0.0) -> bool:
    """Whether more than this share of its cells are units."""
    cells = [cell.strip("()[]") for cell in row[:60] if cell]
    return not _is_data(row) and sum(map(is_unit, cells)) > share * len(cells)


def _is_header(row: tuple[str, ...], date_column: str | None) -> bool:
    if sum(map(bool, row)) < 2:
        return False
    is_numbered = bool(re.fullmatch(r"[\d.]+", row[0])) or is_date(row[0])
    across = across_of(row)
    if across and across.kind == "dates":
        return True
    # Values too may run from 1 to 12.
    if across and not is_numbered and (across.kind == "years" or not any(map(str.isdigit, row))):
        return True
    if any(map(is_date, row[:60])) or _is_unit_row(row, 0.49):
        return False
    named = {date_column, *(date_column or "").split(",")} - {""}
    return any(key_of(x) in _TIME_KEYS or (x in named and not x.isdigit()) for x in row[:60])


def _locate(sheet: Sheet, date_column: str | None) -> tuple[int | None, int]:
    """The header's row, if there is one, and the first row below it."""
    rows = sheet.rows[: _MOST_TITLE_ROWS + 3]
    filled = [len(row) if sheet.spaced else sum(map(bool, row)) for row in rows]
    usual = Counter(filled[len(rows) // 2 :]).most_common(1)[0][0] if rows else 0
    headers = [n for n, row in enumerate(rows) if _is_header(row, date_column)]
    # A title can hold such a word too, so the header is the last before the numbers start.
    for place in (n for n in headers if filled[n] >= usual - 1):
        below = (cell for row in rows[place + 1 :][:2] for cell in row)
        if place + 1 not in headers and any(re.search(r"\d", cell) for cell in below):
            return place, place + 1
    for start in range(len(rows)):
        run = rows[start : start + 3]
        if len(run[0]) > 1 and all(map(_is_data, run)) and filled[start] >= min(usual, 2):
            above = rows[start - 1] if start else ()
            is_headed = len(above) > 1 and filled[start - 1] >= max(usual - 1, 1)
            is_station = is_headed and filled[start - 1] == 1 and above[0]
            return start - 1 if is_headed and not is_station else None, start
    if headers:
        raise NoTableError(f"{sheet.label} has a header and no data below it; pass the whole table")
    raise NoTableError(
        f"{sheet.label} is not NetCDF, GRIB or a table with dates and values"
        + (f" (it starts {' '.join(rows[0])[:50]!r})" if rows else "")
        + "; check the file, or name its dates with --date-column"
    )


def _joined_units(names: list[str]) -> list[str]:
    """Undo the split of 'Prec [mm d-1]' at its spaces."""
    return re.findall(r"\S+(?: [(\[][^)\]]*[)\]])?", " ".join(names).removeprefix("# "))


def _without_footer(
    sheet: Sheet, body: list[int], time_places: list[int], has_summaries: bool
) -> list[int]:
    def times(place: int) -> list[str]:
        row = sheet.rows[place]
        cells = [row[column] for column in time_places if column < len(row) and row[column]]
        return cells if has_summaries else cells[:1]

    def is_note(place: int) -> bool:
        return not any(
            is_date(x) or re.match(r"(WY ?)?\d", x) or month_number(x) for x in times(place)
        )

    def is_summary(place: int) -> bool:
        return any(re.fullmatch(SUMMARIES, spoken(cell)) for cell in times(place))

    end = len(body)
    while end > max(len(body) - _MOST_FOOTER_ROWS, 1) and is_note(body[end - 1]):
        end -= 1
    if notes := [" ".join(sheet.rows[place]).strip()[:30] for place in body[end:]]:
        warn(f"{sheet.label} ends with rows that have no date ({listed(notes, 3)}), left out")
    if not has_summaries:
        return body[:end]
    summaries = set(filter(is_summary, body[:end]))
    if summaries:
        leave_out(f"{counted(len(summaries), 'row')} of {sheet.label}", "totals or means of others")
    return [place for place in body[:end] if place not in summaries]


def _stations_rows(sheet: Sheet, body: list[int]) -> list[int]:
    """Where each row is a station, those that are neither a note nor a total of the others."""
    kept = []
    for place in body:
        row = sheet.rows[place]
        is_summary = any(
            re.fullmatch(SUMMARIES, spoken(cell)) for cell in row[:3] if cell.isalpha()
        )
        if is_summary or not any(cell[-1:].isdigit() for cell in row):
            leave_out(sheet.at(place), "not a station's values")
        else:
            kept.append(place)
    return kept or body


def _check_widths(table: Table) -> None:
    sheet, width = table.sheet, len(table.names)
    for place in (n for n in table.body if len(sheet.rows[n]) != width):
        row, is_last = sheet.rows[place], place == table.body[-1]
        found = f"{sheet.at(place)} has {counted(len(row), 'cell')} under {width} headers"
        # Words may follow the numbers, as the Met Office's "Provisional" does.
        has_remark = sheet.spaced and len(row) > width and re.match(r"[^\W\d]{3}", row[width])
        if any(row[width:]) and not (has_remark and not any(map(str.isalpha, row[:width]))):
            raise InputError(f"{found}; look for a decimal comma, or a name that needs quotes")
        if len(row) < width and is_last and sheet.ends_abruptly:
            raise InputError(f"{found}, so the file may be cut short; mend or remove that line")
        if len(row) < width and sheet.spaced and not (is_last and width > 12):
            raise InputError(f"{found}; write NA in the cells that are missing")


def _names_without_header(sheet: Sheet, start: int, options: ReadOptions) -> list[str]:
    rows = sheet.rows[start:][:50]
    width = max(len(row) - [*map(bool, row)][::-1].index(True) for row in rows)
    if _GHCN_ROW.match(",".join(rows[0])):
        return list(_GHCN_NAMES)
    is_numbered = options.value_column or any(str(x).isdigit() for x in options.variables.values())
    names = _HEADERLESS.get(width, ())
    if "month" in names and is_date(rows[0][0]):
        names = ()
    if is_numbered or not names:
        if not (is_numbered and options.date_column):
            raise InputError(
                f"{sheet.label} has {width} columns and no header; add a line that names them, "
                "such as date,precip_mm,tmean_c, or name them by number, as in "
                "--date-column 1,2,3 --variable pr=4"
            )
        return [f"#{number}" for number in range(1, width + 1)]
    return list(names)


def _with_units(names: list[str], units: tuple[str, ...], sheet: Sheet) -> list[str] | None:
    """The names with the row of units below them, or None if that is no such row."""
    if not _is_unit_row(units):
        return None
    if sheet.spaced and len(units) != len(names):
        # The dates' columns, which come first, have none.
        dated = len(names) - len(units)
        if dated < 0 or not all(key_of(x) or x.lower() in ("mm", "dd") for x in names[:dated]):
            return None
        units = ("",) * dated + units
    pairs = zip_longest(names, units[: len(names)], fillvalue="")
    return [
        f"{name} [{unit.strip('()[]')}]" if unit.strip("()[]-—") and not key_of(name) else name
        for name, unit in pairs
    ]


def find_table(sheet: Sheet, options: ReadOptions) -> Table:
    """The table in a sheet."""
    header, start = _locate(sheet, options.date_column)
    if header is None:
        names = _names_without_header(sheet, start, options)
    else:
        names = _joined_units(list(sheet.rows[header])) if sheet.spaced else [*sheet.rows[header]]
        if with_units := _with_units(names, sheet.rows[start], sheet):
            names, start = with_units, start + 1
    repeated = None if header is None else sheet.rows[header]
    rows = enumerate(sheet.rows[start:], start)
    body = [place for place, row in rows if row != repeated and not _REMARK.match(row[0])]
    if not body:
        raise NoTableError(f"{sheet.label} has a header and no data below it; pass the whole table")
    table = Table(sheet, sheet.rows[: start if header is None else header], names, body)
    if table.across == "dates":
        table = table._replace(body=_stations_rows(sheet, body))
    else:
        times = [
            n for n, x in enumerate(names) if key_of(x) in _TIME_KEYS or x == options.date_column
        ]
        table = table._replace(
            body=_without_footer(sheet, body, times or [0], table.across is not None)
        )
    _check_widths(table)
    return table
