"""What an update changed, in words."""

from collections.abc import Iterator

import numpy as np

from ...reading.interpretation.auxiliaries import EVERY_QUANTITY
from .merging import Merged

_MOST_LISTED_MONTHS = 12


def _revision(name: str, before: float, after: float, largest: float) -> str:
    quantity = EVERY_QUANTITY[name]
    share = f" ({after / before - 1:+.1%})" if quantity.is_water and before > 0 else ""
    return (
        f"{name} {after - before:+.2f} {quantity.units}{share} on average, and by {largest:.2f} "
        "at most"
    )


def describe_changes(
    merged: Merged, finalised: np.ndarray, ignored: np.ndarray, vouched: np.ndarray
) -> Iterator[str]:
    """`finalised` months were preliminary, and `ignored` ones were offered as that in vain."""
    axis, rain = merged.axis, merged.changes["pr"]

    def text(months: np.ndarray) -> str:
        return axis.step.ranges(months, axis.calendar)

    added = axis.periods[rain.is_changed & ~rain.had_values]
    if len(added):
        yield f"Added   {text(added)}"
    for name, changes in merged.changes.items():
        rows = np.flatnonzero(changes.is_revised)
        groups = [rows] if len(rows) > _MOST_LISTED_MONTHS else rows[:, None]
        for group in groups:
            means = changes.before[group].mean(), changes.after[group].mean()
            revision = _revision(name, *means, changes.largest[group].max())
            yield f"Revised {text(axis.periods[group])}: {revision}"
        filled = np.setdiff1d(axis.periods[changes.is_changed & ~changes.is_revised], added)
        if len(filled):
            yield f"Filled  {text(filled)}: values of {name} that were missing"
    rainless = np.setdiff1d(merged.changed, merged.with_rain)
    if len(rainless):
        yield f"Lacking {text(rainless)}: there is no rain, and so no index"
    if len(vouched):
        yield f"Cleared {text(vouched)} of its doubts, as --no-checks says"
    if len(finalised):
        yield f"Final   {text(finalised)}, which was preliminary"
    if len(ignored):
        yield f"Kept    {text(ignored)}, which is final here and preliminary in the new data"
