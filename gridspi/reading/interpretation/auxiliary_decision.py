"""What an auxiliary's numbers mean: its unit, and for an amount the time that it covers."""

from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ..screening import impossible_values
from ..stored.lengths import AVERAGE_MONTH, DAILY, MONTHLY
from ..stored.sample import sample_of
from ..stored.variable import StoredVariable
from . import running_totals
from .auxiliaries import AUXILIARIES, STORED_WATER, WIND
from .evidence import Evidence
from .meaning import Decision, Meaning, Since
from .units import LinearUnit

_HOURS, _ENOUGH_VALUES = 24, 2**13


def _rivals(unit: LinearUnit, evidence: Evidence, cadence: float) -> list[LinearUnit]:
    """An amount may be that of a step, a day or an hour. The likeliest comes first."""
    if not unit.per_step or "/step" in unit.name:
        return [unit]
    daily = unit._replace(per_step=False)
    hourly = daily._replace(gain=unit.gain * _HOURS)
    if not evidence.provider.ecmwf:
        return [unit, daily] if cadence > DAILY else [unit]
    if cadence > DAILY:
        return [daily, unit, hourly]
    if cadence < DAILY:
        return [hourly]
    return [hourly, daily] if evidence.daily_statistic == "mean" else [daily, hourly]


def _own_unit(part: StoredVariable, evidence: Evidence, cadence: float) -> Meaning:
    if evidence.provider.running_totals and cadence <= DAILY and evidence.is_accumulation:
        raise InputError(f"{part} is ERA5-Land's running totals; pass its monthly means")
    text = evidence.unit_text or "1"
    return Meaning(text, LinearUnit(text, 1.0, 0.0, text))


def _is_running(parts: Sequence[StoredVariable], evidence: Evidence, cadence: float) -> bool:
    """ERA5-Land adds up its radiation from midnight, as it does its rain."""
    if not evidence.provider.ecmwf or evidence.reductions or cadence > DAILY:
        return False
    if cadence == DAILY:
        is_at_midnight = evidence.is_accumulation and not evidence.hour
        return evidence.provider.running_totals and is_at_midnight and not evidence.daily_statistic
    is_running = running_totals.runs_from_midnight(parts, 1.0) if parts[0].can_be_sampled else None
    return evidence.provider.running_totals if is_running is None else is_running


def decide_auxiliary(
    parts: Sequence[StoredVariable], evidence: Evidence, role: str, cadence: float, checks: bool
) -> Decision:
    """The first reading that the values suit, or else the likeliest with a doubt."""
    part, auxiliary, text = parts[0], AUXILIARIES[role], evidence.unit_text
    if role == STORED_WATER:
        return Decision(_own_unit(part, evidence, cadence))
    remedy = f"state its unit with {part.how_to_state(role, 'UNIT')}"
    units = list(filter(None, map(auxiliary.unit, [text] if text else auxiliary.unstated)))
    if not units:
        kind = auxiliary.long_name.lower()
        raise InputError(f"{part} is in {text!r}, which is no known unit of {kind}; {remedy}")
    is_amount = units[0].per_step
    since: Since | None = (
        "midnight" if is_amount and _is_running(parts, evidence, cadence) else None
    )
    rivals = units if since else [x for unit in units for x in _rivals(unit, evidence, cadence)]
    is_hour_ending = is_amount and evidence.provider.ecmwf and cadence < DAILY
    at_end = is_hour_ending and not (evidence.done("shift") or evidence.reductions)
    meaning = Meaning(rivals[0].name, rivals[0], stamped_at_end=at_end, since=since)
    if not part.can_be_sampled or since:
        return Decision(meaning)

    raw = sample_of(parts, cadence).values
    raw = raw[:, :: -(-raw.size // _ENOUGH_VALUES)] if not np.isnan(raw).any() else raw
    raw = raw[np.isfinite(raw) & ~(impossible_values.look_like_fills(raw) & (raw < 0))]
    if not raw.size:
        return Decision(meaning)
    # The median passes over codes such as 9999, but hours of night make it useless for the sun.
    level = float(np.median(raw) if cadence >= DAILY else raw.mean())
    days = AVERAGE_MONTH if cadence == MONTHLY else cadence
    levels = [level * unit.gains(days) + unit.offset for unit in rivals]
    low, high = auxiliary.usual
    place = next((n for n, x in enumerate(levels) if low <= x <= high), None)
    unit, doubts = rivals[place or 0], []
    if place is None:
        problem = f"{part} ({unit.name}) is typically {levels[0]:.4g} {auxiliary.units}"
        if not auxiliary.limits[0] <= levels[0] <= auxiliary.limits[1]:
            raise InputError(f"{problem}, which is impossible; {remedy}")
        doubts.append(f"{problem}, where {low:g} to {high:g} is usual; {remedy}")
    elif not text and role == WIND:
        doubts.append(f"{part} has no unit, and is taken as m/s; {remedy}")
    reason = "" if text else f"no unit given, so taken as {unit.name}"
    meaning = meaning._replace(text=unit.name, unit=unit, reason=reason)
    return Decision(meaning, tuple(doubts) if checks else ())
