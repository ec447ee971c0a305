"""The one decision on what a variable means: the evidence allows readings, and values choose."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import cast

import numpy as np

from ...errors import InputError, warn
from ..screening import impossible_values, place
from ..screening.place import TOLERATED_MISFIT, Level
from ..stored.lengths import DAILY, MONTHLY, cadence_name
from ..stored.sample import Sample, sample_of
from ..stored.variable import StoredVariable
from . import providers, running_totals
from .auxiliaries import AUXILIARIES
from .auxiliary_decision import decide_auxiliary
from .evidence import Evidence, evidence_of
from .meaning import Decision, Meaning, Question, Since
from .quantities import QUANTITIES
from .readings import METRES, Readings, readings_of
from .units import DAY, HOUR, LinearUnit, WaterUnit, temperature_unit, water_unit

# Values single out a reading if every other fits this many times worse.
_CLEAR_LEAD, _WORST_CHOSEN_MISFIT = 3.0, 5.0
_PERIODS = {DAY: "per day", HOUR: "per hour", 1.0: "per second"}
_CELSIUS = LinearUnit("°C", 1.0, 0.0)


class _Decider:
    """Decides for the parts that share their evidence."""

    def __init__(
        self,
        parts: Sequence[StoredVariable],
        evidence: Evidence,
        role: str,
        cadence: float,
        checks: bool,
    ) -> None:
        self.parts, self.part, self.evidence = parts, parts[0], evidence
        self.role, self.cadence, self.checks = role, cadence, checks
        self.doubts: list[str] = []

    @cached_property
    def sample(self) -> Sample | None:
        """None for a lazy argument, which must not be computed."""
        return sample_of(self.parts, self.cadence) if self.part.can_be_sampled else None

    def level(self, meaning: Meaning) -> Level | None:
        return self.sample and place.level_of(self.sample, meaning, self.cadence)

    def spelt(self, unit: WaterUnit) -> str:
        return unit.spelt(self.cadence == MONTHLY)

    def to_state(self, *units: WaterUnit) -> str:
        return self.part.how_to_state(self.role, *map(self.spelt, units))

    def doubt(self, problem: str, remedy: str = "") -> None:
        clauses = [f"{self.part} {problem}", remedy]
        if not self.part.is_argument:
            clauses.append("if the values are right, pass --no-checks (checks=False)")
        self.doubts.append("; ".join(filter(None, clauses)))

    def unknown_unit(self) -> InputError:
        text = self.evidence.unit_text
        examples, kind = ("degC", "K"), "unit of temperature"
        if QUANTITIES[self.role].is_water:
            examples = ("mm", "mm/day")
            kind = "depth or rate of water" if self.part.is_argument else "unit of water"
        problem = f"is in {text!r}, which is not a known {kind}" if text else "has no unit"
        remedy = self.part.how_to_state(self.role, *examples)
        return InputError(f"{self.part} {problem}; state it with {remedy}")

    def with_missing_values(self, meaning: Meaning) -> Meaning:
        if self.part.is_argument or self.sample is None:
            return meaning
        codes = self.part.default_fills
        if self.cadence > DAILY and QUANTITIES[self.role].is_water:
            codes += impossible_values.COMMON_CODES
        is_stale = bool(self.evidence.operations) or (
            self.evidence.says_daily and self.cadence != DAILY
        )
        declared = None if is_stale else self.part.valid_range
        return meaning._replace(
            fills=impossible_values.isolated(codes, self.sample.values),
            valid_range=impossible_values.if_it_holds(declared, self.sample.values),
        )

    def refuse_impossible(self, meaning: Meaning, level: Level | None, likely: str) -> None:
        """Values that their unit rules out are an error, before the whole is read."""
        if self.sample is None or self.part.is_argument or meaning.since == "start":
            return
        unit, raw = meaning.unit, self.sample.values
        if isinstance(unit, LinearUnit):
            converted = raw * unit.gain + unit.offset
        else:
            days = DAILY if meaning.since else self.cadence
            converted = raw * meaning.sign * float(unit.factors(days, MONTHLY))
        if self.role == "pet" and level is not None and level.mean * meaning.sign < 0:
            raise InputError(
                f"{self.part} is mostly negative; negate it, or leave it out with pet="
            )
        remedy = f"state the true one with {self.part.how_to_state(self.role, likely)}"
        limits = impossible_values.limits_of(self.role, self.cadence)
        impossible_values.refuse_many(
            raw, converted, limits, f"{self.part} ({meaning.text})", remedy
        )

    def decide(self) -> Decision:
        meaning = self.water() if QUANTITIES[self.role].is_water else self.temperature()
        for operation in self.evidence.done("harmful") if self.checks else ():
            self.doubt(
                f"has been through CDO's {operation.name}, so it may not be its own dates' weather",
                "pass the file from before that step",
            )
        return Decision(meaning, tuple(self.doubts))

    def temperature(self) -> Meaning:
        evidence, unit = self.evidence, temperature_unit(self.evidence.unit_text)
        if unit is None:
            raise self.unknown_unit()
        meaning = Meaning(evidence.unit_text, unit)
        to_celsius = [step.name for step in evidence.done("add") if round(step.number) == -273]
        if unit.name == "K" and to_celsius and not evidence.is_stated:
            unit = _CELSIUS
            meaning = Meaning(meaning.text, unit, reason=f"it has been through {to_celsius[0]}")
        meaning = self.with_missing_values(meaning)
        level = self.level(meaning)
        likely = level and place.likely_temperature_unit(level, self.role)
        self.refuse_impossible(meaning, level, likely or "UNIT")
        if not self.checks:
            return meaning
        if level and not place.is_usual_temperature(level, unit, self.role):
            remedy = self.part.how_to_state(self.role, likely or "UNIT")
            self.doubt(place.describe_temperature(level, unit), f"state its unit with {remedy}")
        if any(step.number == MONTHLY for step in evidence.done("max", "min")):
            self.doubt("is each month's extreme, and not the mean of its days")
        is_described = evidence.has_bounds or evidence.daily_statistic or evidence.statistic
        if self.cadence == DAILY and evidence.provider.ecmwf and not is_described:
            warn(
                f"{self.part} has one value a day; if that is one hour's, its monthly means are off"
            )
        return meaning

    def sign(self, unit: WaterUnit) -> float:
        """ECMWF counts evaporation as negative, unless its user has turned that round."""
        if not providers.is_negated(self.part.name):
            return 1.0
        if self.sample is None:
            return -1.0 if unit == METRES else 1.0
        is_fill = impossible_values.look_like_fills(self.sample.values)
        return 1.0 if np.nansum(self.sample.values[~is_fill]) > 0 else -1.0

    def running_since(self, unit: WaterUnit, sign: float) -> Since | None:
        evidence = self.evidence
        if unit.per != "step" or evidence.reductions or evidence.done("difference"):
            return None
        if evidence.is_stated and (unit != METRES or "/" in evidence.unit_text):
            return None
        if evidence.provider.ecmwf and self.cadence < DAILY:
            is_running = None
            if self.sample is not None and not evidence.done("shift"):
                is_running = running_totals.runs_from_midnight(self.parts, sign)
            if is_running is None:
                is_running = evidence.provider.running_totals
            if is_running and evidence.done("shift"):
                raise InputError(
                    f"{self.part} is ERA5-Land's running totals with their times shifted; pass "
                    "the file from before that step, or if each is an hour's own, say so with "
                    + self.to_state(unit)
                )
            if is_running:
                return "midnight"
        if evidence.says_cumulative and self.sample and running_totals.runs_from_start(self.sample):
            return "start"
        return None

    def water(self) -> Meaning:
        evidence = self.evidence
        stated_running = re.fullmatch(r"(.*) since (midnight|start)", evidence.unit_text)
        unit = water_unit(stated_running[1] if stated_running else evidence.unit_text)
        if unit is None:
            raise self.unknown_unit()
        sign = self.sign(unit)
        since = cast(Since, stated_running[2]) if stated_running else self.running_since(unit, sign)
        if since == "midnight" and self.cadence > DAILY:
            raise InputError(
                f"{self.part} is {cadence_name(self.cadence)}, so it holds no totals since "
                "midnight; drop those words"
            )
        readings = readings_of(evidence, unit, self.cadence)
        if since:
            readings = Readings(readings.rivals[:1], fallbacks=readings.fallbacks, since=since)
        is_hour_ending = evidence.provider.ecmwf and self.cadence < DAILY
        is_moved = bool(evidence.done("shift") or evidence.reductions)
        stamped_at_end = since == "start" or (is_hour_ending and not is_moved)
        meaning = Meaning(evidence.unit_text, unit, sign, stamped_at_end, readings.since)
        meaning = self.with_missing_values(meaning)
        level = self.level(meaning)
        unit, reason = self.chosen(readings, level, meaning)
        # An array of zeros is a cell with no rain, which the indices have a status for.
        is_checked = self.checks and level and (level.mean or not self.part.is_argument)
        if level and is_checked and level.misfit(unit, self.role) > TOLERATED_MISFIT:
            unit, reason = self.unusual(unit, reason, readings, level)
        meaning = meaning._replace(unit=unit, reason=reason)
        slips = place.likely_slips(level, unit, self.role, self.cadence) if level else []
        self.refuse_impossible(meaning, level, self.spelt(slips[0][0]) if slips else "UNIT")
        return meaning

    def singled_out(self, rivals: Sequence[WaterUnit], level: Level | None) -> WaterUnit | None:
        if level is None or not level.mean:
            return None
        misfits = np.array([level.misfit(unit, self.role) for unit in rivals])
        best, second = np.sort(misfits)[:2]
        is_clear = best <= _WORST_CHOSEN_MISFIT and second >= _CLEAR_LEAD * best
        return rivals[int(misfits.argmin())] if is_clear else None

    def chosen(
        self, readings: Readings, level: Level | None, meaning: Meaning
    ) -> tuple[WaterUnit, str]:
        """One of the rivals, and why."""
        rivals, cause, first = readings.rivals, readings.cause, readings.rivals[0]
        reason = f"it {cause}" if cause else ""
        if readings.caveat and self.checks:
            problem, period = readings.caveat
            stated = self.part.how_to_state(self.role, meaning.text + (period or "/step"))
            self.doubt(problem, f"if each is its own date's total, say so with {stated}")
        if len(rivals) == 1 and readings.otherwise != "refuse":
            return first, reason
        best = None if readings.otherwise == "refuse" else self.singled_out(rivals, level)
        if best is not None and (best == first or readings.otherwise != "prove"):
            return best, f"{reason}, but only as {self.spelt(best)} does it suit its place"
        if readings.otherwise in ("prove", "refuse"):
            raise Question(
                f"{self.part} {cause}, which is not the whole amount; download every hour or the "
                f"monthly means, or if {readings.condition}, say so with {self.to_state(*rivals)}",
                meaning._replace(unit=first),
            )
        # Those that the values rule out are not offered.
        if level is not None:
            fitting = [
                unit for unit in rivals if level.misfit(unit, self.role) < _WORST_CHOSEN_MISFIT
            ]
            rivals = tuple(fitting) if len(fitting) > 1 else rivals
        step = "per month" if self.cadence == MONTHLY else "per step"
        periods = sorted({_PERIODS.get(cast(float, unit.per), step) for unit in rivals})
        ways = " or ".join(periods if len(periods) > 1 else map(self.spelt, rivals))
        question = f"{self.part} {cause}, so it could be {ways}; say which with "
        if readings.otherwise == "ask":
            raise Question(question + self.to_state(*rivals), meaning._replace(unit=rivals[0]))
        self.doubts.append(
            f"{question}{self.to_state(*rivals)}. It is taken as {self.spelt(rivals[0])}"
        )
        return rivals[0], reason

    def unusual(
        self, unit: WaterUnit, reason: str, readings: Readings, level: Level
    ) -> tuple[WaterUnit, str]:
        """Doubt a level that the place rules out. A fallback that suits it takes over."""
        problem = place.describe_misfit(level, unit, self.role)
        worst = min(level.misfit(unit, self.role) / _CLEAR_LEAD, _WORST_CHOSEN_MISFIT)
        best = min(readings.fallbacks, key=lambda x: level.misfit(x, self.role), default=None)
        if best is not None and level.mean and level.misfit(best, self.role) <= worst:
            self.doubts.append(
                f"{self.part}, as {self.spelt(unit)}, {problem}. So it was probably changed after "
                f"its download, and is taken as {self.spelt(best)}, which gives "
                f"{place.rounded(level.annual(best))}; confirm or change that with "
                + self.to_state(best)
            )
            return best, f"only as {self.spelt(best)} does it suit its place"
        slips = place.likely_slips(level, unit, self.role, self.cadence)
        if not slips:
            self.doubt(
                problem,
                f"check its unit, and state it with {self.part.how_to_state(self.role, 'UNIT')}",
            )
        else:
            units, questions = zip(*slips, strict=True)
            ratio = place.describe_ratio(level, unit, units[0])
            self.doubt(
                f"{problem}. {ratio} would be usual: {', or '.join(questions)}? "
                f"If so, say so with {self.to_state(*units)}"
            )
        return unit, reason


def decide(
    parts: Sequence[StoredVariable], role: str, cadence: float, stated: str | None, checks: bool
) -> list[Decision]:
    """How to read each of a variable's parts. `stated` is the user's unit, which wins.

    Without `checks` nothing is doubted for its values.
    """
    evidence = [evidence_of(part, cadence, stated) for part in parts]
    groups: dict[Evidence, list[StoredVariable]] = {}
    for part, key in zip(parts, evidence, strict=True):
        groups.setdefault(key, []).append(part)
    decisions = {
        key: decide_auxiliary(group, key, role, cadence, checks)
        if role in AUXILIARIES
        else _Decider(group, key, role, cadence, checks).decide()
        for key, group in groups.items()
    }
    return [decisions[key] for key in evidence]
