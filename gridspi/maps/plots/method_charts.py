"""gridspi.plot's charts that explain a method, as its papers do."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import scipy  # it imports its parts on first use
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ...analysis.classes import classify
from ...analysis.detection_scores import detection_scores
from ...choices import SchemeName, ZeroRule
from ...errors import InputError
from ...indices.arrays.pandas_objects import AnyValues, as_data_array
from ...indices.arrays.series import Series
from ...indices.class_schemes import scheme_named
from ...indices.fitting.fit import standardizations_of
from ...indices.fitting.recipe import is_whole
from ...indices.spi import spi
from ...kernels.copula import MARGINS
from ...kernels.fitting.choice import BY_AIC, Candidate, candidates
from ...kernels.fitting.sample import FITTED, STATUS, Span
from ...kernels.fitting.standardizer import standardize_block
from ...periods.axis import TimeAxis
from ...periods.baseline import Baseline
from ...periods.years import Years
from ..captions import entitled
from ..colours import BORDER, INK
from ..drawing import time_charts
from ..drawing.flood_page import draw_floods
from ..drawing.time_charts import DRY, WET, draw_key, style_axes
from ..language import language_named
from ..layers.layer import class_names
from ..style import SQUARE, UNTITLED, WIDE, figure_for
from .series_charts import name_of, one_series, scales

_COLOURS = (WET, DRY, "#e08214", "#5aae61", "#9970ab", "#777777")


def _as_block(values: np.ndarray) -> np.ndarray:
    block = np.ascontiguousarray(values, float).reshape(-1, 1)
    block.flags.writeable = False
    return block


def _chances(candidate: Candidate, slot: int, totals: np.ndarray) -> np.ndarray:
    """The cumulative probabilities of some totals under one slot's fit."""
    fit = np.ascontiguousarray(candidate.fit[[slot]])
    fit.flags.writeable = False
    model = candidate.model._replace(slots=1)
    scores = standardize_block(_as_block(totals), 1, Span(0, 0, 0), model, clip=9.0, given_fit=fit)
    return np.asarray(scipy.special.ndtr(scores.scores))[:, 0]


def fits(
    values: AnyValues,
    scale: int,
    month: int,
    *,
    baseline: Years = None,
    zeros: ZeroRule | None = "classic",
    ax: Axes | None = None,
) -> Figure:
    """One calendar month's totals, against each distribution that `distribution="aic"` weighs.

    `month` is from 1 to 12. For a variable that can be negative, pass `zeros=None`.

    Example:
        >>> len(gridspi.plot.fits(climate.pr[:, 0, 0], 3, month=2).axes[0].lines)
        4
    """
    (task,) = standardizations_of(one_series(values, "values"), scale, BY_AIC, None, zeros, True)
    axis, slots = task.axis, task.axis.step.slots
    if not is_whole(month) or not 1 <= month <= slots:
        raise InputError(f"month {month!r} is not usable; pass a number from 1 to {slots}")
    span = Baseline.within(axis, baseline).span(axis)
    block = task.series.convert(_as_block(task.series.array.values))
    windows = np.convolve(block[:, 0], np.ones(scale))[: len(block)]
    windows[: scale - 1] = np.nan
    sample = np.sort(windows[span.rows_like(month - 1 - span.first_period, slots)])
    sample = sample[~np.isnan(sample)]
    found = candidates(block, None, scale, span, task.model).values()
    fitted = [candidate for candidate in found if candidate.fit[month - 1, STATUS, 0] == FITTED]
    if not fitted:
        raise InputError(f"month {month} has too few wet totals for a fit; choose a longer scale")
    figure, ax = figure_for(ax, SQUARE)
    ranks = np.arange(1, len(sample) + 1) / (len(sample) + 1)
    ax.plot(sample, ranks, "o", color=INK, markersize=3, label=f"{len(sample)} years")
    totals = np.linspace(min(sample[0], 0), sample[-1] + 0.1 * np.ptp(sample), 200)
    lowest = min(candidate.aic[month - 1, 0] for candidate in fitted)
    for candidate, colour in zip(fitted, _COLOURS, strict=False):
        aic, name = candidate.aic[month - 1, 0], language_named().name(candidate.model.distribution)
        label = f"{name}, AIC {aic:.1f}" + (" (best)" if aic == lowest else "")
        ax.plot(totals, _chances(candidate, month - 1, totals), color=colour, lw=1.2, label=label)
    name = language_named().month_names(axis.calendar)[month - 1]
    across = f"{scale}-month total to {name} ({task.series.convert.units})"
    style_axes(ax, across, "Cumulative probability")
    draw_key(ax, 2)
    return entitled(figure, f"Distributions fitted to {name}", task.series.array)


def kendall(pr: AnyValues, *, baseline: Years = None, ax: Axes | None = None) -> Figure:
    """Kendall's curve of one series: how often JDI's joint probability is at or below each value.

    Example:
        >>> gridspi.plot.kendall(climate.pr[:, 0, 0]).axes[0].get_ylabel()
        'K(t), the share of months at or below t'
    """
    margins = spi(one_series(pr, "pr"), range(1, MARGINS + 1), baseline=baseline, clip=None)
    axis = TimeAxis.of(margins)
    in_baseline = Baseline.within(axis, baseline).holds(axis.periods, axis.step)
    scores = margins.to_dataarray().values.T[in_baseline]
    # Months that are too dry to fit tie with each other.
    scores = np.nan_to_num(scores[~np.isnan(scores[:, -1])], nan=np.inf)
    if not len(scores):
        raise InputError("pr has no JDI in any month; pass a record of 10 years or more")
    joint = np.sort([(scores <= month).all(axis=1).mean() for month in scores])
    figure, ax = figure_for(ax, SQUARE)
    shares = np.arange(1, len(joint) + 1) / (len(joint) + 1)
    ax.step(joint, shares, where="post", color=WET, label="This record")
    ax.plot([0, 1], [0, 1], color=BORDER, linewidth=0.8, label="If all scales moved as one")
    ax.set(xlim=(0, 1), ylim=(0, 1))
    style_axes(
        ax, "t, the joint probability of the 12 scales", "K(t), the share of months at or below t"
    )
    draw_key(ax)
    return entitled(figure, "Kendall's curve of JDI", margins["spi_1"])


def deficits(pr: AnyValues, time: Any = None, *, baseline: Years = None) -> Figure:
    """The rain of the 12 months up to `time` against its normals, beside that month's `scales`.

    Example:
        >>> len(gridspi.plot.deficits(climate.pr[:, 0, 0], "2005-09").axes)
        2
    """
    series = Series.read(one_series(pr, "pr"), "pr", "pr")
    axis, step = series.axis, series.axis.step
    rain = series.convert(_as_block(series.array.values))[:, 0]
    periods = np.arange(axis.first, axis.last + 1)
    last = axis.last if time is None else axis.periods[axis.position(time)]
    shown = periods[(periods <= last) & (periods > last - MARGINS)]
    usable = Baseline.within(axis, baseline).holds(periods, step) & ~np.isnan(rain)
    slots = step.slot_of(periods[usable])
    counts = np.bincount(slots, minlength=step.slots)
    normals = np.bincount(slots, rain[usable], step.slots) / np.where(counts, counts, np.nan)
    figure = Figure(figsize=(WIDE[0], 3.4), layout="constrained")
    left, right = figure.subplots(1, 2)
    heights, usual = rain[shown - axis.first], normals[step.slot_of(shown)]
    left.bar(shown, heights, color=np.where(heights < usual, DRY, WET))
    left.plot(shown, usual, "o-", color=INK, linewidth=0.8, markersize=3, label="Normal")
    names = language_named().month_names(axis.calendar)
    left.set(xticks=shown, xticklabels=[names[slot][:3] for slot in step.slot_of(shown)])
    style_axes(left, f"{axis.label(shown[0])} to {axis.label(last)}", "Rain (mm)")
    draw_key(left)
    scales(pr, time, baseline=baseline, ax=right)
    figure.set_label(UNTITLED)
    month = language_named().month(int(last), axis.calendar)
    return entitled(figure, "A year's rain, and the drought at each scale", series.array, month)


def seasonality(
    pr: AnyValues, scale: int, *, baseline: Years = None, ax: Axes | None = None
) -> Figure:
    """The conventional SPI, with one fit for all months, against the modified or seasonal one.

    Example:
        >>> figure = gridspi.plot.seasonality(climate.pr[:, 0, 0], 3)
        >>> [text.get_text() for text in figure.axes[0].get_legend().get_texts()]
        ['Conventional: one fit', 'Modified: a fit for each month']
    """
    series = one_series(pr, "pr")
    figure, ax = figure_for(ax, WIDE)
    kinds = (
        (False, "Conventional: one fit", "#e08214"),
        (True, "Modified: a fit for each month", WET),
    )
    for seasonal, label, colour in kinds:
        index = spi(series, scale, baseline=baseline, seasonal=seasonal)
        time_charts.draw_line(ax, index, f"SPI-{scale}", color=colour, label=label)
    draw_key(ax)
    return entitled(figure, f"SPI-{scale} with and without seasons", index)


def _each_index(indices: Any) -> list[xr.DataArray]:
    """One series for each index of a Dataset or a list, or for the only one."""
    several: Iterable[Any] = [indices]
    if isinstance(indices, xr.Dataset):
        several = indices.values()
    elif isinstance(indices, Sequence):
        several = indices
    elif hasattr(indices, "columns"):
        several = (column for _, column in indices.items())
    return [one_series(index, "index") for index in several]


def frequencies(indices: Any, *, scheme: SchemeName = "mckee", ax: Axes | None = None) -> Figure:
    """The share of months in each class, beside what a true standard score would give.

    `indices` is one series, or several as a list, a Dataset or a DataFrame's columns.

    Example:
        >>> indices = gridspi.spi(climate.pr[:, 0, 0], [3, 12])
        >>> len(gridspi.plot.frequencies(indices).axes[0].patches)
        16
    """
    every, classes, words = _each_index(indices), scheme_named(scheme), language_named()
    figure, ax = figure_for(ax, WIDE)
    places, width = np.arange(len(classes.names)), 0.8 / len(every)
    for number, index in enumerate(every):
        codes = classify(index, scheme).values
        counts = np.bincount(codes[codes >= 0].astype(int), minlength=len(places))
        colour, offset = _COLOURS[number % len(_COLOURS)], (number + 0.5) * width - 0.4
        shares = counts / max(counts.sum(), 1)
        ax.bar(places + offset, shares, width, color=colour, label=words.index(index.name))
    expected = np.diff(scipy.special.ndtr([-np.inf, *classes.edges, np.inf]))
    ax.hlines(expected, places - 0.45, places + 0.45, color=INK, linewidth=1, label="Expected")
    names = [name.replace(" ", "\n", 1) for name in class_names(classes, words)]
    ax.set(xticks=places, xticklabels=names)
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    style_axes(ax, up="Share of months")
    draw_key(ax, 7)
    return entitled(figure, "How often each class comes", every[0])


def _one_record_of_events(observed: AnyValues) -> xr.DataArray:
    array: xr.DataArray = as_data_array(observed, "observed")
    return one_series(array.astype(float) if array.dtype == bool else array, "observed")


def floods(
    index: AnyValues, observed: AnyValues, *, threshold: float = 1.0, ax: Axes | None = None
) -> Figure:
    """One series of an index, with its alarm's threshold and the months that had a flood.

    Example:
        >>> index = gridspi.spi(climate.pr[:, 0, 0], 1)
        >>> gridspi.plot.floods(index, index > 2).axes[0].get_ylabel()
        'SPI-1'
    """
    series, events = one_series(index, "index"), _one_record_of_events(observed)
    figure, ax = figure_for(ax, WIDE)
    draw_floods(ax, series, events, threshold)
    return entitled(figure, f"{name_of(series)} as an alarm for floods", series)


def detection(
    indices: Any, observed: AnyValues, *, threshold: float = 1.0, ax: Axes | None = None
) -> Figure:
    """The `detection_scores` of several scales or indices, given as for `frequencies`.

    Example:
        >>> indices = gridspi.spi(climate.pr[:, 0, 0], [1, 3, 6])
        >>> figure = gridspi.plot.detection(indices, indices.spi_1 > 2)
        >>> [line.get_label() for line in figure.axes[0].lines]
        ['POD', 'FAR', 'CSI']
    """
    every, events = _each_index(indices), _one_record_of_events(observed)
    scores = [detection_scores(index, events, threshold=threshold) for index in every]
    figure, ax = figure_for(ax, SQUARE)
    for name, colour in (("pod", WET), ("far", DRY), ("csi", INK)):
        ax.plot([float(x[name]) for x in scores], "o-", color=colour, label=name.upper())
    names = [language_named().index(index.name) for index in every]
    ax.set(xticks=range(len(every)), xticklabels=names, ylim=(-0.02, 1.02))
    style_axes(ax, up=f"Score of an alarm at {threshold:g} and above")
    draw_key(ax)
    return entitled(figure, "Indices as alarms", every[0])
