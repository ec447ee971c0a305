"""Fitting and scoring a labelled series in one pass over its cells."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ...kernels.fitting.choice import standardize_by_aic
from ...kernels.fitting.sample import Span
from ...kernels.fitting.standardizer import Model, standardize_block
from ...periods.axis import TimeAxis
from ...periods.baseline import Baseline
from ...periods.short_steps import SUFFIXES
from ...periods.years import Years
from ..arrays.cell_blocks import Argument, Output, map_cells
from ..arrays.labels import labelled
from ..arrays.series import Series, warn_of_impossible
from . import fit_format
from .recipe import Recipe, checked_clip
from .windows import at_step, window_in


class Blocks(NamedTuple):
    """Some cells' converted values, their demand if there is one, and their fit if it is given."""

    values: np.ndarray
    demand: np.ndarray | None
    fit_table: np.ndarray | None
    others: Sequence[np.ndarray] = ()


@dataclass(frozen=True)
class Standardization:
    """One index at one scale. `demand` is subtracted from `series` first."""

    series: Series
    recipe: Recipe
    demand: Series | None = None
    key: str = "index"
    title: str = "Standardized index"
    # Whether each value of the series stands for its whole window already.
    is_summed: bool = False

    @property
    def name(self) -> str:
        """The index's variable, such as spi_3."""
        return f"{self.key}_{self.recipe.scale}{SUFFIXES[self.recipe.step]}"

    @property
    def axis(self) -> TimeAxis:
        """The series's periods."""
        return self.series.axis

    @cached_property
    def model(self) -> Model:
        """What the kernels fit."""
        return self.recipe.model(self.axis)

    @property
    def window(self) -> int:
        """The scale in the series's own periods, which for a weekly index are days."""
        return 1 if self.is_summed else window_in(self.axis, self.recipe.scale, self.recipe.step)

    def sampled(self, values: xr.DataArray) -> xr.DataArray:
        """Of values in the series's periods, those that the index has."""
        return at_step(values, self.series, self.recipe.step)

    def map_blocks(
        self,
        function: Callable[[Blocks], Sequence[np.ndarray]],
        outputs: Sequence[Output],
        fit: xr.Dataset | None = None,
        others: Sequence[Argument] = (),
    ) -> list[xr.Variable]:
        """`map_cells` over the inputs. `function` goes into every task, so it must hold no data."""
        inputs = [self.series] if self.demand is None else [self.series, self.demand]
        conversions = [series.convert for series in inputs]
        arguments = [series.argument for series in inputs]
        if fit is not None:
            arguments += fit_format.fit_arguments(fit, self.series, self.recipe)
        slots, own_count = self.model.slots, len(arguments)

        def on_blocks(*blocks: np.ndarray) -> Sequence[np.ndarray]:
            values = conversions[0](blocks[0])
            demand = conversions[1](blocks[1]) if len(conversions) > 1 else None
            fields = blocks[len(conversions) : own_count]
            table = fit_format.join_table(fields, slots) if fields else None
            return function(Blocks(values, demand, table, blocks[own_count:]))

        return map_cells(on_blocks, [*arguments, *others], outputs)

    def _compute(
        self, span: Span, clip: float | None, keep_fit: bool, given: xr.Dataset | None = None
    ) -> list[xr.Variable]:
        """The scores unless `clip` is None, and then the fit's variables if they are kept."""
        recipe, model, axis, what = self.recipe, self.model, self.axis, self.series.convert.what
        window = self.window

        def standardized(blocks: Blocks) -> list[np.ndarray]:
            standardize = standardize_by_aic if recipe.is_chosen else standardize_block
            scores, table, dropped = standardize(
                blocks.values,
                window,
                span,
                model,
                clip=clip,
                demand=blocks.demand,
                given_fit=blocks.fit_table,
                keep_fit=keep_fit,
            )
            warn_of_impossible(dropped, what)
            results = [] if scores is None else [axis.pick(scores)]
            if table is not None:
                results += fit_format.split_table(table, recipe, axis.step)
            return results

        outputs = [] if clip is None else [self.series.output]
        if keep_fit:
            outputs += fit_format.fit_outputs(recipe, axis.step)
        return self.map_blocks(standardized, outputs, given)

    def _labelled(self, scores: xr.Variable, baseline: str, clip: float) -> xr.DataArray:
        attributes: dict[str, Any] = {
            "long_name": f"{self.title}, {self.recipe.scale}-{self.recipe.step}",
            "units": "1",
            **self.recipe.attributes,
            "baseline": baseline,
            "clip": clip,
        }
        return self.sampled(labelled(scores, self.series.array, self.name, attributes))

    def fit(self, baseline: Baseline) -> xr.Dataset:
        """The fit alone."""
        fields = self._compute(baseline.span(self.axis), None, keep_fit=True)
        return fit_format.fit_dataset(fields, self.series, self.recipe, baseline)

    def index(self, baseline: Baseline, clip: float) -> xr.DataArray:
        """The index alone."""
        (scores,) = self._compute(baseline.span(self.axis), clip, keep_fit=False)
        return self._labelled(scores, str(baseline), clip)

    def index_and_fit(self, baseline: Baseline, clip: float) -> tuple[xr.DataArray, xr.Dataset]:
        """Both, for the cost of one."""
        scores, *fields = self._compute(baseline.span(self.axis), clip, keep_fit=True)
        fit = fit_format.fit_dataset(fields, self.series, self.recipe, baseline)
        return self._labelled(scores, str(baseline), clip), fit

    def index_under(self, fit: xr.Dataset, clip: float) -> xr.DataArray:
        """The index under a fit made before."""
        no_baseline = Span(self.axis.first, 0, 0)
        (scores,) = self._compute(no_baseline, clip, keep_fit=False, given=fit)
        return self._labelled(scores, fit.attrs["baseline"], clip)


def indices_of(
    tasks: Sequence[Standardization], baseline: Years, clip: float | None
) -> list[xr.DataArray]:
    """One index at each of its scales, under a user's baseline and bound."""
    bound, first = checked_clip(clip), tasks[0]
    years = Baseline.within(first.axis, baseline).warn_if_short(seasonal=first.recipe.seasonal)
    return [task.index(years, bound) for task in tasks]


def side_by_side(indices: Sequence[xr.DataArray]) -> xr.Dataset:
    """One index at several scales. The settings that they share are the Dataset's too."""
    own_keys = ("long_name", "scale", "grid_mapping")
    shared = {key: value for key, value in indices[0].attrs.items() if key not in own_keys}
    return xr.Dataset({index.name: index.variable for index in indices}, indices[0].coords, shared)
