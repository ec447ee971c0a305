"""Mann-Kendall's S and Sen's slope, without listing all pairs. Lanes here run along time.

A few counts of the slopes up to a trial value narrow in on the median, and only the slopes
between the last two trials are gathered.
"""

import numpy as np

from .jit import kernel
from .vectors.lanes import WIDTH, any_lane, lane_sum, load, splat, where

_FEW_SLOPES, _MOST_TRIALS = 600, 12


@kernel
def _count_up_to(x: np.ndarray, steps: int, slope: float) -> int:
    count = splat(0.0)
    for lag in range(1, steps):
        rise = slope * lag
        for first in range(0, steps - lag, WIDTH):
            count += where(load(x, (first + lag,)) - load(x, (first,)) <= rise, 1.0, 0.0)
    return int(lane_sum(count))


@kernel
def _score(x: np.ndarray, steps: int) -> int:
    total = splat(0.0)
    for lag in range(1, steps):
        for first in range(0, steps - lag, WIDTH):
            earlier, later = load(x, (first,)), load(x, (first + lag,))
            total += where(later > earlier, 1.0, 0.0) - where(later < earlier, 1.0, 0.0)
    return int(lane_sum(total))


@kernel
def _gather_middle(
    x: np.ndarray, steps: int, pairs: int, guess: float, spread: float, out: np.ndarray
) -> tuple[int, int]:
    """Put the slopes around the median in `out`. Returns how many lie below them, and how many."""
    low, high, below, up_to, trial = -np.inf, np.inf, 0, pairs, guess - spread
    for _ in range(_MOST_TRIALS):
        count = _count_up_to(x, steps, trial)
        if count <= (pairs - 1) // 2:
            low, below = trial, count
        if count > pairs // 2:
            high, up_to = trial, count
        if up_to - below <= _FEW_SLOPES:
            break
        if high - low == np.inf:
            spread *= 2
            trial += spread if high == np.inf else -spread
        else:
            # Aim just past the median, on the side where the bracket is wider.
            margin = _FEW_SLOPES / 5 + (up_to - below) / 100
            aim = pairs / 2 + (margin if up_to + below > pairs else -margin)
            trial = low + (high - low) * (aim - below) / (up_to - below)
    gathered = 0
    for lag in range(1, steps):
        least, most = low * lag, high * lag
        for first in range(0, steps - lag, WIDTH):
            rises = load(x, (first + lag,)) - load(x, (first,))
            if any_lane((rises > least) & (rises <= most)):
                for step in range(first, first + WIDTH):
                    out[gathered] = (x[step + lag] - x[step]) / lag
                    gathered += least < x[step + lag] - x[step] <= most
    return below, gathered


def kendall_block(block: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """S and the slope per step of each `wanted` cell of a (steps, cells) block with NaN gaps."""
    steps, values = len(block), block[:, wanted]
    counts = (~np.isnan(values)).sum(axis=0)
    time = np.where(np.isnan(values), np.nan, np.arange(steps)[:, None])
    time, anomalies = (x - np.nanmean(x, axis=0) for x in (time, values))
    guesses = np.nansum(time * anomalies, axis=0) / np.nansum(time**2, axis=0)
    spreads = 0.3 * np.nanmean(np.abs(anomalies), axis=0) / steps
    x, out = np.full(steps + WIDTH, np.nan), np.empty(steps * (steps - 1) // 2 + WIDTH)
    scores, slopes = np.full((2, block.shape[1]), np.nan)
    for place, cell in enumerate(np.flatnonzero(wanted)):
        x[:steps], pairs = values[:, place], int(counts[place] * (counts[place] - 1) // 2)
        scores[cell] = _score(x, steps)
        below, gathered = _gather_middle(x, steps, pairs, guesses[place], spreads[place], out)
        out[:gathered].sort()
        slopes[cell] = (out[(pairs - 1) // 2 - below] + out[pairs // 2 - below]) / 2
    return scores, slopes
