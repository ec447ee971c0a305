"""A basin's floods, and how well each index gives the alarm."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis.detection_scores import detection_scores
from ...periods.axis import TimeAxis
from ..captions import period_of, place_of, write_title
from ..colours import BORDER, INK
from ..language import language_named
from .time_charts import DRY, WET, draw_key, draw_line, style_axes

ALARM = 1.0
_SCORES = {
    "pod": ("Floods that had an alarm (POD)", WET),
    "far": ("Alarms that were false (FAR)", DRY),
    "csi": ("Both together (CSI)", INK),
}


def draw_floods(ax: Axes, index: xr.DataArray, floods: xr.DataArray, threshold: float) -> None:
    """An index's line, with its alarm's threshold and the months that had a flood."""
    draw_line(ax, index, language_named().index(index.name), color=BORDER)
    axis = TimeAxis.of(index)
    is_flood = np.isin(axis.periods, TimeAxis.of(floods).periods[floods.values == 1])
    middles, heights = axis.step.decimal_year(axis.periods[is_flood] + 0.5), index.values[is_flood]
    ax.axhline(threshold, color=INK, linewidth=0.7, linestyle="--", label="Alarm")
    style: dict[str, Any] = {"s": 26, "linewidths": 1.1, "zorder": 3}
    for chosen, fill, edge, label in (
        (heights >= threshold, WET, WET, "Flood, with an alarm"),
        (heights < threshold, "white", DRY, "Flood, missed"),
    ):
        ax.scatter(middles[chosen], heights[chosen], c=fill, edgecolors=edge, label=label, **style)
    draw_key(ax)


def flood_page(
    indices: Sequence[xr.DataArray], floods: xr.DataArray, provenance: Sequence[str]
) -> Figure:
    """The best of one station's indices through time, above the scores of them all."""
    words = language_named()
    scores = [detection_scores(index, floods, threshold=ALARM) for index in indices]
    best = indices[int(np.argmax(np.nan_to_num([float(x["csi"]) for x in scores])))]
    figure = Figure(figsize=(9, 5.6), layout="constrained")
    above, below = figure.subplots(2)
    draw_floods(above, best, floods, ALARM)
    above.set_title(f"The best alarm: {words.index(best.name)}", loc="right", size=9)
    places = np.arange(len(indices))
    for offset, (name, (label, colour)) in zip((-0.26, 0, 0.26), _SCORES.items(), strict=True):
        below.bar(
            places + offset, [float(x[name]) for x in scores], 0.24, color=colour, label=label
        )
    below.set(xticks=places, xticklabels=[words.index(x.name) for x in indices], ylim=(0, 1))
    style_axes(below, up=f"Score of an alarm at {ALARM:g} and above")
    draw_key(below)
    subject = f"Indices as alarms for the {floods.attrs['return_period']:g}-year flood"
    title = ": ".join(filter(None, [place_of(best, words), subject]))
    write_title(figure, title, period_of(best, words), *provenance)
    return figure
