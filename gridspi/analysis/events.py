"""Droughts and wet spells as events."""

from numbers import Real
from typing import Any, get_args

import numpy as np
import pandas as pd
import xarray as xr

from ..choices import EventKind, EventRule, SchemeName
from ..errors import InputError, check_choice
from ..indices.arrays.cell_blocks import Argument, Output, cell_blocks, map_cells
from ..indices.arrays.labels import labelled_together
from ..indices.arrays.pandas_objects import AnyValues, as_data_array, like_input
from ..indices.class_schemes import Scheme, scheme_named
from ..kernels import events as kernel
from ..periods.axis import TimeAxis, record_axis
from ..periods.calendars import HIJRI_LABELS
from .classes import warn_unless_index


def checked_rule(rule: str, threshold: float, trigger: float, kind: str) -> kernel.Rule:
    """Check a user's options."""
    check_choice("rule", rule, get_args(EventRule))
    check_choice("kind", kind, get_args(EventKind))
    for name, value in (("threshold", threshold), ("trigger", trigger)):
        if not isinstance(value, Real) or not np.isfinite(value):
            raise InputError(f"{name} {value!r} is not a number; pass one such as -1")
    if kind == "wet":
        threshold, trigger = -abs(threshold), -abs(trigger)
    elif trigger > 0:
        raise InputError(f"trigger {trigger:g} is wet; pass {-trigger:g}, or kind='wet'")
    sign = 1.0 if kind == "dry" else -1.0
    return kernel.Rule(sign, threshold, np.inf if rule == "run" else trigger, rule == "ndmc")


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


def _event_rows(index: xr.DataArray, axis: TimeAxis, rule: kernel.Rule) -> np.ndarray:
    """The kernel's row for each event, in the order of the cells."""
    pieces = []
    for cells, block in cell_blocks(index.variable, axis.dim):
        piece = kernel.events_block(axis.fill(block), rule)
        piece[:, kernel.CELL] = cells[piece[:, kernel.CELL].astype(int)]
        pieces.append(piece)
    rows = np.concatenate(pieces)
    return rows[np.argsort(rows[:, kernel.CELL], kind="stable")]


def events(
    index: AnyValues,
    *,
    rule: EventRule = "run",
    threshold: float = 0.0,
    trigger: float = -1.0,
    kind: EventKind = "dry",
) -> pd.DataFrame:
    """The catalogue of an index's events. A missing month ends one.

    Args:
        index: Any monthly standardised index.
        rule: "run" is every run of months below `threshold`. "mckee" is such a run if it reaches
            `trigger`, and "ndmc" is the same run from its first month at or below `trigger`.
        threshold, trigger: Values of the index.
        kind: "wet" mirrors it all: runs above |threshold| that reach |trigger|.

    Returns:
        A row for each event: its cell's coordinates, `start`, `end` (its last month), `duration`
        in months, `severity` (|Σ index|), `intensity` (severity over duration), `peak` (the
        largest |index|), and whether it is `ongoing` in the record's last month.

    Example:
        >>> droughts = gridspi.events(gridspi.spi(climate.pr, 12), rule="mckee")
        >>> bool((droughts.peak >= 1).all())
        True
    """
    chosen = checked_rule(rule, threshold, trigger, kind)
    array = as_data_array(index, "index")
    axis = record_axis(array, "index")
    warn_unless_index(array)
    rows = _event_rows(array, axis, chosen)
    cells, start, duration = rows[:, [kernel.CELL, kernel.START, kernel.DURATION]].T.astype(
        np.int64
    )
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
    return pd.DataFrame(columns)


def event_maps(index: xr.DataArray, options: dict[str, Any], classes: Scheme) -> xr.Dataset:
    """`event_statistics` under the options of `events`, in any classes."""
    rule, kind = checked_rule(**options), options["kind"]
    axis = record_axis(index, "index")
    periods = f"{axis.step.name}s"
    described = {
        "count": (f"number of {kind} events", "1"),
        "onset_interval": (f"mean time between the onsets of {kind} events", periods),
    }
    for measure in kernel.MEASURES:
        units = periods if measure == "duration" else "1"
        for suffix, word in (("min", "least"), ("mean", "mean"), ("max", "greatest")):
            described[f"{measure}_{suffix}"] = (f"{word} {measure} of {kind} events", units)
    for name, key in zip(classes.names, classes.keys, strict=True):
        described[f"frequency_{key}"] = (f"share of {periods} in the class '{name}'", "1")

    def on_block(block: np.ndarray) -> list[np.ndarray]:
        return list(kernel.statistics_block(axis.fill(block), rule, classes.edges))

    argument = Argument(index.variable, (axis.dim,))
    outputs = map_cells(on_block, [argument], [Output({})] * len(described))
    settings = options | {"scheme": classes.key, "period": axis.extent}
    return labelled_together(outputs, index, described, settings)


def event_statistics(
    index: AnyValues,
    *,
    rule: EventRule = "run",
    threshold: float = 0.0,
    trigger: float = -1.0,
    kind: EventKind = "dry",
    scheme: SchemeName = "mckee",
) -> Any:
    """Maps of each cell's `events`, whose options it takes. Ongoing events count as they stand.

    Returns:
        `count`; `onset_interval`, the mean months from one start to the next; `duration_min`,
        `duration_mean` and `duration_max`, and the same for severity, intensity and peak; and for
        each class of `scheme` its share of the known months, such as `frequency_severe_drought`.

    Example:
        >>> maps = gridspi.event_statistics(gridspi.spi(climate.pr, 12), rule="mckee")
        >>> maps.duration_max.dims, maps.duration_max.units
        (('lat', 'lon'), 'months')
    """
    array = as_data_array(index, "index")
    options = {"rule": rule, "threshold": threshold, "trigger": trigger, "kind": kind}
    maps = event_maps(array, options, scheme_named(scheme))
    warn_unless_index(array)
    return like_input(maps, index)
