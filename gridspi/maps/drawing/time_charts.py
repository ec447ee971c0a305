"""Charts of a series through time."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ...indices.catalogue import classes_for, index_named
from ...indices.class_schemes import SCHEMES, Scheme
from ...indices.rainless_seasons import by_cell, is_normally_dry, mask_in
from ...periods.axis import TimeAxis
from ...periods.calendars import HIJRI_LABELS, PERSIAN, STANDARD, calendar_of, holds_dates
from ...periods.short_steps import step_named
from ...periods.step import MONTH, Step
from ..atlas import cautions
from ..captions import place_of, write_title
from ..colours import ALERT, BORDER, FAINT_INK, INK, NO_DATA, NORMALLY_DRY
from ..language import language_named
from ..layers.layer import class_names
from ..style import WIDE, figure_for, lettering

DRY, WET, GAP = "#c0392b", "#2166ac", "#e4e4e4"
_BARS_KEY = "Red is dry and blue is wet. Purple is normally rainless, and grey has no value."


def style_axes(ax: Axes, across: str = "", up: str = "") -> None:
    """Quiet axes, with their labels."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_edgecolor(BORDER)
    ax.tick_params(labelsize=8, colors=FAINT_INK, length=2.5)
    ax.set_axisbelow(True)
    ax.set_xlabel(across, size=9, color=INK, **lettering())
    ax.set_ylabel(up, size=9, color=INK, **lettering())


def draw_key(ax: Axes, columns: int = 4) -> None:
    """A legend above the axes."""
    place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0.2}
    for text in ax.legend(ncols=columns, frameon=False, fontsize=8, **place).get_texts():
        text.set(**lettering())


def _year_edges(ax: Axes, step: Step, first: int, last: int, label: str) -> np.ndarray:
    """Make the x axis one of years, and return the edges of every period on it."""
    edges = np.asarray(step.decimal_year(np.arange(first, last + 2)))
    ax.set_xlim(edges[0], edges[-1])
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    ax.ticklabel_format(axis="x", useOffset=False)
    style_axes(ax, up=label)
    return edges


def _filled(series: xr.DataArray) -> np.ndarray:
    return TimeAxis.of(series).fill(series.values.astype(float)[:, None])[:, 0]


def draw_bars(ax: Axes, index: xr.DataArray, rainless: xr.DataArray | None = None) -> None:
    """An index as red and blue bars. Grey months have no value; purple ones are normally dry."""
    axis, values = TimeAxis.of(index), _filled(index)
    label = language_named().index(index.name).replace(" (", "\n(")
    edges = _year_edges(ax, axis.step, axis.first, axis.last, label)
    slots = axis.step.slot_of(np.arange(axis.first, axis.last + 1))
    dry = is_normally_dry(by_cell(rainless, axis.step, {}).values, slots)
    classes = classes_for(index, SCHEMES["mckee"])
    values, dryness = classes.centred(values), -classes.wetness(values)
    limit = max(3.2, float(np.nanmax(np.abs(values), initial=0)))
    kinds = {DRY: (dryness > 0) & ~dry, WET: (dryness < 0) & ~dry, NORMALLY_DRY: dry}
    for colour, chosen in kinds.items():
        heights = np.nan_to_num(np.where(chosen, values, 0))
        ax.fill_between(edges, np.append(heights, 0), step="post", color=colour, linewidth=0)
    gaps = np.append(np.isnan(values) & ~dry, False) * limit
    ax.fill_between(edges, -gaps, gaps, step="post", color=GAP, linewidth=0, zorder=0)
    ticks = np.array([-1, 0, 1]) * -classes.edges[0]
    ax.set_yticks(ticks, [language_named().number(round(classes.value_at(x), 1)) for x in ticks])
    ax.set(ylim=(-limit, limit))
    ax.grid(axis="y", color=GAP, linewidth=0.6)


def draw_line(ax: Axes, index: xr.DataArray, name: str, **style: Any) -> np.ndarray:
    """An index as steps, and the edges of its periods."""
    axis = TimeAxis.of(index)
    edges = _year_edges(ax, axis.step, axis.first, axis.last, name)
    ax.stairs(_filled(index), edges, baseline=None, linewidth=0.7, zorder=2, **style)
    ax.axhline(0, color=BORDER, linewidth=0.6, zorder=0)
    return edges


def draw_band(
    ax: Axes, index: xr.DataArray, lower: xr.DataArray, upper: xr.DataArray, label: str
) -> None:
    """An index as a line inside its band."""
    edges = draw_line(ax, index, label, color=INK)
    low, high = (np.append(_filled(end), _filled(end)[-1]) for end in (lower, upper))
    ax.fill_between(edges, low, high, step="post", color=WET, alpha=0.3, linewidth=0)


def area_chart(
    table: pd.DataFrame,
    scheme: Scheme,
    ax: Axes | None = None,
    index: str = "",
    provenance: Sequence[str] = (),
) -> Figure:
    """One region's `area_statistics`: its droughts stacked from below, its gaps from above."""
    is_own_figure = ax is None
    figure, ax = figure_for(ax, WIDE)
    dates = table["time"].to_numpy()
    calendar = calendar_of(dates) if holds_dates(dates) else STANDARD
    step = step_named(table.attrs.get("step", MONTH.name), calendar)
    if step == MONTH:
        months = np.array([MONTH.parse(x) for x in table.get(HIJRI_LABELS, table["time"])])
    else:
        months = step.of_dates(dates)
    edges = _year_edges(ax, step, months.min(), months.max(), "Share of the area")
    shares = table.set_index(months).reindex(range(months.min(), months.max() + 2))
    names = class_names(scheme, language_named())
    stepped: dict[str, Any] = {"step": "post", "linewidth": 0}
    below = np.zeros(len(edges))
    for code in range(scheme.droughts):
        above = below + shares[scheme.keys[code]].fillna(0).to_numpy()
        ax.fill_between(
            edges, below, above, color=scheme.colours[code], label=names[code], **stepped
        )
        below = above
    # Where the season hides some ground, the share of the rest is the one to compare.
    if "assessed" in table and (table["normally_dry"] + table["often_dry"]).max() > 0.05:
        label, line = "Of the ground that can be assessed", shares["drought_of_assessed"]
        ax.step(edges, line, where="post", color=INK, linewidth=0.4, label=label)
    gaps = 1 - shares["no_data"].fillna(1)
    ax.fill_between(edges, gaps, 1, color=NO_DATA, label="No data", **stepped)
    ax.set_ylim(0, 1)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    draw_key(ax, 3)
    region, words = table["region"].iloc[0], language_named().at_step(step)
    if not is_own_figure:
        return figure
    period = words.months(
        months.min(), months.max(), PERSIAN if HIJRI_LABELS in table else calendar
    )
    by_index = f", by {words.index(index)}" if index else ""
    write_title(figure, f"{region}: Area in drought{by_index}", period, *provenance)
    return figure


def station_chart(
    station: xr.Dataset,
    names: Sequence[str],
    bands: Mapping[Any, xr.DataArray],
    about: Sequence[str],
) -> Figure:
    """A row for each of a station's indices: bars, or its band if `bands` has every month."""
    axis, height = TimeAxis.of(station), 1.5 + 0.95 * len(names)
    figure = Figure(figsize=(9, height))
    margins = {"left": 0.09, "right": 0.98, "top": 1 - 0.85 / height, "bottom": 0.65 / height}
    rows = figure.subplots(len(names), sharex=True, squeeze=False, gridspec_kw=margins)[:, 0]
    for ax, name in zip(rows, names, strict=True):
        index, lower = station[name], bands.get(f"{name}_lower")
        if lower is not None and lower.size == index.size:
            draw_band(ax, index, lower, bands[f"{name}_upper"], language_named().index(name))
        else:
            variable = index_named(name)
            assert variable is not None
            draw_bars(ax, index, mask_in(station, variable.plain_name))

    def write(
        text: str, inches_up: float, size: float, colour: str, weight: str = "normal"
    ) -> None:
        figure.text(
            0.09, inches_up / height, text, size=size, color=colour, weight=weight, **lettering()
        )

    years = ["Solar Hijri years"] if axis.calendar == PERSIAN else []
    place = place_of(station, language_named())[:55]
    warnings = cautions(station.attrs, axis.first, axis.last, language_named().at_step(axis.step))
    write(": ".join(filter(None, [place, "Drought indices"])), height - 0.4, 14, INK, "bold")
    write(" · ".join([axis.extent, *years, *about]), height - 0.65, 9, FAINT_INK)
    write(_BARS_KEY, 0.24, 7.5, FAINT_INK)
    write(". ".join(warnings), 0.08, 7.5, ALERT)
    return figure
