"""The Natural Earth outlines that come with the package; see scripts/make_boundaries.py."""

import json
import re
import unicodedata
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..errors import InputError, suggestion

RESOLUTION = 0.002  # degrees


class Outline(NamedTuple):
    """A named shape, in degrees east (-180 to 180) and north."""

    name: str
    shape: Any
    code: str = ""
    # Whom a map must name for it.
    credit: str = ""


@cache
def _load(name: str) -> list[tuple[dict[str, Any], Any]]:
    with np.load(Path(__file__).with_name(name)) as stored:
        points = np.ascontiguousarray(np.cumsum(stored["steps"], axis=1).T) * RESOLUTION
        offsets = (stored["rings"], stored["polygons"], stored["shapes"])
        properties = json.loads(stored["properties"].tobytes())
    shapes = shapely.from_ragged_array(shapely.GeometryType.MULTIPOLYGON, points, offsets)
    return list(zip(properties, shapes, strict=True))


def _folded(name: str) -> str:
    return re.sub(r"^the |[\W_]", "", unicodedata.normalize("NFKD", name.strip()).casefold())


def countries() -> list[Outline]:
    """Every country and territory."""
    return [Outline(entry["name"], shape, entry["code"]) for entry, shape in _load("countries.npz")]


def country(name: str) -> Outline:
    """A country by its name or ISO code, in any case and with or without accents."""
    spellings = []
    for (entry, _), outline in zip(_load("countries.npz"), countries(), strict=True):
        names = [entry["name"], *entry["aliases"]]
        if _folded(name) and _folded(name) in map(_folded, [entry["code"], *names]):
            return outline
        spellings += [text for text in names if len(text) > 3]
    within = [o.name for o in countries() if len(name) > 3 and _folded(name) in _folded(o.name)]
    hint = f"did you mean {' or '.join(within[:3])}? " if within else suggestion(name, spellings)
    raise InputError(
        f"country {name!r} is not known; {hint}pass an English name or an ISO code such as IRN, "
        "or your own outline with --region"
    )


def two_letter_code(name: str) -> str:
    """The ISO code of the country with exactly this name, or nothing."""
    aliases = (
        x for entry, _ in _load("countries.npz") if entry["name"] == name for x in entry["aliases"]
    )
    return next((alias for alias in aliases if len(alias) == 2), "")


def provinces(of: Outline) -> list[Outline]:
    """A country's first-level divisions. A few small ones have none."""
    return [
        Outline(entry["name"], shapely.make_valid(shape, method="structure"), entry["code"])
        for entry, shape in _load("provinces.npz")
        if entry["country"] == of.code
    ]
