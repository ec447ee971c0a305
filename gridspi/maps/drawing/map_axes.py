"""A layer and its ground on matplotlib's axes."""

import math
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ...geography.footprints import Footprint, wrapped
from ..canvas import Canvas, rings_of
from ..colours import BORDER, FAINT_INK, INK, LAND, NO_DATA, SEA
from ..language import Language
from ..layers.layer import Layer
from ..style import lettering

# More cells than this along a side cannot be told apart in print.
_MOST_CELLS, _MOST_HATCHED_CELLS = 1500, 300
_HATCH, _DOTS = "////", "..."
_LEGEND_LETTERS = 36
INSET_INCHES = 1.15


def _path_of(shape: Any) -> Path:
    paths = [Path(ring, closed=True) for ring in rings_of(shape)]
    return Path.make_compound_path(*paths) if paths else Path(np.empty((0, 2)))


def _shapes(ax: Axes, shapes: Iterable[Any], fill: str, line: str, width: float, z: float) -> None:
    patches = [PathPatch(_path_of(shape)) for shape in shapes]
    style: dict[str, Any] = {"facecolor": fill, "edgecolor": line, "linewidth": width}
    ax.add_collection(PatchCollection(patches, zorder=z, joinstyle="round", **style))


def _degrees(positive: str, negative: str, language: Language) -> FuncFormatter:
    def label(value: float, _: object) -> str:
        value = round(float(wrapped(value, 0.0)), 4)
        side = positive if value > 0 else negative
        if abs(value) in (0, 180):
            side = ""
        return f"{language.number(abs(value))}°{side}"

    return FuncFormatter(label)


def _inches(ax: Axes, canvas: Canvas) -> float:
    """The width that the map has on the page."""
    width, height = np.divide(ax.get_window_extent().size, ax.figure.dpi)
    return float(min(width, height / canvas.aspect))


def _draw_ground(ax: Axes, canvas: Canvas, language: Language, inches: float) -> None:
    countries = canvas.countries.values()
    bare = NO_DATA if canvas.footprint.is_grid else "white"
    if canvas.region is None:
        _shapes(ax, countries, bare, "none", 0, 0)
        _shapes(ax, countries, "none", INK, 0.5, 4)
    else:
        _shapes(ax, countries, LAND, BORDER, 0.5, 0)
        _shapes(ax, [canvas.outline], bare, "none", 0, 1)
        _shapes(ax, [canvas.outline], "none", INK, np.clip(0.15 * inches, 0.25, 0.8), 4)
    _shapes(ax, canvas.borders, "none", "#1f232866", 0.3, 3.5)
    letter = 0.068 * (canvas.bounds[2] - canvas.bounds[0]) / inches
    style: dict[str, Any] = {"ha": "center", "va": "center", "color": FAINT_INK, "size": 7.5}
    for label in canvas.labels:
        name = language.name(label.name)
        if len(name) * letter < label.room:
            ax.text(label.lon, label.lat, name, **style, **lettering(language))
    for spine in ax.spines.values():
        spine.set_edgecolor(BORDER)


def _thinned(values: xr.DataArray, most: int) -> tuple[Footprint, np.ndarray]:
    stride = math.ceil(max(values.shape) / most)
    values = values.isel(
        {dim: slice(min(stride // 2, n - 1), None, stride) for dim, n in values.sizes.items()}
    )
    return Footprint.of(values, "a map"), values.values


def _draw_grid(ax: Axes, canvas: Canvas, codes: xr.DataArray, colours: dict[str, Any]) -> list[Any]:
    footprint, grid = _thinned(codes, _MOST_CELLS)
    if not footprint.is_regular:
        lon, lat = footprint.corners(canvas.centre)
        # A cell that straddles the seam would be drawn right across the map.
        torn = np.maximum(abs(lon[1:, 1:] - lon[:-1, :-1]), abs(lon[1:, :-1] - lon[:-1, 1:])) > 60
        return [ax.pcolormesh(lon, lat, np.where(torn, np.nan, grid), rasterized=True, **colours)]
    (lon, lat), (west, _, east, _) = footprint.edges(), canvas.bounds
    across, up = (slice(None, None, 1 if x[-1] > x[0] else -1) for x in (lon, lat))
    shifts = (s for s in (-360, 0, 360) if lon.min() + s < east and lon.max() + s > west)
    return [ax.pcolorfast(lon[across] + s, lat[up], grid[up, across], **colours) for s in shifts]


def _patterns(layer: Layer) -> list[tuple[xr.DataArray, str]]:
    """The masks that lie over a layer's colours, each with its pattern."""
    marks = ((layer.dotted, _DOTS), (layer.hatched, _HATCH))
    return [(mask, pattern) for mask, pattern in marks if mask is not None]


def _draw_hatching(ax: Axes, canvas: Canvas, hatched: xr.DataArray, pattern: str) -> list[Any]:
    footprint, mask = _thinned(hatched, _MOST_HATCHED_CELLS)
    rows, columns, cells = footprint.cells_near(shapely.box(*canvas.bounds))
    rings = shapely.get_coordinates(cells[mask[rows, columns]]).reshape(-1, 5, 2)
    # As one path, since the pattern is made anew for each.
    outline = Path.make_compound_path_from_polys(rings[:, :4])
    style: dict[str, Any] = {"facecolor": "none", "hatch": pattern, "linewidth": 0, "zorder": 3}
    # Ink alone is lost on the darkest classes, which would then look certain.
    strokes = (((1, 1, 1, 0.5), 1.2), (INK, 0.4))
    return [
        ax.add_artist(PathPatch(outline, edgecolor=colour, hatch_linewidth=width, **style))
        for colour, width in strokes
    ]


def _draw_stations(ax: Axes, canvas: Canvas, layer: Layer, colours: dict[str, Any]) -> None:
    footprint, codes = Footprint.of(layer.codes, "a map"), np.ravel(layer.codes)
    lon, lat = np.ravel(wrapped(footprint.lon.values, canvas.centre)), np.ravel(footprint.lat)
    style: dict[str, Any] = {"s": 60, "edgecolors": INK, "linewidths": 0.6, "zorder": 5}
    known = ~np.isnan(codes)
    ax.scatter(
        lon[~known], lat[~known], s=20, color=NO_DATA, edgecolors=INK, linewidths=0.6, zorder=5
    )
    ax.scatter(lon[known], lat[known], c=codes[known], **colours | style)
    for mask, pattern in _patterns(layer):
        marked = np.ravel(mask)
        ax.scatter(lon[marked], lat[marked], facecolors="none", hatch=pattern * 2, **style)


def _draw_view(ax: Axes, canvas: Canvas, layer: Layer, language: Language, inches: float) -> None:
    cmap = ListedColormap(layer.colours)
    colours = {"cmap": cmap, "norm": BoundaryNorm(np.arange(cmap.N + 1) - 0.5, cmap.N), "zorder": 2}
    _draw_ground(ax, canvas, language, inches)
    if canvas.footprint.is_grid:
        artists = _draw_grid(ax, canvas, layer.codes, colours)
        for marked in _patterns(layer):
            artists += _draw_hatching(ax, canvas, *marked)
        if canvas.region is not None:
            for artist in artists:
                artist.set_clip_path(_path_of(canvas.outline), ax.transData)
                artist.set_clip_box(ax.bbox)
    else:
        _draw_stations(ax, canvas, layer, colours)
    ax.set(xlim=canvas.bounds[::2], ylim=canvas.bounds[1::2], aspect=canvas.stretch, facecolor=SEA)


def _graticule(ax: Axes, inches: tuple[float, float], size: float, language: Language) -> None:
    for axis, ends, length in zip((ax.xaxis, ax.yaxis), ("EW", "NS"), inches, strict=True):
        bins, span = max(2, round(length)), np.ptp(axis.get_view_interval())
        axis.set_major_locator(
            MaxNLocator(bins, steps=[1, 3, 6, 9] if span > 100 else [1, 2, 5], min_n_ticks=1)
        )
        axis.set_major_formatter(_degrees(ends[0], ends[1], language))
    ax.tick_params(labelsize=size, colors=FAINT_INK, length=2.5, pad=2)
    ax.tick_params(labelfontfamily=lettering(language)["family"])


def draw_layer(ax: Axes, canvas: Canvas, layer: Layer, language: Language) -> None:
    """The map, and its far islands in a row below it."""
    width = _inches(ax, canvas)
    height, left = width * canvas.aspect, 0.0
    _draw_view(ax, canvas, layer, language, width)
    _graticule(ax, (width, height), 7.5, language)
    for view in canvas.insets:
        wide = min(INSET_INCHES / view.aspect, (max(width, 3.4) + 0.4) / len(canvas.insets) - 0.45)
        tall = wide * view.aspect
        inset = ax.inset_axes((left / width, -(0.3 + tall) / height, wide / width, tall / height))
        _draw_view(inset, view, layer, language, wide)
        inset.set(xticks=[], yticks=[])
        name = textwrap.fill(view.inset_name(language), max(round(20 * (wide + 0.3)), 12))
        inset.set_xlabel(name, size=6.5, color=FAINT_INK, labelpad=2, **lettering(language))
        left += wide + 0.45


def draw_legend(ax: Axes, layer: Layer, language: Language, title: str = "") -> None:
    """The classes, to the right of the map."""
    style: dict[str, Any] = {"edgecolor": BORDER, "linewidth": 0.5}
    entries = [(Patch(facecolor=colour, **style), text) for colour, text in layer.legend(language)]
    for _, pattern in _patterns(layer):
        patch = Patch(
            facecolor="white", hatch=pattern, hatchcolor=INK, hatch_linewidth=0.4, **style
        )
        entries.append(
            (patch, language.say("often_dry") if pattern == _DOTS else layer.hatch_label)
        )
    legend = ax.legend(
        [patch for patch, _ in entries],
        [textwrap.fill(text, _LEGEND_LETTERS) for _, text in entries],
        title=textwrap.fill(title, _LEGEND_LETTERS) or None,
        title_fontsize=8.5,
        alignment="right" if language.is_right_to_left else "left",
        loc="upper left",
        bbox_to_anchor=(1.0, 1.0),
        borderaxespad=0.0,
        borderpad=1.0,
        frameon=False,
        fontsize=8.5,
        handleheight=1.5,
        labelspacing=0.45,
        markerfirst=not language.is_right_to_left,
    )
    for text in (legend.get_title(), *legend.get_texts()):
        text.set(**lettering(language))
