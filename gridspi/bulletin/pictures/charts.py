"""The bulletin's charts. Each is a box of months by HEIGHT, which is stretched to the page."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from ...maps.colours import INK, NEUTRAL, NO_DATA
from ...maps.language import capitalised
from ...maps.layers.layer import class_names
from ...periods.calendars import HIJRI_YEARS_BEHIND
from ..words.phrases import Phrases
from .maps import Swatch

HEIGHT = 200
_DOUBT, _QUIET, _RAIN = "#f3c6c2", "#b4bac1", "#4292c6"
# Nowruz falls this far into the Gregorian year.
_NOWRUZ = 0.217
_RAIN_MONTHS, _MONTHS_BETWEEN_TICKS, _MOST_COLUMNS = 24, 6, 2000


class Shape(NamedTuple):
    """Path data. A script draws those that have a `series` anew for another place."""

    path: str
    fill: str
    series: str = ""
    stroke: str = ""


class Chart(NamedTuple):
    """Ticks are shares of the box, from its top and its left."""

    key: str
    title: str
    months: int
    shapes: list[Shape]
    up: dict[str, float]
    across: dict[str, float]
    legend: list[Swatch]
    # The stops of the fill "url(#levels)", from the top: shares of the height, with colours.
    levels: list[tuple[float, str]]

    @property
    def is_of_record(self) -> bool:
        """Whether it spans the record, so that a month can be marked on it."""
        return self.key in ("area", "index")


def stride_for(periods: int) -> int:
    """A chart of a long daily record shows one period in so many."""
    return math.ceil(periods / _MOST_COLUMNS)


def _steps_path(heights: np.ndarray, base: float) -> str:
    """The area between shares of the height and the level `base`, at which NaN lies."""
    base_y, stride = round(HEIGHT * (1 - base)), stride_for(len(heights))
    heights = heights[::stride]
    levels = np.where(np.isnan(heights), base_y, np.floor(HEIGHT * (1 - heights.clip(0, 1)) + 0.5))
    return f"M0 {base_y}{''.join(f'V{y:.0f}h{stride}' for y in levels)}V{base_y}z"


def _year_ticks(words: Phrases) -> dict[str, float]:
    axis, language = words.axis, words.language
    first, length = axis.step.decimal_year(axis.first), axis.span / axis.step.per_year
    if language.shows_hijri_for(axis.calendar):
        first -= HIJRI_YEARS_BEHIND + _NOWRUZ
    years = MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]).tick_values(first, first + length)
    places = {language.digits(int(year)): (year - first) / length for year in years}
    return {text: place for text, place in places.items() if 0 <= place <= 0.97}


def _background(words: Phrases, is_doubted: np.ndarray) -> tuple[list[Shape], list[Swatch]]:
    if not is_doubted.any():
        return [], []
    shape = Shape(_steps_path(is_doubted.astype(float), 0), _DOUBT)
    return [shape], [Swatch(_DOUBT, words.say("in_doubt"))]


def area_chart(words: Phrases) -> Chart:
    """The whole's share in each class of drought, through the record."""
    lead, scheme = words.lead, words.lead.scheme
    shapes, doubts = _background(words, lead.is_doubted)
    lacking = np.isnan(lead.drought[0]) if words.places.are_stations else lead.no_data[0]
    shapes.append(Shape(_steps_path(1.0 - lacking, 1), NO_DATA, "lacking"))
    for code in reversed(range(scheme.droughts)):
        shapes.append(Shape(_steps_path(lead.stacked[code, 0], 0), scheme.colours[code], str(code)))
    names = class_names(scheme, words.language)[: scheme.droughts]
    legend = [*map(Swatch, scheme.colours, names), Swatch(NO_DATA, words.say("no_data")), *doubts]
    key = "history_stations" if words.places.are_stations else "history"
    up = {words.percent(share): 1 - share for share in (1, 0.5, 0)}
    title = words.sentence(key, index=words.index)
    return Chart("area", title, len(lacking), shapes, up, _year_ticks(words), legend, [])


def index_limit(words: Phrases) -> float:
    """The value at the top of `index_chart`."""
    return 1.6 * max(map(abs, words.lead.scheme.edges))


def index_chart(words: Phrases) -> Chart:
    """The whole's mean index through the record, in the colours of the classes that it reaches."""
    lead, scheme, limit = words.lead, words.lead.scheme, index_limit(words)
    shapes, legend = _background(words, lead.is_doubted)
    heights = 0.5 + scheme.centred(lead.mean[0]) / (2 * limit)
    shapes.append(Shape(_steps_path(heights, 0.5), "url(#levels)", "mean"))
    edges = 0.5 + scheme.dry_sign * np.array([-limit, *scheme.edges, limit]) / (2 * limit)
    colours = [_QUIET if colour == NEUTRAL else colour for colour in scheme.colours]
    levels = [(float(edge), x) for n, x in enumerate(colours) for edge in edges[n : n + 2]]
    levels = levels[::-1] if scheme.dry_sign < 0 else levels
    tick = limit / 1.6
    up = {
        words.language.number(scheme.value_at(x)): 0.5 - x / (2 * limit) for x in (tick, 0, -tick)
    }
    title = words.sentence("history_index", index=words.index)
    return Chart("index", title, len(words.axis), shapes, up, _year_ticks(words), legend, levels)


def rain_chart(words: Phrases) -> Chart | None:
    """The whole's latest periods of rain, against the normals."""
    last, language = words.situation.positions[0], words.language
    positions = range(max(last - _RAIN_MONTHS + 1, 0), last + 1)
    weather = [words.situation.weather.over(position, 1) for position in positions]
    rain, normal = np.array([(x.rain[0], x.normal_rain[0]) for x in weather]).T
    if np.isnan(rain).all():
        return None
    ticks = MaxNLocator(3, steps=[1, 2, 5, 10]).tick_values(0, np.nanmax([*rain, *normal, 1]))

    def bars(tops: np.ndarray, margin: float, thickness: float | None = None) -> str:
        heights = {n: HEIGHT * x / ticks[-1] for n, x in enumerate(tops) if not np.isnan(x)}
        width = 1 - 2 * margin
        return "".join(
            f"M{n + margin:g} {HEIGHT - x:.1f}h{width:g}v{thickness or x:.1f}h-{width:g}z"
            for n, x in heights.items()
        )

    shapes, doubts = _background(words, words.lead.has_doubted_data[positions])
    shapes += [Shape(bars(rain, 0.15), _RAIN), Shape(bars(normal, 0.04, 3), INK)]
    legend = [Swatch(_RAIN, words.say("rain_label")), Swatch(INK, words.say("normal")), *doubts]
    # Counted back from a month before the last, so that no label runs off the chart's end.
    labelled = positions[-3::-_MONTHS_BETWEEN_TICKS] if len(positions) > 2 else positions
    across = {
        capitalised(words.month(x)): (x - positions[0] + 0.5) / len(positions) for x in labelled
    }
    up = {language.number(tick): 1 - tick / ticks[-1] for tick in ticks}
    title = words.sentence("rain_chart")
    return Chart("rain", title, len(positions), shapes, up, across, legend, [])
