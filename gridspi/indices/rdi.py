"""The Reconnaissance Drought Index."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..choices import StepName
from ..kernels.fitting.ranks import window_totals
from ..periods.years import Years
from .arrays.cell_blocks import Output, map_cells
from .arrays.labels import labelled
from .arrays.pandas_objects import AnyValues, like_input
from .arrays.series import Conversion, Series, warn_of_impossible
from .fitting.recipe import Recipe, several_scales
from .fitting.standardization import Standardization, indices_of, side_by_side
from .fitting.windows import window_in
from .rainless_seasons import rainless_mask, stored_masks
from .record import Computed, IndexRecord, Request


def _standardization(
    rain: Series, pet: Series, scale: int, zeros: str, step: str
) -> Standardization:
    recipe = Recipe.checked(scale, "gamma", None, zeros, True, step)
    axis, convert_rain, convert_pet = rain.axis, rain.convert, pet.convert
    window = window_in(axis, recipe.scale, step)

    def ratios(rain_block: np.ndarray, pet_block: np.ndarray) -> list[np.ndarray]:
        supply, dropped = window_totals(
            convert_rain(rain_block), window, axis.first, is_signed=False
        )
        demand, _ = window_totals(convert_pet(pet_block), window, axis.first, is_signed=True)
        warn_of_impossible(dropped, convert_rain.what)
        return [axis.pick(supply / np.where(demand > 0, demand, np.nan))]

    output = Output({axis.dim: len(axis)}, np.float64)
    (ratio,) = map_cells(ratios, [rain.argument, pet.argument], [output])
    series = Series(labelled(ratio, rain.array, "ratio", {}), Conversion(axis, "1", "pr / pet"))
    return Standardization(series, recipe, None, RDI.key, RDI.title, is_summed=True)


def _compute(request: Request) -> Computed:
    computed = Computed()
    rain, pet = request.inputs["pr"], request.inputs["pet"]
    for scale in request.scales:
        task = _standardization(rain, pet, scale, request.options["zeros"], request.step)
        fit = computed.standardize(task, request)
        computed.variables |= stored_masks(task.name, rainless_mask(fit))
    return computed


RDI = IndexRecord(
    key="rdi",
    abbreviation="RDI",
    title="Reconnaissance Drought Index",
    needs=("pr", "pet"),
    options=("zeros",),
    compute=_compute,
    has_bands=True,
    measures="rain against evaporation over {span}",
    method="RDI: a gamma distribution of precipitation divided by {pet}.",
)


def rdi(
    pr: AnyValues,
    pet: AnyValues,
    scale: int | Sequence[int],
    *,
    baseline: Years = None,
    clip: float | None = 3.09,
    step: StepName = "month",
) -> Any:
    """The standardised Reconnaissance Drought Index (Tsakiris and Vangelis 2005).

    It is `spi`'s gamma score of ΣP/ΣPET over each window, which allows for a rainless one as the
    original's logarithm does not. It is NaN where ΣPET is 0, as Thornthwaite's is in frost. The
    arguments are as for `spei`.

    Example:
        >>> gridspi.rdi(climate.pr, gridspi.thornthwaite(climate.tas), 12).name
        'rdi_12'
    """
    rain, scales = Series.read(pr, "pr", "pr", step), several_scales(scale)
    demand = Series.read(pet, "pet", "pet", step).matched_to(rain, "pet")
    windows: list[Any] = scales or [scale]
    tasks = [_standardization(rain, demand, window, "classic", step) for window in windows]
    indices = indices_of(tasks, baseline, clip)
    return like_input(side_by_side(indices) if scales else indices[0], pr)
