"""The rain that would end a drought."""

from typing import Any

import numpy as np
import scipy
import xarray as xr

from ..choices import ZeroRule
from ..errors import InputError, check_choice
from ..kernels.copula import MARGINS
from ..kernels.recovery import recovery_block
from ..periods.baseline import Baseline
from ..periods.years import Years
from ..reading.interpretation.units import MILLIMETRES
from .arrays.cell_blocks import Output, map_cells
from .arrays.labels import labelled_together
from .arrays.pandas_objects import AnyValues, like_input
from .arrays.series import Series
from .fitting.recipe import ZERO_RULES, is_whole
from .jdi import CopulaBase

_DESCRIPTIONS = {
    "required": ("least precipitation that brings JDI to 0", MILLIMETRES),
    "probability": ("chance of that much precipitation", "1"),
    "chance": ("chance that JDI is 0 or above by then", "1"),
}


def rain_to_recover(
    series: Series, base: CopulaBase, horizon: int, at: Any, zeros: str
) -> xr.Dataset:
    """`recovery` of a series, against a copula's months."""
    if not is_whole(horizon) or not 1 <= horizon <= MARGINS:
        raise InputError(f"horizon {horizon!r} is not usable; pass 1 to {MARGINS} whole months")
    convert, axis, span = series.convert, series.axis, base.span
    position = int(axis.periods.argmax()) if at is None else axis.position(at)
    last_month = int(axis.periods[position])
    months_so_far = last_month - axis.first + 1
    months_needed = MARGINS - horizon
    if months_so_far < months_needed:
        raise InputError(
            f"recovery from {axis.label(last_month)} needs the {months_needed} months up to it, "
            f"and the record starts in {axis.label(axis.first)}; choose a later month, or pass "
            "the earlier ones"
        )

    def on_blocks(block: np.ndarray, sample: np.ndarray | None = None) -> list[np.ndarray]:
        values = convert(block)
        recent = values[months_so_far - months_needed : months_so_far]
        copula_values = values if sample is None else sample
        required, score, chance = recovery_block(
            copula_values, span, recent, last_month, ZERO_RULES[zeros]
        )
        return [required, scipy.special.ndtr(-score), chance]

    results = map_cells(on_blocks, base.arguments, [Output({}, np.float64)] * len(_DESCRIPTIONS))
    settings = {"horizon": int(horizon), "baseline": base.years, "zeros": zeros}
    like = series.array.isel({axis.dim: position})
    outlook = labelled_together(results, like, _DESCRIPTIONS, settings)
    return outlook.assign({name: x.assign_attrs(settings) for name, x in outlook.items()})


def recovery(
    pr: AnyValues,
    *,
    horizon: int = 1,
    at: Any = None,
    baseline: Years = None,
    zeros: ZeroRule = "classic",
) -> Any:
    """The least rain over the next months that brings JDI back to 0, and the chance of recovery.

    The rain is spread over those months in proportion to their normals, and solved to 0.1 mm.
    The chances are the climate's, and no forecast.

    Args:
        pr: Precipitation, as for `spi`.
        horizon: How many months the rain may take, from 1 to 12.
        at: The last observed month, such as "2005-09"; by default the record's last.
        baseline, zeros: As in `jdi`.

    Returns:
        `required` in mm, and `probability`, for each cell. Where no amount is enough they are NaN
        and 0; where none is needed, 0 and 1; and where JDI would be missing, both are NaN.
        `probability` is only that of so much rain. Rain does not fall in proportion to its normals,
        so the chance of recovery is `chance`: the share of the baseline's years whose own coming
        months would end with JDI at 0 or above.

    Example:
        >>> outlook = gridspi.recovery(climate.pr, horizon=3, at="2005-09")
        >>> outlook.required.dims, outlook.required.units
        (('lat', 'lon'), 'mm')
    """
    check_choice("zeros", zeros, ZERO_RULES)
    series = Series.read(pr, "pr", "pr")
    years = Baseline.within(series.axis, baseline).warn_if_short()
    outlook = rain_to_recover(series, CopulaBase.of(series, years, None), horizon, at, zeros)
    return like_input(outlook, pr)
