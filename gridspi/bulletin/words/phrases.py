"""The phrases that sentences, tables and captions share."""

import numpy as np

from ...maps.language import capitalised
from ..facts.drought import DroughtFacts
from ..facts.situation import Situation

# A share that rounds to 0% is not worth a sentence, and up to a tenth does not change the message.
NOTABLE, SUBSTANTIAL = 0.005, 0.1
# What a drought bears on, by the longest window in months that it holds for.
_BEARINGS = {
    1: "bears_on_soil",
    4: "bears_on_crops",
    8: "bears_on_rivers",
    np.inf: "bears_on_stores",
}


class Phrases:
    """A situation's names, in its language."""

    def __init__(self, situation: Situation) -> None:
        self.situation, self.lead, self.places = situation, situation.lead, situation.places
        self.language, self.axis = situation.atlas.language, situation.atlas.axis
        self.say, self.percent = self.language.say, self.language.percent
        run = situation.atlas.run
        # That of the region or the lone station, if it has one.
        self.whole_name = run.region.name if run.region else self.places.names[0]
        if run.region is None or self.places.kind == "station":
            self.whole_name = run.settings.get("region_name") or self.places.names[0]
        self.index = self.language.index(self.lead.name)

    def sentence(self, key: str, **blanks: object) -> str:
        """`say`, for what may start with a blank."""
        return capitalised(self.say(key, **blanks))

    def month(self, position: int) -> str:
        """The month at a position."""
        return self.language.month(self.axis.first + int(position), self.axis.calendar)

    def place(self, number: int) -> str:
        """A place's name."""
        unnamed = {"stations": "all_stations", "station": "the_station"}
        name = self.places.names[number] if number else self.whole_name
        if not number and self.places.kind == "stations":
            name = ""
        return self.language.name(name) or self.say(unnamed.get(self.places.kind, "whole_grid"))

    def short_place(self, number: int) -> str:
        """The same without a station's number."""
        name = self.place(number)
        return self.language.name(name.partition(" · ")[0]) if self.places.are_stations else name

    def value(self, number: float) -> str:
        """An index's."""
        return self.language.number(number, ".2f")

    def about(self, facts: DroughtFacts) -> dict[str, str]:
        """The blanks that spell out an index: `index`, `measure` and `bearing`."""
        language, record, window = self.language, facts.variable.record, facts.variable.window
        measure = language.translated(record.measures).format(span=language.span(window))
        key = next(
            key for longest, key in _BEARINGS.items() if round(facts.variable.months) <= longest
        )
        return {
            "index": language.index(facts.name),
            "measure": measure or language.index_title(facts.variable),
            "bearing": language.translated(record.bears_on) or self.say(key),
        }

    def class_of(self, facts: DroughtFacts, place: int, position: int) -> str:
        """The class of a station's value, or why it has none."""
        value = facts.mean[place, position]
        if np.isnan(value):
            is_dry = facts.normally_dry[place, position] > 0
            return self.say("normally_dry" if is_dry else "no_data").lower()
        code = int(facts.scheme.codes(np.array([value], np.float32))[0])
        return self.language.name(facts.scheme.names[code])

    def state(self, facts: DroughtFacts, position: int) -> str:
        """How the whole stands by one index."""
        if self.places.kind == "station":
            value, name = self.value(facts.mean[0, position]), self.class_of(facts, 0, position)
            if np.isnan(facts.mean[0, position]):
                return name
            return self.say("state_of_station", value=value, state=name)
        drought, severe = (self.percent(x[0, position]) for x in (facts.drought, facts.severe))
        return self.say("state", drought=drought, severe=severe)
