"""A bulletin's parts, which the page and the PDF each lay out."""

from dataclasses import replace
from typing import Any, NamedTuple

from .. import __version__
from ..indices.class_schemes import without_mild_drought
from ..maps.atlas import Atlas
from ..maps.language import capitalised
from .facts.situation import Situation
from .masthead import Masthead
from .pictures import charts, fans
from .pictures.maps import Maps
from .saved_pages import month_mark
from .words import notes, tables
from .words.outlook_words import outlook_points, shown_month
from .words.phrases import Phrases
from .words.summary import KeyFigure, Summary
from .words.weather_words import weather_points


class Edition(NamedTuple):
    """Which bulletin of a run: its month and lead index, by default the usual ones, and whose."""

    when: Any
    lead_index: str | None
    masthead: Masthead


class MonthText(NamedTuple):
    """The words that change when the reader steps to another month."""

    position: int
    label: str
    cautions: list[str]
    is_doubted: bool
    headline: str
    basis: str
    figures: list[KeyFigure]
    points: list[str]
    weather: list[str]
    scales: tables.Table
    places: tables.Table | None


class OutlookSection(NamedTuple):
    """Its words and fan charts. `note` explains those of the places."""

    heading: str
    points: list[str]
    fan: charts.Chart
    note: str
    fans: list[charts.Chart]


def _outlook_section(words: Phrases) -> OutlookSection | None:
    outlook = words.situation.outlook
    if outlook is None:
        return None
    month, small = shown_month(words, outlook), fans.place_fans(words, outlook)
    note = words.say("fans_note", month=month)
    if len(small) == fans.MOST_FANS:
        note += f" {words.say('fans_cut', count=len(small))}"
    heading, points = words.say("outlook_heading", month=month), outlook_points(words, outlook)
    return OutlookSection(heading, points, fans.whole_fan(words, outlook), note, small)


def _month_text(words: Phrases, position: int) -> MonthText:
    summary = Summary(words, position)
    return MonthText(
        position,
        capitalised(words.month(position)),
        notes.cautions(words, position),
        summary.is_doubted,
        summary.headline(),
        summary.basis(),
        list(summary.key_figures()),
        summary.points(),
        weather_points(words, position),
        tables.scales_table(words, position),
        tables.places_table(words, position),
    )


class Contents:
    """Those of an edition and of the months before it, up to `most_months` in all.

    `warnings` grows while they are made.
    """

    def __init__(
        self, atlas: Atlas, edition: Edition, most_months: int, warnings: list[str]
    ) -> None:
        language, run = atlas.language, atlas.run
        # A box is no place to name, and a stored run has none.
        if run.region is not None and run.region.is_box:
            run = replace(run, region=None)
        # Only what the words count as drought may be coloured as one.
        atlas = Atlas(run, without_mild_drought(atlas.scheme), language)
        situation = Situation(atlas, edition.lead_index, edition.when, most_months)
        self.words = words = Phrases(situation)
        self.masthead, kind = edition.masthead, situation.places.kind
        self.months = [_month_text(words, position) for position in situation.positions]

        self.place = language.name(words.whole_name)
        self.title = " · ".join(
            filter(None, [words.say("title"), self.place, self.months[0].label])
        )
        self.issued = words.say("issued", date=language.date(self.masthead.issued))
        self.mark = month_mark(atlas.axis.label(atlas.axis.first + situation.positions[0]))

        has_maps = kind != "station" and {"lat", "lon"} <= set(run.indices.coords)
        self.maps = Maps(words) if has_maps else None
        self.history = [
            *([] if kind == "station" else [charts.area_chart(words)]),
            charts.index_chart(words),
        ]
        self.rain_chart = charts.rain_chart(words)
        self.outlook = _outlook_section(words)
        self.droughts = tables.droughts_table(words)
        self.places_heading = "" if kind == "station" else words.sentence(kind, index=words.index)

        self.glossary, self.method = notes.glossary(words), list(notes.method(words))
        self.credits = notes.credits(words, self.masthead, has_maps)
        self.warnings = notes.data_warnings(words, warnings) or [words.say("no_warnings")]
        self.made = words.say("made", version=__version__)
