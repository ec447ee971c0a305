"""Indices that hold a total against its baseline's own years: EDDI, SSI, deciles, percent."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..choices import StepName
from ..errors import InputError
from ..kernels.fitting import ranks
from ..periods.axis import TimeAxis
from ..periods.baseline import Baseline
from ..periods.short_steps import step_named
from ..periods.years import Years
from ..reading.interpretation.auxiliaries import STORED_WATER
from ..reading.interpretation.quantities import OTHER
from ..reading.interpretation.units import water_unit
from . import class_schemes
from .arrays.cell_blocks import Argument, Output, map_cells
from .arrays.labels import labelled
from .arrays.pandas_objects import AnyValues, like_input
from .arrays.series import Series, warn_of_impossible
from .fitting.fit_format import STATUS_FLAGS
from .fitting.recipe import check_scale, several_scales
from .fitting.standardization import side_by_side
from .fitting.windows import at_step, window_in
from .rainless_seasons import rainless_mask, stored_masks
from .record import INDEX_KEY, Computed, IndexRecord, Request

_YEAR, _TENTHS = "baseline_year", 10


class _Rule(NamedTuple):
    """How an index is made of its one input."""

    comparison: ranks.Comparison
    method: str
    units: str = "1"


_RULES = {
    "eddi": _Rule(ranks.Comparison(ranks.SCORE, 0.33, 0.33), "tukey"),
    "ssi": _Rule(ranks.Comparison(ranks.SCORE, 0.44, 0.12), "gringorten"),
    "deciles": _Rule(ranks.Comparison(ranks.PROBABILITY), "mid-rank"),
    "percent_of_normal": _Rule(ranks.Comparison(ranks.PERCENT), "mean", "%"),
}


class _Ranked(NamedTuple):
    values: xr.DataArray
    sample: xr.DataArray
    status: xr.DataArray
    zero_probability: xr.DataArray


def _seasons(axis: TimeAxis, baseline: Baseline) -> ranks.Seasons:
    step, periods = axis.step, np.arange(axis.first, axis.last + 1)
    slots = step.slot_of(periods)
    # 29 February has the slot of the day before it, and is in no sample.
    is_member = baseline.holds(periods, step) & (slots != step.slot_of(periods - 1))
    rows = np.full((baseline.last - baseline.first + 1, step.slots), -1)
    places = np.where(is_member, (step.year_of(periods) - baseline.first) * step.slots + slots, -1)
    rows.flat[places[is_member]] = np.flatnonzero(is_member)
    return ranks.Seasons(axis.first, slots, places, rows)


def _ranked(
    record: IndexRecord,
    series: Series,
    scale: int,
    step: str,
    baseline: Baseline,
    saved: xr.Dataset | None = None,
) -> _Ranked:
    check_scale(scale, step)
    axis, convert, rule = series.axis, series.convert, _RULES[record.key]
    (name,) = record.names([scale], step)
    seasons, window = _seasons(axis, baseline), window_in(axis, scale, step)
    is_signed = record.needs != ("pr",)

    def on_blocks(block: np.ndarray, sample: np.ndarray | None = None) -> list[np.ndarray]:
        found = ranks.compare_block(
            convert(block), window, seasons, rule.comparison, is_signed, sample
        )
        warn_of_impossible(found.dropped_impossible, convert.what)
        values = axis.pick(found.values)
        if rule.comparison.result == ranks.PROBABILITY:
            # A probability of just a tenth is in the first decile, however it was rounded.
            values = np.ceil(values * _TENTHS - 1e-4)
        return [values, found.sample, found.status, found.zero_share]

    slots = {axis.step.name: axis.step.slots}
    arguments = [series.argument]
    if saved is not None:
        sample = saved[f"{name}_sample"]
        if sample.attrs["units"] != convert.units:
            raise InputError(
                f"the fit is of values in {sample.attrs['units']!r}, and these are in "
                f"{convert.units!r}; pass them in the same unit"
            )
        arguments.append(Argument(sample.variable, (_YEAR, *slots)))
    years = {_YEAR: len(seasons.sample_rows)}
    outputs = [series.output, Output(years | slots, float), Output(slots, np.int8), Output(slots)]
    values, totals, status, zero_share = map_cells(on_blocks, arguments, outputs)
    attributes = {
        "long_name": f"{record.title}, {scale}-{step}",
        "units": rule.units,
        INDEX_KEY: record.key,
        "scale": int(scale),
        "method": rule.method,
        "baseline": str(baseline),
        **step_named(step).attributes,
    }
    about_sample = {"long_name": "the baseline's totals", "units": convert.units}
    about_status = {"long_name": "whether the baseline's totals can be used", **STATUS_FLAGS}
    return _Ranked(
        at_step(labelled(values, series.array, name, attributes), series, step),
        labelled(totals, series.array, "sample", about_sample),
        labelled(status, series.array, "status", about_status),
        labelled(zero_share, series.array, "zero_probability", {}),
    )


def _compute(key: str, request: Request) -> Computed:
    record, computed = _RECORDS[key], Computed()
    series = request.inputs[record.needs[0]]
    for scale in request.scales:
        found = _ranked(record, series, scale, request.step, request.baseline, request.saved)
        name = str(found.values.name)
        computed.variables[name] = found.values
        computed.saved |= {f"{name}_sample": found.sample, f"{name}_status": found.status}
        if record.needs == ("pr",):
            shares = found.zero_probability.to_dataset().assign_attrs(step=request.step)
            computed.variables |= stored_masks(name, rainless_mask(shares))
    return computed


EDDI = IndexRecord(
    key="eddi",
    abbreviation="EDDI",
    title="Evaporative Demand Drought Index",
    needs=("pet",),
    compute=partial(_compute, "eddi"),
    dry_sign=1,
    measures="the air's demand for water over {span}",
    method="EDDI: the rank of {pet} among the baseline's years. Positive is dry.",
)
SSI = IndexRecord(
    key="ssi",
    abbreviation="SSI",
    title="Standardized Soil Moisture or Streamflow Index",
    needs=(STORED_WATER,),
    compute=partial(_compute, "ssi"),
    measures="the water in soils or rivers over {span}",
    bears_on="whoever draws on that water",
    method="SSI: the rank of the water in soils or rivers among the baseline's years.",
)
DECILES = IndexRecord(
    key="deciles",
    abbreviation="Decile",
    title="Rainfall decile",
    needs=("pr",),
    compute=partial(_compute, "deciles"),
    classes=class_schemes.DECILES,
    measures="the rank of the rain over {span}",
    method="Deciles: which tenth of the baseline's years the rain is in. 1 and 2 count as drought.",
)
PERCENT_OF_NORMAL = IndexRecord(
    key="percent_of_normal",
    abbreviation="PNP",
    title="Percent of Normal Precipitation",
    needs=("pr",),
    compute=partial(_compute, "percent_of_normal"),
    classes=class_schemes.PERCENT,
    measures="the share of normal rain over {span}",
    method="PNP: rain as a percent of the baseline's mean. 75 or less counts as drought.",
)
_RECORDS = {record.key: record for record in (EDDI, SSI, DECILES, PERCENT_OF_NORMAL)}

Scales = int | Sequence[int]


def _for_user(
    record: IndexRecord, given: Any, series: Series, scale: Scales, baseline: Years, step: str
) -> Any:
    scales = several_scales(scale)
    windows: list[Any] = scales or [scale]
    for window in windows:
        check_scale(window, step)
    years = Baseline.within(series.axis, baseline).warn_if_short()
    indices = [_ranked(record, series, window, step, years).values for window in windows]
    return like_input(side_by_side(indices) if scales else indices[0], given)


def eddi(pet: AnyValues, scale: Scales, *, baseline: Years = None, step: StepName = "month") -> Any:
    """The Evaporative Demand Drought Index (Hobbins et al. 2016). Positive is dry.

    It is Φ⁻¹((i - 0.33)/(n + 0.33)), for the rank i of a window's PET among the baseline's n at
    that time of year, so 40 years cannot take it past ±2.15. Penman-Monteith's PET suits it best.
    The arguments are as for `spei`.

    Example:
        >>> gridspi.eddi(gridspi.thornthwaite(climate.tas), 3).name
        'eddi_3'
    """
    return _for_user(EDDI, pet, Series.read(pet, "pet", "pet", step), scale, baseline, step)


def ssi(
    values: AnyValues, scale: Scales, *, baseline: Years = None, step: StepName = "month"
) -> Any:
    """The standardised index of soil moisture, runoff or streamflow, in any unit.

    It is Φ⁻¹((i - 0.44)/(n + 0.12)), for the rank i of a window among the baseline's n at that
    time of year. A rate of water, such as mm/day, is summed, and anything else is averaged. The
    other arguments are as for `spi`.

    Example:
        >>> gridspi.ssi(climate.pr.assign_attrs(units="m3 s-1"), 1).name
        'ssi_1'
    """
    unit = water_unit(str(getattr(values, "attrs", {}).get("units", "")).strip() or "1")
    if unit is None or unit.per == "step":
        series = Series.read(values, "values", OTHER, step)
    else:
        # Runoff may lie far below any rain, so it is not held against its place.
        unchecked = values.copy(deep=False)
        unchecked.attrs = {**values.attrs, "checks": "off"}
        series = Series.read(unchecked, "values", "pr", step)
    return _for_user(SSI, values, series, scale, baseline, step)


def deciles(
    pr: AnyValues, scale: Scales, *, baseline: Years = None, step: StepName = "month"
) -> Any:
    """Which tenth of the baseline a window's rain is in, from 1 (Gibbs and Maher 1967).

    Tied totals take their middle rank, so a dry season's zeros are not all decile 1. It is NaN
    where the baseline's totals are all the same. The arguments are as for `spi`.

    Example:
        >>> int(gridspi.deciles(climate.pr, 3).max())
        10
    """
    return _for_user(DECILES, pr, Series.read(pr, "pr", "pr", step), scale, baseline, step)


def percent_of_normal(
    pr: AnyValues, scale: Scales, *, baseline: Years = None, step: StepName = "month"
) -> Any:
    """A window's rain as a percent of the baseline's mean for that time of year.

    Most years lie under 100, since rain is skewed, and the same percent is far rarer in a wet
    climate than in a dry one. It is NaN where the mean is 0. The arguments are as for `spi`.

    Example:
        >>> round(float(gridspi.percent_of_normal(climate.pr, 1).mean()))
        100
    """
    series = Series.read(pr, "pr", "pr", step)
    return _for_user(PERCENT_OF_NORMAL, pr, series, scale, baseline, step)
