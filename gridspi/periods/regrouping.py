"""Values in periods of one step, as those of a longer one."""

import numpy as np

from .axis import TimeAxis
from .step import Step


def regrouped(
    values: np.ndarray, axis: TimeAxis, step: Step, *, summed: bool
) -> tuple[np.ndarray, TimeAxis]:
    """The totals of (periods, *cells) values, or their means by days, and their new axis.

    A period that lacks any of its parts is NaN. A week counts for the period of its Sunday.
    """
    if axis.step == step:
        return values, axis
    longer = longer_axis(axis, step)
    # A part more at either end shows whether the first and the last period are whole.
    parts = np.arange(axis.first - 1, axis.last + 2)
    owners = axis.step.within(parts, step, axis.calendar)
    days = axis.step.lengths(parts[1:-1], axis.calendar)
    starts = np.searchsorted(owners[1:-1], longer.periods)
    block = axis.fill(values.reshape(len(values), -1))
    if summed:
        result = np.add.reduceat(block, starts, dtype=float)
    else:
        result = np.add.reduceat(block * days[:, None], starts, dtype=float)
        result /= np.add.reduceat(days, starts)[:, None]
    result[np.isin(longer.periods, owners[[0, -1]])] = np.nan
    return result.astype(values.dtype).reshape(-1, *values.shape[1:]), longer


def longer_axis(axis: TimeAxis, step: Step) -> TimeAxis:
    """Every period of a longer step that an axis reaches."""
    first, last = axis.step.within(np.array([axis.first, axis.last]), step, axis.calendar)
    return TimeAxis(axis.dim, np.arange(first, last + 1), axis.calendar, step)


def are_stamps(periods: np.ndarray, axis: TimeAxis, step: Step) -> np.ndarray:
    """Which of an axis's periods an index of some step has: all, or for weeks the Sundays."""
    if step == axis.step:
        return np.ones(len(periods), bool)
    own = axis.step.within(periods, step, axis.calendar)
    return np.asarray(step.stamps(own, axis.calendar) == periods)
