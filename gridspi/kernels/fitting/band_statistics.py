"""The mean, band and class share of each period's resampled scores, without sorting them all."""

import math
from typing import Any

import numpy as np

from ..jit import inlined, kernel
from ..vectors.lanes import WIDTH, at_least, at_most, lane_sum, load, splat, store, where

STATISTICS = ("index", "mean", "lower", "upper", "class_confidence", "failed_refits")
INDEX, MEAN, LOWER, UPPER, CONFIDENCE, FAILED = range(len(STATISTICS))
# With more failures than this, the refits that are left are too wet a selection.
MOST_FAILED_SHARE = 0.1


@kernel
def by_period(scores: np.ndarray, bound: float, rows: np.ndarray) -> None:
    """A tile as (periods, lanes), clipped."""
    for group in range(len(scores)):
        for row in range(scores.shape[1]):
            z = at_least(at_most(load(scores, (group, row)), bound), -bound)
            store(rows, (row, group * WIDTH), z)


@inlined
def _quantile(values: np.ndarray, size: Any, place: float, sign: float, spare: np.ndarray) -> float:
    """Between the order statistics around `place`. Partitions have no branches to mispredict."""
    rank, following = int(place), np.float32(np.inf)
    while True:
        pivot, less, greater = values[size // 2], np.uint64(0), np.uint64(0)
        for step in range(size):
            x = values[np.uint64(step)]
            values[less], spare[greater] = x, x
            less, greater = less + np.uint64(x < pivot), greater + np.uint64(x > pivot)
        up_to = size - np.int64(greater)
        if rank < np.int64(less):
            size, following = np.int64(less), pivot
        elif rank >= up_to:
            rank, size, values, spare = rank - up_to, np.int64(greater), spare, values
        else:
            for step in range(greater):
                following = min(following, spare[step])
            following = pivot if rank + 1 < up_to else following
            return float(sign * (pivot + place % 1 * (following - pivot)))


@inlined
def _gather_tails(row: np.ndarray, mean: float, reach: float, tails: np.ndarray) -> Any:
    """The scores beyond `reach` below the mean, and the negatives of those as far above."""
    centre, radius, in_tails = np.float32(mean), np.float32(reach), np.uint64(0)
    for step in range(len(row)):
        x = row[np.uint64(step)]
        tails[2, in_tails] = x
        in_tails += np.uint64(abs(x - centre) >= radius)
    low, high = np.uint64(0), np.uint64(0)
    for x in tails[2, :in_tails]:
        tails[0, low], tails[1, high] = x, -x
        low += np.uint64((x < centre) | (reach <= 0))
        high += np.uint64((x > centre) | (reach <= 0))
    return np.int64(low), np.int64(high)


@inlined
def _class_bounds(index: float, edges: np.ndarray) -> tuple[float, float]:
    """The lowest and highest score in the class of `index`."""
    lowest, highest = -np.inf, np.inf
    for edge in edges:
        # An edge belongs to the more extreme class, and scores are float32.
        cut = edge + 1e-9 if edge < 0 else edge - 1e-9 * edge - 1e-300
        lowest, highest = (cut, highest) if index > cut else (lowest, min(highest, cut))
    return lowest, highest


@inlined
def _sums(rows: np.ndarray, row: int, index: float, lowest: float, highest: float) -> Any:
    """How many scores lie within the bounds, and the sum and sum of squares of score - index."""
    kept, total, squares = splat(0.0), splat(0.0), splat(0.0)
    for first in range(0, rows.shape[1], WIDTH):
        z = load(rows, (row, first))
        kept += where((z > lowest) & (z < highest), 1.0, 0.0)
        total, squares = total + (z - index), squares + (z - index) * (z - index)
    return lane_sum(kept), lane_sum(total), lane_sum(squares)


@inlined
def _sums_of_known(scores: np.ndarray, index: float) -> tuple[float, float, float]:
    size, total, squares = 0.0, 0.0, 0.0
    for z in scores:
        if z == z:
            size, total, squares = size + 1, total + (z - index), squares + (z - index) ** 2
    return size, total, squares


@kernel
def summarise(
    rows: np.ndarray,
    places: np.ndarray,
    resamples: int,
    level: float,
    edges: np.ndarray,
    tails: np.ndarray,
    out: np.ndarray,
) -> None:
    """Fill `out` (STATISTICS, periods) at `places`. `tails` is scratch (3, resamples + 1)."""
    # In standard deviations, a little inside where a normal distribution has the band's ends.
    usual_reach = math.sqrt(-math.pi / 2 * math.log(1 - level * level)) - 0.35
    for row in range(len(places)):
        place = places[row]
        index = out[INDEX, place]
        if index != index:
            continue
        rows[row, resamples:] = index
        lowest, highest = _class_bounds(index, edges)
        kept, total, squares = _sums(rows, row, index, lowest, highest)
        size, kept = float(resamples), kept - (rows.shape[1] - resamples)
        if total != total:
            size, total, squares = _sums_of_known(rows[row, :resamples], index)
        out[FAILED, place] = resamples - size
        if resamples - size > MOST_FAILED_SHARE * resamples:
            continue
        shift, rank = total / size, (1 - level) / 2 * (size - 1)
        spread = math.sqrt(max(squares / size - shift * shift, 0.0))
        low = high = 0
        for reach in (usual_reach, usual_reach - 0.5, 0.0):
            if min(low, high) < rank + 2:
                low, high = _gather_tails(
                    rows[row, :resamples], index + shift, reach * spread, tails
                )
        out[MEAN, place], out[CONFIDENCE, place] = index + shift, kept / size
        out[LOWER, place] = _quantile(tails[0], low, rank, 1.0, tails[2])
        out[UPPER, place] = _quantile(tails[1], high, rank, -1.0, tails[2])
