"""The Joint Deficit Index, which is monthly by definition."""

from collections.abc import Sequence
from typing import NamedTuple, get_args

import numpy as np
import xarray as xr

from ..choices import JdiCopula, TieRule, ZeroRule
from ..errors import InputError, check_choice
from ..kernels.copula import FORMS, MARGINS, after_baseline, joint_deficit_block
from ..kernels.fitting.sample import Span
from ..periods.baseline import Baseline
from ..periods.step import MONTH
from ..periods.years import Years
from ..reading.interpretation.units import CELSIUS
from .arrays.cell_blocks import Argument, Output, map_cells
from .arrays.cell_matching import on_cells_of
from .arrays.labels import labelled
from .arrays.pandas_objects import Values, like_input
from .arrays.series import Series, warn_of_impossible
from .fitting.recipe import ZERO_RULES, checked_clip
from .rainless_seasons import rainless_mask, stored_masks
from .record import Computed, IndexRecord, Request, Variant

SAMPLE_DIM = "jdi_sample_month"


_NAMES = {
    "shared": ("jdi", ""),
    "ranked": ("jdi_ranked", ", ties ranked"),
    "gaussian": ("jdi_gaussian", ", Gaussian copula"),
}


class JointIndex(NamedTuple):
    """JDI's variables by their names, and the share of rainless years (month, cells)."""

    variables: dict[str, xr.DataArray]
    annual_zero_share: xr.DataArray


def copula_sample(series: Series, baseline: Baseline) -> xr.DataArray:
    """The baseline's months and the 11 before it, from which the copula can be made again.

    They are a twelfth of the size of the 12 margins that they give.
    """
    convert = series.convert
    first_period, baseline_start, stop = baseline.span(series.axis)
    start = baseline_start - (MARGINS - 1)
    months = first_period + np.arange(start, stop, dtype=np.int32)

    def on_block(block: np.ndarray) -> list[np.ndarray]:
        kept = convert(block)[max(start, 0) : stop]
        before_record = len(months) - len(kept)
        return [np.pad(kept, ((before_record, 0), (0, 0)), constant_values=np.nan)]

    dtype = np.float32 if series.array.dtype == np.float32 else np.float64
    (sample,) = map_cells(on_block, [series.argument], [Output({SAMPLE_DIM: len(months)}, dtype)])
    attributes = {
        "long_name": "amounts that make JDI's copula",
        "units": convert.units,
        "baseline": str(baseline),
    }
    coordinate = (SAMPLE_DIM, months, {"long_name": "12 * year + month - 1"})
    array = labelled(sample, series.array, "jdi_sample", attributes)
    return array.assign_coords({SAMPLE_DIM: coordinate})


class CopulaBase(NamedTuple):
    """Where a copula's months are: among a series's own, or in a saved sample after it."""

    arguments: list[Argument]
    span: Span
    years: str

    @classmethod
    def of(cls, series: Series, baseline: Baseline, saved: xr.Dataset | None) -> "CopulaBase":
        """From a saved fit's `copula_sample` if there is one, or else from the series's years."""
        if saved is None:
            return cls([series.argument], baseline.span(series.axis), str(baseline))
        sample = on_cells_of(saved.jdi_sample, series.array, [SAMPLE_DIM], "the fit")
        span = Span(int(sample[SAMPLE_DIM][0]), MARGINS - 1, sample.sizes[SAMPLE_DIM])
        arguments = [series.argument, Argument(sample.variable, (SAMPLE_DIM,))]
        return cls(arguments, span, sample.attrs["baseline"])


def joint_index(
    series: Series, base: CopulaBase, zeros: str, clip: float, forms: Sequence[str]
) -> JointIndex:
    """JDI of a series in some of the kernel's FORMS, against a copula's months."""
    convert, axis, span = series.convert, series.axis, base.span
    in_baseline = Baseline.recorded(base.years).holds(np.arange(axis.first, axis.last + 1), MONTH)

    def on_blocks(block: np.ndarray, sample: np.ndarray | None = None) -> list[np.ndarray]:
        values, repeats = convert(block), None
        if sample is not None:
            values = after_baseline(sample, span, values, axis.first)
            repeats = np.pad(in_baseline, (len(values) - axis.span, 0))
        result = joint_deficit_block(values, span, ZERO_RULES[zeros], clip, forms, repeats)
        warn_of_impossible(result.dropped_impossible, convert.what)
        indices = [axis.pick(scores[-axis.span :]) for scores in result.forms.values()]
        return [*indices, result.annual_zero_share]

    def as_index(scores: xr.Variable, form: str) -> xr.DataArray:
        name, qualifier = _NAMES[form]
        copula = {"copula": form} if form == "gaussian" else {"copula": "empirical", "ties": form}
        attributes = {
            "long_name": JDI.title + qualifier,
            "units": "1",
            "distribution": "gamma",
            "method": "thom",
            "zeros": zeros,
            **copula,
            "baseline": base.years,
            "clip": clip,
        }
        return labelled(scores, series.array, name, attributes)

    outputs = [*(series.output for _ in forms), Output({MONTH.name: MONTH.slots})]
    *scores, zero_share = map_cells(on_blocks, base.arguments, outputs)
    indices = {str(index.name): index for index in map(as_index, scores, forms)}
    return JointIndex(indices, labelled(zero_share, series.array, "zero_probability", {}))


def _floor(index: xr.DataArray, series: Series, baseline: Baseline) -> xr.DataArray:
    in_baseline = baseline.holds(series.axis.periods, MONTH)
    floor = index.isel(time=in_baseline).reduce(np.fmin.reduce, "time")
    floor.attrs = {"long_name": "lowest value that jdi can take", "units": "1"}
    return floor


def _compute(request: Request) -> Computed:
    rain, baseline, saved = request.inputs["pr"], request.baseline, request.saved
    base = CopulaBase.of(rain, baseline, saved)
    result = joint_index(rain, base, request.options["zeros"], request.clip, FORMS)
    computed = Computed()
    if saved is None:
        floor = _floor(result.variables["jdi"], rain, baseline)
        computed.saved = {"jdi_floor": floor, "jdi_sample": copula_sample(rain, baseline)}
    else:
        floor = saved.jdi_floor
    rainless = rainless_mask(result.annual_zero_share.to_dataset())
    computed.variables = result.variables | {"jdi_floor": floor} | stored_masks("jdi", rainless)
    return computed


JDI = IndexRecord(
    key="jdi",
    abbreviation="JDI",
    title="Joint Deficit Index",
    needs=("pr",),
    options=("zeros",),
    compute=_compute,
    fixed_window=MARGINS,
    variants=(
        Variant(
            "ranked",
            "JDI (ties ranked)",
            "Tied months are ranked by their mean probability, so extreme droughts show.",
        ),
        Variant(
            "gaussian",
            "JDI (Gaussian)",
            "The copula is Gaussian, so each class is as rare in every season and year.",
        ),
    ),
    shown_variants=("gaussian", "ranked"),
    is_default=True,
    method="JDI: all windows from 1 to 12 months, joined by a copula.",
    measures="rain over every span up to {span}",
    bears_on="soil, crops and water supply alike",
)


def jdi(
    pr: Values,
    *,
    baseline: Years = None,
    zeros: ZeroRule = "classic",
    copula: JdiCopula = "empirical",
    ties: TieRule = "shared",
    clip: float | None = 3.09,
) -> Values:
    """The Joint Deficit Index (Kao and Govindaraju 2010): all scales from 1 to 12 months at once.

    JDI = Φ⁻¹(K), where K is the Kendall distribution of the empirical copula of the 12 seasonal
    gamma probabilities. It is read with the SPI's classes.

    Args:
        pr: Precipitation as for `spi`, or another non-negative variable such as streamflow.
        baseline: The years of the fits and the copula, as for `spi`.
        zeros: "classic" or "center", as in `spi`.
        copula: "empirical" is the published index. After its baseline it is too often dry, and in
            an arid climate it has seasons. "gaussian" is gridspi's own, whose classes are as rare
            as they should be in every season and year; maps and the bulletin show it.
        ties: For the empirical copula. "shared" is as published: the driest months all tie, near
            -1.5, so it never shows an extreme drought. "ranked" orders ties by their mean
            probability.
        clip: The bound on the result; None is 8.21.

    Example:
        >>> published, ranked = gridspi.jdi(climate.pr), gridspi.jdi(climate.pr, ties="ranked")
        >>> bool(ranked.min() < -2 < published.min())
        True
    """
    check_choice("ties", ties, get_args(TieRule))
    check_choice("copula", copula, get_args(JdiCopula))
    check_choice("zeros", zeros, ZERO_RULES)
    series, bound = Series.read(pr, "pr"), checked_clip(clip)
    if series.convert.units == CELSIUS:
        raise InputError("pr is a temperature; pass precipitation, or another amount")
    years = Baseline.within(series.axis, baseline).warn_if_short()
    form = "gaussian" if copula == "gaussian" else ties
    result = joint_index(series, CopulaBase.of(series, years, None), zeros, bound, [form])
    return like_input(result.variables[_NAMES[form][0]], pr)
