"""Bytes to text, in whatever encoding a table was saved."""

import codecs
import re

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "gb18030", "cp932", "cp949"]
_SAMPLE_BYTES = 2**20


def _unicode_form(data: bytes) -> str | None:
    head = data[:4096]
    for mark, name in _MARKS.items():
        if head.startswith(mark):
            return name
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if 0.3 < high_bytes.count(0) / len(head) <= 0.5:
            return name
    return None


def _code_page(data: bytes) -> str:
    """A table has too few words for statistics, so their shape decides where it can.

    Accents stand among plain letters, while a word in another script is all high bytes.
    """
    words = set(re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", data[:_SAMPLE_BYTES]))
    words = {word for word in words if len(word) > 1}
    foreign = sorted(word for word in words if len(re.findall(rb"[A-Za-z]", word)) < len(word) / 4)
    if len(foreign) <= len(words) / 3:
        return "cp1252"
    sample = b" ".join(foreign)
    if re.fullmatch(r"[\u0600-\u06ff\u200c-\u200f °]+", sample.decode("cp1256")):
        return "cp1256"
    import charset_normalizer

    best = charset_normalizer.from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()
    return "cp1256" if best is None else best.encoding


def decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and a note if its encoding was a guess."""
    known = encoding or _unicode_form(data)
    try:
        return data.decode(known or "utf-8"), ""
    except UnicodeDecodeError:
        text = data.decode(known or "utf-8", errors="replace")
    # Text in a code page is almost never valid UTF-8 by chance.
    if known or 5 * text.count("\ufffd") < len(text) - len(text.encode("ascii", "ignore")):
        return text, "some bytes are not text"
    page = _code_page(data)
    return data.decode(page, errors="replace"), f"read as {page}, unless --encoding says otherwise"
