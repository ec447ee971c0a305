"""The Standardized Precipitation Evapotranspiration Index."""

from collections.abc import Sequence
from typing import Any, TypedDict, Unpack, get_args, overload

import pandas as pd
import xarray as xr

from ..choices import SpeiDistribution, StepName
from ..errors import check_choice
from ..periods.years import Years
from .arrays.pandas_objects import AnyValues, Values, like_input
from .arrays.series import Series
from .fitting.recipe import Recipe, several_scales
from .fitting.standardization import Standardization, indices_of, side_by_side
from .record import Computed, IndexRecord, Request


def spei_task(
    rain: Series, pet: Series, scale: int, distribution: str, step: str
) -> Standardization:
    """SPEI at one scale, with its options checked."""
    check_choice("SPEI's distribution", distribution, get_args(SpeiDistribution))
    recipe = Recipe.checked(scale, distribution, None, None, True, step)
    return Standardization(rain, recipe, pet, SPEI.key, SPEI.title)


def _compute(request: Request) -> Computed:
    computed = Computed()
    rain, pet = request.inputs["pr"], request.inputs["pet"]
    for scale in request.scales:
        task = spei_task(rain, pet, scale, request.options["spei_distribution"], request.step)
        computed.standardize(task, request)
    return computed


SPEI = IndexRecord(
    key="spei",
    abbreviation="SPEI",
    title="Standardized Precipitation Evapotranspiration Index",
    needs=("pr", "pet"),
    options=("spei_distribution",),
    compute=_compute,
    is_default=True,
    has_bands=True,
    has_outlook=True,
    measures="rain less evaporation over {span}",
    method="SPEI: a {distribution} distribution of precipitation less {pet}.",
)


class _Options(TypedDict, total=False):
    baseline: Years
    distribution: SpeiDistribution
    clip: float | None
    step: StepName


@overload
def spei(pr: Values, pet: AnyValues, scale: int, **options: Unpack[_Options]) -> Values: ...
@overload
def spei(
    pr: xr.DataArray, pet: AnyValues, scale: Sequence[int], **options: Unpack[_Options]
) -> xr.Dataset: ...
@overload
def spei(
    pr: AnyValues, pet: AnyValues, scale: Sequence[int], **options: Unpack[_Options]
) -> pd.DataFrame: ...
def spei(
    pr: AnyValues,
    pet: AnyValues,
    scale: int | Sequence[int],
    *,
    baseline: Years = None,
    distribution: SpeiDistribution = "log-logistic",
    clip: float | None = 3.09,
    step: StepName = "month",
) -> Any:
    """The Standardized Precipitation Evapotranspiration Index (Vicente-Serrano et al. 2010).

    Like `spi`, on the balance P - PET, fitted by unbiased probability-weighted moments. A balance
    beyond the distribution's support gets ±`clip`, not NaN.

    Args:
        pr: Precipitation, as for `spi`.
        pet: Potential evapotranspiration on the same cells, matched to `pr` by date.
        scale: The window, in steps, up to 72 months. A list gives a Dataset of them.
        baseline: The fit's years: (1991, 2020), "1991-2020" or "1991-". None is the whole record.
        distribution: "log-logistic" (Hosking's generalised logistic), "pearson3", or "aic" for the
            better of the two in each cell and calendar month.
        clip: The bound on the result; None is 8.21.
        step: As for `spi`. Both `pr` and `pet` must be that fine; `thornthwaite` takes it too.

    Example:
        >>> pet = gridspi.thornthwaite(climate.tas)
        >>> gridspi.spei(climate.pr, pet, 12).dims
        ('time', 'lat', 'lon')
    """
    rain, scales = Series.read(pr, "pr", "pr", step), several_scales(scale)
    demand = Series.read(pet, "pet", "pet", step).matched_to(rain, "pet")
    tasks = [spei_task(rain, demand, window, distribution, step) for window in scales or [scale]]
    indices = indices_of(tasks, baseline, clip)
    return like_input(side_by_side(indices) if scales else indices[0], pr)
