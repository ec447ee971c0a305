"""The kinds of file that a bulletin can be."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, warnings_at_end
from ..file_list import BULLETIN_MARK
from ..maps.atlas import Atlas
from .contents import Contents, Edition
from .page import MONTHS_SHOWN, bulletin_html
from .pdf import bulletin_pdf
from .saved_pages import MARK


class Format(NamedTuple):
    """How one is laid out, how many months it holds, and the bytes that mark one as ours."""

    lay_out: Callable[[Contents], bytes]
    months: int
    mark: bytes

    def made(self, atlas: Atlas, edition: Edition) -> bytes:
        """A file's content."""
        with warnings_at_end() as warnings:
            return self.lay_out(Contents(atlas, edition, self.months, warnings))


_HTML = Format(bulletin_html, MONTHS_SHOWN, BULLETIN_MARK)
_FORMATS = {".html": _HTML, ".htm": _HTML, ".pdf": Format(bulletin_pdf, 1, MARK.encode())}


def format_of(path: Path) -> Format:
    """By its suffix."""
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"{path.name} names no format of a bulletin; end it in .html or .pdf")
    return _FORMATS[path.suffix.lower()]
