"""What a map shows: each cell's class, with the colours and words that explain it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from ..errors import listed
from ..geography.coordinates import find_coordinate
from ..geography.footprints import Footprint
from ..indices.catalogue import classes_of, index_named
from ..indices.class_schemes import Scheme, range_codes
from ..indices.rainless_seasons import is_normally_dry, is_often_dry
from .language import Language
from .style import NO_DATA, NORMALLY_DRY

_CHANGES = {
    "much_drier": "#b2182b",
    "drier": "#f4a582",
    "unchanged": "#fbfaf5",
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
    hatched: xr.DataArray | None = None
    hatch_label: str = ""
    # Where the season is so often rainless that the index cannot show a drought.
    dotted: xr.DataArray | None = None

    def legend(self, language: Language) -> list[tuple[str, str]]:
        """Colours and labels, from the top down."""
        entries = list(zip(self.colours, self.labels, strict=True))
        rest = [*entries[self.ordered :], (NO_DATA, language.say("no_data"))]
        return [*reversed(entries[: self.ordered]), *rest]

    def hatched_where(self, mask: xr.DataArray, label: str) -> "Layer":
        """The same, with a mask over its cells that have a value."""
        has_value = self.codes.variable < self.ordered
        hatched = self.codes.copy(data=(_in_most_members(mask).variable & has_value).data)
        return replace(self, hatched=hatched, hatch_label=label)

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


def _over_members(values: xr.DataArray) -> xr.DataArray:
    values = values.compute()
    flat = values.median(_members(values), keep_attrs=True) if _members(values) else values
    return flat.transpose(*_cell_dims(values))


def _in_most_members(mask: xr.DataArray) -> xr.DataArray:
    return _over_members(mask.astype(float)) >= 0.5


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
    return [name[0].upper() + name[1:] for name in map(language.name, scheme.names)]


def _class_labels(scheme: Scheme, language: Language) -> list[str]:
    """Each class's name and range of the index, from the driest."""
    if scheme.dry_sign < 0:
        ranges = _ranges(scheme.edges, language, language.number)
    else:
        mirrored = tuple(-edge for edge in reversed(scheme.edges))
        ranges = _ranges(mirrored, language, language.number)[::-1]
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
    variable, scheme = index_named(index.name), classes_of(index.name, chosen)
    values = _over_members(index)
    codes = values.copy(data=scheme.codes(values.values))
    notes = [language.say("classes_note", scheme=language.name(scheme.title))]
    notes += _median_note(index, language)
    dotted = None
    if rainless is not None:
        is_blind = _in_most_members(is_often_dry(rainless, slot)).values & codes.notnull().values
        dotted = codes.copy(data=is_blind) if is_blind.any() else None
        is_dry = _in_most_members(is_normally_dry(rainless, slot))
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
    )


def change_layer(now: Layer, before: Layer, since: str, language: Language) -> Layer:
    """How many classes each cell has moved between two layers of one index."""
    moved = (now.codes.values - before.codes.values).clip(-2, 2) + 2
    dry = (now.codes.values == now.ordered) | (before.codes.values == now.ordered)
    codes = now.codes.copy(data=np.where(dry, len(_CHANGES), moved))
    labels = tuple(language.say(key) for key in (*_CHANGES, "normally_dry"))
    about = language.say("change", month=since)
    colours = (*_CHANGES.values(), NORMALLY_DRY)
    return Layer(codes - 2, codes, colours, labels, len(_CHANGES), now.name, about)


class _Style(NamedTuple):
    """Without `edges`, they come from the values."""

    colours: str
    edges: tuple[float, ...] = ()
    diverging: bool = False


_SHARES = (0.1, 0.25, 0.5, 0.75, 0.9)
_STYLES = {
    "width": _Style("Purples", (0.5, 0.75, 1, 1.5, 2, 3)),
    "ks_pvalue": _Style("Reds_r", (0.01, 0.05)),
    "pvalue": _Style("Reds_r", (0.01, 0.05, 0.1)),
    "probability": _Style("YlGnBu", _SHARES),
    "chance": _Style("YlGnBu", _SHARES),
    "class_confidence": _Style("YlGnBu", _SHARES),
    "required": _Style("YlOrRd", (0.05, 10, 25, 50, 100, 200, 400)),
    "slope": _Style("BrBG", diverging=True),
    "statistic": _Style("BrBG", diverging=True),
    # The first period minus the second, so drying is positive.
    "difference": _Style("BrBG_r", diverging=True),
}


def _edges_for(values: np.ndarray, style: _Style) -> tuple[float, ...]:
    known = values[np.isfinite(values)]
    low, high = np.quantile(known, [0.02, 0.98]) if known.size else (0, 1)
    if style.diverging:
        low, high = -max(-low, high), max(-low, high)
    whole = not (known % 1).any()
    ticks = MaxNLocator(8, steps=[1, 2, 5, 10], integer=whole).tick_values(low, high)
    return tuple(float(f"{tick:.10g}") for tick in (ticks[1:-1] if len(ticks) > 2 else ticks))


def with_unit(text: str, array: xr.DataArray) -> str:
    """'Rain (mm)', or the text alone for a pure number."""
    units = array.attrs.get("units", "1")
    return text if units == "1" else f"{text} ({units})"


def value_layer(array: xr.DataArray, language: Language, about: str = "") -> Layer:
    """Any map of numbers, in a few ranges that suit its statistic."""
    statistic, index = array.attrs.get("statistic", array.name), array.attrs.get("index")
    values = _over_members(array.astype(float))
    style = _STYLES.get(statistic, _Style("YlOrBr"))
    edges = style.edges or _edges_for(values.values, style)
    # Ends of the ramp are left out, so that no class is white or black.
    shades = colormaps[style.colours](np.linspace(0.06, 0.94, len(edges) + 1))
    variable = index_named(index)
    if style.diverging and variable and variable.record.dry_sign > 0:
        shades = shades[::-1]
    labels = _ranges(edges, language, language.percent if edges is _SHARES else language.number)
    if statistic == "required":
        labels[:2] = language.say("none_needed"), language.say("below", value=int(edges[1]))
    described = with_unit(str(array.attrs.get("long_name", array.name or "")), array)
    return Layer(
        values,
        values.copy(data=range_codes(values.values, edges)),
        colours=tuple(map(to_hex, shades)),
        labels=tuple(labels),
        ordered=len(labels),
        name="" if index is None else language.index(index),
        about=about or described[:1].upper() + described[1:],
        notes=_median_note(array, language),
    )
