"""A page of maps: a title above, legends at the side, and notes below."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from ..atlas import Panel
from ..canvas import Canvas
from ..colours import ALERT, FAINT_INK, INK
from ..language import Language
from ..style import lettering
from .map_axes import INSET_INCHES, draw_layer, draw_legend

# In inches.
_MAP_SIDE, _PANEL_SIDE, _LEFT, _LEGEND, _TOP, _LINE = 6.2, 3.8, 0.6, 2.75, 0.85, 0.17
_LEAST_WIDTH, _LEGEND_HEIGHT, _INSETS_WIDTH = 7.6, 3.4, 3.4
_MOST_COLUMNS = 3
_RIGHT_TO_LEFT_MARK = "\u200f"


def _heading(panel: Panel, language: Language) -> str:
    return str(language.table["comma"].join(filter(None, [panel.layer.name, panel.when])))


class _Texts(NamedTuple):
    """A page's words, in lines. Each footnote has its colour."""

    title: str
    subtitle: list[str]
    footnotes: list[tuple[str, str]]


def _texts(
    panels: Sequence[Panel],
    canvas: Canvas,
    provenance: Sequence[str],
    language: Language,
    letters: int,
) -> _Texts:
    """`letters` of a footnote fit on a line."""
    region, layers = canvas.region, [panel.layer for panel in panels]
    if len(panels) == 1:
        heading = _heading(panels[0], language)
    else:
        names = [*dict.fromkeys(layer.name for layer in layers)]
        has_commas = any(language.table["comma"] in name for name in names)
        heading = " · ".join(names) if has_commas else language.joined(names)
    # The corners of a map without a region are too long for its title.
    place = "" if region is None else language.name(region.name)
    provenance = [*([canvas.extent_text(language)] if region is None else []), *provenance]
    abouts = dict.fromkeys(layer.about for layer in layers)
    # What describes only some of the panels stands over their own legends.
    subjects = [*(abouts if all(abouts) else ()), " · ".join(provenance)]
    subtitle = [line for text in subjects for line in textwrap.wrap(text, letters * 4 // 5)]
    notes = [*dict.fromkeys(note for layer in layers for note in layer.notes)]
    notes += language.boundary_notes(region, canvas.provinces)
    cautions = dict.fromkeys(caution for panel in panels for caution in panel.cautions)
    footnotes = [(line, ALERT) for text in cautions for line in textwrap.wrap(text, letters)]
    footnotes += [(line, FAINT_INK) for line in textwrap.wrap(" ".join(notes), letters)]
    return _Texts(": ".join(filter(None, [place, heading])), subtitle, footnotes)


class _Grid:
    """The panels' rows and columns, in inches. A slot is a map with all that goes round it."""

    def __init__(self, count: int, canvas: Canvas, shares_legend: bool) -> None:
        aspect, has_insets = canvas.aspect, bool(canvas.insets)
        self.columns = min(count, 2 if count == 4 or not shares_legend else _MOST_COLUMNS)
        self.rows = math.ceil(count / self.columns)
        longest = _MAP_SIDE if count == 1 else _PANEL_SIDE
        if max(aspect, 1 / aspect) > 1.7:
            longest *= 1.3
        self.map_width, self.map_height = longest / max(aspect, 1), longest * min(aspect, 1)
        self.heading = 0.3 if count > 1 else 0.0

        least_width = _INSETS_WIDTH if has_insets and count > 1 else 0.0
        self.slot_width = _LEFT + max(self.map_width, least_width)
        if not shares_legend:
            self.slot_width += _LEGEND
        self.slot_height = self.heading + self.map_height + 0.35
        if has_insets:
            self.slot_height += INSET_INCHES + 0.3
        if self.rows == 1 or not shares_legend:
            self.slot_height = max(self.slot_height, _LEGEND_HEIGHT + 0.35)
        width = self.columns * self.slot_width + (_LEGEND if shares_legend else 0.0)
        self.page_width = max(width, _LEAST_WIDTH)


def _write_texts(figure: Figure, texts: _Texts, language: Language) -> None:
    width, height = figure.get_size_inches()

    def write(text: str, from_top: float, size: float, colour: str, weight: str = "normal") -> None:
        x, side = _LEFT / width, "left"
        if language.is_right_to_left:
            x, side, text = 1 - 0.3 / width, "right", _RIGHT_TO_LEFT_MARK + text
        style: dict[str, Any] = {"size": size, "color": colour, "weight": weight, "ha": side}
        figure.text(x, 1 - from_top / height, text, **style, **lettering(language))

    title_size = min(15.0, 104 * (width - _LEFT - 0.2) / max(len(texts.title), 1))
    write(texts.title, 0.42, title_size, INK, "bold")
    for place, line in enumerate(texts.subtitle):
        write(line, 0.68 + _LINE * place, 9, FAINT_INK)
    for place, (line, colour) in enumerate(reversed(texts.footnotes)):
        write(line, height - 0.14 - _LINE * place, 7.5, colour)


def map_page(
    panels: Sequence[Panel], canvas: Canvas, provenance: Sequence[str], language: Language
) -> Figure:
    """One map, or several in rows. They share a legend if it is the same for all."""
    shares_legend = len({panel.layer.labels for panel in panels}) == 1
    grid = _Grid(len(panels), canvas, shares_legend)
    width = grid.page_width
    texts = _texts(panels, canvas, provenance, language, letters=int((width - _LEFT) * 16))
    top = _TOP + _LINE * (len(texts.subtitle) - 1)
    height = top + grid.rows * grid.slot_height + 0.15 + _LINE * len(texts.footnotes)
    figure = Figure(figsize=(width, height))
    _write_texts(figure, texts, language)

    # A shared legend must explain the hatching and the dots, if any map has some.
    layers = [panel.layer for panel in panels]
    fullest = next((layer for layer in layers if layer.hatched is not None), layers[0])
    fullest = replace(
        fullest, dotted=next((x.dotted for x in layers if x.dotted is not None), None)
    )
    for place, panel in enumerate(panels):
        row, column = divmod(place, grid.columns)
        left = _LEFT + column * grid.slot_width
        bottom = height - top - row * grid.slot_height - grid.heading - grid.map_height
        box = (left / width, bottom / height, grid.map_width / width, grid.map_height / height)
        ax = figure.add_axes(box)
        draw_layer(ax, canvas, panel.layer, language)
        if len(panels) > 1:
            ax.set_title(_heading(panel, language), size=9.5, color=INK, **lettering(language))
        if not shares_legend:
            draw_legend(ax, panel.layer, language, panel.layer.about or panel.layer.name)
        elif place == grid.columns - 1:
            draw_legend(ax, fullest, language)
    return figure
