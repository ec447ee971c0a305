"""Fitting and standardising as separate steps, for any variable."""

from collections.abc import Sequence
from typing import Any

import xarray as xr

from ...choices import Distribution, FitMethod, StepName, ZeroRule
from ...errors import warn
from ...periods.baseline import Baseline
from ...periods.years import Years
from ...reading.interpretation.units import CELSIUS
from ..arrays.pandas_objects import AnyValues, Values, like_input
from ..arrays.series import Series
from . import fit_format
from .recipe import Recipe, checked_clip, several_scales
from .standardization import Standardization


def standardizations_of(
    values: AnyValues,
    scale: Any,
    distribution: str,
    method: str | None,
    zeros: str | None,
    seasonal: bool,
    step: str = "month",
) -> list[Standardization]:
    """Check any variable, and the options of its fit at one scale or at each of several."""
    series = Series.read(values, "values", None, step)
    if series.convert.units == CELSIUS:
        zeros = None
    return [
        Standardization(series, Recipe.checked(window, distribution, method, zeros, seasonal, step))
        for window in several_scales(scale) or [scale]
    ]


def fit(
    values: AnyValues,
    scale: int | Sequence[int],
    *,
    baseline: Years = None,
    distribution: Distribution = "gamma",
    method: FitMethod | None = None,
    zeros: ZeroRule | None = "classic",
    seasonal: bool = True,
    step: StepName = "month",
) -> xr.Dataset:
    """Fit a distribution to each cell's and calendar month's totals, for `standardize`.

    The options are those of `spi`. `values` is any variable: water is converted to mm
    and temperature to °C, and the rest, such as streamflow, is taken as it is. For a variable
    that can be negative, choose "log-logistic", or "pearson3" with `zeros=None`. "aic" chooses for
    each cell and month, and adds `family`, a flag that says which.

    Returns:
        A Dataset over (month, cells), which survives `to_netcdf`: the parameters, `years`,
        `zero_probability`, and `status`, a flag that says why a fit is missing. A list of scales
        gives them side by side, as `index_3_shape` and so on; choose one with `name="index_3"`.

    Example:
        >>> fitted = gridspi.fit(climate.pr, 3, baseline=(1991, 2020))
        >>> list(fitted)
        ['years', 'zero_probability', 'status', 'shape', 'scale']
    """
    tasks = standardizations_of(values, scale, distribution, method, zeros, seasonal, step)
    years = Baseline.within(tasks[0].axis, baseline).warn_if_short(seasonal=seasonal)
    if several_scales(scale) is None:
        return tasks[0].fit(years)
    merged = fit_format.merge_fits({task.name: task.fit(years) for task in tasks})
    return xr.Dataset(merged, attrs={"format_version": fit_format.FORMAT_VERSION})


def standardization_under(values: AnyValues, fit: xr.Dataset) -> Standardization:
    """Check values against a single fit."""
    is_of_balance = fit.attrs.get("fitted_index", "").startswith("spei")
    if is_of_balance and getattr(values, "name", "") == "pr":
        warn("this is a fit of SPEI, and the values are named 'pr'; it needs pr - pet")
    recipe = Recipe.recorded_in(fit.attrs)
    return Standardization(Series.read(values, "values", None, recipe.step), recipe)


def single_fit(fit: xr.Dataset, name: str | None) -> xr.Dataset:
    """A fit at one scale as it is, or the one called `name` among several."""
    fit_format.check_version(fit, "fit")
    return fit if "distribution" in fit.attrs else fit_format.select_fit(fit, name)


def standardize(
    values: Values, fit: xr.Dataset, *, clip: float | None = 3.09, name: str | None = None
) -> Values:
    """Score values under a fit, at the fit's own scale and step.

    The values need not overlap the fit's baseline. Their first `scale - 1` months are NaN.

    Args:
        values: Values on the fit's cells.
        fit: What `gridspi.fit` returned, or a run's fit.nc, opened with xarray.
        clip: The bound on the result; None is 8.21.
        name: Which of several fits to use, such as a run's "spi_3". SPEI's take `pr - pet`.

    Example:
        >>> fitted = gridspi.fit(climate.pr, 3, baseline=(1991, 2020))
        >>> gridspi.standardize(climate.pr.sel(time="2023"), fitted).sizes["time"]
        12
    """
    chosen = single_fit(fit, name)
    index = standardization_under(values, chosen).index_under(chosen, checked_clip(clip))
    return like_input(index, values)
