"""Which month a stamp at midnight on the 1st stands for, once its bounds are lost."""

from dataclasses import replace

import numpy as np

from ...errors import warn
from ...periods import calendars
from ...periods.step import MONTH
from .variable import StoredVariable


def with_months_settled(parts: list[StoredVariable]) -> list[StoredVariable]:
    """Monthly parts, moved back if they are a model's that stamps each month at its end."""
    first = parts[0]
    is_model = first.provider.stamps_months_at_end
    if any(part.stamps.bounds is not None for part in parts):
        return parts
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
