"""The bulletin's sentences and tables."""

import string
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..file_names import RECOVERY
from ..indices.catalogue import IndexVariable
from ..maps.atlas import Atlas, cautions
from ..maps.language import isolated
from ..maps.layers import class_names
from .facts import Facts

# A share that rounds to 0% is not worth a sentence.
_NOTABLE = 0.005


class Cell(NamedTuple):
    """Text, and the number that it sorts by, if it has one."""

    text: str
    order: float | None = None


class Table(NamedTuple):
    """The first row stands for the whole, and stays in its place."""

    headings: list[str]
    rows: list[list[Cell]]


def _at(series: np.ndarray, position: int) -> float:
    """A value, or NaN before the record."""
    return float(series[position]) if position >= 0 else np.nan


class Wording:
    """Facts, in a language."""

    def __init__(self, facts: Facts, atlas: Atlas) -> None:
        self.facts, self.atlas, self.language = facts, atlas, atlas.language
        self.index = self.language.index(facts.name)
        self.of_stations = facts.kind == "stations"

    def month(self, position: int) -> str:
        """The month at a position."""
        return self.language.month(self.facts.axis.first + int(position), self.facts.axis.calendar)

    def place(self, number: int) -> str:
        """A place's name."""
        whole = "all_stations" if self.of_stations else "whole_grid"
        return self.language.name(self.facts.names[number]) or self.language.say(whole)

    def _trend(self, position: int) -> Iterator[str]:
        before, now = _at(self.facts.drought[0], position - 1), self.facts.drought[0, position]
        if np.isnan(before):
            return
        percent = self.language.percent
        key = "rose" if now > before else "fell"
        if percent(before) == percent(now):
            key = "steady"
        yield self.language.say(key, before=percent(before), month=self.month(position - 1))

    def _worst(self, position: int) -> Iterator[str]:
        facts, language = self.facts, self.language
        named = []
        for place in facts.worst_first(position)[:3]:
            if facts.drought[place, position] > _NOTABLE:
                figure = language.percent(facts.drought[place, position])
                if self.of_stations:
                    figure = language.number(facts.mean[place, position], ".2f")
                named.append(f"{isolated(self.place(place))} ({figure})")
        if named:
            yield language.say("worst", places=language.joined(named))

    def sentences(self, position: int) -> Iterator[str]:
        """The opening: how much is in drought, the change, the worst places, and the rank."""
        facts, say, percent = self.facts, self.language.say, self.language.percent
        drought, stations = facts.drought[0, position], len(facts.names) - 1
        if np.isnan(drought):
            yield say("now_unknown", index=self.index, month=self.month(position))
            return
        shares = {"drought": percent(drought), "severe": percent(facts.severe[0, position])}
        counts = {"count": round(drought * stations), "total": stations}
        names = {"month": self.month(position), "place": self.place(0), "index": self.index}
        yield say("now_stations" if self.of_stations else "now", **shares, **counts, **names)
        yield from self._trend(position)
        yield from self._worst(position)
        if facts.is_long and not np.isnan(facts.wetness[position]):
            rank, months = facts.rank(position, in_season=False)
            seasonal_rank, years = facts.rank(position, in_season=True)
            yield say("rank", rank=rank, months=months, seasonal_rank=seasonal_rank, years=years)
        unseen = {
            "rainless": facts.normally_dry,
            "blind": facts.often_dry,
            "lacking": facts.no_data,
        }
        for key, share in unseen.items():
            if share[0, position] > _NOTABLE:
                yield say(key, share=percent(share[0, position]))
        hidden, of_assessed = facts.normally_dry + facts.often_dry, facts.drought_of_assessed
        if hidden[0, position] > _NOTABLE and not np.isnan(of_assessed[0, position]):
            assessed = percent(facts.assessed[0, position])
            yield say("of_assessed", share=assessed, drought=percent(of_assessed[0, position]))

    def _class_of(self, place: int, position: int) -> Cell:
        facts = self.facts
        value = facts.mean[place, position]
        if np.isnan(value):
            key = "normally_dry" if facts.normally_dry[place, position] else "no_data"
            return Cell(self.language.say(key), np.nan)
        code = int(facts.scheme.codes(np.array([value], np.float32))[0])
        return Cell(class_names(facts.scheme, self.language)[code] if place else "", value)

    def _cells(self, place: int, position: int) -> dict[str, Cell]:
        """A place's figures, by the keys of their headings."""
        facts = self.facts

        def mean(when: int) -> Cell:
            value = _at(facts.mean[place], when)
            return Cell(self.language.number(value, ".2f"), value)

        def share(shares: np.ndarray, when: int) -> Cell:
            value = _at(shares[place], when)
            return Cell(self.language.percent(value), value)

        if self.of_stations:
            return {
                "value": mean(position),
                "last_month": mean(position - 1),
                "class": self._class_of(place, position),
            }
        return {
            "in_drought": share(facts.drought, position),
            "last_month": share(facts.drought, position - 1),
            "severe": share(facts.severe, position),
            "no_data": share(facts.no_data, position),
            "mean": mean(position),
        }

    def table(self, position: int) -> Table:
        """Every place in one month, from the worst down."""
        name, whole = self.place(0), self._cells(0, position)
        rows = [[Cell(name[0].upper() + name[1:]), *whole.values()]]
        for place in self.facts.worst_first(position):
            rows.append([Cell(self.place(place)), *self._cells(place, position).values()])
        return Table([self.language.say(key) for key in ("name", *whole)], rows)

    def doubts(self, first: int, last: int) -> list[str]:
        """The caution about a false drought, if the index at these positions draws on it."""
        doubtful = {"doubtful_months": self.atlas.run.indices.attrs.get("doubtful_months", "")}
        start, reach = self.facts.axis.first, self.facts.variable.window - 1
        return cautions(doubtful, start + first - reach, start + last, self.language)

    @property
    def droughts_note(self) -> str:
        """What counts as a drought in `droughts`."""
        side = self.language.say("below_zero" if self.facts.scheme.dry_sign < 0 else "above_zero")
        return self.language.say("droughts_note", index=self.index, side=side)

    def droughts(self) -> list[list[str]]:
        """The worst droughts, under a row of headings."""
        language = self.language
        rows = [[language.say(key) for key in ("start", "end", "duration", "severity", "widest")]]
        for drought in self.facts.worst_droughts().to_dict("records"):
            start = self.month(drought["start"])
            if self.doubts(drought["start"], drought["end"]):
                start += " *"
            end = language.say("ongoing") if drought["ongoing"] else self.month(drought["end"])
            duration = language.digits(drought["duration"])
            severity = language.number(drought["severity"], ".1f")
            rows.append([start, end, duration, severity, language.percent(drought["widest"])])
        return rows

    def _method_of(self, variable: IndexVariable) -> str:
        """The record's sentence, with its blanks filled in, and its variant's note."""
        language, run = self.language, self.atlas.run
        settings = run.settings | run.indices[variable.name].attrs
        is_pooled = settings.get("seasonal") == "false"
        settings["sample"] = language.say("pooled_sample" if is_pooled else "seasonal_sample")
        sentence = language.translated(variable.record.method)
        keys = [key for _, key, _, _ in string.Formatter().parse(sentence) if key]
        blanks = {key: language.translated(str(settings[key])) for key in keys}
        note = "" if variable.variant is None else language.translated(variable.variant.note)
        return f"{sentence.format(**blanks)} {note}".strip()

    def method(self) -> Iterator[str]:
        """The source, the record, and how each index was made."""
        atlas, language, say = self.atlas, self.language, self.language.say
        run, axis = atlas.run, atlas.axis
        yield from reversed(atlas.provenance)
        yield say("record", period=language.months(axis.first, axis.last, axis.calendar))
        drawn = [run.index_variables[name] for name in run.drawn_names]
        yield from filter(None, dict.fromkeys(map(self._method_of, drawn)))
        titles = dict.fromkeys(variable.record.scheme(atlas.scheme).title for variable in drawn)
        schemes = language.joined([language.name(title) for title in titles])
        yield f"{say('classes_note', scheme=schemes)} {say('dry_note')}"
        yield say("method_stations" if self.of_stations else "method_area")
        if any(str(name).startswith("chance") for name in run.files.get(RECOVERY, ())):
            yield say("method_recovery")
        yield from language.boundary_notes(run.region, run.provinces)
