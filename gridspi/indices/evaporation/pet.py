"""Potential evapotranspiration from temperature."""

from collections.abc import Collection, Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ...choices import StepName
from ...errors import InputError, warn
from ...kernels.evaporation import hargreaves_block, thornthwaite_block
from ...kernels.fitting.sample import Span
from ...periods.baseline import Baseline
from ...periods.regrouping import longer_axis, regrouped
from ...periods.step import MONTH
from ...periods.years import Years
from ..arrays.cell_blocks import Argument, Output, map_cells
from ..arrays.cell_matching import on_cells_of
from ..arrays.labels import labelled
from ..arrays.pandas_objects import AnyValues, Values, like_input
from ..arrays.series import Series
from .penman_monteith import evaporation_in_run, inputs_among
from .sites import Evaporation, as_pet, latitude_of
from .sunlight import SunCalendar

# The variables that each method reads. Penman-Monteith takes what there is.
PET_INPUTS = {"thornthwaite": ("tas",), "hargreaves": ("tasmin", "tasmax"), "input": ("pet",)}
PENMAN_MONTEITH = "penman-monteith"


def pet_inputs(method: str, held: Collection[Hashable]) -> list[str]:
    """The variables that a method reads, of an input that holds some."""
    return inputs_among(held) if method == PENMAN_MONTEITH else list(PET_INPUTS[method])


def _by_thornthwaite(
    tas: Series, lat: Any, baseline: Baseline, hot_branch: bool, saved: xr.Dataset | None = None
) -> Evaporation:
    """The heat index is a saved fit's if there is one, and else that of the baseline."""
    convert, axis = tas.convert, tas.axis
    every = replace(axis, periods=np.arange(axis.first, axis.last + 1))
    months = longer_axis(axis, MONTH)
    sun = SunCalendar.of(months)
    rows = axis.step.within(axis.periods, MONTH, axis.calendar) - months.first
    shares = (axis.lengths / months.lengths[rows]).astype(np.float32)[:, None]
    arguments = [tas.argument, latitude_of(tas, lat)]
    if saved is None:
        span = baseline.span(months)
    else:
        span = Span(months.first, 0, 0)
        arguments.append(Argument(on_cells_of(saved.heat_index, tas.array, [], "the fit").variable))

    def on_blocks(block: np.ndarray, degrees: np.ndarray, heat: Any = None) -> list[np.ndarray]:
        daylight = sun.daylight(degrees)
        means = regrouped(convert(block), every, MONTH, summed=False)[0]
        means.flags.writeable = False
        pet, heat = thornthwaite_block(means, daylight, sun.kinds, span, hot_branch, heat)
        return [axis.pick(pet) if axis.step == MONTH else pet[rows] * shares, heat]

    pet, heat = map_cells(on_blocks, arguments, [tas.output, Output({}, np.float64)])
    settings = {"baseline": str(baseline), "hot_branch": str(hot_branch).lower()}
    attributes = {"long_name": "Thornthwaite's heat index", "units": "1", **settings}
    if axis.step != MONTH:
        settings["shared"] = "each month's PET is shared evenly among its days"
    return Evaporation(
        as_pet(pet, tas, method="thornthwaite", **settings),
        {"heat_index": labelled(heat, tas.array, "heat_index", attributes)},
    )


def _by_hargreaves(low: Series, high: Series, lat: Any) -> xr.DataArray:
    convert_low, convert_high, sun = low.convert, high.convert, SunCalendar.of(low.axis)

    def on_blocks(coldest: np.ndarray, warmest: np.ndarray, degrees: np.ndarray) -> list[Any]:
        pet, inverted = hargreaves_block(
            convert_low(coldest), convert_high(warmest), sun.radiation(degrees), sun.kinds
        )
        if inverted:
            step = convert_low.axis.step
            warn(f"tasmin is above tasmax in some {step.name}s, so their PET is missing")
        return [convert_low.axis.pick(pet)]

    (pet,) = map_cells(
        on_blocks, [low.argument, high.argument, latitude_of(low, lat)], [low.output]
    )
    return as_pet(pet, low, method="hargreaves")


def evaporation_of(
    climate: xr.Dataset, method: str, baseline: Baseline, hot_branch: bool, saved: xr.Dataset | None
) -> Evaporation:
    """PET by any method, from a cube that gridspi has read."""
    if method == PENMAN_MONTEITH:
        return evaporation_in_run(climate, saved)
    inputs = [Series.known(climate[name]) for name in PET_INPUTS[method]]
    if method == "thornthwaite":
        return _by_thornthwaite(inputs[0], None, baseline, hot_branch, saved)
    if method == "hargreaves":
        return Evaporation(_by_hargreaves(inputs[0], inputs[1], None), {})
    given = climate.pet.variable.astype(np.float32)
    return Evaporation(as_pet(given, inputs[0], method="input"), {})


def thornthwaite(
    tas: Values,
    lat: Any = None,
    *,
    baseline: Years = None,
    hot_branch: bool = False,
    step: StepName = "month",
) -> Values:
    """Thornthwaite's (1948) potential evapotranspiration, in mm a step.

    PET = 16·K·(10·T/I)^a, and 0 where T ≤ 0 °C. K is the day length at the cell's latitude, and
    the heat index I comes from the baseline's 12 monthly means. An I between 0 and 2 counts as 2.

    Args:
        tas: Mean temperature, converted by its `units`; °C if it has none. Days are averaged.
        lat: Degrees north: a number, an array, or a mapping by station. By default, that of `tas`.
        baseline: The years of the heat index, as for `spi`.
        hot_branch: Use Willmott's curve from 26.5 °C up, where the formula runs away.
        step: As for `spi`. The method is monthly, so a shorter step gets its days' share of the
            month's PET, and none until the month is whole. "week" gives days, as `spei` needs.

    Example:
        >>> gridspi.thornthwaite(climate.tas, baseline=(1991, 2020)).attrs["units"]
        'mm'
    """
    series = Series.read(tas, "tas", "tas", step)
    years = Baseline.within(series.axis, baseline)
    axis = series.axis
    held = axis.step.within(axis.periods, MONTH, axis.calendar)
    months = set(MONTH.slot_of(held[years.holds(held, MONTH)]))
    if len(months) < MONTH.slots:
        raise InputError(
            f"the heat index needs all 12 calendar months, and tas has {len(months)} in {years}; "
            "pass a longer record or baseline"
        )
    return like_input(_by_thornthwaite(series, lat, years, bool(hot_branch)).pet, tas)


def hargreaves(
    tasmin: Values, tasmax: AnyValues, lat: Any = None, *, step: StepName = "month"
) -> Values:
    """Hargreaves's reference evapotranspiration (FAO-56, equation 52), in mm a step.

    Args:
        tasmin: The monthly mean of the daily minimum, not the month's lowest temperature.
        tasmax: The monthly mean of the daily maximum. A month where it is below `tasmin` is NaN.
        lat: As for `thornthwaite`.
        step: As for `spi`. "week" gives days, as `spei` needs.

    Example:
        >>> pet = gridspi.hargreaves(climate.tas - 5, climate.tas + 5)
        >>> bool((pet > 0).all())
        True
    """
    low = Series.read(tasmin, "tasmin", "tasmin", step)
    high = Series.read(tasmax, "tasmax", "tasmax", step).matched_to(low, "tasmax")
    return like_input(_by_hargreaves(low, high, lat), tasmin)
