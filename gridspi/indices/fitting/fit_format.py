"""The stored form of a fit: a Dataset, to and from the kernels' (slots, FIELDS, cells) table."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ...errors import InputError, listed
from ...kernels.fitting import sample
from ...kernels.fitting.standardizer import DISTRIBUTIONS
from ...periods.baseline import Baseline
from ...periods.calendars import PERSIAN
from ...periods.step import Step
from ..arrays.cell_blocks import Argument, Output
from ..arrays.cell_matching import on_cells_of
from ..arrays.labels import labelled_together
from ..arrays.series import Series
from .recipe import Recipe

FORMAT_VERSION = 1

_COUNTS: dict[str, tuple[Any, str]] = {
    "years": (np.float32, "baseline years that have a total"),
    "zero_probability": (np.float64, "probability of a zero total"),
    "status": (np.int8, "whether the distribution was fitted"),
}
STATUS_FLAGS = {
    "flag_values": np.arange(len(sample.STATUS_NAMES), dtype=np.int8),
    "flag_meanings": " ".join(sample.STATUS_NAMES),
}
_FAMILY_FLAGS = {
    "flag_values": np.arange(len(DISTRIBUTIONS), dtype=float),
    "flag_meanings": " ".join(DISTRIBUTIONS),
}


def _names(recipe: Recipe) -> list[str]:
    """The Dataset's variables, in the order of the table's fields."""
    return [*_COUNTS, *recipe.parameters]


def fit_outputs(recipe: Recipe, step: Step) -> list[Output]:
    """What `split_table` gives, for `map_cells`."""
    dtypes = [_COUNTS[name][0] if name in _COUNTS else np.float64 for name in _names(recipe)]
    return [Output({step.name: step.slots}, dtype) for dtype in dtypes]


def split_table(table: np.ndarray, recipe: Recipe, step: Step) -> list[np.ndarray]:
    """A (slots, cells) array for each variable. A pooled fit is repeated for every slot."""
    repeats = step.slots // len(table)
    fields = [np.repeat(table[:, field], repeats, axis=0) for field in range(len(_names(recipe)))]
    fields[sample.COUNT] /= repeats
    return fields


def join_table(fields: Sequence[np.ndarray], fitted_slots: int) -> np.ndarray:
    """The inverse of `split_table`."""
    year_slots, cells = fields[0].shape
    table = np.zeros((fitted_slots, max(sample.FIELDS, len(fields)), cells))
    for place, field in enumerate(fields):
        table[:, place] = field[:fitted_slots]
    table[:, sample.COUNT] = np.rint(table[:, sample.COUNT] * (year_slots // fitted_slots))
    table.flags.writeable = False
    return table


def month_kind(series: Series) -> str:
    """Which calendar's year a fit belongs to."""
    return "Solar Hijri" if series.axis.calendar == PERSIAN else "January to December"


def fit_dataset(
    variables: list[xr.Variable], series: Series, recipe: Recipe, baseline: Baseline
) -> xr.Dataset:
    """A fit that describes itself."""
    units = series.convert.units
    described = {name: (long_name, "1") for name, (_, long_name) in _COUNTS.items()}
    for name in recipe.parameters:
        long_name = (
            f"{name} of the {'chosen' if recipe.is_chosen else recipe.distribution} distribution"
        )
        described[name] = (long_name, units if name in ("location", "scale") else "1")
    settings = {"format_version": FORMAT_VERSION, **recipe.attributes, "baseline": str(baseline)}
    settings |= {"value_units": units, "months": month_kind(series)}
    fit = labelled_together(variables, series.array, described, settings)
    status = fit.variables["status"].attrs
    status.update(STATUS_FLAGS)
    del status["units"]
    if recipe.is_chosen:
        fit.variables["family"].attrs.update(_FAMILY_FLAGS)
    step = series.axis.step
    return fit.assign_coords({step.name: step.slot_coordinate})


def check_version(fit: xr.Dataset, what: str, latest: int = FORMAT_VERSION) -> None:
    """Refuse what is not a fit, or one that a later release wrote."""
    version = fit.attrs.get("format_version") if isinstance(fit, xr.Dataset) else None
    if version is None:
        raise InputError(f"{what} is not a fit; pass what gridspi.fit returned, or a run's fit.nc")
    if version > latest:
        raise InputError(
            f"{what} has format version {version}, and this gridspi reads up to "
            f"{latest}; upgrade gridspi"
        )


def fit_arguments(fit: xr.Dataset, series: Series, recipe: Recipe) -> list[Argument]:
    """A fit's variables on the cells of `series`, for `map_cells`."""
    if fit.attrs["months"] != month_kind(series):
        raise InputError(
            f"the fit's months are {fit.attrs['months']} and the values' are "
            f"{month_kind(series)}; read both with the same calendar"
        )
    if fit.attrs["value_units"] != series.convert.units:
        raise InputError(
            f"the fit is of values in {fit.attrs['value_units']!r}, and these are in "
            f"{series.convert.units!r}; convert them and set their 'units' attribute"
        )
    names, step = _names(recipe), series.axis.step
    has_every_slot = np.array_equal(fit.get(step.name, []), step.slot_coordinate)
    if not set(names) <= set(fit.data_vars) or not has_every_slot:
        raise InputError(
            f"the fit is not whole; it needs {listed(names)} for all {step.slots} {step.name}s"
        )
    matched = on_cells_of(fit[names], series.array, [step.name], "the fit")
    return [Argument(matched[name].variable, (step.name,)) for name in names]


def merge_fits(fits: Mapping[str, xr.Dataset]) -> dict[str, xr.DataArray]:
    """Several fits side by side: `spi_3_shape` and so on. Each `status` holds its settings."""
    merged: dict[str, xr.DataArray] = {}
    for index, fit in fits.items():
        merged |= {f"{index}_{name}": array for name, array in fit.data_vars.items()}
        merged[f"{index}_status"] = fit["status"].assign_attrs(fit.attrs)
    return merged


def fitted_names(merged: xr.Dataset) -> list[str]:
    """The indices whose fits `merge_fits` has joined."""
    statuses = (str(name) for name, x in merged.items() if "distribution" in x.attrs)
    return [name.removesuffix("_status") for name in statuses if name.endswith("_status")]


def select_fit(merged: xr.Dataset, index: str | None) -> xr.Dataset:
    """One fit out of `merge_fits`."""
    held = fitted_names(merged)
    if index not in held:
        holdings = f"the fit holds {listed(held, 24) or 'no distribution'}"
        if f"{index}_status" in merged:
            raise InputError(
                f"{index} has no distribution; apply its fit with a run's --fit (fit=)"
            )
        if index is None:
            raise InputError(f"{holdings}; choose with name=")
        raise InputError(f"{holdings}, and not {index}; ask for those, or fit again")
    settings = merged[f"{index}_status"].attrs
    plain_names = {f"{index}_{name}": name for name in _names(Recipe.recorded_in(settings))}
    present = {stored: plain for stored, plain in plain_names.items() if stored in merged}
    fit = merged[list(present)].rename(present)
    fit.attrs = {**settings, "fitted_index": index}
    return fit
