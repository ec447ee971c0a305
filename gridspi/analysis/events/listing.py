"""Droughts and wet spells as events."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ...choices import EventKind, EventRule, SchemeName
from ...indices.arrays.labels import labelled_together
from ...indices.arrays.pandas_objects import AnyValues, as_data_array, like_input
from ...indices.catalogue import classes_for
from ...indices.class_schemes import Scheme, scheme_named
from ...indices.rainless_seasons import rainless_mask_of
from ...kernels import events as kernel
from ..classes import warn_unless_index
from .blocks import Classed, EventSource, checked_rule
from .return_periods import checked_years, severity_levels


def events(
    index: AnyValues,
    *,
    rule: EventRule = "run",
    threshold: float = 0.0,
    trigger: float = -1.0,
    kind: EventKind = "dry",
    fit: xr.Dataset | None = None,
    drop: float = 2.0,
    weeks: float = 4,
) -> pd.DataFrame:
    """The catalogue of an index's events. A missing month ends one, as does a normally dry one.

    Args:
        index: Any standardised index. At a shorter step, read its periods for months.
        rule: "run" is every run of months below `threshold`. "mckee" is such a run if it reaches
            `trigger`, and "ndmc" is the same run from its first month at or below `trigger`.
        threshold, trigger: Values of the index.
        kind: "wet" mirrors it all: runs above |threshold| that reach |trigger|. "flash"
            takes neither `rule` nor `threshold`: an event starts where the index is at or below
            `trigger` after a fall by `drop` within so many `weeks`, and lasts while it stays there.
        fit: The SPI's `gridspi.fit`, which says where a month is normally dry; see `classify`.

    Returns:
        A row for each event: its cell's coordinates, `start`, `end` (its last month), `duration`
        in months, `severity` (|Σ index|), `intensity` (severity over duration), `peak` (the
        largest |index|), and whether it is `ongoing` in the record's last month.

    Example:
        >>> droughts = gridspi.events(gridspi.spi(climate.pr, 12), rule="mckee")
        >>> bool((droughts.peak >= 1).all())
        True
    """
    array = as_data_array(index, "index")
    source = EventSource.of(array, rainless_mask_of(array, fit))
    chosen = checked_rule(rule, threshold, trigger, kind, source.axis.step, drop, weeks)
    warn_unless_index(array)
    return source.table(chosen)


def event_maps(
    source: EventSource, options: dict[str, Any], classes: Scheme, years: Sequence[float]
) -> xr.Dataset:
    """`event_statistics` under the options of `events`, in any classes."""
    kind, axis = options["kind"], source.axis
    rule = checked_rule(**options, step=axis.step)
    periods = f"{axis.step.name}s"
    noun = "flash droughts" if kind == "flash" else f"{kind} events"
    described = {
        "count": (f"number of {noun}", "1"),
        "onset_interval": (f"mean time between the onsets of {noun}", periods),
    }
    for measure in kernel.MEASURES:
        units = periods if measure == "duration" else "1"
        for suffix, word in (("min", "least"), ("mean", "mean"), ("max", "greatest")):
            described[f"{measure}_{suffix}"] = (f"{word} {measure} of {noun}", units)
    of_events = len(described)
    for name, key in zip(classes.names, classes.keys, strict=True):
        described[f"frequency_{key}"] = (f"share of {periods} in the class '{name}'", "1")
    for period in years:
        described[f"severity_{period:g}y"] = (f"{period:g}-year severity of {noun}", "1")

    def on_block(block: Classed) -> list[np.ndarray]:
        levels = severity_levels(block.events(rule), years) if years else ()
        statistics = list(kernel.statistics_block(block.values, rule.runs, classes.edges))
        if rule.flash is not None:
            flashes = kernel.statistics_block(block.values_for(rule), rule.runs, classes.edges)
            statistics[:of_events] = flashes[:of_events]
        return [*statistics, *levels]

    outputs = source.maps(on_block, len(described))
    settings = options | {"scheme": classes.key, "period": axis.extent}
    return labelled_together(outputs, source.array, described, settings)


def event_statistics(
    index: AnyValues,
    *,
    rule: EventRule = "run",
    threshold: float = 0.0,
    trigger: float = -1.0,
    kind: EventKind = "dry",
    scheme: SchemeName = "mckee",
    return_periods: Sequence[float] = (),
    fit: xr.Dataset | None = None,
    drop: float = 2.0,
    weeks: float = 4,
) -> Any:
    """Maps of each cell's `events`, whose options it takes. Ongoing events count as they stand.

    Returns:
        `count`; `onset_interval`, the mean months from one start to the next; `duration_min`,
        `duration_mean` and `duration_max`, and the same for severity, intensity and peak; and for
        each class of `scheme` its share of the months that have one, such as
        `frequency_severe_drought`. `return_periods=[10, 50]` adds `severity_10y` and
        `severity_50y`, the severities that are exceeded once in so many years.

    Example:
        >>> maps = gridspi.event_statistics(gridspi.spi(climate.pr, 12), rule="mckee")
        >>> maps.duration_max.dims, maps.duration_max.units
        (('lat', 'lon'), 'months')
    """
    array = as_data_array(index, "index")
    options = {"rule": rule, "threshold": threshold, "trigger": trigger, "kind": kind}
    if kind == "flash":
        options |= {"drop": drop, "weeks": weeks}
    source = EventSource.of(array, rainless_mask_of(array, fit))
    classes = classes_for(array, scheme_named(scheme))
    maps = event_maps(source, options, classes, checked_years(return_periods))
    warn_unless_index(array)
    return like_input(maps, index)
