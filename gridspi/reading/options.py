"""What the user can say to settle how a file is read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path

from ..errors import InputError, check_choice
from ..periods.calendars import calendar_name
from .interpretation.providers import QUANTITIES

Latitude = float | str | Mapping[str, float] | None
EVERY_COLUMN = "*"


def units_option(role: str, *examples: str) -> str:
    """How to state a unit, in Python and on the command line."""
    others = "".join(f" or {role}={example}" for example in examples[1:])
    quoted = f"'{role}={examples[0]}'" if " " in examples[0] else f"{role}={examples[0]}"
    return f'--units {quoted}{others} (in Python, units={{"{role}": "{examples[0]}"}})'


def variable_option(role: str, example: str = "NAME") -> str:
    """How to name a variable, in Python and on the command line."""
    return f'--variable {role}={example} (in Python, variables={{"{role}": "{example}"}})'


@dataclass(frozen=True)
class ReadOptions:
    """The keyword arguments of `open_climate`, checked."""

    variables: Mapping[str, str | None] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    calendar: str | None = None
    lat: Latitude = None
    date_column: str | None = None
    date_format: str | None = None
    allow_missing_days: int = 0
    # Where archives are unpacked; by default a temporary folder that lasts as long as the process.
    scratch: Path | None = None

    def __post_init__(self) -> None:
        for option in ("variables", "units"):
            if not isinstance(getattr(self, option), Mapping):
                raise InputError(f'{option} must be a mapping, such as {{"pr": "..."}}')
            for role in getattr(self, option):
                check_choice(f"in {option}, the variable", role, QUANTITIES)
        if self.calendar is not None:
            object.__setattr__(self, "calendar", calendar_name(self.calendar))
        if self.allow_missing_days not in range(28):
            raise InputError(
                f"allow_missing_days {self.allow_missing_days!r} is not usable; "
                "pass a whole number from 0 to 27"
            )
        given = self.lat.values() if isinstance(self.lat, Mapping) else [self.lat]
        for degrees in () if isinstance(self.lat, str | None) else given:
            if not isinstance(degrees, Real) or not abs(float(degrees)) <= 90:
                raise InputError(f"lat {degrees!r} is not usable; pass degrees north, -90 to 90")
