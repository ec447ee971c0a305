"""Maps of the weather itself: rain in mm and against its normal, and the temperature's anomaly."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from ...analysis.normals import RAIN, TEMPERATURE, Normals
from ...periods.short_steps import USUAL_DAYS
from ..colours import NEUTRAL, NORMALLY_DRY
from ..language import Language
from .layer import Layer, in_most_members, ramp, range_layer

# A percentage of a normal under so many mm says nothing.
LEAST_NORMAL = 5.0
_PERCENT_EDGES = (25, 50, 75, 90, 110, 125, 150, 200)
_ANOMALY_EDGES = (-3, -2, -1, -0.5, 0.5, 1, 2, 3)
_DEGREE_EDGES = (0, 5, 10, 15, 20, 25, 30)
# By the longest window in months that they serve. They are fixed, so that months can be compared.
_RAIN_EDGES = {
    2: (5, 10, 25, 50, 100, 200, 400),
    8: (10, 25, 50, 100, 200, 400, 800, 1600),
    17: (100, 200, 300, 400, 600, 800, 1200, 2000, 3000),
    np.inf: (200, 400, 800, 1200, 2000, 3000, 5000, 8000),
}
# Neither the brown of drought, nor the purple of ground that is normally dry.
_PERCENT_COLOURS, _ANOMALY_COLOURS = "RdBu", "RdBu_r"


class WeatherVariable(NamedTuple):
    """RAIN or TEMPERATURE over so many months, as it was or against its normal."""

    quantity: str
    is_relative: bool
    window: int

    @property
    def kind(self) -> str:
        """Its name without the window."""
        suffix = "_percent" if self.quantity == RAIN else "_anomaly"
        return self.quantity + suffix if self.is_relative else self.quantity

    @property
    def name(self) -> str:
        """As `gridspi map` takes it."""
        return f"{self.kind}_{self.window}"


def weather_variable(name: str) -> WeatherVariable | None:
    """What pr, pr_3, pr_percent_3, tas or tas_anomaly_12 stand for; None for another name."""
    match = re.fullmatch(r"(pr|pr_percent|tas|tas_anomaly)(?:_([1-9]\d{0,2}))?", name)
    if match is None:
        return None
    quantity, _, relation = match[1].partition("_")
    return WeatherVariable(quantity, bool(relation), int(match[2] or 1))


def weather_values(normals: Normals, variable: WeatherVariable, month: int) -> xr.DataArray:
    """One map, in mm, percent or °C. `is_scant` marks where rain has too small a normal."""
    values = normals.observed(variable.quantity, month, variable.window)
    is_scant = np.zeros(values.shape, bool)
    if variable.is_relative:
        normal = normals.normal(variable.quantity, month, variable.window)
        if variable.quantity == TEMPERATURE:
            values = values - normal
        else:
            is_scant = normal < LEAST_NORMAL
            values = 100 * values / np.where(is_scant, np.nan, normal)
    like = normals.like
    array = xr.DataArray(values, like.coords, like.dims, variable.name)
    return array.assign_coords(is_scant=(like.dims, is_scant))


def _around_normal(name: str, edges: tuple[float, ...]) -> tuple[str, ...]:
    colours, middle = ramp(name, len(edges) + 1), len(edges) // 2
    return (*colours[:middle], NEUTRAL, *colours[middle + 1 :])


def _in_ranges(values: xr.DataArray, variable: WeatherVariable, language: Language) -> Layer:
    edges: tuple[float, ...]
    if variable.quantity == TEMPERATURE:
        edges, unit, decimals = _DEGREE_EDGES, language.table["degrees"], 1
        colours = ramp("RdYlBu_r", len(edges) + 1)
        if variable.is_relative:
            edges, colours = _ANOMALY_EDGES, _around_normal(_ANOMALY_COLOURS, _ANOMALY_EDGES)
    elif variable.is_relative:
        edges, unit, decimals = _PERCENT_EDGES, language.table["percent"], 0
        colours = _around_normal(_PERCENT_COLOURS, edges)
    else:
        months = variable.window * USUAL_DAYS[language.step.name] / USUAL_DAYS["month"]
        edges = next(x for longest, x in _RAIN_EDGES.items() if months <= longest)
        unit, decimals, colours = language.table["millimetres"], 0, ramp("Blues", len(edges) + 1)
    layer = range_layer(values, edges, colours, language.number, language)
    return replace(layer, unit=unit, decimals=decimals)


def weather_layer(values: xr.DataArray, variable: WeatherVariable, language: Language) -> Layer:
    """`weather_values` in ranges."""
    layer = _in_ranges(values.drop_vars("is_scant"), variable, language)
    span = language.span(variable.window)
    layer = replace(layer, name=language.say(f"{variable.kind}_title", span=span))
    if variable.quantity != RAIN or not variable.is_relative:
        return layer
    is_scant = in_most_members(values.is_scant.drop_vars("is_scant"))
    return replace(
        layer,
        codes=layer.codes.copy(data=np.where(is_scant, layer.ordered, layer.codes)),
        colours=(*layer.colours, NORMALLY_DRY),
        labels=(*layer.labels, language.say("scant", rain=language.millimetres(LEAST_NORMAL))),
    )
