"""Whether a distribution suits its sample."""

from typing import Any

import numpy as np
import xarray as xr

from ...errors import InputError, warn
from ...kernels.fitting.choice import goodness_of_choice
from ...kernels.fitting.goodness_of_fit import goodness_block
from ...periods.baseline import Baseline
from ..arrays.cell_blocks import Output
from ..arrays.labels import labelled_together
from ..arrays.pandas_objects import AnyValues, like_input
from .fit import single_fit, standardization_under
from .standardization import Blocks, Standardization

_LONG_NAMES = {
    "ks_statistic": "Kolmogorov-Smirnov distance of the sample from its fit",
    "ks_pvalue": "p-value of that distance, calibrated for fitted parameters",
    "aic": "Akaike's information criterion",
}


def tests_of_fit(task: Standardization, fit: xr.Dataset) -> xr.Dataset:
    """The tests of a prepared index's own fit."""
    scale, model, axis = task.window, task.model, task.axis
    step = axis.step
    baseline, record = Baseline.recorded(fit.attrs["baseline"]), Baseline.whole(axis)
    if baseline.first < record.first or baseline.last > record.last:
        raise InputError(
            f"the fit's baseline {baseline} is not inside the record ({axis.extent}); "
            "pass the values that the fit was made from"
        )
    if scale > model.slots:
        warn(f"totals of {scale} {step.name}s overlap in this fit, so ks_pvalue is too small")
    span = baseline.span(axis)
    examine = goodness_of_choice if task.recipe.is_chosen else goodness_block

    def tested(blocks: Blocks) -> list[np.ndarray]:
        assert blocks.fit_table is not None
        tests = examine(blocks.values, blocks.demand, scale, span, model, blocks.fit_table)
        return [np.repeat(test, step.slots // model.slots, axis=0) for test in tests]

    results = task.map_blocks(tested, [Output({step.name: step.slots})] * len(_LONG_NAMES), fit)
    descriptions = {name: (long_name, "1") for name, long_name in _LONG_NAMES.items()}
    settings = task.recipe.attributes | {"baseline": str(baseline)}
    tests = labelled_together(results, task.series.array, descriptions, settings)
    return tests.assign_coords({step.name: step.slot_coordinate})


def goodness_of_fit(values: AnyValues, fit: xr.Dataset, *, name: str | None = None) -> Any:
    """Test each cell's and calendar month's fit against the baseline totals that it came from.

    The textbook Kolmogorov-Smirnov p-value is far too large when the parameters come from the
    same sample. This one is calibrated by simulation (Lilliefors 1967). Under a zero rule, both
    it and AIC are of the wet totals. The lower AIC is the better fit; it is infinite where a fit
    by L-moments leaves one of its own totals outside its support.

    Args:
        values: The values that the fit was made from.
        fit: What `gridspi.fit` returned, or a run's fit.nc.
        name: Which of several fits to use, such as a run's "spi_3".

    Returns:
        `ks_statistic`, `ks_pvalue` and `aic`, over (month, cells).

    Example:
        >>> tests = gridspi.goodness_of_fit(climate.pr, gridspi.fit(climate.pr, 1))
        >>> bool((tests.ks_pvalue < 0.05).mean() < 0.1)
        True
    """
    chosen = single_fit(fit, name)
    return like_input(tests_of_fit(standardization_under(values, chosen), chosen), values)
