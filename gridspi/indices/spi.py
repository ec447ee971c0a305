"""The Standardized Precipitation Index."""

from collections.abc import Sequence
from typing import Any, TypedDict, Unpack, get_args, overload

import pandas as pd
import xarray as xr

from ..choices import FitMethod, SpiDistribution, StepName, ZeroRule
from ..errors import check_choice
from ..periods.years import Years
from .arrays.pandas_objects import AnyValues, Values, like_input
from .arrays.series import Series
from .fitting.recipe import ZERO_RULES, Recipe, several_scales
from .fitting.standardization import Standardization, indices_of, side_by_side
from .rainless_seasons import rainless_mask, stored_masks
from .record import Computed, IndexRecord, Request


def spi_task(
    rain: Series,
    scale: int,
    distribution: str,
    method: str | None,
    zeros: str,
    seasonal: bool,
    step: str,
) -> Standardization:
    """SPI at one scale, with its options checked."""
    check_choice("SPI's distribution", distribution, get_args(SpiDistribution))
    check_choice("zeros", zeros, ZERO_RULES)
    recipe = Recipe.checked(scale, distribution, method, zeros, seasonal, step)
    return Standardization(rain, recipe, None, SPI.key, SPI.title)


def _compute(request: Request) -> Computed:
    computed = Computed()
    for scale in request.scales:
        task = spi_task(request.inputs["pr"], scale, step=request.step, **request.options)
        fit = computed.standardize(task, request)
        computed.variables |= stored_masks(task.name, rainless_mask(fit))
    return computed


SPI = IndexRecord(
    key="spi",
    abbreviation="SPI",
    title="Standardized Precipitation Index",
    needs=("pr",),
    options=("distribution", "method", "zeros", "seasonal"),
    compute=_compute,
    is_default=True,
    has_bands=True,
    has_outlook=True,
    measures="rain over {span}",
    method="SPI: a {distribution} distribution, fitted by {method} to {sample}.",
)


class _Options(TypedDict, total=False):
    baseline: Years
    distribution: SpiDistribution
    method: FitMethod | None
    zeros: ZeroRule
    seasonal: bool
    clip: float | None
    step: StepName


@overload
def spi(pr: Values, scale: int, **options: Unpack[_Options]) -> Values: ...
@overload
def spi(pr: xr.DataArray, scale: Sequence[int], **options: Unpack[_Options]) -> xr.Dataset: ...
@overload
def spi(pr: AnyValues, scale: Sequence[int], **options: Unpack[_Options]) -> pd.DataFrame: ...
def spi(
    pr: AnyValues,
    scale: int | Sequence[int],
    *,
    baseline: Years = None,
    distribution: SpiDistribution = "gamma",
    method: FitMethod | None = None,
    zeros: ZeroRule = "classic",
    seasonal: bool = True,
    clip: float | None = 3.09,
    step: StepName = "month",
) -> Any:
    """The Standardized Precipitation Index (McKee et al. 1993).

    SPI = Φ⁻¹(q + (1-q)·G(x)), where x is the total of the `scale` months that end at each month,
    G is fitted to the baseline's wet totals and q is its share of zeros. Negative is dry. Where a
    month is normally rainless, no rain scores as wet under the classic rule.

    Args:
        pr: Precipitation, converted by its `units`, or in mm if it has none. Finer values are
            summed to the step. A pandas Series or DataFrame gives the same kind back.
        scale: The window, in steps, up to 72 months. A list gives a Dataset of them.
        baseline: The fit's years: (1991, 2020), "1991-2020" or "1991-". None is the whole record.
        distribution: "gamma" or "pearson3". "aic" takes the best of those and the log-logistic for
            each cell and calendar month, and `gridspi.fit` says which.
        method: For gamma "thom" (the default), "ml" or "lmoments".
        zeros: "classic", or "center" to give a zero the middle of its mass (Stagge et al. 2015).
        seasonal: Fit each calendar month apart, as the WMO does. False makes one fit for all.
        clip: The bound on the result; None is 8.21.
        step: What the scale counts: "month", "dekad", "pentad", "week" or "day". The name shows it,
            as in spi_30d. A weekly index is the daily one on Sundays.

    Returns:
        Float32 with the dimensions of `pr`; NaN where `gridspi.fit` gives a reason in `status`.

    Example:
        >>> index = gridspi.spi(climate.pr, 3, baseline=(1991, 2020))
        >>> index.name, index.attrs["baseline"]
        ('spi_3', '1991-2020')
    """
    rain, scales = Series.read(pr, "pr", "pr", step), several_scales(scale)
    tasks = [
        spi_task(rain, window, distribution, method, zeros, seasonal, step)
        for window in scales or [scale]
    ]
    indices = indices_of(tasks, baseline, clip)
    return like_input(side_by_side(indices) if scales else indices[0], pr)
