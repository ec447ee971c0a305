"""What a variable's numbers stand for: their unit, their sign, and the time that they cover."""

from typing import Literal, NamedTuple

from ...errors import InputError
from ..stored.lengths import MONTHLY, cadence_name
from .units import DAY, HOUR, LinearUnit, WaterUnit

# What a running total starts again at. A user states one as "m since midnight".
Since = Literal["midnight", "start"]


class Meaning(NamedTuple):
    """`text` is the unit as the file or the user spells it, and `reason` says why it is `unit`."""

    text: str
    unit: WaterUnit | LinearUnit
    sign: float = 1.0
    stamped_at_end: bool = False
    since: Since | None = None
    reason: str = ""
    # Stored values that stand for "missing" without being declared, and the declared range.
    fills: tuple[float, ...] = ()
    valid_range: tuple[float, float] | None = None

    def _scaling(self, unit: WaterUnit, cadence: float) -> list[str]:
        factor, period = self.sign * unit.millimetres, None
        if not isinstance(unit.per, str):
            period = {1.0: "seconds", HOUR: "hours", DAY: "days"}.get(unit.per)
            if period is None:
                factor, period = factor * DAY / unit.per, "days"
        steps = [] if round(factor, 9) == 1 else [f"× {factor:g}"]
        if period:
            steps.append(f"× the {'month' if cadence == MONTHLY else 'step'}'s {period}")
        elif unit.per == "month" and cadence != MONTHLY:
            steps.append("× the step's share of its month")
        return steps

    def describe(self, cadence: float) -> str:
        """The conversion in words."""
        values = f"{cadence_name(cadence)} values"
        if isinstance(self.unit, LinearUnit):
            unit = self.unit
            is_kept = (unit.gain, unit.offset, unit.per_step) == (1, 0, False)
            steps = [] if is_kept else [f"{unit.name} to {unit.target}"]
            if not (is_kept or unit.target == "°C"):
                steps = [f"× {unit.gain:.6g}", *(["÷ the step's days"] if unit.per_step else [])]
            if cadence != MONTHLY:
                steps.append(f"mean of {values}")
            return ", ".join(steps) or "as it is"
        steps = self._scaling(self.unit, cadence)
        if self.since == "midnight":
            steps.append("running totals: sum of those at 00 UTC, each the day before")
        elif self.since == "start":
            steps.append("running totals: sum of their rises")
        elif cadence != MONTHLY:
            ending = ", each ending at its stamp" if self.stamped_at_end else ""
            steps.append(f"sum of {values}{ending}")
        return ", ".join(steps) or "as it is"


class Decision(NamedTuple):
    """A meaning, and the doubts that remain about it."""

    meaning: Meaning
    doubts: tuple[str, ...] = ()


class Question(InputError):
    """A variable could be read two ways. `likelier` is for a caller that must not stop to ask."""

    def __init__(self, message: str, likelier: Meaning) -> None:
        super().__init__(message)
        self.likelier = likelier
