"""What makes a bulletin a service's own: its name, logo, contact, date and comment."""

import codecs
import datetime
import io
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from ..errors import InputError, in_bytes

# The keys that hold for one bulletin, and not for the next.
OF_ONE_MONTH = ("issued", "comment")
_LARGEST_LOGO, _LONGEST_COMMENT = 10**6, 50_000
_MEDIA_TYPES = {"png": "image/png", "jpg": "image/jpeg", "svg": "image/svg+xml"}


class Logo(NamedTuple):
    """`kind` is png, jpg or svg."""

    content: bytes
    kind: str

    @property
    def media_type(self) -> str:
        """For a data address."""
        return _MEDIA_TYPES[self.kind]


class Masthead(NamedTuple):
    """All of it is plain text, and the comment is in paragraphs."""

    agency: str
    contact: str
    credit: str
    issued: datetime.date
    comment: list[str]
    logo: Logo | None


def _content(path: Path, option: str, most_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(
            f"the {option} {path} cannot be opened ({error.strerror}); pass its file as --{option}"
        ) from error
    if len(content) > most_bytes:
        raise InputError(f"the {option} {path} is over {in_bytes(most_bytes)}; pass a smaller one")
    return content


def _kind_of_image(content: bytes) -> str | None:
    from PIL import Image

    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG")) as image:
            image.load()
            return "png" if image.format == "PNG" else "jpg"
    except (OSError, SyntaxError, Image.DecompressionBombError):
        pass
    try:
        root = ElementTree.fromstring(content)
    except (ElementTree.ParseError, ValueError, LookupError):
        return None
    return "svg" if root.tag == "{http://www.w3.org/2000/svg}svg" else None


def _logo(path: Path) -> Logo:
    content = _content(path, "logo", _LARGEST_LOGO)
    kind = _kind_of_image(content)
    if kind is None:
        raise InputError(f"the logo {path} is no whole PNG, JPEG or SVG image; save it as one")
    return Logo(content, kind)


def _comment(path: Path) -> list[str]:
    content = _content(path, "comment", _LONGEST_COMMENT)
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")
    if "\0" in text or "\ufffd" in text:
        raise InputError(f"the comment {path} is not plain text in UTF-8; save it as that")
    paragraphs = (" ".join(lines.split()) for lines in re.split(r"\n\s*\n", text))
    return list(filter(None, paragraphs))


def _day(given: object) -> datetime.date:
    try:
        return datetime.datetime.fromisoformat(str(given)).date()
    except ValueError:
        raise InputError(f"issued {given!r} is not a day; write it as 2025-09-05") from None


def masthead_of(settings: Mapping[str, Any]) -> Masthead:
    """From the config's keys. A file that is not usable is an error."""
    agency, contact, credit = (
        " ".join(str(settings.get(key) or "").split()) for key in ("agency", "contact", "credit")
    )
    issued, comment, logo = (settings.get(key) for key in ("issued", "comment", "logo"))
    return Masthead(
        agency,
        contact,
        credit,
        _day(issued) if issued else datetime.date.today(),
        _comment(Path(comment)) if comment else [],
        _logo(Path(logo)) if logo else None,
    )
