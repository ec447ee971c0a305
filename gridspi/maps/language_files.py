"""Reading a language's file: one of languages/, or a user's own, which is checked."""

import re
import string
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from ..errors import InputError, listed, suggestion

_FOLDER = Path(__file__).with_name("languages")
FONTS = Path(__file__).with_name("fonts")
BUILT_IN = sorted(path.stem for path in _FOLDER.glob("*.toml"))
_MERGED = ("words", "short_words", "spans", "names")
_CHOICES = {"direction": ("ltr", "rtl"), "calendar": ("gregorian", "persian")}


def _read(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text("utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path} cannot be opened ({error.strerror}); check the path") from error
    except ValueError as error:
        raise InputError(f"{path} is not UTF-8 TOML ({error}); mend it there") from error


@cache
def _english() -> dict[str, Any]:
    return _read(_FOLDER / "en.toml")


def _check_text(text: Any, allowed: set[str], what: str) -> None:
    try:
        parts = list(string.Formatter().parse(text))
    except (TypeError, ValueError):
        raise ValueError(f"{what} is not a text whose braces are paired") from None
    for _, blank, style, conversion in parts:
        if blank is not None and (blank not in allowed or style or conversion):
            blanks = listed(f"{{{name}}}" for name in sorted(allowed)) or "none"
            raise ValueError(f"{what} has the blank {{{blank}}}, and may have {blanks}")


def blanks_of(text: str) -> set[str]:
    """The names in a text's braces."""
    return {blank for _, blank, _, _ in string.Formatter().parse(text) if blank}


def _check_like(table: dict[str, Any], english: dict[str, Any]) -> None:
    for key, value in table.items():
        if key not in english:
            raise ValueError(f"{suggestion(key, english)}{key!r} is not one of its keys")
        model = english[key]
        if type(value) is not type(model):
            raise ValueError(f"{key} is not of the same kind as the English one")
        if isinstance(model, str):
            _check_text(value, blanks_of(model), key)
        if (isinstance(model, list) or key == "digits") and len(value) != len(model):
            raise ValueError(f"{key} has {len(value)} items, and needs {len(model)}")
        if key in _CHOICES and value not in _CHOICES[key]:
            raise ValueError(f"{key} is {value!r}, and may be {' or '.join(_CHOICES[key])}")


def _check(table: dict[str, Any]) -> None:
    _check_like(table, _english())
    _check_like(table.get("words", {}), _english()["words"])
    _check_like(table.get("short_words", {}), _english()["short_words"])
    _check_like(table.get("spans", {}), _english()["spans"])
    for step, forms in table.get("spans", {}).items():
        for form in {"other", *forms}:
            _check_text(forms.get(form), {"count"}, f"the form {form!r} of the {step}'s span")
    for english, text in table.get("names", {}).items():
        _check_text(text, blanks_of(english), f"the name {english!r}")
    for pattern, text in table.get("warnings", {}).items():
        _check_text(text, set(map(str, range(re.compile(pattern).groups))), "a warning")


def _font_files(table: dict[str, Any], folder: Path) -> list[Path]:
    """A font's files are named as Vazirmatn-Regular.ttf, beside the language's or in fonts/."""
    font = table["font"]
    if not font:
        return []
    for place in (folder, FONTS):
        files = [place / f"{font}-{weight}.ttf" for weight in ("Regular", "Bold")]
        if files[0].is_file():
            return list(filter(Path.is_file, files))
    raise ValueError(f"its font needs the file {font}-Regular.ttf beside it")


def read_language(name: str) -> tuple[str, dict[str, Any], list[Path]]:
    """A language's code, its table with English in the gaps, and the files of its font."""
    is_built_in = name in BUILT_IN
    path = _FOLDER / f"{name}.toml" if is_built_in else Path(name)
    if path.suffix != ".toml":
        raise InputError(
            f"language {name!r} is not known; choose from {listed(BUILT_IN)}, or pass a .toml file "
            "of your own"
        )
    if not re.fullmatch(r"[\w-]+", path.stem, re.ASCII):
        raise InputError(f"{path} is not named by its language's code; call it as sw.toml")
    own, english = _read(path), _english()
    try:
        _check(own)
        table = english | own | {key: english[key] | own.get(key, {}) for key in _MERGED}
        return path.stem, table, _font_files(table, path.parent)
    except (ValueError, re.error) as error:
        raise InputError(f"{path}: {error}; compare it with {_FOLDER / 'en.toml'}") from None
