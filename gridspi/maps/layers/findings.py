"""Maps of numbers that are no index: a run's findings, and a user's own values."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.ticker import MaxNLocator

from ...indices.catalogue import index_named
from ..colours import NEUTRAL
from ..language import Language, capitalised
from .layer import Layer, over_members, ramp, range_layer

RECOVERY_STATISTICS = ("required", "probability", "chance")


class _Style(NamedTuple):
    """Without `edges`, they come from the values."""

    colours: str
    edges: tuple[float, ...] = ()
    diverging: bool = False


_SHARES = (0.1, 0.25, 0.5, 0.75, 0.9)
_SKILLS = (-0.5, -0.2, -0.05, 0.05, 0.2, 0.5)
_STYLES = {
    "width": _Style("Purples", (0.5, 0.75, 1, 1.5, 2, 3)),
    "ks_pvalue": _Style("Reds_r", (0.01, 0.05)),
    "pvalue": _Style("Reds_r", (0.01, 0.05, 0.1)),
    "probability": _Style("YlOrRd_r", _SHARES),
    "chance": _Style("YlOrRd_r", _SHARES),
    "class_confidence": _Style("YlGnBu", _SHARES),
    "required": _Style("YlOrRd", (10, 25, 50, 100, 200, 400)),
    "slope": _Style("BrBG", diverging=True),
    "outlook_replay_skill": _Style("PRGn", _SKILLS),
    "outlook_model_skill": _Style("PRGn", _SKILLS),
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


def value_layer(array: xr.DataArray, language: Language) -> Layer:
    """Any map of numbers, in a few ranges that suit its statistic."""
    statistic, variable = array.attrs.get("statistic", array.name), array.attrs.get("index")
    style, index = _STYLES.get(statistic, _Style("YlOrBr")), index_named(variable)
    edges = style.edges or _edges_for(over_members(array.astype(float)).values, style)
    colours = ramp(style.colours, len(edges) + 1)
    if style.diverging and index and index.record.dry_sign > 0:
        colours = colours[::-1]
    text = language.percent if edges is _SHARES else language.number
    layer = range_layer(array, edges, colours, text, language)
    subject = capitalised(str(array.attrs.get("long_name", array.name or "")))
    if index is None:
        return replace(layer, name=with_unit(subject, array))
    name = language.say("finding", subject=subject, index=language.index(variable))
    about = " · ".join([with_unit(subject, array), language.index_title(index)])
    return replace(layer, name=name, about=about)


def _with_directions(layer: Layer, falling: str, rising: str, array: xr.DataArray) -> Layer:
    """Say at the legend's ends which way is which, given for an index that is dry below 0."""
    index = index_named(array.attrs.get("index"))
    if index and index.record.dry_sign > 0:
        falling, rising = rising, falling
    first, *middle, last = layer.labels
    return replace(layer, labels=(f"{first}: {falling}", *middle, f"{last}: {rising}"))


def _titled(layer: Layer, key: str, language: Language, **blanks: Any) -> Layer:
    name, about = (language.say(f"{key}_{part}", **blanks) for part in ("title", "about"))
    return replace(layer, name=name, about=about)


def finding_layer(array: xr.DataArray, language: Language) -> Layer:
    """`value_layer`, in words of its own for the main findings about an index."""
    layer, attributes = value_layer(array, language), array.attrs
    statistic, index = attributes.get("statistic"), language.index(attributes.get("index"))
    say = language.say
    if statistic == "width":
        level = language.percent(attributes["level"], "g")
        return _titled(layer, statistic, language, index=index, level=level)
    if statistic == "ks_pvalue":
        return _titled(layer, statistic, language, index=index)
    if statistic == "slope":
        layer = _with_directions(layer, say("drying"), say("wetting"), array)
        return _titled(layer, statistic, language, index=index)
    if statistic == "difference":
        periods = {key: attributes[key].replace("-", "–") for key in ("first", "second")}
        periods = {key: language.digits(years) for key, years in periods.items()}
        ends = (say(key, years=periods["second"]) for key in ("wetter_in", "drier_in"))
        layer = _with_directions(layer, next(ends), next(ends), array)
        return _titled(layer, statistic, language, index=index, **periods)
    return layer


def recovery_layer(array: xr.DataArray, now: Layer, end: str, language: Language) -> Layer:
    """One of RECOVERY_STATISTICS up to the month `end`, where the index `now` has a drought."""
    statistic = array.attrs["statistic"]
    layer = _titled(value_layer(array, language), statistic, language, month=end, index=now.name)
    colours, labels, codes = list(layer.colours), list(layer.labels), layer.codes.values
    is_drought = now.codes.values < now.droughts
    if statistic == "required":
        # Where JDI is known, NaN says that no amount would do.
        codes = np.where(np.isnan(codes) & is_drought, len(labels), codes)
        colours.append("#3d0015")
        labels.append(language.say("no_amount"))
    codes = np.where(is_drought | np.isnan(now.codes.values), codes, len(labels))
    return replace(
        layer,
        codes=layer.codes.copy(data=codes),
        colours=(*colours, NEUTRAL),
        labels=(*labels, language.say("no_drought_to_end")),
        ordered=len(labels),
    )
