"""Writing a stored climate and new months into one file, and noting what changed."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from ...periods.axis import TimeAxis
from ...reading.screening.odd_months import RegionalMonths
from ...results import netcdf
from ...results.placed_arrays import placed_arrays

_SLAB_VALUES = 2**22
# Less than this, in mm or °C, is what converting a unit leaves.
_ROUNDING, _RELATIVE_ROUNDING = 1e-4, 1e-6


class Changes(NamedTuple):
    """One variable's, for each month of the merged record."""

    had_values: np.ndarray
    is_offered: np.ndarray
    is_changed: np.ndarray
    # Over the cells that had a value and were offered one: the two means, and the largest change.
    before: np.ndarray
    after: np.ndarray
    largest: np.ndarray

    @property
    def is_revised(self) -> np.ndarray:
        """Whether stored values were replaced by others."""
        return np.asarray(self.is_changed & (self.largest > _ROUNDING))


class Merged(NamedTuple):
    """The months of the merged file, and by variable their changes and their summary."""

    axis: TimeAxis
    changes: dict[str, Changes]
    regional: dict[str, RegionalMonths]

    @property
    def changed(self) -> np.ndarray:
        """The months in which any variable has other values than before."""
        return self.axis.periods[np.any([x.is_changed for x in self.changes.values()], axis=0)]

    @property
    def with_rain(self) -> np.ndarray:
        """The months that have rain for any cell."""
        return self.axis.periods[self.regional["pr"].cells > 0]


def _months_of(cube: xr.Dataset, name: str, months: np.ndarray, like: xr.Variable) -> np.ndarray:
    """(months, cells) values, NaN for those that the cube lacks."""
    values = np.full((len(months), like.size // len(like)), np.nan, like.dtype)
    held = TimeAxis.of(cube).periods
    rows = np.flatnonzero(np.isin(held, months))
    if name in cube and len(rows):
        read = cube[name].variable[rows[0] : rows[-1] + 1].values
        values[held[rows] - months[0]] = read.reshape(len(rows), -1)
    return values


def _merge_slab(old: np.ndarray, new: np.ndarray) -> tuple[np.ndarray, Changes]:
    """A month is replaced whole or not at all, and a blank never replaces a value."""
    had, offered = ~np.isnan(old), ~np.isnan(new)
    both, apart = had & offered, np.abs(new - old)
    differs = (offered & ~had) | (apart > _ROUNDING + _RELATIVE_ROUNDING * np.abs(old))
    is_changed, count = differs.any(axis=1), np.maximum(both.sum(axis=1), 1)
    before, after = (np.sum(x, axis=1, dtype=float, where=both) / count for x in (old, new))
    largest = np.fmax.reduce(apart, axis=1, initial=0)
    changes = Changes(had.any(axis=1), offered.any(axis=1), is_changed, before, after, largest)
    return np.where(is_changed[:, None] & offered, new, old), changes


def merge(
    old: xr.Dataset, new: xr.Dataset, inside: np.ndarray, held: np.ndarray, path: Path
) -> Merged:
    """Write both, a few maps at a time. `held` months keep any values that they have.

    `inside` flags the flat cells that belong to the result.
    """
    ours, theirs = TimeAxis.of(old), TimeAxis.of(new)
    months = np.arange(min(ours.first, theirs.first), max(ours.last, theirs.last) + 1)
    specs = {str(name): netcdf.Spec.of(x, {"time": len(months)}) for name, x in old.items()}
    specs = {name: spec._replace(attrs={}) for name, spec in specs.items()}
    netcdf.create(path, xr.Dataset(), specs, compress=False, pack=False)
    length = max(_SLAB_VALUES // inside.size, 1)
    changes, regional = {}, {}
    for name, target in placed_arrays(path, specs, pack=False).items():
        like, notes, summaries = old[name].variable, [], []
        for start in range(0, len(months), length):
            slab = months[start : start + length]
            stored, offered = (_months_of(cube, name, slab, like) for cube in (old, new))
            stored[:, ~inside] = offered[:, ~inside] = np.nan
            offered[np.isin(slab, held) & ~np.isnan(stored).all(axis=1)] = np.nan
            values, note = _merge_slab(stored, offered)
            window = {"time": slice(start, start + len(slab))}
            target.write(window, values.reshape(-1, *like.shape[1:]))
            notes.append(note)
            summaries.append(RegionalMonths.of(values))
        changes[name] = Changes(*map(np.concatenate, zip(*notes, strict=True)))
        regional[name] = RegionalMonths(*map(np.concatenate, zip(*summaries, strict=True)))
    return Merged(TimeAxis("time", months, ours.calendar, ours.step), changes, regional)
