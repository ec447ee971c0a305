"""All that a bulletin knows."""

from typing import Any

from ...errors import InputError, listed
from ...maps.atlas import Atlas, latest_position
from ...periods.step import MONTH
from ...results.stored_run import StoredRun
from .drought import DroughtFacts
from .members import middle_member
from .outlook import outlook_facts
from .places import places_of
from .weather import WeatherFacts

# Every month that the reader can step to has a table, and these are the most rows of them all.
_MOST_ROWS = 6000


def leading_index(run: StoredRun, wanted: str | None) -> str:
    """The index that the words are about: by default the first, at the scale nearest to a year."""
    if wanted is not None:
        if wanted not in run.index_variables:
            names = listed(run.drawn_names, 30)
            raise InputError(f"the run has no index {wanted!r}; choose from {names}")
        return wanted
    drawn = [run.index_variables[name] for name in run.drawn_names]
    scales = [variable for variable in drawn if variable.record == drawn[0].record]
    return min(scales, key=lambda variable: abs(variable.months - MONTH.slots)).name


class Situation:
    """The facts of the month `when`, by default the latest, and of some months before it.

    `positions` are those months, from the latest back. `lead` has the whole record.
    """

    def __init__(self, atlas: Atlas, wanted: str | None, when: Any, most_months: int) -> None:
        run, name = atlas.run, leading_index(atlas.run, wanted)
        last = latest_position(run.indices[name]) if when is None else atlas.axis.position(when)
        if last is None:
            raise InputError(f"{name} has no value in any month; choose another index with --var")
        atlas, self.ensemble = middle_member(atlas, name, last)
        self.atlas, self.year = atlas, round(atlas.axis.step.per_year)
        self.places = places = places_of(atlas, atlas.run.indices[name])
        count = min(most_months, max(_MOST_ROWS // len(places.names), 1), last + 1)
        self.positions = range(last, last - count, -1)
        self.lead = DroughtFacts(atlas, name, places, slice(None))
        self.weather = WeatherFacts(atlas, places)
        recent = slice(max(self.positions[-1] - self.year, 0), last + 1)
        self.indices = [
            self.lead if other == name else DroughtFacts(atlas, other, places, recent)
            for other in run.index_variables
            if other == name or other in run.drawn_names
        ]
        self.outlook = outlook_facts(atlas, self.lead, self.indices, last)
