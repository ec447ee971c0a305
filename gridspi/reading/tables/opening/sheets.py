"""A text file or a workbook as rows of cells."""

import csv
import datetime
import io
import re
import sys
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import PurePath
from typing import BinaryIO, NamedTuple

import pandas as pd

from ....errors import InputError
from ...files import archives
from ...files.discovery import File
from . import ghcn_daily
from .allowance import Allowance
from .encodings import decode

MOST_BYTES, MOST_CELLS = 256 * 2**20, 50_000_000
_MOST_WORKBOOK_BYTES = 2**30

# Persian and Arabic digits and marks, and the spaces and dashes of word processors.
_PLAIN = {
    **{ord(zero) + n: str(n) for zero in "۰٠０" for n in range(10)},
    **str.maketrans("٫．،؛−–－\xa0\u202f", "..,;---  ", "\0٬\ufeff\u200b\u200e\u200f\x1a"),
    **dict.fromkeys(range(0x202A, 0x202F)),
}


class Sheet(NamedTuple):
    """The rows that aren't blank, and each one's line number in the file."""

    label: str
    name: str
    rows: list[tuple[str, ...]]
    lines: list[int]
    # What separated the cells of a text file.
    mark: str = ""
    ends_abruptly: bool = False
    note: str = ""

    @property
    def spaced(self) -> bool:
        """Whether it was split at spaces, so that an empty cell leaves no trace."""
        return self.mark == " "

    def at(self, row: int) -> str:
        """A row's place, for a message."""
        return f"line {self.lines[row]} of {self.label}"


def _delimiter(text: str) -> str:
    lines = [line for line in text[:200_000].splitlines() if line.strip()][:400]
    unquoted = [re.sub(r'"[^"]*"', "x", line) for line in lines]
    dated = [line for line in unquoted if re.search(r"\d", line)][-200:] or unquoted
    for mark in "\t;|":
        if sum(mark in line for line in dated) > 0.7 * len(dated):
            return mark
    if sum("," in line for line in dated) <= 0.3 * len(dated):
        return " "
    # "1990 1 12,5" has decimal commas, and its header shows that by having none.
    words = Counter(len(line.split()) for line in dated).most_common(1)[0][0]
    headed = any(len(line.split()) == words and "," not in line for line in unquoted[:20])
    in_numbers = all(re.fullmatch(r"(\S+\s+)([^,]|\d,\d)*", line.strip()) for line in dated[1:])
    return " " if words > 1 and headed and in_numbers else ","


def _collect(
    label: str, name: str, rows: Iterable[tuple[int, Iterable[str]]], allowance: Allowance
) -> Sheet:
    sheet, cells = Sheet(label, name, [], []), 0
    for line, row in rows:
        # A table has few distinct cells, so sharing them saves most of the memory.
        kept = tuple(map(sys.intern, map(str.strip, row)))
        cells += len(kept) + 1
        allowance.add_row(label, len(kept))
        if cells > MOST_CELLS:
            raise InputError(f"{label} is over the limit of {MOST_CELLS:,} cells; split it")
        if any(kept):
            sheet.rows.append(kept)
            sheet.lines.append(line)
    return sheet


def _text_sheet(file: File, encoding: str | None, allowance: Allowance) -> Sheet:
    with file.path.open("rb") as stream:
        head = decode(stream.read(4096), encoding)[0]
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", head)) > len(head) / 100:
        raise InputError(
            f"{file.label} is not a kind of file that gridspi reads, or is damaged; "
            "pass NetCDF, HDF5, GRIB, Zarr, GeoTIFF, ZIP, a workbook or a text table"
        )
    if (size := file.path.stat().st_size) > MOST_BYTES:
        raise InputError(
            f"{file.label} is {size / 2**20:,.0f} MB, over the limit of {MOST_BYTES // 2**20} MB "
            "for a table; split it by station, or convert it to NetCDF"
        )
    text, note = decode(file.path.read_bytes(), encoding)
    text = text if text.isascii() and "\0" not in text else text.translate(_PLAIN)
    name = PurePath(file.label).stem
    lines: Iterable[str] = io.StringIO(text, newline=None)
    if ghcn_daily.is_dly(text):
        return _collect(file.label, name, ghcn_daily.dly_rows(lines), allowance)
    mark = _delimiter(text)
    if mark == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(lines, delimiter=mark, skipinitialspace=True)
    try:
        sheet = _collect(file.label, name, ((reader.line_num, row) for row in reader), allowance)
    except csv.Error as error:
        raise InputError(
            f"line {reader.line_num} of {file.label} cannot be read ({error}); "
            "look for a quote that is never closed, or check that the file is a table"
        ) from error
    return sheet._replace(mark=mark, ends_abruptly=text[-1:] not in "\r\n", note=note)


def _cell_text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "minutes")
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value).translate(_PLAIN)


def _pages(stream: BinaryIO, kind: str) -> dict[str, Iterable[Iterable[object]]]:
    """Each sheet's rows of values, by its name."""
    if kind != "xlsx":
        from python_calamine import CalamineWorkbook

        old = CalamineWorkbook.from_filelike(stream)
        return {
            x: old.get_sheet_by_name(x).to_python(skip_empty_area=False) for x in old.sheet_names
        }
    # Calamine holds a sheet as one block, so a stray cell in a far corner would fill the memory.
    import openpyxl

    pages = openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets
    for page in pages:
        page.reset_dimensions()  # some programs state them wrongly
    return {page.title: page.iter_rows(values_only=True) for page in pages}


def _workbook_sheets(file: File, allowance: Allowance) -> Iterator[Sheet]:
    if file.kind != "xls":
        size = sum(member.file_size for member in archives.zip_members(file.path))
        archives.check_unpacked_size(file.path, size, _MOST_WORKBOOK_BYTES)
    try:
        with file.path.open("rb") as stream, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they are about styles
            pages = _pages(stream, file.kind)
            for name, page in pages.items():
                label = f"sheet {name!r} of {file.label}" if len(pages) > 1 else file.label
                rows = (map(_cell_text, row) for row in page)
                yield _collect(label, name, enumerate(rows, start=1), allowance)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each library has its own kinds, and passes on others
        raise archives.damaged(file.label, error) from error


def _dataframe_sheet(file: File) -> Sheet:
    frame, unit = file.content, file.content.attrs.get("units")
    if isinstance(frame, pd.Series):
        frame = frame.to_frame(frame.name or "value")
    names = [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns]
    frame = frame.set_axis([f"{name} [{unit}]" if unit else name for name in names], axis=1)
    is_row_number = frame.index.names == [None] and frame.index.dtype.kind in "iu"
    if not is_row_number:
        levels = [name or "date" for name in frame.index.names]
        frame = frame.reset_index(names=levels, allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), None)
    rows = (map(_cell_text, row) for row in [frame.columns, *cells.itertuples(index=False)])
    return _collect(file.label, "", enumerate(rows), Allowance())


def read_sheets(file: File, encoding: str | None, allowance: Allowance) -> list[Sheet]:
    """A workbook's sheets, or the one of a text file or DataFrame."""
    if file.kind == "dataframe":
        return [_dataframe_sheet(file)]
    allowance.start_file(file.label, file.path.stat().st_size)
    if file.kind == "text":
        return [_text_sheet(file, encoding, allowance)]
    return list(_workbook_sheets(file, allowance))
