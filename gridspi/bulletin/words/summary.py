"""What a minister reads: the headline, four figures, and a few sentences."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...maps.language import capitalised
from ..facts.drought import DroughtFacts, at
from .outlook_words import outlook_point
from .phrases import NOTABLE, SUBSTANTIAL, Phrases
from .weather_words import rain_sentence, warmth_sentence

# Two indices disagree if their shares in drought, or in severe drought, are so far apart.
_DISAGREEMENT = 0.15
_NAMED_PLACES, _MOST_DISAGREEING, _LAST_ORDINAL = 3, 2, 5


class KeyFigure(NamedTuple):
    """A large number, what it is, and what to hold it against."""

    figure: str
    label: str
    context: str


def worst_places(facts: DroughtFacts, position: int) -> list[int]:
    """Those that the summary names."""
    first = facts.worst_first(position)[:_NAMED_PLACES]
    return [place for place in first if facts.drought[place, position] > NOTABLE]


class Summary:
    """Of one month."""

    def __init__(self, phrases: Phrases, position: int) -> None:
        self.words, self.lead, self.position = phrases, phrases.lead, position
        self.kind, self.drought = phrases.places.kind, self.lead.drought[0, position]
        self.place = phrases.language.isolated(phrases.short_place(0))
        self.is_doubted = bool(self.lead.is_doubted[position])

    def _earlier(self, series: np.ndarray, months: int) -> float:
        """A figure to compare with, which one in doubt is not."""
        position = self.position - months
        return np.nan if at(self.lead.is_doubted, position) else at(series, position)

    def _counts(self) -> dict[str, int]:
        total, severe = self.lead.reporting(self.position), self.lead.severe[0, self.position]
        return {
            "count": round(self.drought * total),
            "severe": round(severe * total),
            "total": total,
        }

    def headline(self) -> str:
        """The month in a line."""
        words, position = self.words, self.position
        if np.isnan(self.drought):
            return words.sentence("now_unknown", index=words.index, month=words.month(position))
        if self.is_doubted:
            return words.sentence("headline_doubted")
        if self.kind == "station":
            state = words.class_of(self.lead, 0, position)
            return words.sentence("headline_station", place=self.place, state=state)
        if self.kind == "stations":
            return words.sentence("headline_stations", **self._counts())
        if self.drought < NOTABLE:
            return words.sentence("headline_none", place=self.place)
        key = "headline_at_least" if self.lead.no_data[0, position] > SUBSTANTIAL else "headline"
        return words.sentence(key, drought=words.percent(self.drought), place=self.place)

    def basis(self) -> str:
        """What the headline is judged by."""
        title = self.words.language.translated(self.lead.variable.title)
        return self.words.sentence("basis", **self.words.about(self.lead), title=title)

    def key_figures(self) -> Iterator[KeyFigure]:
        """The drought, the rain and the heat."""
        words, lead, position = self.words, self.lead, self.position
        language, say, year = words.language, words.say, words.situation.year
        shown = [(lead.drought, say("in_drought")), (lead.severe, say("severe"))]
        text: Callable[[float], str] = words.percent
        if self.kind == "station":
            shown, text = [(lead.mean, words.index)], words.value
        for series, label in shown:
            before = self._earlier(series[0], year)
            context = "" if np.isnan(before) else say("a_year_earlier", before=text(before))
            if not np.isnan(series[0, position]):
                yield KeyFigure(text(series[0, position]), label, context)
        weather = words.situation.weather.over(position, lead.variable.window)
        span = language.span(lead.variable.window)
        if not np.isnan(weather.share_of_normal[0]):
            context = say("rain_in_span", rain=language.millimetres(weather.rain[0]), span=span)
            yield KeyFigure(words.percent(weather.share_of_normal[0]), say("of_normal"), context)
        warmth = weather.warmth[0]
        if not np.isnan(warmth):
            figure = language.degrees(warmth, "+.1f" if abs(warmth) >= 0.05 else ".1f")
            yield KeyFigure(figure, say("against_normal"), say("over_span", span=span))

    def _now(self) -> str:
        words, position = self.words, self.position
        blanks: dict[str, object] = {"month": words.month(position), "place": self.place}
        if self.kind == "station" and np.isnan(self.lead.mean[0, position]):
            return words.sentence("now_unknown", index=words.index, **blanks) + "."
        if self.kind == "station":
            blanks |= {"index": words.index, "state": words.state(self.lead, position)}
            return words.sentence("now_station", **blanks)
        if self.kind == "stations":
            return words.sentence("now_stations", **blanks, **self._counts())
        drought, severe = (words.percent(x) for x in (self.drought, self.lead.severe[0, position]))
        return words.sentence("now", **blanks, drought=drought, severe=severe)

    def _change(self) -> Iterator[str]:
        words, is_station = self.words, self.kind == "station"
        series = self.lead.mean[0] if is_station else self.lead.drought[0]
        text = words.value if is_station else words.percent
        now, before = series[self.position], self._earlier(series, 1)
        if not np.isnan(now + before):
            key = "rose" if now > before else "fell"
            if text(before) == text(now):
                key = "steady"
            key = "was" if is_station else key
            yield words.sentence(key, before=text(before), month=words.month(self.position - 1))
        year_ago = self._earlier(series, words.situation.year)
        if not np.isnan(year_ago):
            yield words.sentence("year_ago", before=text(year_ago))

    def _rank(self) -> Iterator[str]:
        words, lead, position = self.words, self.lead, self.position
        if not lead.is_long or np.isnan(lead.wetness[position]):
            return
        if lead.normally_dry[0, position] > 0.5:
            return
        language, axis = words.language, words.axis
        blanks = {
            "measure": words.about(lead)["measure"],
            "season": language.season(axis.first + position, axis.calendar),
            "year": language.year(axis.first, axis.calendar),
        }
        rank = lead.rank(position, in_season=True)
        side, beyond = (
            ("driest", rank.drier) if rank.drier < rank.wetter else ("wettest", rank.wetter)
        )
        if beyond + rank.tied / 2 >= sum(rank) / 3:
            yield words.sentence("rank_usual", **blanks)
        elif rank.tied or beyond >= _LAST_ORDINAL:
            yield words.sentence(f"among_{side}", **blanks)
        elif beyond:
            ordinal = language.table["ordinals"][beyond - 1]
            yield words.sentence(f"nth_{side}", **blanks, ordinal=ordinal)
        else:
            yield words.sentence(side, **blanks)
            if lead.rank(position, in_season=False)[:2] == (0, 0):
                yield words.sentence("driest_ever")

    def _worst(self) -> Iterator[str]:
        words, lead, position = self.words, self.lead, self.position
        places, joined = worst_places(lead, position), words.language.joined
        names = [words.language.isolated(words.short_place(place)) for place in places]
        if not places:
            return
        if self.kind == "stations":
            figures = map(words.value, lead.mean[places, position])
        elif lead.drought[places, position].min() > 1 - NOTABLE:
            yield words.sentence("worst_wholly", places=joined(names))
            return
        else:
            figures = map(words.percent, lead.drought[places, position])
        named = [f"{name} ({figure})" for name, figure in zip(names, figures, strict=True)]
        yield words.sentence("worst", places=joined(named))

    def _sound_indices(self) -> list[DroughtFacts]:
        """The others that have something to say of this month."""
        return [
            facts
            for facts in self.words.situation.indices
            if facts is not self.lead
            and not facts.is_doubted[self.position]
            and facts.assessed[0, self.position] > SUBSTANTIAL
        ]

    def _disagreement(self) -> Iterator[str]:
        """Other indices that are far worse, or else one that is far better."""
        words, lead, position = self.words, self.lead, self.position
        worse, better = {}, {}
        for facts in self._sound_indices():
            # Those that differ in their scale alone, or in their kind alone, come first.
            is_akin = facts.variable.record == lead.variable.record
            is_akin |= facts.variable.scale == lead.variable.window
            apart = facts.stacked[-2:, 0, position] - lead.stacked[-2:, 0, position]
            if apart.max() >= _DISAGREEMENT:
                worse[facts] = (not is_akin, -apart.sum())
            # Ground that can't show a drought in this season is no relief.
            hidden = max(lead.assessed[0, position] - facts.assessed[0, position], 0)
            if is_akin and apart[-1] + hidden <= -_DISAGREEMENT:
                better[facts] = apart[-1]
        chosen = sorted(worse, key=lambda facts: worse[facts])[:_MOST_DISAGREEING]
        chosen = chosen or sorted(better, key=lambda facts: better[facts])[:1]
        if chosen:
            is_one_scale = all(x.variable.window == lead.variable.window for x in chosen)
            yield words.sentence("indices_disagree" if is_one_scale else "scales_disagree")
        for facts in chosen:
            state = words.state(facts, position)
            yield words.sentence("other_scale", **words.about(facts), state=state)

    def _despite_doubt(self) -> Iterator[str]:
        words = self.words
        yield words.sentence("do_not_act", index=words.index)
        sound = max(self._sound_indices(), key=lambda x: x.variable.window, default=None)
        if sound is not None:
            state = words.state(sound, self.position)
            yield words.sentence("sound_scale", **words.about(sound), state=state)

    def _unseen(self) -> Iterator[str]:
        words, lead, position = self.words, self.lead, self.position
        if self.kind == "station":
            if lead.often_dry[0, position] > 0:
                yield words.sentence("blind_station")
            if lead.normally_dry[0, position] > 0:
                yield words.sentence("dry_note")
            return
        unseen = {"rainless": lead.normally_dry, "blind": lead.often_dry, "lacking": lead.no_data}
        if self.kind == "stations":
            del unseen["lacking"]
            if silent := len(lead.places.names) - 1 - lead.reporting(position):
                yield words.sentence("lacking_stations", count=silent)
        for key, share in unseen.items():
            if share[0, position] > NOTABLE:
                yield words.sentence(key, share=words.percent(share[0, position]))
        assessed, drought = lead.assessed[0, position], lead.drought_of_assessed[0, position]
        if assessed < 1 - SUBSTANTIAL and not np.isnan(drought):
            shares = {"share": words.percent(assessed), "drought": words.percent(drought)}
            yield words.sentence("of_assessed", **shares)

    def points(self) -> list[str]:
        """A short paragraph for each thing that a reader should know."""
        if np.isnan(self.drought):
            return []
        words, position, window = self.words, self.position, self.lead.variable.window
        if self.is_doubted:
            groups = [[text] for text in self._despite_doubt()]
        else:
            groups = [
                [self._now(), *self._change()],
                [*self._rank()],
                [*self._worst()],
                outlook_point(words, position),
                [*self._disagreement()],
                [
                    *rain_sentence(words, position, window),
                    *warmth_sentence(words, position, window),
                ],
            ]
        return [capitalised(" ".join(group)) for group in (*groups, [*self._unseen()]) if group]
