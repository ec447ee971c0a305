"""What the user can say to settle how a file is read."""

import json
import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any, get_args

from ..choices import StepName, WaterYearName
from ..errors import InputError, check_choice
from ..periods.calendars import calendar_name
from .interpretation.auxiliaries import EVERY_QUANTITY

Latitude = float | str | Mapping[str, float] | None
EVERY_COLUMN = "*"
NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_MOST_OFFERED = 4


def _flags(flag: str, keyword: str, role: str, values: Sequence[str]) -> str:
    """Each of the values as a flag that can be pasted into a shell, and the first for Python."""
    flags = " or ".join(f"{flag} {shlex.quote(f'{role}={value}')}" for value in values)
    return f"{flags} (in Python, {keyword}={json.dumps({role: values[0]}, ensure_ascii=False)})"


def units_option(role: str, *units: str) -> str:
    """How to state one of these units, on the command line and in Python."""
    return _flags("--units", "units", role, units)


def variable_options(role: str, names: Sequence[str] = ("NAME",)) -> str:
    """How to name one of these variables, on the command line and in Python."""
    return _flags("--variable", "variables", role, names[:_MOST_OFFERED])


def as_codes(missing: Any) -> tuple[str, ...]:
    """One code for "missing", or several, as text."""
    is_several = isinstance(missing, Iterable) and not isinstance(missing, str)
    return tuple(str(code).strip() for code in (missing if is_several else [missing]))


@dataclass(frozen=True)
class ReadOptions:
    """The keyword arguments of `open_climate`, checked."""

    variables: Mapping[str, str | None] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    calendar: str | None = None
    lat: Latitude = None
    date_column: str | None = None
    date_format: str | None = None
    station_column: str | None = None
    hour_column: str | None = None
    element_column: str | None = None
    value_column: str | None = None
    water_year: str | None = None
    missing: Sequence[str] = ()
    encoding: str | None = None
    allow_missing_days: int = 0
    checks: bool = True
    step: str = "month"
    # Where archives are unpacked; by default a temporary folder that lasts as long as the process.
    scratch: Path | None = None
    # The bytes that reading tables may take.
    memory: int | None = None
    # The cadence of a record that the input continues, which one value alone then has.
    continued_cadence: float | None = None
    # The auxiliaries to look for, and whether a fault in one of them is an error.
    auxiliaries: tuple[str, ...] = ()
    needs_auxiliaries: bool = False

    def __post_init__(self) -> None:
        for option in ("variables", "units"):
            if not isinstance(getattr(self, option), Mapping):
                raise InputError(f'{option} must be a mapping, such as {{"pr": "..."}}')
            for role in getattr(self, option):
                check_choice(f"in {option}, the variable", role, EVERY_QUANTITY)
        if self.calendar is not None:
            object.__setattr__(self, "calendar", calendar_name(self.calendar))
        check_choice("step", self.step, get_args(StepName))
        if self.water_year is not None:
            check_choice("water_year", self.water_year, get_args(WaterYearName))
        try:
            "a".encode(self.encoding or "ascii")
        except (LookupError, TypeError):
            raise InputError(
                f"encoding {self.encoding!r} is not known; pass one such as cp1252 or utf-16"
            ) from None
        if self.allow_missing_days not in range(28):
            raise InputError(
                f"allow_missing_days {self.allow_missing_days!r} is not usable; "
                "pass a whole number from 0 to 27"
            )
        given = self.lat.values() if isinstance(self.lat, Mapping) else [self.lat]
        for degrees in () if isinstance(self.lat, str | None) else given:
            if not isinstance(degrees, Real) or not abs(float(degrees)) <= 90:
                raise InputError(f"lat {degrees!r} is not usable; pass degrees north, -90 to 90")

    def needs(self, role: str) -> bool:
        """Whether an auxiliary must be read rightly or refused, as against being left out."""
        is_named = bool(self.variables.get(role)) or role in self.units
        return self.needs_auxiliaries or is_named

    @property
    def missing_numbers(self) -> tuple[float, ...]:
        """Those of the codes for "missing" that are numbers."""
        numbers = (code for code in self.missing if re.fullmatch(NUMBER, code.lower()))
        return tuple(map(float, numbers))
