"""Potential evapotranspiration. The sun's part comes in as a small table, by kind of month."""

import numpy as np

from .fitting.sample import Span, first_row
from .jit import kernel
from .vectors.lanes import any_lane, at_least, at_most, load, polynomial, splat, sqrt, store, where
from .vectors.special_functions import exp, log, quick_exp, quick_log
from .vectors.tiles import GROUPS, empty_tile, load_tile, store_tile, tile_starts

# As the heat index tends to 0 the formula tends to infinity; see docs/methods.md.
LEAST_HEAT_INDEX = 2.0

_EXPONENT = (0.49239, 0.01792, -7.71e-5, 6.75e-7)
_HOT_FROM = 26.5
_HOT_CURVE = (-415.85, 32.24, -0.43)
_HOT_VERTEX = -_HOT_CURVE[1] / (2 * _HOT_CURVE[2])


@kernel
def _heat_index(
    tile: np.ndarray, first_period: int, start: int, stop: int, out: np.ndarray
) -> None:
    for group in range(GROUPS):
        heat = splat(0.0)
        for month in range(12):
            count, total = splat(0.0), splat(0.0)
            for row in range(first_row(first_period, start, month, 12), stop, 12):
                x = load(tile, (group, row))
                count += where(x == x, 1.0, 0.0)
                total += where(x == x, x, 0.0)
            normal = total / count
            heat += where(normal > 0.0, exp(1.514 * log(normal / 5.0)), 0.0 * normal)
        store(out, (group, 0), heat)


@kernel
def _thornthwaite(
    tile: np.ndarray, heat_index: np.ndarray, daylight: np.ndarray, kinds: np.ndarray, hot: bool
) -> None:
    for group in range(GROUPS):
        heat = load(heat_index, (group, 0))
        bounded = at_least(heat, LEAST_HEAT_INDEX)
        power, gain = polynomial(bounded, _EXPONENT), 10.0 / bounded
        for row in range(tile.shape[1]):
            x = load(tile, (group, row))
            pet = 16.0 * quick_exp(power * quick_log(x * gain))
            if hot:
                pet = where(x >= _HOT_FROM, polynomial(at_most(x, _HOT_VERTEX), _HOT_CURVE), pet)
            pet = where((x > 0.0) & (heat > 0.0), pet, abs(0.0 * x * heat))
            store(tile, (group, row), pet * load(daylight, (group, kinds[row])))


@kernel
def _hargreaves(low: np.ndarray, high: np.ndarray, sun: np.ndarray, kinds: np.ndarray) -> bool:
    narrowest = splat(0.0)
    for group in range(GROUPS):
        for row in range(low.shape[1]):
            coldest, warmest = load(low, (group, row)), load(high, (group, row))
            narrowest = at_most(narrowest, warmest - coldest)
            warmth = at_least(0.5 * (coldest + warmest) + 17.8, 0.0)
            pet = 0.0023 * warmth * sqrt(warmest - coldest) * load(sun, (group, kinds[row]))
            store(low, (group, row), pet)
    return any_lane(narrowest < 0.0)


def thornthwaite_block(
    celsius: np.ndarray,
    daylight: np.ndarray,
    kinds: np.ndarray,
    span: Span,
    hot_branch: bool,
    given_heat: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """PET (months, cells) and the heat index (cells). Row t's factor K is `daylight[kinds[t]]`."""
    tile, factors, heat = empty_tile(len(celsius)), empty_tile(len(daylight)), empty_tile(1)
    pet, heat_index = np.empty(celsius.shape, np.float32), np.empty((1, celsius.shape[1]))
    for start in tile_starts(celsius):
        load_tile(celsius, start, tile)
        load_tile(daylight, start, factors)
        if given_heat is None:
            _heat_index(tile, *span, heat)
        else:
            load_tile(given_heat[None], start, heat)
        _thornthwaite(tile, heat, factors, kinds, hot_branch)
        store_tile(tile, start, np.inf, pet)
        store_tile(heat, start, np.inf, heat_index)
    return pet, heat_index[0]


def hargreaves_block(
    minimum: np.ndarray, maximum: np.ndarray, radiation: np.ndarray, kinds: np.ndarray
) -> tuple[np.ndarray, bool]:
    """PET (months, cells), and whether any is missing because its minimum exceeds its maximum."""
    low, high, sun = empty_tile(len(minimum)), empty_tile(len(minimum)), empty_tile(len(radiation))
    pet = np.empty(minimum.shape, np.float32)
    inverted = False
    for start in tile_starts(minimum):
        load_tile(minimum, start, low)
        load_tile(maximum, start, high)
        load_tile(radiation, start, sun)
        inverted |= _hargreaves(low, high, sun, kinds)
        store_tile(low, start, np.inf, pet)
    return pet, inverted
