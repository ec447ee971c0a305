"""An index's windows on the periods of its series, which for a weekly index are days."""

import numpy as np
import xarray as xr

from ...errors import InputError
from ...periods.axis import TimeAxis
from ...periods.regrouping import are_stamps
from ...periods.short_steps import USUAL_DAYS, step_named
from ..arrays.series import Series


def window_in(axis: TimeAxis, scale: int, step: str) -> int:
    """A scale of some step, in an axis's periods."""
    return round(scale * USUAL_DAYS[step] / USUAL_DAYS[axis.step.name])


def at_step(values: xr.DataArray, series: Series, step_name: str) -> xr.DataArray:
    """Of values in a series's periods, those that an index has: for weeks, the Sundays'."""
    axis = series.axis
    step = step_named(step_name, axis.calendar)
    if step == axis.step:
        return values
    rows = np.flatnonzero(are_stamps(axis.periods, axis, step))
    if not len(rows):
        what = series.convert.what
        raise InputError(f"{what} ({axis.extent}) ends no {step.name}; pass more days")
    ends = values.isel({axis.dim: rows})
    return ends.assign_coords({axis.dim: ends[axis.dim].assign_attrs(step.attributes)})
