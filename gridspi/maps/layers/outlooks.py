"""Maps of an outlook in one month: where drought persists, eases or begins, and its chance."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import xarray as xr

from ...analysis.outlook import TRACE
from ...kernels.outlook.leads import CLIMATOLOGY, MODEL, OBSERVED_MONTHS
from ..colours import NEUTRAL, NORMALLY_DRY
from ..language import Language
from .layer import Layer, over_members, ramp, range_layer

TENDENCIES = {
    "none_likely": NEUTRAL,
    "eases": "#80cdc1",
    "may_begin": "#fee391",
    "begins": "#fe9929",
    "persists": "#8c2d04",
}
NONE_LIKELY, EASES, MAY_BEGIN, BEGINS, PERSISTS = range(5)
# The latter is about twice the chance in an ordinary year.
LIKELY, RAISED = 0.5, 1 / 3
_CHANCES = (0.1, 0.2, RAISED, LIKELY, 0.7, 0.9)


@dataclass(frozen=True, eq=False)
class OutlookMonth:
    """One lead's members and `basis`, and the median's layer, which knows the season's rain."""

    traces: xr.DataArray
    basis: xr.DataArray
    median: Layer
    # The index at and below which there is drought.
    threshold: float

    @property
    def has_model(self) -> bool:
        """Whether the members are a model's."""
        return "forecast" in self.traces.attrs

    @property
    def is_normally_dry(self) -> np.ndarray:
        """Where the index will say nothing."""
        return np.asarray(self.median.codes.values == self.median.ordered)

    @property
    def is_often_dry(self) -> np.ndarray:
        """Where it will not be able to show a drought."""
        dotted = self.median.dotted
        return np.zeros(self.median.codes.shape, bool) if dotted is None else dotted.values

    @cached_property
    def chance(self) -> xr.DataArray:
        """Of drought. It is counted afresh, since a map's classes may not be the run's."""
        members = self.traces.count(TRACE)
        droughts = (self.traces <= np.float32(self.threshold)).sum(TRACE)
        return over_members(droughts / members.where(members > 0))

    def tendency(self, now: Layer) -> np.ndarray:
        """Each cell's place in TENDENCIES, from the index's layer in the last observed month."""
        chance, was_drought = self.chance.values, now.codes.values < now.droughts
        conditions = {
            np.nan: np.isnan(chance + now.codes.values),
            # Where the index can't reach a drought, its rise is no relief.
            NONE_LIKELY: self.is_often_dry & (chance == 0),
            PERSISTS: was_drought & (chance >= LIKELY),
            EASES: was_drought,
            BEGINS: chance >= LIKELY,
            MAY_BEGIN: chance >= RAISED,
        }
        return np.select(list(conditions.values()), list(conditions), NONE_LIKELY)


def _finished(layer: Layer, month: OutlookMonth, language: Language) -> Layer:
    """With the rainless seasons, and hatched where the outlook knows less than it seems to."""
    attributes = month.traces.attrs
    codes = np.where(month.is_normally_dry, layer.ordered, layer.codes.values)
    layer = replace(
        layer,
        codes=layer.codes.copy(data=codes),
        colours=(*layer.colours[: layer.ordered], NORMALLY_DRY),
        labels=(*layer.labels[: layer.ordered], language.say("normally_dry")),
        dotted=month.median.dotted,
        notes=[members_note(attributes, language), *layer.notes],
    )
    basis = over_members(month.basis).where(~month.is_often_dry)
    if not month.has_model:
        return layer.hatched_where(basis == CLIMATOLOGY, language.say("only_climatology"))
    is_all_unseen = not (month.basis == OBSERVED_MONTHS).any()
    key = "model_adds_nothing_to_climatology" if is_all_unseen else "model_adds_nothing"
    return layer.hatched_where(basis < MODEL, language.say(key))


def members_note(attributes: dict[str, str], language: Language) -> str:
    """What an outlook's members are."""
    has_model = "forecast" in attributes
    # Not `Language.years`, whose words for a calendar these sentences have no room for.
    years = language.digits(attributes["hindcasts" if has_model else "baseline"]).replace("-", "–")
    if not has_model:
        return language.say("replay_note", years=years)
    return language.say("model_note", system=language.name(attributes["forecast"]), years=years)


def tendency_layer(month: OutlookMonth, now: Layer, start: str, language: Language) -> Layer:
    """Where drought is likely to persist, ease or begin, since the month `start`."""
    chance = month.chance
    layer = Layer(
        chance,
        chance.copy(data=month.tendency(now)),
        colours=tuple(TENDENCIES.values()),
        labels=tuple(map(language.say, TENDENCIES)),
        ordered=len(TENDENCIES),
        name=language.say("outlook_title", index=now.name),
        about=language.say("outlook_about", month=start),
    )
    return _finished(layer, month, language)


def chance_layer(month: OutlookMonth, start: str, language: Language) -> Layer:
    """The chance of drought."""
    colours = (NEUTRAL, *ramp("YlOrRd", len(_CHANCES)))
    layer = range_layer(month.chance, _CHANCES, colours, language.percent, language)
    name = language.say("outlook_chance_title", index=month.median.name)
    value = language.number(month.threshold)
    about = language.say("outlook_chance_about", value=value, month=start)
    return _finished(replace(layer, name=name, about=about), month, language)


def basis_layer(month: OutlookMonth, language: Language) -> Layer:
    """What the outlook's skill comes from."""
    keys: tuple[str, ...] = ("only_climatology", "skill_of_months", "skill_of_model")
    keys = keys if month.has_model else keys[:-1]
    codes, labels = over_members(month.basis) // 1, tuple(map(language.say, keys))
    name = language.say("outlook_title", index=month.median.name)
    return Layer(codes, codes, ramp("YlGn", len(keys)), labels, len(keys), name)


def quantile_layer(index: Layer, subject: str, month: OutlookMonth, language: Language) -> Layer:
    """The median, or an end of the band, which `index` has in the index's classes."""
    name = language.say("finding", subject=subject, index=index.name)
    return _finished(replace(index, name=name), month, language)
