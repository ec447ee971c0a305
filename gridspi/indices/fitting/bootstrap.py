"""How sure an index is: bootstrap bands."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from ...choices import Distribution, FitMethod, SchemeName, StepName, ZeroRule
from ...errors import InputError
from ...kernels.fitting.band_statistics import STATISTICS
from ...kernels.fitting.bootstrap import Resampling, bootstrap_block
from ...periods.axis import TimeAxis
from ...periods.baseline import Baseline
from ...periods.years import Years
from ..arrays.cell_blocks import Output
from ..arrays.labels import about_index, labelled_together
from ..arrays.pandas_objects import AnyValues, like_input
from ..arrays.series import warn_of_impossible
from ..class_schemes import scheme_named
from .fit import standardizations_of
from .recipe import checked_clip, is_whole, several_scales
from .standardization import Blocks, Standardization

FEWEST_RESAMPLES, MOST_RESAMPLES = 20, 100_000
_DESCRIPTIONS = {
    "index": ("the index", "1"),
    "mean": ("mean of the refits", "1"),
    "lower": ("lower end of the band", "1"),
    "upper": ("upper end of the band", "1"),
    "width": ("width of the band", "1"),
    "relative_error": ("distance of the refits' mean from the index, over the index", "%"),
    "class_confidence": ("share of the refits that keep the class", "1"),
    "failed_refits": ("refits that were too dry or had no spread", "1"),
}


def checked_resampling(
    resamples: int, level: float, seed: int, clip: float | None, scheme: str
) -> Resampling:
    """Check a user's options."""
    if not isinstance(level, Real) or not 0 < level < 1:
        raise InputError(f"level {level!r} is not between 0 and 1; pass 0.95 for a 95% band")
    # Each end of the band needs a refit beyond it.
    fewest = max(FEWEST_RESAMPLES, int(np.ceil(2 / (1 - level) - 1e-9)))
    if not is_whole(resamples) or not fewest <= resamples <= MOST_RESAMPLES:
        raise InputError(
            f"resamples {resamples!r} is not usable at level {level:g}; pass a whole number from "
            f"{fewest:,} to {MOST_RESAMPLES:,}, such as 1000"
        )
    if not is_whole(seed) or seed < 0:
        raise InputError(f"seed {seed!r} is not usable; pass a whole number from 0 up")
    edges = scheme_named(scheme).edges
    return Resampling(int(resamples), float(level), int(seed), checked_clip(clip), edges)


def band_of(
    task: Standardization, baseline: Baseline, resampling: Resampling, at: Any, scheme: str
) -> xr.Dataset:
    """The band of a prepared index, in the periods `at` or in all."""
    if task.recipe.is_chosen:
        raise InputError("a band needs one distribution for all cells; name one in place of aic")
    scale, model, axis, what = task.window, task.model, task.axis, task.series.convert.what
    like = task.sampled(task.series.array)
    if at is not None:
        like = like.isel({axis.dim: TimeAxis.of(like, step=task.recipe.step).positions(at)})
    rows = TimeAxis.of(like, step=axis.step.name).periods - axis.first
    span = baseline.span(axis)

    def resampled(blocks: Blocks) -> list[np.ndarray]:
        table, dropped = bootstrap_block(
            blocks.values, blocks.demand, rows, scale, span, model, resampling
        )
        warn_of_impossible(dropped, what)
        band = dict(zip(STATISTICS, table, strict=True))
        band["width"] = band["upper"] - band["lower"]
        size = np.where(band["index"] == 0, np.nan, np.abs(band["index"]))
        band["relative_error"] = 100 * np.abs(band["index"] - band["mean"]) / size
        return [band[name] for name in _DESCRIPTIONS]

    # The wanted periods may be fewer than the input's, so their dimension has another name here.
    results = task.map_blocks(resampled, [Output({"wanted": len(rows)})] * len(_DESCRIPTIONS))
    variables = [xr.Variable((axis.dim, *result.dims[1:]), result.data) for result in results]
    settings = task.recipe.attributes | {
        "baseline": str(baseline),
        "clip": resampling.clip,
        "scheme": scheme,
        "resamples": resampling.resamples,
        "level": resampling.level,
        "seed": resampling.seed,
    }
    return labelled_together(variables, like, _DESCRIPTIONS, settings)


def bootstrap(
    values: AnyValues,
    scale: int | Sequence[int],
    *,
    baseline: Years = None,
    distribution: Distribution = "gamma",
    resamples: int = 1000,
    level: float = 0.95,
    seed: int = 0,
    at: Any = None,
    clip: float | None = 3.09,
    method: FitMethod | None = None,
    zeros: ZeroRule | None = "classic",
    scheme: SchemeName = "mckee",
    step: StepName = "month",
) -> Any:
    """The uncertainty that a short baseline leaves in an index.

    Whole baseline years are drawn with replacement and joined into a record, which is accumulated
    and fitted again. The observed totals are scored under each refit. The band says nothing of
    errors in the data, or of a wrong distribution.

    Args:
        values: Precipitation for SPI; for SPEI, `pr - pet` with the distribution "log-logistic".
        scale, baseline, distribution, method, zeros, clip, step: As in `fit` and `spi`.
        resamples: How many refits to make.
        level: The share of the refits that the band holds.
        seed: The same seed gives the same result, however the input is chunked.
        at: A month or a list of them, such as "2005-09"; None is every month.
        scheme: The classes of `class_confidence`.

    Returns:
        `index`, the refits' `mean`, `lower`, `upper`, `width`, `relative_error` (in percent),
        `class_confidence` and `failed_refits`. If over a tenth of the refits fail, the band is NaN.
        A list of scales gives `index_3_lower` and so on.

    Example:
        >>> band = gridspi.bootstrap(climate.pr, 12, at="2005-09")
        >>> bool(((band.lower < band.index) & (band.index < band.upper)).all())
        True
    """
    tasks = standardizations_of(values, scale, distribution, method, zeros, True, step)
    resampling = checked_resampling(resamples, level, seed, clip, scheme)
    years = Baseline.within(tasks[0].axis, baseline).warn_if_short()
    bands = {task.name: band_of(task, years, resampling, at, scheme) for task in tasks}
    if several_scales(scale) is None:
        return like_input(bands[tasks[0].name], values)
    variables: dict[str, xr.DataArray] = {}
    for name, band in bands.items():
        variables |= about_index(band, name)
    return like_input(xr.Dataset(variables), values)
