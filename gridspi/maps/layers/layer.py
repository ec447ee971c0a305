"""What a map shows: each cell's class, with the colours and words that explain it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.colors import to_hex

from ...errors import listed
from ...geography.coordinates import find_coordinate
from ...geography.footprints import Footprint
from ...indices.catalogue import classes_for, index_named
from ...indices.class_schemes import Scheme, range_codes
from ...indices.rainless_seasons import is_normally_dry, is_often_dry
from ..colours import NEUTRAL, NO_DATA, NORMALLY_DRY
from ..language import Language, capitalised

_CHANGES = {
    "much_drier": "#b2182b",
    "drier": "#f4a582",
    "unchanged": NEUTRAL,
    "wetter": "#92c5de",
    "much_wetter": "#2166ac",
}


@dataclass(frozen=True, eq=False)
class Layer:
    """`codes` number `colours` and `labels` from 0, and are NaN where there is no data."""

    values: xr.DataArray
    codes: xr.DataArray
    colours: tuple[str, ...]
    labels: tuple[str, ...]
    # How many of the classes are values, which a legend lists from the highest down.
    ordered: int
    name: str = ""
    about: str = ""
    notes: list[str] = field(default_factory=list)
    # Hatching always says that the value may be chance.
    hatched: xr.DataArray | None = None
    hatch_label: str = ""
    # Where the season is so often rainless that the index cannot show a drought.
    dotted: xr.DataArray | None = None
    # How many of an index's classes are moderate drought or worse.
    droughts: int = 0
    # How one value is written.
    unit: str = "{number}"
    decimals: int = 2

    def legend(self, language: Language) -> list[tuple[str, str]]:
        """Colours and labels, from the top down."""
        entries = list(zip(self.colours, self.labels, strict=True))
        rest = [*entries[self.ordered :], (NO_DATA, language.say("no_data"))]
        return [*reversed(entries[: self.ordered]), *rest]

    def hatched_where(self, mask: xr.DataArray, label: str) -> "Layer":
        """The same, with a mask over its cells that have a value."""
        has_value = self.codes.variable < self.ordered
        hatched = self.codes.copy(data=(in_most_members(mask).variable & has_value).data)
        return replace(self, hatched=hatched, hatch_label=label)

    def with_significance(
        self, significant: xr.DataArray, test: str, language: Language
    ) -> "Layer":
        """The same, hatched where a test does not find it significant."""
        label = language.say("not_significant")
        return self.hatched_where(significant == 0, f"{label} ({test})" if test else label)

    def with_band(
        self, lower: xr.DataArray, upper: xr.DataArray, level: float, language: Language
    ) -> "Layer":
        """The same, hatched where a band includes 0."""
        label = language.say("unsure", level=language.percent(level, "g"))
        return self.hatched_where((lower <= 0) & (upper >= 0), label)


def _cell_dims(values: xr.DataArray) -> tuple[Any, ...]:
    placed = find_coordinate(values, "lat") and find_coordinate(values, "lon")
    return Footprint.of(values, "a map").dims if placed else values.dims


def _members(values: xr.DataArray) -> list[Any]:
    return [dim for dim in values.dims if dim not in _cell_dims(values)]


def over_members(values: xr.DataArray) -> xr.DataArray:
    """One map in memory: an ensemble's median, or else the values as they are."""
    values = values.compute()
    dims = _cell_dims(values)
    if members := [dim for dim in values.dims if dim not in dims]:
        values = values.median(members, keep_attrs=True)
    return values if values.dims == dims else values.transpose(*dims)


def in_most_members(mask: xr.DataArray) -> xr.DataArray:
    """`over_members`, for a mask."""
    median = over_members(mask.astype(float))
    return median.copy(data=median.values >= 0.5)


def _median_note(values: xr.DataArray, language: Language) -> list[str]:
    members = _members(values)
    return [language.say("median_note", dimensions=listed(members))] if members else []


def _ranges(
    edges: tuple[float, ...], language: Language, text: Callable[[float], str]
) -> list[str]:
    """The ranges of `range_codes` in words, from the lowest up."""
    texts = [text(edge) for edge in edges]
    between = [language.say("range", low=low, high=high) for low, high in pairwise(texts)]
    lowest = language.say("at_most" if edges[0] < 0 else "below", value=texts[0])
    highest = language.say("above" if edges[-1] < 0 else "at_least", value=texts[-1])
    return [lowest, *between, highest]


def class_names(scheme: Scheme, language: Language) -> list[str]:
    """A scheme's names as a legend has them."""
    return [capitalised(language.name(name)) for name in scheme.names]


def _class_labels(scheme: Scheme, language: Language) -> list[str]:
    """Each class's name and range of the index, from the driest."""

    def text(edge: float) -> str:
        return language.number(scheme.value_at(edge))

    if scheme.spans:
        ranges = list(map(language.digits, scheme.spans))
    elif scheme.dry_sign < 0:
        ranges = _ranges(scheme.edges, language, text)
    else:
        mirrored = tuple(-edge for edge in reversed(scheme.edges))
        ranges = _ranges(mirrored, language, text)[::-1]
    return [
        f"{name} ({span})" for name, span in zip(class_names(scheme, language), ranges, strict=True)
    ]


def index_layer(
    index: xr.DataArray,
    rainless: xr.DataArray | None,
    slot: int,
    chosen: Scheme,
    language: Language,
) -> Layer:
    """One map of an index, in its own classes or the `chosen`, at a `slot` of the year."""
    variable, scheme = index_named(index.name), classes_for(index, chosen)
    values = over_members(index)
    codes = values.copy(data=scheme.codes(values.values))
    notes = [language.say("classes_note", scheme=language.name(scheme.title))]
    notes += _median_note(index, language)
    dotted = None
    if rainless is not None:
        is_blind = in_most_members(is_often_dry(rainless, slot)).values & codes.notnull().values
        dotted = codes.copy(data=is_blind) if is_blind.any() else None
        is_dry = in_most_members(is_normally_dry(rainless, slot))
        codes.values = np.where(is_dry, len(scheme.names), codes)
        notes.append(language.say("dry_note"))
    if variable and variable.variant and variable.variant.note:
        notes.append(language.translated(variable.variant.note))
    return Layer(
        values,
        codes,
        colours=(*scheme.colours, NORMALLY_DRY),
        labels=(*_class_labels(scheme, language), language.say("normally_dry")),
        ordered=len(scheme.names),
        name=language.index(index.name),
        about=language.index_title(variable) if variable else index.attrs.get("long_name", ""),
        notes=notes,
        dotted=dotted,
        droughts=scheme.droughts,
    )


def change_layer(now: Layer, before: Layer, language: Language) -> Layer:
    """How many classes each cell has moved between two layers of one index."""
    moved = (now.codes.values - before.codes.values).clip(-2, 2) + 2
    dry = (now.codes.values == now.ordered) | (before.codes.values == now.ordered)
    codes = now.codes.copy(data=np.where(dry, len(_CHANGES), moved))
    labels = tuple(language.say(key) for key in (*_CHANGES, "normally_dry"))
    name = language.say("change_title", index=now.name)
    colours = (*_CHANGES.values(), NORMALLY_DRY)
    return Layer(codes - 2, codes, colours, labels, len(_CHANGES), name, unit="", decimals=0)


@cache
def ramp(name: str, count: int) -> tuple[str, ...]:
    """Colours from one of matplotlib's maps, without its ends, so that none is white or black."""
    return tuple(map(to_hex, colormaps[name](np.linspace(0.06, 0.94, count))))


def range_layer(
    array: xr.DataArray,
    edges: tuple[float, ...],
    colours: tuple[str, ...],
    text: Callable[[float], str],
    language: Language,
) -> Layer:
    """Numbers in the ranges between `edges`, which `text` writes."""
    values, labels = over_members(array.astype(float)), tuple(_ranges(edges, language, text))
    codes = values.copy(data=range_codes(values.values, edges))
    return Layer(values, codes, colours, labels, len(labels), notes=_median_note(array, language))
