"""Palmer's soil in two layers, and each month's departure from the rain that it needed.

The work is in inches, since his constants have units. A month that is missing leaves the soil as
it was.
"""

from typing import NamedTuple

import numpy as np

from ..fitting.sample import (
    DEGENERATE,
    FEWEST_TOTALS,
    FITTED,
    NO_DATA,
    TOO_DRY,
    TOO_SHORT,
    Span,
    first_row,
)
from ..jit import inlined, kernel
from ..vectors.lanes import Lanes, at_least, at_most, load, splat, store, where
from ..vectors.special_functions import log
from ..vectors.tiles import GROUPS, empty_tile, load_amounts, load_tile, store_tile, tile_starts

MONTHS, _INCH, _LN10 = 12, 25.4, 2.302585092994046
# With less in a year, the only water is what the soil was assumed to start with.
_LEAST_RAIN = 1.0 / _INCH
# A calibration's rows, for each month. Z is the departure × WEIGHT, and for PDSI × SCALING too.
ALPHA, BETA, GAMMA, DELTA, WEIGHT, SCALING, STATUS = range(7)
FIELDS = 7
# The rows of the sums over the baseline, for each month.
_COUNT, _RAIN, _DEMAND, _USED, _RECHARGE, _RUNOFF, _LOSS, _HELD, _LOSABLE = range(9)
_SUMS = 9


class Departures(NamedTuple):
    """Z before its scaling (months, cells), and the calibration (FIELDS, MONTHS, cells)."""

    weighted: np.ndarray
    calibration: np.ndarray
    dropped_impossible: bool


@inlined
def _capacities(capacity: np.ndarray, group: int) -> tuple[Lanes, Lanes]:
    """The whole soil's, and that of the layer under the top inch."""
    whole = load(capacity, (group, 0)) / _INCH
    return whole, at_least(whole - 1.0, 0.0)


@kernel
def _run_soil(
    rain: np.ndarray,
    demand: np.ndarray,
    capacity: np.ndarray,
    first_period: int,
    start: int,
    stop: int,
    held: np.ndarray,
    losable: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Turn the inputs to inches. Store what the soil holds and could lose as each month starts."""
    for group in range(GROUPS):
        whole, deep = _capacities(capacity, group)
        top, under = splat(1.0), deep
        for row in range(sums.shape[1]):
            store(sums, (group, row), splat(0.0))
        for row in range(rain.shape[1]):
            p = load(rain, (group, row)) / _INCH
            pe = at_least(load(demand, (group, row)), 0.0) / _INCH
            store(rain, (group, row), p)
            store(demand, (group, row), pe)
            is_known = p + pe + whole < np.inf
            water = top + under
            from_both = at_most(water, top + (pe - top) * under / (1.0 + deep))
            could_lose = where(top >= pe, pe, from_both)
            store(held, (group, row), water)
            store(losable, (group, row), could_lose)

            surplus = where(is_known, at_least(p - pe, 0.0), 0.0)
            shortfall = where(is_known, at_least(pe - p, 0.0), 0.0)
            to_top = at_most(surplus, 1.0 - top)
            to_under = at_most(surplus - to_top, deep - under)
            from_top = at_most(shortfall, top)
            from_under = at_most((shortfall - from_top) * under / whole, under)
            top, under = top + to_top - from_top, under + to_under - from_under
            if start <= row < stop:
                recharge, loss = to_top + to_under, from_top + from_under
                used, runoff = where(p >= pe, pe, p + loss), surplus - to_top - to_under
                terms = (splat(1.0), p, pe, used, recharge, runoff, loss, water, could_lose)
                for field in range(_SUMS):
                    place = (group, field * MONTHS + (first_period + row) % MONTHS)
                    store(sums, place, load(sums, place) + where(is_known, terms[field], 0.0))


@inlined
def _at(table: np.ndarray, group: int, field: int, month: int) -> Lanes:
    return load(table, (group, field * MONTHS + month))


@inlined
def _ratio(actual: Lanes, potential: Lanes, of_nothing: float) -> Lanes:
    return where(potential > 0.0, actual / potential, where(actual > 0.0, 0.0, of_nothing))


@kernel
def _coefficients(sums: np.ndarray, capacity: np.ndarray, table: np.ndarray) -> None:
    for group in range(GROUPS):
        _, deep = _capacities(capacity, group)
        for month in range(MONTHS):
            water = _at(sums, group, _HELD, month)
            room = _at(sums, group, _COUNT, month) * (1.0 + deep) - water
            # What the sum's rounding leaves of a soil that is always full.
            room = where(room > 1e-9, room, 0.0)
            ratios = (
                _ratio(_at(sums, group, _USED, month), _at(sums, group, _DEMAND, month), 1.0),
                _ratio(_at(sums, group, _RECHARGE, month), room, 1.0),
                _ratio(_at(sums, group, _RUNOFF, month), water, 1.0),
                _ratio(_at(sums, group, _LOSS, month), _at(sums, group, _LOSABLE, month), 0.0),
            )
            for field in range(len(ratios)):
                store(table, (group, field * MONTHS + month), ratios[field])


@kernel
def _depart(
    rain: np.ndarray,
    demand: np.ndarray,
    held: np.ndarray,
    losable: np.ndarray,
    capacity: np.ndarray,
    first_period: int,
    table: np.ndarray,
) -> None:
    """Replace the rain by its departure."""
    for group in range(GROUPS):
        _, deep = _capacities(capacity, group)
        for row in range(rain.shape[1]):
            month, water = (first_period + row) % MONTHS, load(held, (group, row))
            needed = (
                _at(table, group, ALPHA, month) * load(demand, (group, row))
                + _at(table, group, BETA, month) * (1.0 + deep - water)
                + _at(table, group, GAMMA, month) * water
                - _at(table, group, DELTA, month) * load(losable, (group, row))
            )
            store(rain, (group, row), load(rain, (group, row)) - needed)


@kernel
def _weights(
    departures: np.ndarray,
    first_period: int,
    start: int,
    stop: int,
    sums: np.ndarray,
    table: np.ndarray,
) -> None:
    for group in range(GROUPS):
        year, annual_rain, is_usable = splat(0.0), splat(0.0), splat(0.0) == 0.0
        for month in range(MONTHS):
            annual_rain += _at(sums, group, _RAIN, month) / _at(sums, group, _COUNT, month)
        for month in range(MONTHS):
            count, size = _at(sums, group, _COUNT, month), splat(0.0)
            for row in range(first_row(first_period, start, month, MONTHS), stop, MONTHS):
                x = load(departures, (group, row))
                size += where(x == x, abs(x), 0.0) / count
            supply = _at(sums, group, _RAIN, month) + _at(sums, group, _LOSS, month)
            need = _at(sums, group, _DEMAND, month) + _at(sums, group, _RECHARGE, month)
            need += _at(sums, group, _RUNOFF, month)
            weight = 1.5 * log((need / supply + 2.8) / size) / _LN10 + 0.5
            status = where((size > 1e-9) & (weight > 0.0), FITTED, DEGENERATE)
            status = where((supply > 0.0) & ~(annual_rain < _LEAST_RAIN), status, TOO_DRY)
            status = where(count == 0.0, NO_DATA, where(count < FEWEST_TOTALS, TOO_SHORT, status))
            store(table, (group, WEIGHT * MONTHS + month), weight)
            store(table, (group, STATUS * MONTHS + month), status)
            year, is_usable = year + size * weight, is_usable & (status == FITTED)
        for month in range(MONTHS):
            weight = where(is_usable, _at(table, group, WEIGHT, month), np.nan)
            store(table, (group, WEIGHT * MONTHS + month), weight)
            store(table, (group, SCALING * MONTHS + month), 17.67 / year)


@kernel
def _weigh(departures: np.ndarray, first_period: int, table: np.ndarray) -> None:
    for group in range(GROUPS):
        for row in range(departures.shape[1]):
            weight = _at(table, group, WEIGHT, (first_period + row) % MONTHS)
            store(departures, (group, row), weight * load(departures, (group, row)))


def departures_block(
    rain: np.ndarray,
    demand: np.ndarray,
    capacity: np.ndarray,
    span: Span,
    given: np.ndarray | None = None,
) -> Departures:
    """From (months, cells) blocks and each cell's capacity, in mm. A calibration may be `given`."""
    p, pe, held, losable = (empty_tile(len(rain)) for _ in range(4))
    awc, sums, table = empty_tile(1), empty_tile(_SUMS * MONTHS), empty_tile(FIELDS * MONTHS)
    cells, dropped = rain.shape[1], False
    weighted, calibration = np.empty(rain.shape), np.empty((FIELDS * MONTHS, cells))
    for start in tile_starts(rain):
        dropped |= load_amounts(rain, start, rain[:0], p)
        load_tile(demand, start, pe)
        load_tile(capacity[None], start, awc)
        _run_soil(p, pe, awc, *span, held, losable, sums)
        if given is None:
            _coefficients(sums, awc, table)
        else:
            load_tile(given.reshape(-1, cells), start, table)
        _depart(p, pe, held, losable, awc, span.first_period, table)
        if given is None:
            _weights(p, *span, sums, table)
        _weigh(p, span.first_period, table)
        store_tile(p, start, np.inf, weighted)
        store_tile(table, start, np.inf, calibration)
    return Departures(weighted, calibration.reshape(FIELDS, MONTHS, cells), dropped)
