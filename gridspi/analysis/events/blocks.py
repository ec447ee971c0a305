"""An index's events, a block of cells at a time, and the table of them."""

from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any, NamedTuple, get_args

import numpy as np
import pandas as pd
import xarray as xr

from ...choices import EventKind, EventRule
from ...errors import InputError, check_choice
from ...indices.arrays.cell_blocks import Argument, Output, cell_blocks, map_cells
from ...indices.catalogue import classes_for
from ...indices.class_schemes import SCHEMES
from ...indices.rainless_seasons import SLOT, by_cell, is_normally_dry
from ...kernels import events as kernel
from ...periods.axis import TimeAxis, record_axis
from ...periods.calendars import HIJRI_LABELS
from ...periods.step import Step
from .flash_droughts import Flash


class Rule(NamedTuple):
    """Which runs are events. Those of flash droughts are runs of what `flash` leaves."""

    runs: kernel.Rule
    flash: Flash | None = None


def checked_rule(
    rule: str,
    threshold: float,
    trigger: float,
    kind: str,
    step: Step,
    drop: float = 2.0,
    weeks: float = 4,
) -> Rule:
    """Check a user's options, for an index of some step."""
    check_choice("rule", rule, get_args(EventRule))
    check_choice("kind", kind, get_args(EventKind))
    for name, value in (("threshold", threshold), ("trigger", trigger)):
        if not isinstance(value, Real) or not np.isfinite(value):
            raise InputError(f"{name} {value!r} is not a number; pass one such as -1")
    if kind == "wet":
        threshold, trigger = -abs(threshold), -abs(trigger)
    elif trigger > 0:
        raise InputError(f"trigger {trigger:g} is wet; pass {-trigger:g}, or kind='wet'")
    if kind == "flash":
        return Rule(kernel.Rule(1.0, 0.0, np.inf, False), Flash.checked(drop, weeks, trigger, step))
    sign = 1.0 if kind == "dry" else -1.0
    return Rule(kernel.Rule(sign, threshold, np.inf if rule == "run" else trigger, rule == "ndmc"))


def _cell_columns(index: xr.DataArray, axis: TimeAxis, cells: np.ndarray) -> dict[Any, Any]:
    dims = [dim for dim in index.dims if dim != axis.dim]
    shape = [index.sizes[dim] for dim in dims]
    places = dict(zip(dims, np.unravel_index(cells, shape) if dims else (), strict=True))
    columns: dict[Any, Any] = dict(places)
    for name, coordinate in index.coords.variables.items():
        if axis.dim not in coordinate.dims and "grid_mapping_name" not in coordinate.attrs:
            values = coordinate.values[tuple(places[dim] for dim in coordinate.dims)]
            columns[name] = np.broadcast_to(values, cells.shape)
    return columns


class Classed(NamedTuple):
    """A (periods, cells) block with NaN in normally dry seasons, and where it has true gaps."""

    values: np.ndarray
    is_gap: np.ndarray
    per_year: float

    @classmethod
    def of(cls, block: np.ndarray, masks: np.ndarray, axis: TimeAxis) -> "Classed":
        """From a block as the array has it, and its cells' masks of rainless seasons."""
        values = axis.fill(block)
        if not masks.any():
            return cls(values, np.isnan(values), axis.step.per_year)
        slots = axis.step.slot_of(np.arange(axis.first, axis.last + 1))
        is_dry = is_normally_dry(masks, slots)
        classed = np.where(is_dry, np.nan, values)
        classed.flags.writeable = False
        return cls(classed, np.isnan(values) & ~is_dry, axis.step.per_year)

    def values_for(self, rule: Rule) -> np.ndarray:
        """Those in which the kernel finds a rule's events."""
        return self.values if rule.flash is None else rule.flash.isolated(self.values)

    def events(self, rule: Rule) -> "EventBlock":
        """Its events under a rule."""
        rows = kernel.events_block(self.values_for(rule), rule.runs)
        return EventBlock(rows, self.is_gap, self.per_year)


class EventBlock(NamedTuple):
    """The kernel's row for each of a block's events, by cell and then by time."""

    rows: np.ndarray
    is_gap: np.ndarray
    per_year: float


class EventSource(NamedTuple):
    """An index, and each of its cells' mask of rainless seasons."""

    array: xr.DataArray
    axis: TimeAxis
    masks: xr.Variable

    @classmethod
    def of(cls, index: xr.DataArray, rainless: xr.DataArray | None) -> "EventSource":
        """Of an index, with its mask if it has one. Its array has 0 as normal, and dry below."""
        axis = record_axis(index, "index")
        wetness = classes_for(index, SCHEMES["mckee"]).wetness(index.variable)
        index = index.copy(deep=False, data=wetness.data)
        cells = {dim: size for dim, size in index.sizes.items() if dim != axis.dim}
        return cls(index, axis, by_cell(rainless, axis.step, cells))

    def maps(
        self, function: Callable[[Classed], Sequence[np.ndarray]], count: int
    ) -> list[xr.Variable]:
        """So many numbers for each cell, lazily."""
        axis = self.axis
        return map_cells(
            lambda block, masks: function(Classed.of(block, masks, axis)),
            [Argument(self.array.variable, (axis.dim,)), Argument(self.masks, (SLOT,))],
            [Output({})] * count,
        )

    def table(
        self, rule: Rule, more: Callable[[EventBlock], dict[str, np.ndarray]] | None = None
    ) -> pd.DataFrame:
        """A row for each event, with any `more` columns that a function gives for a block's."""
        masks, pieces, extras = self.masks.values.reshape(len(self.masks), -1), [], []
        for cells, values in cell_blocks(self.array.variable, self.axis.dim):
            block = Classed.of(values, masks[:, cells], self.axis).events(rule)
            extras.append({} if more is None else more(block))
            block.rows[:, kernel.CELL] = cells[block.rows[:, kernel.CELL].astype(int)]
            pieces.append(block.rows)
        rows = np.concatenate(pieces)
        order = np.argsort(rows[:, kernel.CELL], kind="stable")
        columns = self._columns(rows[order])
        for name in extras[0]:
            columns[name] = np.concatenate([extra[name] for extra in extras])[order]
        return pd.DataFrame(columns)

    def _columns(self, rows: np.ndarray) -> dict[Any, Any]:
        array, axis = self.array, self.axis
        cells, start, duration = rows[:, [kernel.CELL, kernel.START, kernel.DURATION]].T.astype(int)
        # The kernel counts periods from the first, and the array may be in any order.
        positions = np.zeros(axis.span, int)
        positions[axis.periods - axis.first] = np.arange(len(axis))
        columns = _cell_columns(array, axis, cells)
        for coordinate, suffix in ((axis.dim, ""), (HIJRI_LABELS, f"_{HIJRI_LABELS}")):
            if coordinate in array.coords:
                labels = array[coordinate].values
                columns[f"start{suffix}"] = labels[positions[start]]
                columns[f"end{suffix}"] = labels[positions[start + duration - 1]]
        columns |= dict(zip(kernel.MEASURES, rows[:, kernel.DURATION :].T, strict=True))
        columns["duration"] = duration
        columns["ongoing"] = start + duration == axis.span
        return columns
