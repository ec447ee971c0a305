"""The outlook in words."""

from collections.abc import Iterator

import numpy as np

from ...kernels.outlook.leads import LEVEL
from ...maps.layers.outlooks import members_note
from ..facts.outlook import OutlookFacts
from .phrases import NOTABLE, SUBSTANTIAL, Phrases

# Of the ground: from so much on, a limit of the outlook is said of all of it, and in the summary.
_NEARLY_ALL, _MOST = 1 - NOTABLE, 0.5
_LEAST_CHANCE = 0.05
_NAMED_TENDENCIES = ("persists", "eases", "begins")


def shown_month(words: Phrases, outlook: OutlookFacts) -> str:
    """The one that the words and the maps are about."""
    return words.month(words.situation.positions[0] + outlook.shown)


def _chance(words: Phrases, chance: float) -> str:
    """A few dozen members can't show that anything is certain."""
    if _LEAST_CHANCE <= chance <= 1 - _LEAST_CHANCE:
        return words.percent(chance)
    key, bound = ("under", _LEAST_CHANCE) if chance < 0.5 else ("over", 1 - _LEAST_CHANCE)
    return words.say(key, value=words.percent(bound))


def _sentence(words: Phrases, outlook: OutlookFacts) -> str:
    blanks: dict[str, object] = {
        "month": shown_month(words, outlook),
        "place": words.language.isolated(words.short_place(0)),
        "index": words.language.index(outlook.facts.name),
    }
    shares = {key: outlook.tendencies[key] for key in _NAMED_TENDENCIES}
    if outlook.unseen["rainless"] + outlook.unseen["blind"] >= _NEARLY_ALL * (
        1 - outlook.unseen["lacking"]
    ):
        return words.sentence("ahead_unseen", **blanks)
    if words.places.kind == "station":
        return words.sentence("ahead_station", **blanks, chance=_chance(words, outlook.chance[0]))
    if max(shares.values()) < NOTABLE:
        return words.sentence("ahead_none", **blanks)
    if words.places.are_stations:
        counts = {key: round(share * outlook.stations) for key, share in shares.items()}
        return words.sentence("ahead_stations", **blanks, **counts, total=outlook.stations)
    return words.sentence("ahead", **blanks, **{x: words.percent(shares[x]) for x in shares})


def _limits(words: Phrases, outlook: OutlookFacts, least: float) -> Iterator[str]:
    """Those that hold for more than the `least` share."""
    shares = {"climatology": outlook.only_climatology}
    if outlook.has_model:
        shares = {"no_gain": 1 - outlook.model_adds, "no_skill": outlook.only_climatology}
    for key, share in shares.items():
        if share >= _NEARLY_ALL:
            yield words.sentence(f"{key}_everywhere")
        elif share > least:
            yield words.sentence(f"{key}_in_part", share=words.percent(share))


def _unseen(words: Phrases, outlook: OutlookFacts, least: float) -> Iterator[str]:
    """The ground on which the outlook counts no drought because it cannot tell."""
    for key, share in outlook.unseen.items():
        if least < share < _NEARLY_ALL:
            yield words.sentence(f"ahead_{key}", share=words.percent(share))


def outlook_point(words: Phrases, position: int) -> list[str]:
    """For the summary: one sentence, and any limit that holds for most of the ground."""
    outlook = words.situation.outlook
    if outlook is None or position != words.situation.positions[0]:
        return []
    if outlook.facts.is_doubted[position]:
        return []
    return [
        _sentence(words, outlook),
        *_unseen(words, outlook, SUBSTANTIAL),
        *_limits(words, outlook, _MOST),
    ]


def outlook_points(words: Phrases, outlook: OutlookFacts) -> list[str]:
    """For its own section."""
    first = [_sentence(words, outlook)]
    if words.places.kind != "station" and not np.isnan(outlook.drought):
        mean, low, high, level = map(words.percent, (outlook.drought, *outlook.drought_band, LEVEL))
        first.append(words.sentence("ahead_share", mean=mean, low=low, high=high, level=level))
    first += _unseen(words, outlook, NOTABLE)
    basis = [members_note(outlook.attributes, words.language)]
    basis += _limits(words, outlook, NOTABLE)
    if outlook.shown < outlook.leads:
        basis.append(words.sentence("later_climatology", month=shown_month(words, outlook)))
    points = [first, basis]
    if outlook.facts.is_doubted[words.situation.positions[0]]:
        points.insert(
            0, [words.sentence("do_not_act", index=words.language.index(outlook.facts.name))]
        )
    return list(map(" ".join, points))
