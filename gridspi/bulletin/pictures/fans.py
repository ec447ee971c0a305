"""Fan charts: a place's mean index over the past year, and its outlook."""

import numpy as np

from ...kernels.outlook.leads import LEVEL
from ...maps.colours import INK
from ...maps.language import capitalised
from ..facts.drought import at
from ..facts.outlook import OutlookFacts
from ..words.phrases import Phrases
from .charts import HEIGHT, Chart, Shape
from .maps import Swatch

_BAND, _HALF, _MEDIAN, _DROUGHT = "#c6dbef", "#85b8dc", "#0b57d0", "#f6e8c3"
_PAST_MONTHS, _LIMIT, MOST_FANS = 12, 3.2, 120
# In the units of HEIGHT. They suit the shapes on the page, so that lines keep their thickness.
_WIDE, _NARROW, _LONE_REACH = 1000, 420, 5


def _paths(values: np.ndarray, width: int) -> list[list[str]]:
    """Each run of known values as points, in a row of months across the width."""
    xs, ys = np.linspace(0, width, len(values)), HEIGHT * (0.5 - values / (2 * _LIMIT))
    runs = np.ma.clump_unmasked(np.ma.masked_invalid(values))
    paths = []
    for run in runs:
        # A month between two blank ones would have no width.
        across = xs[run] if run.stop - run.start > 1 else xs[run] + [-_LONE_REACH, _LONE_REACH]
        paths.append([f"{x:.0f} {y:.0f}" for x, y in np.broadcast(across, ys[run])])
    return paths


def _line(values: np.ndarray, width: int, colour: str) -> Shape:
    path = "".join(f"M{'L'.join(run)}" for run in _paths(values, width))
    return Shape(path, "none", stroke=colour)


def _band(lower: np.ndarray, upper: np.ndarray, width: int, colour: str) -> Shape:
    runs = zip(_paths(lower, width), _paths(upper, width), strict=True)
    return Shape("".join(f"M{'L'.join([*low, *high[::-1]])}z" for low, high in runs), colour)


def _fan(words: Phrases, outlook: OutlookFacts, place: int, width: int) -> Chart:
    now, edge = words.situation.positions[0], outlook.facts.scheme.drought_edge
    past = [at(outlook.facts.mean[place], x) for x in range(now - _PAST_MONTHS + 1, now + 1)]
    before = [*np.full(_PAST_MONTHS - 1, np.nan), past[-1]]
    # A blank month at the end leaves room for the last one's name.
    median, *ends = (np.r_[before, x, np.nan].clip(-_LIMIT, _LIMIT) for x in outlook.fan[:, place])
    observed = np.r_[past, np.full(outlook.leads + 1, np.nan)].clip(-_LIMIT, _LIMIT)
    shapes = [
        _band(np.full(2, -_LIMIT), np.full(2, edge), width, f"{_DROUGHT}99"),
        _band(ends[2], ends[3], width, _BAND),
        _band(ends[0], ends[1], width, _HALF),
        _line(median, width, _MEDIAN),
        _line(observed, width, INK),
    ]
    up = {words.language.number(x): 0.5 - x / (2 * _LIMIT) for x in (2, 0, -2)}
    title = capitalised(words.short_place(place))
    return Chart("fan", title, width, shapes, up, {}, [], [])


def whole_fan(words: Phrases, outlook: OutlookFacts) -> Chart:
    """With the months and the legend that the small ones share."""
    now, months, say = words.situation.positions[0], _PAST_MONTHS + outlook.leads, words.say
    across = {
        capitalised(words.month(now - back)): (_PAST_MONTHS - 1 - back) / months
        for back in (9, 0, -outlook.leads)[: 3 if outlook.leads > 1 else 2]
    }
    legend = [
        Swatch(INK, say("observed")),
        Swatch(_MEDIAN, say("median")),
        Swatch(_HALF, say("band", level=words.percent(0.5))),
        Swatch(_BAND, say("band", level=words.percent(LEVEL))),
        Swatch(_DROUGHT, say("in_drought")),
    ]
    index, last = words.language.index(outlook.facts.name), words.month(now + outlook.leads)
    title = words.sentence("fan_title", index=index, month=last)
    return _fan(words, outlook, 0, _WIDE)._replace(title=title, across=across, legend=legend)


def place_fans(words: Phrases, outlook: OutlookFacts) -> list[Chart]:
    """Those of the places that have an outlook, from the one most likely to be in drought."""
    places = [int(x) + 1 for x in np.argsort(-outlook.chance[1:], kind="stable")]
    fans = []
    for place in [x for x in places if not np.isnan(outlook.chance[x])][:MOST_FANS]:
        fan = _fan(words, outlook, place, _NARROW)
        name = words.language.isolated(fan.title)
        fans.append(fan._replace(title=f"{name} · {words.percent(outlook.chance[place])}"))
    return fans
