"""The chance of drought in the coming months."""

from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from ..choices import LONGEST_OUTLOOK, Distribution, FitMethod, ZeroRule
from ..errors import InputError, counted, warn
from ..indices.arrays.cell_blocks import Argument, Output
from ..indices.arrays.labels import labelled_together
from ..indices.arrays.pandas_objects import AnyValues, as_data_array, like_input
from ..indices.arrays.series import Series
from ..indices.fitting.recipe import checked_clip, is_whole
from ..indices.fitting.standardization import Blocks, Standardization
from ..indices.spei import spei_task
from ..indices.spi import spi_task
from ..kernels.fitting.choice import by_family
from ..kernels.fitting.sample import FEWEST_TOTALS
from ..kernels.fitting.standardizer import Model
from ..kernels.outlook import leads as kernels
from ..periods.axis import TimeAxis, check_numbers
from ..periods.baseline import Baseline
from ..periods.step import MONTH
from ..periods.years import Years, parse_years
from ..reading.files.discovery import Source
from ..reading.forecasts import Forecast, read_forecast

LEAD, TRACE, TRACES = "lead", "trace", "traces"
_BASIS_FLAGS = {
    "flag_values": np.arange(len(kernels.BASIS_NAMES), dtype=np.float32),
    "flag_meanings": " ".join(kernels.BASIS_NAMES),
}
_LONG_NAMES = {
    "probability": "chance that the index is at or below the threshold",
    "median": "median of the outlook",
    "lower": "lower end of the outlook's band",
    "upper": "upper end of the outlook's band",
    "replay_skill": "replay's skill over climatology",
    "model_skill": "model's skill over the replay",
    "basis": "what the outlook's skill comes from",
    TRACES: "the index in each member of the outlook",
}


def baseline_up_to(baseline: Baseline, axis: TimeAxis) -> Baseline:
    """Its years that a record holds which has been cut at the outlook's last observed month."""
    year = MONTH.year_of(axis.last)
    known = Baseline(baseline.first, min(baseline.last, year))
    span = known.span(axis)
    if span.stop - span.start < FEWEST_TOTALS * MONTH.slots:
        raise InputError(
            f"an outlook from {axis.label(axis.last)} reads no later month, and needs "
            f"{FEWEST_TOTALS} years of the baseline ({baseline}) before it, which has only "
            f"{max(span.stop - span.start, 0)} months; choose a later month, or an earlier baseline"
        )
    if known != baseline:
        warn(
            f"an outlook from {axis.label(axis.last)} reads no later month, so its baseline is "
            f"{known}, and not {baseline}",
            about=(),
        )
    return known


def _lead_coordinates(axis: TimeAxis, leads: int) -> dict[str, Any]:
    numbers = np.arange(1, leads + 1, dtype=np.int32)
    times = MONTH.time_coordinates(axis.last + numbers, axis.calendar)
    coordinates = {
        name: (LEAD, values, attributes) for name, (_, values, attributes) in times.items()
    }
    del coordinates["time"][2]["axis"]
    return coordinates | {
        LEAD: (LEAD, numbers, {"long_name": "months after the last observed one"})
    }


def outlook_of(
    task: Standardization,
    fit: xr.Dataset,
    leads: int,
    threshold: float,
    clip: float,
    forecast: Forecast | None,
) -> xr.Dataset:
    """`outlook` from a monthly task's last month, under its fit, with the members as TRACES."""
    axis, model, is_chosen = task.axis, task.model, task.recipe.is_chosen
    span = Baseline.recorded(fit.attrs["baseline"]).span(axis)
    question = kernels.Question(task.recipe.scale, leads, span, threshold, clip)
    if axis.span < question.scale:
        raise InputError(
            f"the record ({axis.extent}) is shorter than {counted(question.scale, 'month')}; "
            "choose a shorter scale"
        )
    model_rain = None if forecast is None else forecast.rain

    def on_blocks(blocks: Blocks) -> list[np.ndarray]:
        assert blocks.fit_table is not None
        values, demand, table = blocks.values, blocks.demand, blocks.fit_table

        def under(own: Model, own_table: np.ndarray) -> np.ndarray:
            return kernels.outlook_block(
                values, demand, question, own, own_table, model_rain, *blocks.others
            )

        slots = (axis.last + np.arange(1, leads + 1)[:, None]) % model.slots
        rows = by_family(under, model, table, slots) if is_chosen else under(model, table)
        summary = len(kernels.SUMMARY)
        return [*rows[:, :summary].swapaxes(0, 1), rows[:, summary:]]

    settings = task.recipe.attributes | {"baseline": fit.attrs["baseline"]}
    settings |= {"at": axis.label(axis.last), "threshold": threshold, "level": kernels.LEVEL}
    if forecast is None:
        starts = np.unique(np.concatenate(kernels.replayed_starts(question, axis.span)))
        traces, meaning, boxes = MONTH.year_of(axis.first + starts), "replayed year", []
    else:
        traces, meaning = np.arange(forecast.rain.forecast.shape[1]), "member of the forecast"
        settings, boxes = settings | forecast.attributes, [Argument(forecast.boxes)]
    outputs = [Output({LEAD: leads})] * len(kernels.SUMMARY)
    outputs.append(Output({LEAD: leads, TRACE: len(traces)}))
    results = task.map_blocks(on_blocks, outputs, fit, boxes)
    descriptions = {name: (text, "1") for name, text in _LONG_NAMES.items()}
    like = task.series.array.isel({axis.dim: 0}, drop=True)
    outlook = labelled_together(results, like, descriptions, {"index": task.name, **settings})
    outlook["basis"].attrs = {"long_name": _LONG_NAMES["basis"], **_BASIS_FLAGS}
    outlook = outlook.drop_vars("model_skill") if forecast is None else outlook
    labels = {TRACE: (TRACE, traces.astype(np.int32), {"long_name": meaning})}
    return outlook.assign_coords(_lead_coordinates(axis, leads) | labels)


def _observed(values: AnyValues, role: str, at: Any) -> Series:
    """A user's values up to a month."""
    array = as_data_array(values, role)
    if at is None:
        return Series.read(array, role, role)
    check_numbers(array, role)
    axis = TimeAxis.unchecked(array, role, MONTH.name)
    last = axis.periods[axis.position(at)]
    # Later months must not even sway the reading of the unit. Finer values are summed first,
    # since a month's last one may be stamped in the next.
    if len(np.unique(axis.periods)) == len(axis):
        array = array.isel({axis.dim: np.flatnonzero(axis.periods <= last)})
    return Series.read(array, role, role).up_to(last)


def _baseline(years: Years, axis: TimeAxis) -> Baseline:
    """A user's years, which may reach beyond a record that has been cut."""
    try:
        first, last = parse_years(years)
    except ValueError:
        return Baseline.within(axis, years)
    if last is None or last <= MONTH.year_of(axis.last):
        return baseline_up_to(Baseline.within(axis, years), axis)
    start = MONTH.year_of(axis.first) if first is None else first
    return Baseline.within(axis, baseline_up_to(Baseline(start, last), axis))


def outlook(
    pr: AnyValues,
    scale: int,
    *,
    leads: int = 3,
    at: Any = None,
    baseline: Years = None,
    threshold: float = -1.0,
    forecast: Source | None = None,
    pet: AnyValues | None = None,
    distribution: Distribution | None = None,
    method: FitMethod | None = None,
    zeros: ZeroRule = "classic",
    clip: float | None = 3.09,
) -> Any:
    """The chance of drought by SPI or SPEI in each of the next months, with its median and band.

    Each member is the index of the months observed so far, followed by those of one baseline year
    (Day 1985) or of one member of a seasonal forecast. From a lead as long as the scale, no
    observed month is left in the window, and the replayed years are only climatology.

    Args:
        pr: Precipitation, as for `spi`.
        scale: The index's window, in months.
        leads: How many months ahead, from 1 to 6.
        at: The last observed month, such as "2005-09"; by default the record's last. No later
            month is read, so a baseline that reaches past it is cut short, with a warning.
        baseline: The years of the fit, which are also those replayed.
        threshold: Drought is an index at or below this.
        forecast: A C3S ensemble of monthly rain that starts in the month after `at`, together with
            10 or more years of its hindcasts: NetCDF or GRIB files, their folder, or a Dataset.
        pet: Potential evapotranspiration, which makes the index SPEI.
        distribution, method, zeros, clip: As for `spi`, or with `pet` as for `spei`.

    Returns:
        A Dataset over `lead` (1, 2, …) and the cells, with each lead's month as `time`:
        `probability`, `median`, and the 80% band from `lower` to `upper`. `replay_skill` is the
        replayed years' CRPS skill against climatology, and `model_skill` a forecast's against the
        replayed years: 0 is no gain, and 1 is perfect. `basis` is 0 where the outlook is only
        climatology, 1 where its skill comes from the observed months, and 2 where a model
        adds some.

    Example:
        >>> ahead = gridspi.outlook(climate.pr, 6, baseline=(1991, 2020))
        >>> ahead.probability.dims, ahead.attrs["at"]
        (('lead', 'lat', 'lon'), '2025-12')
    """
    if not is_whole(leads) or not 1 <= leads <= LONGEST_OUTLOOK:
        raise InputError(f"leads {leads!r} is not usable; pass 1 to {LONGEST_OUTLOOK} whole months")
    if not isinstance(threshold, Real) or not np.isfinite(float(threshold)):
        raise InputError(f"threshold {threshold!r} is not a number; pass one such as -1.0")
    rain = _observed(pr, "pr", at)
    if pet is None:
        task = spi_task(rain, scale, distribution or "gamma", method, zeros, True, MONTH.name)
    else:
        if method is not None or zeros != "classic":
            raise InputError(
                "method and zeros are SPI's, and with pet this is SPEI; leave them out"
            )
        demand = _observed(pet, "pet", at).matched_to(rain, "pet")
        task = spei_task(rain, demand, scale, distribution or "log-logistic", MONTH.name)
    if at is None:
        Baseline.within(rain.axis, baseline)
    fit = task.fit(_baseline(baseline, rain.axis).warn_if_short())
    model = None if forecast is None else read_forecast(forecast, rain.array, rain.axis, leads)
    result = outlook_of(task, fit, int(leads), float(threshold), checked_clip(clip), model)
    result = result.drop_dims(TRACE)
    described = {name: x.assign_attrs(result.attrs) for name, x in result.items()}
    return like_input(result.assign(described), pr)
