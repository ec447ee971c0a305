"""A few of a variable's values, cheap to read and spread over the seasons."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .lengths import MONTHLY
from .variable import SAMPLE_VALUES, StoredVariable

_STEP = np.dtype([("part", np.int32), ("index", np.int64), ("days", np.float64)])
_MOST_DECODED_VALUES = 2**23
_FEW_VALUES, _FEW_CELLS = 2**14, 8
_RECENT_DAYS = 3 * 365
_STRETCHES, _FEWEST_CELLS = 24, 1024


class Sample(NamedTuple):
    """(steps, cells) values in the file's own unit, with their stamps and places."""

    values: np.ndarray
    days: np.ndarray
    lat: np.ndarray
    lon: np.ndarray


def _float_type(part: StoredVariable) -> type:
    return np.float32 if part.variable.dtype == np.float32 else np.float64


def steps_in_order(parts: Sequence[StoredVariable]) -> np.ndarray:
    """Where each of the parts' steps is stored, in order of time."""
    steps = np.zeros(sum(len(part.stamps.days) for part in parts), _STEP)
    lengths = [len(part.stamps.days) for part in parts]
    steps["part"] = np.repeat(np.arange(len(parts)), lengths)
    steps["index"] = np.concatenate([np.arange(length) for length in lengths])
    steps["days"] = np.concatenate([part.stamps.days for part in parts])
    return steps[np.argsort(steps["days"], kind="stable")]


def read_sample(
    parts: Sequence[StoredVariable], steps: np.ndarray, size: int = SAMPLE_VALUES
) -> Sample:
    """Some of `steps_in_order`, over the cells that hold about `size` values."""
    cells = parts[0].sample_cells(len(steps), size)
    values: np.ndarray = np.empty((len(steps), math.prod(map(len, cells))), _float_type(parts[0]))
    for number in np.unique(steps["part"]):
        rows = np.flatnonzero(steps["part"] == number)
        rows = rows[np.argsort(steps["index"][rows])]
        # The libraries read a stretch far faster than scattered steps.
        gaps = np.flatnonzero(np.diff(steps["index"][rows]) > 1) + 1
        for stretch in np.split(rows, gaps):
            read = parts[number].read(steps["index"][stretch], cells)
            values[stretch] = read.reshape(len(stretch), -1)
    return Sample(values, steps["days"], *parts[0].space.places(cells))


def sample_of(parts: Sequence[StoredVariable], cadence: float) -> Sample:
    """All the steps of a small variable in memory, or else stretches of its latest years."""
    steps, first = steps_in_order(parts), parts[0]
    if first.is_loaded:
        # A few cells that are spread out tell the level, unless they all miss the land.
        sample = read_sample(parts, steps, _FEW_VALUES)
        cells_with_values = np.count_nonzero(~np.isnan(sample.values).all(axis=0))
        if cells_with_values >= min(_FEW_CELLS, math.prod(first.space.sizes.values())):
            return sample
        return read_sample(parts, steps, 4 * SAMPLE_VALUES)
    steps = steps[steps["days"] > steps["days"][-1] - _RECENT_DAYS]
    depth, *cells = first.storage if first.is_chunked else (1,)
    affordable = _MOST_DECODED_VALUES // max(math.prod(cells), _FEWEST_CELLS)
    # Each file costs its opening too.
    affordable = min(affordable, 2 * _STRETCHES * len(first.stamps.days))
    affordable = max(affordable, _STRETCHES, depth)
    if cadence == MONTHLY or len(steps) <= affordable:
        return read_sample(parts, steps[-affordable:])
    length = max(affordable // _STRETCHES, depth)
    starts = np.linspace(0, len(steps) - length, affordable // length).astype(int)
    return read_sample(parts, steps[np.unique(starts[:, None] + np.arange(length))])
