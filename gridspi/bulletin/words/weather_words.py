"""Sentences about the rain and the heat."""

from collections.abc import Iterator

import numpy as np

from .phrases import Phrases

# In °C, and in an index's own units: less than these is no difference to speak of.
_USUAL_WARMTH, _SAME_INDEX = 0.15, 0.25


def rain_sentence(words: Phrases, position: int, window: int) -> Iterator[str]:
    """The rain of so many months, if it is known."""
    weather, language = words.situation.weather.over(position, window), words.language
    if np.isnan(weather.rain[0]):
        return
    period = words.month(position)
    if window > 1:
        period = words.say("span_to", span=language.span(window), month=period)
    blanks = {"period": period, "rain": language.millimetres(weather.rain[0])}
    if words.lead.has_doubted_data[position - window + 1 : position + 1].any():
        yield f"{words.say('in_doubt')}."
    if np.isnan(weather.share_of_normal[0]):
        yield words.sentence("rain_alone", **blanks)
    else:
        yield words.sentence("rain", **blanks, share=words.percent(weather.share_of_normal[0]))


def warmth_sentence(words: Phrases, position: int, window: int) -> Iterator[str]:
    """What follows `rain_sentence`."""
    warmth = words.situation.weather.over(position, window).warmth[0]
    if not np.isnan(warmth):
        key = "warmer" if warmth > 0 else "colder"
        key = "usual_warmth" if abs(warmth) < _USUAL_WARMTH else key
        yield words.sentence(key, degrees=words.language.degrees(abs(warmth)))


def _role_of_heat(words: Phrases, position: int) -> Iterator[str]:
    """An index that counts evaporation, against one at the same scale that does not."""
    window = words.lead.variable.window
    alike = [x for x in words.situation.indices if x.variable.scale == window]
    alike = [x for x in alike if x.variable.record.classes is None]
    with_heat = next((x for x in alike if set(x.variable.record.needs) == {"pr", "pet"}), None)
    without = next((x for x in alike if set(x.variable.record.needs) == {"pr"}), None)
    if with_heat is None or without is None or without.is_doubted[position]:
        return
    means = [x.mean[0, position] for x in (with_heat, without)]
    if (
        np.isnan(sum(means))
        or without.assessed[0, position] < 0.8 * with_heat.assessed[0, position]
    ):
        return
    excess = without.scheme.wetness(means[1]) - with_heat.scheme.wetness(means[0])
    key = "heat_adds" if excess > 0 else "heat_eases"
    yield words.sentence("heat_neutral" if abs(excess) < _SAME_INDEX else key)
    names = [words.language.index(x.name) for x in (with_heat, without)]
    values = list(map(words.value, means))
    yield words.sentence(
        "two_means", index=names[0], value=values[0], other=names[1], other_value=values[1]
    )


def weather_points(words: Phrases, position: int) -> list[str]:
    """The lead index's months, the last of them alone, and whether heat or rain is the cause."""
    windows = dict.fromkeys([words.lead.variable.window, 1])
    groups = [
        [*rain_sentence(words, position, window), *warmth_sentence(words, position, window)]
        for window in windows
    ]
    return [" ".join(group) for group in (*groups, [*_role_of_heat(words, position)]) if group]
