"""What an analyst needs: how to read the indices, how they were made, and whose data they are."""

import re
from collections.abc import Iterable, Iterator
from statistics import NormalDist

import numpy as np

from ...file_names import RECOVERY
from ...geography import cities
from ...indices.catalogue import IndexVariable
from ...maps.language_files import blanks_of
from ...reading.interpretation.providers import COPERNICUS, PROVIDERS
from ..masthead import Masthead
from .phrases import Phrases

# A bulletin is passed on, and the folders of its maker's machine mean nothing to its readers.
# A folder's name has a few words at most, and holds no file's, after which a slash is a unit's.
_FOLDER_NAME = r"(?![^/\\]*\.\w+[ :)])[^/\\\s,;]+(?: [^/\\\s,;]+){0,3}"
_FOLDERS = re.compile(rf"(?<= )(\w:)?[/\\](?:{_FOLDER_NAME}[/\\])+")


def cautions(words: Phrases, position: int) -> list[str]:
    """What a reader must know before any figure of a month."""
    situation, month = words.situation, words.axis.first + position
    longest = max(facts.variable.window for facts in situation.indices)
    texts = situation.atlas.cautions(month - longest + 1, month)
    if (ensemble := situation.ensemble) is not None:
        low, high = (
            words.percent(end(ensemble.shares)) for end in (np.fmin.reduce, np.fmax.reduce)
        )
        member, count = words.language.isolated(ensemble.label), len(ensemble.shares)
        when = words.month(situation.positions[0])
        texts.append(
            words.say("ensemble", count=count, member=member, low=low, high=high, month=when)
        )
    return texts


def glossary(words: Phrases) -> str:
    """Each index's name in full, and what its numbers mean."""
    language, lead = words.language, words.lead
    titles = {x.variable.abbreviation: x.variable.title for x in words.situation.indices}
    texts = [
        words.say("stands_for", kind=kind, title=language.translated(title))
        for kind, title in titles.items()
    ]
    if lead.variable.record.classes is None:
        *_, severe, drought = lead.scheme.edges[: lead.scheme.droughts]
        edges = {"drought": drought, "severe": severe}
        values = {key: language.number(lead.scheme.wetness(x)) for key, x in edges.items()}
        rarities = {f"{key}_months": round(1 / NormalDist().cdf(x)) for key, x in edges.items()}
        texts.append(words.say("how_to_read", **values, **rarities))
    return " ".join(texts)


def _method_of(words: Phrases, variable: IndexVariable) -> str:
    """The record's sentence, with its blanks filled in, and its variant's note."""
    language, run = words.language, words.situation.atlas.run
    settings = run.settings | run.indices[variable.name].attrs
    is_pooled = settings.get("seasonal") == "false"
    settings["sample"] = words.say("pooled_sample" if is_pooled else "seasonal_sample")
    sentence = language.translated(variable.record.method)
    blanks = {key: language.translated(str(settings[key])) for key in blanks_of(sentence)}
    note = "" if variable.variant is None else language.translated(variable.variant.note)
    return f"{sentence.format(**blanks)} {note}".strip()


def method(words: Phrases) -> Iterator[str]:
    """The source, the record, and how each figure was made."""
    atlas, language, say = words.situation.atlas, words.language, words.say
    indices, axis, places = words.situation.indices, words.axis, words.places
    record = say("record", period=language.months(axis.first, axis.last, axis.calendar))
    yield " · ".join([*reversed(atlas.provenance), record])
    yield from filter(None, dict.fromkeys(_method_of(words, x.variable) for x in indices))
    titles = dict.fromkeys(facts.scheme.title for facts in indices)
    schemes = language.joined([language.name(title) for title in titles])
    yield f"{say('classes_note', scheme=schemes)} {say('method_classes')} {say('dry_note')}"
    if places.kind != "station":
        yield say("method_stations" if places.are_stations else "method_area")
    if places.is_partial:
        names = [language.isolated(language.name(name)) for name in places.left_out]
        yield " ".join([say("far_left_out"), *([f"({language.joined(names)})"] if names else [])])
    if atlas.normals is None:
        yield say("no_climate")
    if any(str(name).startswith("chance") for name in atlas.run.files.get(RECOVERY, ())):
        yield say("method_recovery")
    if words.situation.outlook is not None:
        yield say("method_outlook")


def credits(words: Phrases, masthead: Masthead, has_maps: bool) -> list[str]:
    """What the data's licences ask to be said."""
    run = words.situation.atlas.run
    sources = run.indices.attrs["source"].split(", ")
    texts = [x.credit.format(year=masthead.issued.year) for x in PROVIDERS if x.name in sources]
    outlook = words.situation.outlook
    if outlook is not None and outlook.has_model:
        texts.append(COPERNICUS.format(year=masthead.issued.year))
    texts.append(masthead.credit)
    if has_maps:
        outlines = words.language.boundary_notes(run.region, run.provinces)
        texts.append(" ".join([*outlines, words.say("cities_note", credit=cities.CREDIT)]))
    return list(filter(None, dict.fromkeys(texts)))


def data_warnings(words: Phrases, later: Iterable[str]) -> list[str]:
    """The run's, and those that have come up since."""
    stored = (_FOLDERS.sub("", warning) for warning in words.situation.atlas.run.warnings)
    return list(dict.fromkeys(map(words.language.warning, [*stored, *later])))
