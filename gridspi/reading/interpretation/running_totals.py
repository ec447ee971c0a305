"""Telling running totals from each step's own amount, by the values."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..stored.lengths import MINUTE
from ..stored.sample import Sample, read_sample, steps_in_order
from ..stored.variable import StoredVariable

_WINDOW_STEPS, _WINDOWS = 96, 24
_FEWEST_RISES = 3


def _windows(parts: Sequence[StoredVariable]) -> Iterator[Sample]:
    """Stretches of the record, spread over it so that a dry season does not hide the rain."""
    steps = steps_in_order(parts)
    last = max(len(steps) - _WINDOW_STEPS, 0)
    for start in np.unique(np.linspace(0, last, _WINDOWS).astype(int)):
        yield read_sample(parts, steps[start : start + _WINDOW_STEPS])


def runs_from_midnight(parts: Sequence[StoredVariable], sign: float) -> bool | None:
    """Whether values rise through each day and start again after midnight; None if all are dry."""
    for window in _windows(parts):
        values = np.nan_to_num(sign * window.values)
        if len(values) < 3 or values.max() <= 2 * parts[0].quantum:
            continue
        changes = np.diff(values, axis=0)
        same_day = np.diff(np.ceil(window.days - MINUTE / 2)) == 0
        rises = np.maximum(changes[same_day], 0).sum()
        falls = np.maximum(-changes[same_day], 0).sum()
        day_ends = values[:-1][~same_day]
        starts_again = not day_ends.any() or changes[~same_day].sum() < 0
        if rises + falls > 0:
            return bool(rises > 10 * falls and starts_again)
    return None


def runs_from_start(sample: Sample) -> bool:
    """Whether values rise and never fall, but for a rare restart."""
    changes = np.diff(sample.values, axis=0)
    rising_steps = (changes > 0).any(axis=1).sum()
    return bool(rising_steps >= _FEWEST_RISES and (changes > 0).sum() > 50 * (changes < 0).sum())
