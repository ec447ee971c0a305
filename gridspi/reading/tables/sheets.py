"""A text or xlsx file as rows of cells."""

import codecs
import csv
import datetime
import io
import re
import sys
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import PurePath
from typing import NamedTuple

import pandas as pd

from ...errors import InputError
from ..files import archives
from ..files.discovery import File

MOST_BYTES, MOST_CELLS = 256 * 2**20, 50_000_000
_MOST_WORKBOOK_BYTES = 2**30

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# Persian and Arabic digits, marks and letter forms, and the spaces and dashes of word processors.
_PLAIN = {
    **{ord(zero) + n: str(n) for zero in "۰٠０" for n in range(10)},
    **str.maketrans("٫．،؛يكى−–\xa0\u202f", "..,;یکی--  ", "\0٬\ufeff\u200b\u200e\u200f\x1a"),
    **dict.fromkeys(range(0x202A, 0x202F)),
}


class Sheet(NamedTuple):
    """The rows that aren't blank, and each one's line number in the file."""

    label: str
    name: str
    rows: list[tuple[str, ...]]
    lines: list[int]
    # Split at spaces, so that an empty cell leaves no trace.
    spaced: bool = False
    ends_abruptly: bool = False
    note: str = ""

    def at(self, row: int) -> str:
        """A row's place, for a message."""
        return f"line {self.lines[row]} of {self.label}"


def _decode(data: bytes) -> tuple[str, str]:
    """The text, and the name of its encoding if that was a guess."""
    head = data[:4096]
    marked = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
    for name, zeros in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        marked = marked or (name if 0.3 < zeros.count(0) / len(head) <= 0.5 else None)
    try:
        return data.decode(marked or "utf-8"), ""
    except UnicodeDecodeError:
        text = data.decode(marked or "utf-8", errors="replace")
        # Text in a code page is almost never valid UTF-8 by chance.
        if marked or 5 * text.count("\ufffd") < len(text) - len(text.encode("ascii", "ignore")):
            return text, "some bytes are not text"
        # Persian words are all high bytes, while accents stand among plain letters.
        page = "1256" if re.search(rb"[\x80-\xff]{3}", data) else "1252"
        return data.decode(f"cp{page}", errors="replace"), f"read as Windows-{page}"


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


def _collect(label: str, name: str, rows: Iterable[tuple[int, Iterable[str]]]) -> Sheet:
    sheet, cells = Sheet(label, name, [], []), 0
    for line, row in rows:
        # A table has few distinct cells, so sharing them saves most of the memory.
        kept = tuple(map(sys.intern, map(str.strip, row)))
        cells += len(kept) + 1
        if cells > MOST_CELLS:
            raise InputError(f"{label} is over the limit of {MOST_CELLS:,} cells; split it")
        if any(kept):
            sheet.rows.append(kept)
            sheet.lines.append(line)
    return sheet


def _text_sheet(file: File) -> Sheet:
    with file.path.open("rb") as stream:
        head = _decode(stream.read(4096))[0]
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", head)) > len(head) / 100:
        raise InputError(
            f"{file.label} is not a kind of file that gridspi reads, or is damaged; "
            "pass NetCDF, HDF5, GRIB, Zarr, ZIP, xlsx or a text table"
        )
    if (size := file.path.stat().st_size) > MOST_BYTES:
        raise InputError(
            f"{file.label} is {size / 2**20:,.0f} MB, over the limit of {MOST_BYTES // 2**20} MB "
            "for a table; split it by station, or convert it to NetCDF"
        )
    text, note = _decode(file.path.read_bytes())
    text = text if text.isascii() and "\0" not in text else text.translate(_PLAIN)
    mark = _delimiter(text)
    lines: Iterable[str] = io.StringIO(text, newline=None)
    if mark == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(lines, delimiter=mark, skipinitialspace=True)
    try:
        sheet = _collect(
            file.label, PurePath(file.label).stem, ((reader.line_num, r) for r in reader)
        )
    except csv.Error as error:
        raise InputError(
            f"line {reader.line_num} of {file.label} cannot be read ({error}); "
            "look for a quote that is never closed, or check that the file is a table"
        ) from error
    return sheet._replace(spaced=mark == " ", ends_abruptly=text[-1:] not in "\r\n", note=note)


def _cell_text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "minutes")
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value).translate(_PLAIN)


def _workbook_sheets(file: File) -> Iterator[Sheet]:
    import openpyxl

    size = sum(member.file_size for member in archives.zip_members(file.path))
    archives.check_unpacked_size(file.path, size, _MOST_WORKBOOK_BYTES)
    try:
        with file.path.open("rb") as stream, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they are about styles
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            for page in book.worksheets:
                page.reset_dimensions()  # some programs state them wrongly
                rows = (map(_cell_text, row) for row in page.iter_rows(values_only=True))
                many = len(book.worksheets) > 1
                label = f"sheet {page.title!r} of {file.label}" if many else file.label
                yield _collect(label, page.title, enumerate(rows, start=1))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on those of the ZIP and XML libraries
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
    return _collect(file.label, "", enumerate(rows))


def read_sheets(file: File) -> list[Sheet]:
    """A workbook's sheets, or the one of a text file or DataFrame."""
    if file.kind == "xlsx":
        return list(_workbook_sheets(file))
    return [_dataframe_sheet(file) if file.kind == "dataframe" else _text_sheet(file)]
