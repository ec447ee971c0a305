"""Each cell's duration factors and gains: Palmer's own, or by Wells, Goddard and Hayes (2004)."""

from typing import NamedTuple

import numpy as np

from ..fitting.ranks import window_totals
from ..fitting.sample import DEGENERATE, FITTED, Span
from . import moisture, spells

_LENGTHS = np.array([3, 6, 9, 12, 18, 24, 30, 36, 42, 48])
_FEWEST_LENGTHS, _GOOD_CORRELATION = 4, 0.85
# The index is ±4 at these quantiles, after so many rounds.
_EXTREME, _TAIL, _ROUNDS = 4.0, 0.02, 3
# A wet sum that is so many times the upper quantile is a freak.
_FREAK = 1.25


class Calibration(NamedTuple):
    """The tables of `departures_block` and of `spells_block`, and each month's status."""

    soil: np.ndarray
    factors: np.ndarray
    status: np.ndarray


def _tails(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each column's two quantiles, where that of f is the ⌊f·n⌋-th smallest."""
    ordered, counts = np.sort(values.T), np.isfinite(values).sum(axis=0)
    places = np.maximum((np.array([[_TAIL], [1 - _TAIL]]) * counts).astype(int) - 1, 0)
    low, high = np.take_along_axis(ordered, places.T, axis=1).T
    return low, high


def _duration_factors(extremes: np.ndarray, side: int) -> list[np.ndarray]:
    """The slope and intercept of the line that (lengths, cells) extreme sums reach."""
    slope, intercept = np.full((2, extremes.shape[1]), np.nan)
    # The most lengths that lie on a line win, so they come last.
    for count in range(_FEWEST_LENGTHS, len(_LENGTHS) + 1):
        lengths, sums = _LENGTHS[:count, None], extremes[:count]
        x, y = lengths - lengths.mean(), sums - sums.mean(axis=0)
        rise = (x * y).sum(axis=0) / (x * x).sum()
        correlation = rise * np.sqrt((x * x).sum() / (y * y).sum(axis=0))
        furthest = (side * (sums - rise * lengths)).max(axis=0)
        height = np.where(furthest > 0, side * furthest, -rise * _LENGTHS[0])
        is_taken = (side * correlation >= _GOOD_CORRELATION) | (count == _FEWEST_LENGTHS)
        slope, intercept = np.where(is_taken, rise, slope), np.where(is_taken, height, intercept)
    return [slope / (side * _EXTREME), intercept / (side * _EXTREME)]


def _by_wells(weighted: np.ndarray, span: Span) -> np.ndarray:
    baseline, cells = slice(span.start, span.stop), weighted.shape[1]
    wettest, driest = np.empty((2, len(_LENGTHS), cells))
    for row, length in enumerate(_LENGTHS.tolist()):
        sums = window_totals(weighted[baseline], length, 0, is_signed=True)[0]
        is_usual = (sums > 0) & (sums < _FREAK * _tails(sums)[1])
        wettest[row], driest[row] = np.where(is_usual, sums, 0).max(axis=0), np.fmin.reduce(sums)
    lines = [*_duration_factors(wettest, 1), *_duration_factors(driest, -1)]
    factors = np.array([*lines, np.ones(cells), np.ones(cells)])
    for _ in range(_ROUNDS):
        low, high = _tails(spells.spells_block(weighted, factors, True).pdsi[baseline])
        factors[spells.WET_GAIN] *= _EXTREME / high
        factors[spells.DRY_GAIN] *= -_EXTREME / low
    # With any other factors, a spell would grow without end, or swing.
    is_sound = (np.isfinite(factors) & (factors > 0)).all(axis=0)
    return np.where(is_sound, factors, np.nan)


def calibrated(departures: moisture.Departures, span: Span, by_wells: bool) -> Calibration:
    """From a record that holds the baseline."""
    soil = departures.calibration
    status = soil[moisture.STATUS]
    if not by_wells:
        gain = soil[moisture.SCALING, 0]
        factors = np.array(np.broadcast_arrays(*spells.PALMERS_FACTORS, gain, gain))
        return Calibration(soil, factors, status)
    with np.errstate(all="ignore"):
        factors = _by_wells(departures.weighted, span)
    has_failed = np.isnan(factors[0]) & (status == FITTED).all(axis=0)
    return Calibration(soil, factors, np.where(has_failed, DEGENERATE, status))
