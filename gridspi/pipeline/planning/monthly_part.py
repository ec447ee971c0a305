"""The monthly result that a run at a shorter step holds beside its own."""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr
from xarray.core.indexing import LazilyIndexedArray

from ...errors import Doubt
from ...indices.jdi import JDI
from ...periods.axis import TimeAxis
from ...periods.regrouping import longer_axis, regrouped
from ...periods.step import MONTH
from ...reading.files.lazy_arrays import LazyArray, as_slice
from ...reading.interpretation.auxiliaries import EVERY_QUANTITY
from ...results.stored_run import open_stored
from ..config.loading import checked_config
from .plan import Plan, RunInput, plan_of

# These are about the shorter step's own result.
_NOT_SHARED = {"monthly_scales", "at", "analyse", "lead_index", "pdf", "logo", "comment"}


class _Months(LazyArray):
    """A stored variable's months. Rain is summed, and temperature averaged."""

    def __init__(self, name: str, variable: xr.Variable, axis: TimeAxis) -> None:
        self.variable, self.axis, self.is_summed = variable, axis, EVERY_QUANTITY[name].is_water
        self.shape = (len(longer_axis(axis, MONTH)), *variable.shape[1:])
        self.dtype = variable.dtype

    def read(self, indices: list[np.ndarray]) -> np.ndarray:
        rows, *cells = indices
        axis, months = self.axis, np.empty((len(rows), *map(len, cells)), self.dtype)
        owners = axis.step.within(axis.periods, MONTH, axis.calendar)
        # A month at a time, since a monthly tile's days would not fit in its memory.
        for place, row in enumerate(rows):
            own = slice(*np.searchsorted(owners, owners[0] + row + np.array([0, 1])))
            values = self.variable[(own, *map(as_slice, cells))].values
            part = replace(axis, periods=axis.periods[own])
            months[place] = regrouped(values, part, MONTH, summed=self.is_summed)[0][0]
        return months


def monthly_plan(plan: Plan, climate: Path, scratch: Path, opened: ExitStack) -> Plan:
    """The same run by months and with JDI, from the `climate` that it has kept."""
    config, axis = plan.config, TimeAxis.of(plan.cube)
    kept, months = opened.enter_context(open_stored(climate)), longer_axis(axis, MONTH).periods
    variables = {
        name: (x.dims, LazilyIndexedArray(_Months(str(name), kept[name].variable, axis)), x.attrs)
        for name, x in plan.cube.items()
    }
    coords = {name: x.variable for name, x in plan.cube.coords.items() if "time" not in x.dims}
    cube = xr.Dataset(
        variables, coords | MONTH.time_coordinates(months, axis.calendar), plan.cube.attrs
    )
    has_rain = np.where(np.isin(axis.periods, plan.whole_periods), 0, np.nan)
    whole = months[~np.isnan(regrouped(has_rain, axis, MONTH, summed=True)[0])]
    settings = config.model_dump(exclude_unset=True, exclude=_NOT_SHARED) | {
        "step": MONTH.name,
        "scales": config.monthly_scales,
        "index": [*(config.index or ()), JDI.key],
        "events": [kind for kind in config.events if kind != "flash"],
        "bulletin": [],
    }
    run_input = RunInput(
        cube, {}, whole, plan.inputs, plan.region, plan.provinces, plan.needs_forecast
    )
    return plan_of(checked_config(settings), run_input, scratch, opened)


def about_months(warnings: Iterable[str], axis: TimeAxis) -> list[str]:
    """Doubts about an axis's periods, as doubts about their months."""
    return [
        Doubt(x, MONTH.covering(np.array(x.periods), axis.step, axis.calendar))
        if isinstance(x, Doubt)
        else x
        for x in warnings
    ]
