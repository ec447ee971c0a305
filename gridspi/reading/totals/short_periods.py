"""A variable in periods shorter than a month."""

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...periods.axis import TimeAxis
from ...periods.regrouping import regrouped
from ...periods.short_steps import step_named
from ...periods.step import MONTH, Step
from ..interpretation.units import WaterUnit
from ..stored.lengths import DAILY, MINUTE, PENTAD, cadence_name
from ..stored.variable import Cells
from .field import Field, LazyTotals
from .timetable import Timetable


def _check_fine_enough(field: Field, step: Step) -> None:
    steps = field.steps.kept
    ends = (steps["start"] + MINUTE / 4, steps["start"] + steps["days"] - MINUTE / 4)
    first, last = (step.containing(x, field.calendar) for x in ends)
    is_shared = field.cadence == PENTAD and len(np.unique(steps[["part", "index"]])) < len(steps)
    if not is_shared and np.array_equal(first, last):
        return
    kind = "in 73 pentads a year" if is_shared else cadence_name(field.cadence)
    raise InputError(
        f"{field.parts[0]} is {kind}, and cannot be cut into {step.name}s; pass finer values, "
        "such as days, or choose a longer --step (step=)"
    )


def at_step(field: Field, step: Step) -> Field:
    """A monthly field's values, by the periods of a shorter step. Coarser ones are refused."""
    if step == MONTH:
        return field
    _check_fine_enough(field, step)
    tables = [table.copy() for table in field.steps]
    for table in filter(len, tables):
        table["period"] = step.containing(table["start"] + MINUTE / 4, field.calendar)
    return replace(field, step=step, steps=Timetable(*tables), allow_missing_days=0)


class _WithDaysMadeUp(LazyTotals):
    """A month's few missing days count as its average day, as they do in a monthly total."""

    def __init__(self, monthly: Field, step: Step, periods: np.ndarray) -> None:
        super().__init__(at_step(monthly, step_named("day", monthly.calendar)), periods)
        self.step, self.allowed = step, monthly.allow_missing_days

    def whole_periods(self) -> np.ndarray:
        calendar, held = self.field.calendar, self.field.whole_periods()
        days = np.arange(*(self.field.steps.kept["period"][[0, -1]] + np.array([0, 1])))
        months = MONTH.containing(days, calendar)
        lacking = np.bincount(months - months[0], ~np.isin(days, held))
        usable = days[np.isin(days, held) | (lacking[months - months[0]] <= self.allowed)]
        periods, counts = np.unique(self.step.containing(usable, calendar), return_counts=True)
        return np.asarray(periods[counts == self.step.lengths(periods, calendar)])

    def _days_of(self, months: np.ndarray, cells: Cells) -> tuple[np.ndarray, TimeAxis]:
        """Within the record, since a day that has not come yet is not missing."""
        field = self.field
        first, last = field.steps.kept["period"][[0, -1]]
        start, stop = MONTH.starts(months + np.array([0, 1]), field.calendar)
        days = np.arange(start, stop)
        values, owners = field.read(days, cells), MONTH.containing(days, field.calendar)
        for month in range(months[0], months[1] + 1):
            rows = np.flatnonzero((owners == month) & (days >= first) & (days <= last))
            is_missing = np.isnan(values[rows])
            known = len(rows) - is_missing.sum(axis=0)
            is_usable = (known >= len(rows) - self.allowed) & (known > 0)
            average = np.nansum(values[rows], axis=0) / np.where(is_usable, known, np.nan)
            values[rows] = np.where(is_missing, average, values[rows])
        return values, TimeAxis("time", days, field.calendar, field.step)

    def read_periods(self, periods: np.ndarray, cells: Cells) -> np.ndarray:
        field = self.field
        start, stop = self.step.starts(periods[[0, -1]] + np.array([0, 1]), field.calendar)
        values, days = self._days_of(
            MONTH.containing(np.array([start, stop - 1]), field.calendar), cells
        )
        is_water = isinstance(field.meanings[0].unit, WaterUnit)
        totals, axis = regrouped(values, days, self.step, summed=is_water)
        return np.asarray(totals[periods - axis.first])


def totals_at(monthly: Field, step: Step, periods: np.ndarray) -> LazyTotals:
    """A monthly field's values in some periods of any step."""
    if step != MONTH and monthly.allow_missing_days and monthly.cadence <= DAILY:
        return _WithDaysMadeUp(monthly, step, periods)
    return LazyTotals(at_step(monthly, step), periods)
