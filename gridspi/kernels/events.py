"""Runs of an index below a threshold, and their statistics. Wet runs are those of its negative."""

from typing import NamedTuple

import numpy as np

from .jit import kernel
from .vectors.lanes import WIDTH, load, splat, store, where
from .vectors.tiles import (
    GROUPS,
    TILE_CELLS,
    empty_tile,
    is_empty,
    load_tile,
    store_tile,
    tile_starts,
)

MEASURES = ("duration", "severity", "intensity", "peak")
CELL, START, DURATION, SEVERITY, INTENSITY, PEAK = range(6)
# The count, the mean time between onsets, and the minimum, mean and maximum of each measure.
SUMMARY_ROWS = 2 + 3 * len(MEASURES)


class Rule(NamedTuple):
    """A run of sign·index below `threshold` counts if it reaches `trigger`."""

    sign: float
    threshold: float
    trigger: float
    starts_at_trigger: bool


@kernel
def _find_events(
    tile: np.ndarray, sign: float, threshold: float, trigger: float, late: bool, out: np.ndarray
) -> int:
    """Write a row of `out` for each event, by cell and then by time, and return how many."""
    periods, event_count = tile.shape[1], 0
    for cell in range(TILE_CELLS):
        group, lane, row = cell // WIDTH, cell % WIDTH, 0
        while row < periods:
            x = sign * tile[group, row, lane]
            if not (x < threshold and (x <= trigger or not late)):
                row += 1
                continue
            start, total, lowest, peak = row, 0.0, x, 0.0
            while x < threshold:
                total, lowest, peak, row = total + x, min(lowest, x), max(peak, abs(x)), row + 1
                x = sign * tile[group, row, lane] if row < periods else np.nan
            out[event_count, CELL], out[event_count, START], out[event_count, DURATION] = (
                cell,
                start,
                row - start,
            )
            out[event_count, SEVERITY], out[event_count, PEAK] = abs(total), peak
            out[event_count, INTENSITY] = abs(total) / (row - start)
            event_count += lowest <= trigger
    return event_count


@kernel
def _summarise(events: np.ndarray, out: np.ndarray) -> None:
    first = 0
    for cell in range(TILE_CELLS):
        group, lane, stop = cell // WIDTH, cell % WIDTH, first
        while stop < len(events) and events[stop, CELL] == cell:
            stop += 1
        count = stop - first
        apart = events[stop - 1, START] - events[first, START] if count > 1 else np.nan
        out[group, 0, lane], out[group, 1, lane] = count, apart / (count - 1)
        for measure in range(len(MEASURES)):
            low, total, high = np.inf, 0.0, -np.inf
            for event in range(first, stop):
                x = events[event, DURATION + measure]
                low, total, high = min(low, x), total + x, max(high, x)
            out[group, 2 + 3 * measure, lane] = low if count else np.nan
            out[group, 3 + 3 * measure, lane] = total / count
            out[group, 4 + 3 * measure, lane] = high if count else np.nan
        first = stop


@kernel
def _class_shares(tile: np.ndarray, edges: np.ndarray, out: np.ndarray) -> None:
    """Fill the rows of `out` after the summary. A cell with no data has no count either."""
    for group in range(GROUPS):
        known, drier = splat(0.0), splat(0.0)
        for row in range(tile.shape[1]):
            known += where(load(tile, (group, row)) < np.inf, 1.0, 0.0)
        for code in range(len(edges) + 1):
            below, edge = splat(0.0), edges[code] if code < len(edges) else np.inf
            for row in range(tile.shape[1]):
                x = load(tile, (group, row))
                below += where(x <= edge if edge < 0 else x < edge, 1.0, 0.0)
            store(out, (group, SUMMARY_ROWS + code), (below - drier) / known)
            drier = below
        store(out, (group, 0), load(out, (group, 0)) * known / known)


def _in_type_of(block: np.ndarray, rule: Rule) -> tuple[float, float, float, bool]:
    # In float32, -1.3 is not float64's -1.3.
    threshold, trigger = (float(block.dtype.type(x)) for x in rule[1:3])
    return rule.sign, threshold, trigger, rule.starts_at_trigger


def _event_buffer(periods: int) -> np.ndarray:
    return np.empty((TILE_CELLS * (periods // 2 + 1) + 1, 2 + len(MEASURES)))


def events_block(block: np.ndarray, rule: Rule) -> np.ndarray:
    """A row of CELL, START and the MEASURES for each event of a (periods, cells) block."""
    tile, buffer, pieces = empty_tile(len(block)), _event_buffer(len(block)), []
    for start in tile_starts(block):
        load_tile(block, start, tile)
        pieces.append(buffer[: _find_events(tile, *_in_type_of(block, rule), buffer)].copy())
        pieces[-1][:, CELL] += start
    return np.concatenate([buffer[:0], *pieces])


def statistics_block(block: np.ndarray, rule: Rule, edges: tuple[float, ...]) -> np.ndarray:
    """The SUMMARY_ROWS, then the share of periods in each class, for each cell."""
    tile, buffer = empty_tile(len(block)), _event_buffer(len(block))
    out, own_edges = empty_tile(SUMMARY_ROWS + len(edges) + 1), np.array(edges, block.dtype)
    result = np.full((out.shape[1], block.shape[1]), np.nan, np.float32)
    for start in tile_starts(block):
        load_tile(block, start, tile)
        if not is_empty(tile):
            _summarise(buffer[: _find_events(tile, *_in_type_of(block, rule), buffer)], out)
            _class_shares(tile, own_edges.astype(float), out)
            store_tile(out, start, np.inf, result)
    return result
