"""The bulletin's maps: their layers, month by month, and their legends."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ...analysis.normals import RAIN, TEMPERATURE
from ...file_names import RECOVERY
from ...maps.colours import NEUTRAL, NO_DATA
from ...maps.language import capitalised
from ...maps.layers.layer import Layer, change_layer
from ...maps.layers.weather import WeatherVariable
from ..words.phrases import NOTABLE, Phrases
from ..words.summary import worst_places
from .place_names import lettering_of
from .rasters import Raster, raster_of
from .view import UNITS, View

CHANGE = "change"
# The most cells that the bulletin's own month shows, over all of its maps.
_MOST_VALUES = 1_000_000
# Of letters, in a view's units: for many names and for few, and on a phone, which takes few.
_SMALL_SIZE, _LARGE_SIZE, _NARROW_SIZE = 16, 21, 29
_FEW_NAMES = 20


class Swatch(NamedTuple):
    """`fill` is a colour, "hatched" or "dotted"."""

    fill: str
    text: str


class Panel(NamedTuple):
    """One map. That of a layer which only the bulletin's own month has, has no `key`."""

    key: str
    layer: Layer
    detail: str = ""


class MapGroup(NamedTuple):
    """Maps that share a legend."""

    panels: list[Panel]
    legend: list[Swatch]


class Maps:
    """`layer(key, position)` is an index, some weather or the CHANGE, if that month has it."""

    def __init__(self, words: Phrases) -> None:
        self.words, self.atlas = words, words.situation.atlas
        self.positions = words.situation.positions
        self.layer = cache(self._layer)
        canvas = self.atlas.canvas
        insets = (View(inset, inset.inset_name(words.language)) for inset in canvas.insets)
        self.views = [View(canvas), *insets]

        window = words.lead.variable.window
        kinds = ((RAIN, False), (RAIN, True), (TEMPERATURE, True))
        weather = (WeatherVariable(*kind, x) for x in dict.fromkeys([window, 1]) for kind in kinds)
        drawn = [variable for variable in weather if not self.atlas.obstacle_to(variable)]
        self._weather_keys = [variable.name for variable in drawn if variable.window == window]
        self.keys = [*(facts.name for facts in words.situation.indices), *(x.name for x in drawn)]
        self.lead = self._panel(words.lead.name)
        self.rasters = self.rasters_within(_MOST_VALUES // (len(self.keys) + 1))

        worst, lead_view = worst_places(words.lead, self.positions[0]), self.views[0]
        wide_size = _SMALL_SIZE if len(words.places.names) > _FEW_NAMES else _LARGE_SIZE
        narrow_size = max(_NARROW_SIZE * lead_view.width / UNITS, wide_size)
        self.letterings = {
            "wide": lettering_of(lead_view, words, worst, wide_size),
            "narrow": lettering_of(lead_view, words, worst, narrow_size, _FEW_NAMES),
        }

    def _layer(self, key: str, position: int) -> Layer | None:
        if key == CHANGE:
            now, before = (self.layer(self.words.lead.name, position - n) for n in (0, 1))
            return change_layer(now, before, self.words.language) if now and before else None
        layer = self.atlas.layer(key, self.atlas.axis.first + position)
        if layer is None or layer.hatched is None or NEUTRAL not in layer.colours:
            return layer
        # "Near normal" claims nothing that a band could put in doubt.
        return replace(layer, hatched=layer.hatched & (layer.codes != layer.colours.index(NEUTRAL)))

    def rasters_within(self, most_cells: int) -> list[Raster]:
        """One for each view, or none for stations."""
        if not self.atlas.canvas.footprint.is_grid:
            return []
        layers = (self.layer(self.lead.key, position) for position in self.positions)
        cells = max(int(layer.codes.count()) for layer in layers if layer)
        return [raster_of(view, cells, most_cells) for view in self.views]

    def _panel(self, key: str) -> Panel:
        layer = self.layer(key, self.positions[0])
        assert layer is not None
        facts = next((x for x in self.words.situation.indices if x.name == key), None)
        detail = "" if facts is None else capitalised(self.words.about(facts)["measure"])
        return Panel(key, layer, detail)

    def _group(self, panels: Sequence[Panel]) -> MapGroup:
        """Besides the classes, its legend has what any month of these maps shows."""
        keyed = (self.layer(x.key, when) for x in panels if x.key for when in self.positions)
        layers = [*(panel.layer for panel in panels), *filter(None, keyed)]
        first, say = layers[0], self.words.say
        legend = [
            Swatch(colour, label)
            for code, (colour, label) in enumerate(zip(first.colours, first.labels, strict=True))
            if code < first.ordered or any((layer.codes.values == code).any() for layer in layers)
        ]
        lacking = (x.no_data[:, self.positions] for x in self.words.situation.indices)
        if any((share > NOTABLE).any() for share in lacking):
            legend.append(Swatch(NO_DATA, say("no_data")))
        if any(layer.dotted is not None for layer in layers):
            legend.append(Swatch("dotted", say("often_dry")))
        hatched = (x.hatch_label for x in layers if x.hatched is not None and np.any(x.hatched))
        legend += [Swatch("hatched", label) for label in dict.fromkeys(hatched)]
        return MapGroup(list(panels), legend)

    def alone(self, key: str) -> MapGroup:
        """One of `keys`, with a legend of its own."""
        return self._group([self._panel(key)])

    def indices(self) -> list[MapGroup]:
        """Every index, if there are several."""
        groups: dict[tuple[str, ...], list[Panel]] = {}
        indices = self.words.situation.indices
        for panel in (self._panel(facts.name) for facts in indices if len(indices) > 1):
            groups.setdefault(panel.layer.labels, []).append(panel)
        return list(map(self._group, groups.values()))

    def weather(self) -> list[MapGroup]:
        """That of the lead index's months."""
        return list(map(self.alone, self._weather_keys))

    def outlook(self) -> list[MapGroup]:
        """The tendency and the chance of drought, in the month that the words are about."""
        outlook = self.words.situation.outlook
        if outlook is None:
            return []
        month = self.atlas.axis.first + self.positions[0] + outlook.shown
        layers = (self.atlas.layer(outlook.name + x, month) for x in ("", "_probability"))
        return [self._group([Panel("", x, x.about)]) for x in layers if x]

    def changes(self) -> tuple[str, list[MapGroup]]:
        """A heading, over those that the month has of the change, recovery and the band's width."""
        month = self.atlas.axis.first + self.positions[0]
        recovery = map(str, self.atlas.run.files.get(RECOVERY, ()))
        names = [name for name in recovery if not name.startswith("probability")]
        prospects = list(filter(None, (self.atlas.layer(name, month) for name in names)))
        width = self.atlas.layer(f"{self.lead.key}_width", month)
        groups = [self.alone(CHANGE)] if self.layer(CHANGE, self.positions[0]) else []
        groups += [self._group([Panel("", x, x.about)]) for x in (*prospects, width) if x]
        key = "bands_heading" if width else "change_heading"
        return self.words.say("recovery_heading" if prospects else key), groups
