"""Finding the header and the body among a sheet's titles, notes and totals."""

import re
from collections import Counter
from typing import NamedTuple

from ...errors import InputError, counted, listed, warn
from ..interpretation.units import temperature_unit, usual_water_unit
from .columns import Column
from .dates import spell
from .sheets import Sheet
from .vocabulary import KEY_COLUMNS, month_number, spoken

_MOST_TITLE_ROWS, _MOST_FOOTER_ROWS = 200, 20
_TIME_KEYS = ("date", "year", "month")
_REMARKS = ("# ", "----", "====")
UNNAMED = "value"
_HEADERLESS = {
    2: ("date", UNNAMED),
    3: ("year", "month", UNNAMED),
    13: ("year", *map(str, range(1, 13))),
}


class NoTableError(InputError):
    """A sheet has nothing like a table, which in a workbook or folder is no fault."""


class Table(NamedTuple):
    """The rows above the header, and the rows below it that hold data."""

    sheet: Sheet
    titles: list[tuple[str, ...]]
    names: list[str]
    body: list[int]

    def column(self, place: int) -> Column:
        """One column of the body."""
        rows = map(self.sheet.rows.__getitem__, self.body)
        cells = [row[place] if place < len(row) else "" for row in rows]
        return Column.of(self.names[place], cells, lambda row: self.sheet.at(self.body[row]))


def key_of(name: str) -> str | None:
    """Which of KEY_COLUMNS a header names."""
    words = spoken(name)
    return next((key for key, names in KEY_COLUMNS.items() if re.fullmatch(names, words)), None)


def is_date(cell: str) -> bool:
    """Whether a cell can only be a date, and not a number."""
    spelt = spell(cell)
    if re.fullmatch(r"\d{6}|\d{8}", cell):
        return bool(spelt and 1250 <= spelt.year <= 2500 and 1 <= spelt.month <= 12)
    return bool(spelt) and not re.fullmatch(r"[+-]?\d*[.,]?\d*", cell)


def _is_data(row: tuple[str, ...]) -> bool:
    return any(is_date(cell) or re.fullmatch(r"[12]\d{3}(-\d+)?", cell) for cell in row[:60])


def _is_header(row: tuple[str, ...], date_column: str | None) -> bool:
    if sum(map(bool, row)) < 2 or any(map(is_date, row[:60])):
        return False
    named = any(key_of(cell) in _TIME_KEYS or cell == date_column for cell in row[:60])
    return bool(named or sum(bool(month_number(c)) and not c.isdigit() for c in row[:60]) >= 12)


def _locate(sheet: Sheet, date_column: str | None) -> tuple[int | None, int]:
    """The header's row, if there is one, and the first row below it."""
    rows = sheet.rows[: _MOST_TITLE_ROWS + 3]
    filled = [len(row) if sheet.spaced else sum(map(bool, row)) for row in rows]
    usual = Counter(filled[len(rows) // 2 :]).most_common(1)[0][0] if rows else 0
    headers = [n for n, row in enumerate(rows) if _is_header(row, date_column)]
    # A title can hold such a word too, so the header is the last before the numbers start.
    for place in (n for n in headers if filled[n] >= usual - 1):
        if place + 1 not in headers and any(
            re.search(r"\d", c) for r in rows[place + 1 :][:2] for c in r
        ):
            return place, place + 1
    for start in range(len(rows)):
        run = rows[start : start + 3]
        if len(run[0]) > 1 and all(map(_is_data, run)) and filled[start] >= min(usual, 2):
            headed = (
                start > 0 and filled[start - 1] >= max(usual - 1, 1) and len(rows[start - 1]) > 1
            )
            is_station = headed and filled[start - 1] == 1 and rows[start - 1][0]
            return start - 1 if headed and not is_station else None, start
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


def _is_unit_row(row: tuple[str, ...]) -> bool:
    units = (cell.strip("()[]") for cell in row)
    return not _is_data(row) and any(usual_water_unit(u) or temperature_unit(u) for u in units)


def _without_footer(sheet: Sheet, body: list[int], time: int) -> list[int]:
    def is_note(place: int) -> bool:
        row = sheet.rows[place]
        cell = row[time] if time < len(row) else ""
        return not is_date(cell) and not cell[:1].isdigit() and not month_number(cell)

    end = len(body)
    while end > max(len(body) - _MOST_FOOTER_ROWS, 1) and is_note(body[end - 1]):
        end -= 1
    if notes := [" ".join(sheet.rows[place]).strip()[:30] for place in body[end:]]:
        warn(f"{sheet.label} ends with rows that have no date ({listed(notes, 3)}), left out")
    return body[:end]


def _check_widths(table: Table) -> None:
    sheet, width = table.sheet, len(table.names)
    for place in (n for n in table.body if len(sheet.rows[n]) != width):
        row, is_last = sheet.rows[place], place == table.body[-1]
        found = f"{sheet.at(place)} has {counted(len(row), 'cell')} under {width} headers"
        if any(row[width:]):
            raise InputError(f"{found}; look for a decimal comma, or a name that needs quotes")
        if len(row) < width and is_last and sheet.ends_abruptly:
            raise InputError(f"{found}, so the file may be cut short; mend or remove that line")
        if len(row) < width and sheet.spaced and not (is_last and width > 12):
            raise InputError(f"{found}; write NA in the cells that are missing")


def find_table(sheet: Sheet, date_column: str | None) -> Table:
    """The table in a sheet."""
    header, start = _locate(sheet, date_column)
    if header is None:
        width = max(
            len(row) - [*map(bool, row)][::-1].index(True) for row in sheet.rows[start:][:50]
        )
        if width not in _HEADERLESS:
            raise InputError(
                f"{sheet.label} has {width} columns and no header; add a line that names them, "
                "such as date,precip_mm,tmean_c"
            )
        names = list(_HEADERLESS[width])
    else:
        names = _joined_units(list(sheet.rows[header])) if sheet.spaced else [*sheet.rows[header]]
        if _is_unit_row(units := sheet.rows[start]) and (
            len(units) == len(names) or not sheet.spaced
        ):
            for place, unit in enumerate(units[: len(names)]):
                if unit.strip("()[]-—") and not key_of(names[place]):
                    names[place] += f" [{unit.strip('()[]')}]"
            start += 1
    repeated = None if header is None else sheet.rows[header]
    rows = enumerate(sheet.rows[start:], start)
    body = [place for place, row in rows if row != repeated and not row[0].startswith(_REMARKS)]
    if not body:
        raise NoTableError(f"{sheet.label} has a header and no data below it; pass the whole table")
    times = (n for n, name in enumerate(names) if key_of(name) in _TIME_KEYS or name == date_column)
    titles = sheet.rows[: start if header is None else header]
    table = Table(sheet, titles, names, _without_footer(sheet, body, next(times, 0)))
    _check_widths(table)
    return table
