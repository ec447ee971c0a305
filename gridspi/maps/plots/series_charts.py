"""gridspi.plot's charts of one series."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...analysis.change.annual_values import annual_values, timeline
from ...analysis.classes import warn_unless_index
from ...choices import SchemeName
from ...errors import InputError, listed
from ...indices.arrays.pandas_objects import AnyValues, as_data_array
from ...indices.class_schemes import SCHEMES, scheme_named
from ...indices.fitting.bootstrap import bootstrap
from ...indices.jdi import jdi
from ...indices.rainless_seasons import is_normally_dry, rainless_mask_of
from ...indices.spi import spi
from ...kernels.copula import MARGINS
from ...periods.axis import TimeAxis
from ...periods.step import MONTH
from ...periods.years import Years
from ..captions import entitled
from ..colours import BORDER, INK, NO_DATA
from ..drawing import time_charts
from ..drawing.map_axes import draw_legend
from ..drawing.time_charts import DRY, WET, draw_key, style_axes
from ..language import language_named
from ..layers.findings import with_unit
from ..layers.layer import index_layer
from ..style import SQUARE, WIDE, figure_for, lettering


def one_series(values: AnyValues, what: str) -> xr.DataArray:
    """The values of one cell or station, in memory."""
    array: xr.DataArray = as_data_array(values, what)
    dim = timeline(array, what).dim
    others = [other for other in array.dims if other != dim]
    varying = [other for other in others if array.sizes[other] > 1]
    if varying:
        raise InputError(f"{what} varies along {listed(varying)}; select one cell or station")
    return array.squeeze(others).compute()


def name_of(series: xr.DataArray) -> str:
    """As a chart calls it."""
    return language_named().index(series.name)


def bars(index: AnyValues, *, ax: Axes | None = None) -> Figure:
    """One series of an index as red and blue bars. Purple months are normally rainless.

    Example:
        >>> gridspi.plot.bars(gridspi.spi(climate.pr[:, 0, 0], 12)).axes[0].get_ylabel()
        'SPI-12'
    """
    series = one_series(index, "index")
    figure, ax = figure_for(ax, WIDE)
    warn_unless_index(series)
    time_charts.draw_bars(ax, series, rainless_mask_of(series, None))
    return entitled(figure, f"{name_of(series)}, dry in red and wet in blue", series)


def band(band: xr.Dataset | pd.DataFrame, *, ax: Axes | None = None) -> Figure:
    """One series of what `bootstrap` returned: the index inside its band.

    Example:
        >>> gridspi.plot.band(gridspi.bootstrap(climate.pr[:, 0, 0], 12)).axes[0].get_ylabel()
        'Index, with its 95% band'
    """
    band = band.compute() if isinstance(band, xr.Dataset) else band
    figure, ax = figure_for(ax, WIDE)
    index, lower, upper = (one_series(band[name], "band") for name in ("index", "lower", "upper"))
    label = f"Index, with its {100 * band.attrs['level']:g}% band"
    time_charts.draw_band(ax, index, lower, upper, label)
    return entitled(figure, label, index.assign_attrs(band.attrs))


def band_widths(
    values: AnyValues,
    *,
    scales: Sequence[int] = (1, 3, 6, 12, 24, 48),
    years: Sequence[int] = (30, 45, 60),
    ax: Axes | None = None,
    **options: Any,
) -> Figure:
    """The band's mean width against scale, for the last so many `years` of one series.

    Lengths beyond the record are cut to it. Other options go to `bootstrap`.

    Example:
        >>> figure = gridspi.plot.band_widths(climate.pr[:, 0, 0], scales=[3, 12], resamples=100)
        >>> [line.get_label() for line in figure.axes[0].lines]
        ['30 years', '45 years']
    """
    series = one_series(values, "values")
    figure, ax = figure_for(ax, SQUARE)
    axis = TimeAxis.of(series)
    options.setdefault("clip", None)
    slots = round(axis.step.per_year)
    for length in sorted({min(length, axis.span // slots) for length in years}):
        recent = series[axis.periods > axis.last - slots * length]
        widths = [bootstrap(recent, scale, **options).width.mean() for scale in scales]
        ax.plot(scales, widths, "o-", label=f"{length} years")
    ax.set(xticks=scales, ylim=(0, None))
    style_axes(ax, "Scale, in months", "Mean width of the band")
    draw_key(ax)
    return entitled(figure, "Uncertainty by scale and record", series)


def scales(
    pr: AnyValues, time: Any = None, *, baseline: Years = None, ax: Axes | None = None
) -> Figure:
    """A month's SPI at each scale from 1 to 12, beside the JDI that joins them.

    Example:
        >>> len(gridspi.plot.scales(climate.pr[:, 0, 0], "2005-09").axes[0].patches)
        13
    """
    series = one_series(pr, "pr")
    figure, ax = figure_for(ax, SQUARE)
    axis = TimeAxis.of(series)
    position = int(axis.periods.argmax()) if time is None else axis.position(time)
    windows = list(range(1, MARGINS + 1))
    indices = [spi(series, scale, baseline=baseline) for scale in windows]
    indices.append(jdi(series, baseline=baseline, copula="gaussian"))
    heights = [index.values[position] for index in indices]
    places = [*windows, MARGINS + 2]
    ax.bar(places, heights, color=[DRY if height < 0 else WET for height in heights])
    ax.axhline(0, color=BORDER, linewidth=0.6)
    ax.set(xticks=places, xticklabels=[*windows, "JDI"], ylim=(-3.2, 3.2))
    month = language_named().month(int(axis.periods[position]), axis.calendar)
    ax.set_title(month, size=10)
    style_axes(ax, "SPI's scale in months, and the Gaussian JDI", "Index")
    return entitled(figure, "Drought at each scale", indices[0], month)


def compare(first: AnyValues, second: AnyValues, *, ax: Axes | None = None) -> Figure:
    """One standardised series against another, such as SPI against SPEI, with their correlation.

    Example:
        >>> pr = climate.pr[:, 0, 0]
        >>> gridspi.plot.compare(gridspi.spi(pr, 3), gridspi.spi(pr, 3)).axes[0].get_title()
        'r = 1.00'
    """
    pair = one_series(first, "first"), one_series(second, "second")
    figure, ax = figure_for(ax, SQUARE)
    axes = list(map(timeline, pair))
    if axes[0].step.name != axes[1].step.name:
        kinds = " and ".join(axis.step.adjective for axis in axes)
        raise InputError(f"the two series are {kinds}; pass both at one step")
    columns = [pd.Series(x.values, axis.periods) for x, axis in zip(pair, axes, strict=True)]
    both = pd.concat(columns, axis=1).dropna()
    if len(both) < 2:
        raise InputError("the two series share no months with values; pass records that overlap")
    ax.axline((0, 0), slope=1, color=BORDER, linewidth=0.6)
    ax.scatter(both[0], both[1], s=9, color=WET, alpha=0.5, linewidths=0)
    ax.set_title(f"r = {both[0].corr(both[1]):.2f}", size=10)
    style_axes(ax, *map(name_of, pair))
    return entitled(figure, f"{name_of(pair[1])} against {name_of(pair[0])}", pair[0])


def heatmap(index: AnyValues, *, scheme: SchemeName = "mckee", ax: Axes | None = None) -> Figure:
    """One series's classes, with a column for each year and a row for each month.

    Example:
        >>> figure = gridspi.plot.heatmap(gridspi.spi(climate.pr[:, 0, 0], 3))
        >>> figure.axes[0].collections[0].get_array().shape
        (12, 45)
    """
    series = one_series(index, "index")
    figure, ax = figure_for(ax, WIDE)
    warn_unless_index(series)
    axis, words = TimeAxis.of(series), language_named()
    if axis.step != MONTH:
        raise InputError(
            f"a heatmap has a row for each month, and the index is {axis.step.adjective}; use bars"
        )
    # The months stand in for a map's cells, to be given their classes and legend.
    cells = xr.DataArray(series.values, name=series.name, attrs=series.attrs)
    layer = index_layer(cells, None, 0, scheme_named(scheme), words)
    years, slots = np.arange(axis.years.min(), axis.years.max() + 1), np.arange(axis.step.slots)
    codes = np.full((len(slots), len(years)), np.nan)
    codes[axis.slots, axis.years - years[0]] = layer.codes
    rainless = rainless_mask_of(series, None)
    if rainless is not None:
        codes[is_normally_dry(rainless.values, slots)] = layer.ordered
    cmap = ListedColormap(layer.colours).with_extremes(bad=NO_DATA)
    norm = BoundaryNorm(np.arange(cmap.N + 1) - 0.5, cmap.N)
    ax.pcolormesh(years, slots, codes, cmap=cmap, norm=norm)
    names = [name[:3] for name in words.month_names(axis.calendar)]
    ax.set(yticks=slots, yticklabels=names, ylim=(len(slots) - 0.5, -0.5))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    style_axes(ax, up=layer.name)
    draw_legend(ax, layer, words)
    return entitled(figure, f"{layer.name} by year and month", series)


def areas(table: pd.DataFrame, *, ax: Axes | None = None) -> Figure:
    """The area in moderate or worse drought, stacked, from one region's `area_statistics`.

    Example:
        >>> table = gridspi.area_statistics(gridspi.spi(climate.pr, 12), "Iran")
        >>> gridspi.plot.areas(table).axes[0].get_title("right")
        'Iran'
    """
    columns = set(table)
    fitting = [scheme for scheme in SCHEMES.values() if {"region", "time", *scheme.keys} <= columns]
    if not fitting:
        raise InputError("the table has no classes; pass what area_statistics returned")
    if table["time"].duplicated().any():
        raise InputError("the table has several rows for a month; select one region")
    figure = time_charts.area_chart(table, max(fitting, key=lambda scheme: len(scheme.keys)), ax)
    (ax or figure.axes[0]).set_title(table["region"].iloc[0], loc="right", size=10, **lettering())
    return figure


def annual(values: AnyValues, *, summed: bool | None = None, ax: Axes | None = None) -> Figure:
    """One series's annual values, with their centred 5-year mean.

    Monthly values are averaged over each whole year, or `summed`, as those in mm are by default.

    Example:
        >>> gridspi.plot.annual(climate.pr[:, 0, 0]).axes[0].get_ylabel()
        'pr (mm)'
    """
    series = one_series(values, "values")
    figure, ax = figure_for(ax, WIDE)
    if summed is None:
        summed = series.attrs.get("units") == "mm"
    by_year = annual_values(series, summed=summed).to_series()
    years = by_year.reindex(range(by_year.index.min(), by_year.index.max() + 1))
    ax.plot(years.index, years, "o-", color=WET, linewidth=0.7, markersize=3, label="Annual")
    ax.plot(years.index, years.rolling(5, center=True).mean(), color=INK, label="5-year mean")
    style_axes(ax, up=with_unit(name_of(series), series))
    draw_key(ax)
    subject = series.attrs.get("long_name", name_of(series))
    return entitled(figure, f"{subject}, annual {'totals' if summed else 'means'}", series)
