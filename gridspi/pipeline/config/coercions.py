"""Types that take an option as a flag, a config file or Python would write it."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, FiniteFloat, PlainSerializer

from ...choices import WIDEST_CLIP, EventKind
from ...errors import listed
from ...periods.years import YearRange, parse_years, years_text


def _as_list(value: Any) -> Any:
    if isinstance(value, str):
        return [item.strip().lower() for item in value.split(",")]
    if isinstance(value, Iterable) and not isinstance(value, Mapping):
        return list(value)
    return [value]


def _as_text(value: Any) -> Any:
    """Dates and whole numbers, which TOML and Python have types for, as a flag would give them."""
    return str(value) if hasattr(value, "month") or type(value) is int else value


def _as_codes(value: Any) -> Any:
    return [str(code) for code in _as_list(value)]


def _as_kinds(value: Any) -> Any:
    if isinstance(value, bool):
        return ["dry"] if value else []
    return _as_list(value)


def as_languages(value: Any) -> list[str]:
    """Codes, and paths of files."""
    if isinstance(value, bool):
        return ["en"] if value else []
    items = value.split(",") if isinstance(value, str) else _as_list(value)
    return [str(item).strip() for item in items if item != "none"]


def _as_latitude(value: Any) -> Any:
    is_number = isinstance(value, str) and re.fullmatch(r"[+-]?\d+\.?\d*", value)
    return float(value) if is_number else value


def _without_nones(value: Any) -> Any:
    """TOML has no None, so there an empty name leaves a variable out."""
    if isinstance(value, Mapping):
        return {key: "" if name is None else name for key, name in value.items()}
    return value


def _years_for_toml(years: YearRange) -> YearRange | str:
    return years_text(years) if None in years else years


def _as_clip(value: Any) -> Any:
    return WIDEST_CLIP if value is False or str(value).lower() == "none" else value


def _known_index(key: str) -> str:
    # The records come with numba, which --help should not wait for.
    from ...indices.catalogue import INDICES

    if key not in INDICES:
        raise ValueError(f"choose from {listed(INDICES, 30)}")
    return key


Listed = BeforeValidator(_as_list)
Text = Annotated[str, BeforeValidator(_as_text)]
YearSpan = Annotated[
    YearRange, BeforeValidator(parse_years), PlainSerializer(_years_for_toml, when_used="json")
]
Codes = Annotated[list[str], BeforeValidator(_as_codes)]
EventKinds = Annotated[list[EventKind], BeforeValidator(_as_kinds)]
Languages = Annotated[list[str], BeforeValidator(as_languages)]
Latitude = Annotated[float | str | dict[str, float] | None, BeforeValidator(_as_latitude)]
VariableNames = Annotated[dict[str, str], BeforeValidator(_without_nones)]
NumberOrFile = Annotated[FiniteFloat | Path, Field(union_mode="left_to_right")]
Clip = Annotated[float, BeforeValidator(_as_clip), Field(gt=0)]
IndexKeys = Annotated[
    list[Annotated[str, AfterValidator(_known_index)]], Listed, Field(min_length=1)
]
