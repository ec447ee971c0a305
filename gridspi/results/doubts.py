"""A result's warnings, with the periods that each is about.

An update keeps a warning until all of its periods have been revised.
"""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from ..errors import Doubt
from ..periods.axis import TimeAxis


def dated(warnings: Iterable[str], axis: TimeAxis) -> list[Doubt]:
    """A warning that names no periods is about the whole record that it came with."""
    whole = range(axis.first, axis.last + 1)
    return [x if isinstance(x, Doubt) else Doubt(x, whole) for x in warnings]


def doubt_attributes(warnings: Iterable[str], axis: TimeAxis) -> dict[str, str]:
    """The warnings as a file's attributes."""
    doubts = {
        str(doubt): axis.step.ranges(doubt.periods, axis.calendar, every=True)
        for doubt in dated(warnings, axis)
    }
    periods = json.dumps(list(doubts.values())) if doubts else ""
    lines = (" ".join(text.splitlines()) for text in doubts)
    return {"warnings": "\n".join(lines), "warnings_about": periods}


def stored_doubts(attributes: Mapping[Any, Any], axis: TimeAxis) -> list[Doubt]:
    """The inverse of `doubt_attributes`."""
    texts = str(attributes.get("warnings", "")).splitlines()
    if "warnings_about" not in attributes:
        return dated(texts, axis)
    periods = map(axis.step.periods_in, json.loads(attributes["warnings_about"]))
    return list(map(Doubt, texts, periods))
