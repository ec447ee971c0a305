"""What monthly stamps still tell, once their bounds are lost."""

from dataclasses import replace

import numpy as np

from ...errors import warn
from ...periods import calendars
from ...periods.step import MONTH
from ..interpretation.history import REDUCTIONS
from .variable import StoredVariable


def _with_short_ends(part: StoredVariable) -> StoredVariable:
    """CDO stamps a month in the middle of the days that it had, so one that lacks days is off."""
    days, calendar = part.stamps.days, part.stamps.calendar
    months = calendars.months_of(days, calendar)
    bounds = np.stack([calendars.month_starts(months + n, calendar) for n in (0, 1)], axis=1)
    off_middle = days + 0.5 - bounds.mean(axis=1)
    is_off = np.abs(off_middle) > 1.1
    if len(days) < 4 or is_off[1:-1].any() or not is_off.any():
        return part
    shortfalls = np.where(is_off, 2 * off_middle, 0)[:, None]
    bounds = bounds + np.hstack([np.maximum(shortfalls, 0), np.minimum(shortfalls, 0)])
    return replace(part, stamps=part.stamps._replace(bounds=bounds))


def with_months_settled(parts: list[StoredVariable]) -> list[StoredVariable]:
    """Monthly parts, with any months that were cut short or are stamped at their end put right."""
    first = parts[0]
    is_model = first.provider.stamps_months_at_end
    kinds = [step.kind for step in first.operations if step.kind in (*REDUCTIONS, "shift")]
    if kinds[-1:] == ["shift"]:
        # Moved by a month, a month's bounds keep the length that they had.
        return [replace(part, stamps=part.stamps._replace(bounds=None)) for part in parts]
    if any(part.stamps.bounds is not None for part in parts):
        return parts
    if any(operation.kind in REDUCTIONS for operation in first.operations):
        return list(map(_with_short_ends, parts))
    if not (is_model or first.stamps.has_lost_bounds):
        return parts
    days, calendar = np.concatenate([part.stamps.days for part in parts]), first.stamps.calendar
    months = calendars.months_of(days, calendar)
    if not np.array_equal(days, calendars.month_starts(months, calendar)):
        return parts
    # Whole years that are stamped at their months' ends run from February to January.
    seems_late = MONTH.slot_of(months.min()) == 1 and MONTH.slot_of(months.max()) == 0
    problem = f"{first} is stamped on the 1st and has no time bounds"
    remedy = "pass the file with its bounds, or stamp it in the middle of each month"
    if is_model and seems_late:
        warn(f"{problem}, so each is taken as the month before, as its model has it; {remedy}")
        return [replace(p, stamps=p.stamps._replace(days=p.stamps.days - 1)) for p in parts]
    if seems_late or (is_model and MONTH.slot_of(months.min()) != 0):
        warn(f"{problem}, and may be a month late, as some models' output is; {remedy}")
    return parts
