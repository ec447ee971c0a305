"""FAO-56's reference evapotranspiration, in °C, kPa, m/s and MJ a square metre and day."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .jit import inlined, kernel
from .vectors.lanes import (
    WIDTH,
    Lanes,
    at_least,
    at_most,
    lane_sum,
    load,
    splat,
    sqrt,
    store,
    where,
)
from .vectors.special_functions import quick_exp

# The inputs. Without extremes, both LOW and HIGH are the mean temperature.
LOW, HIGH, DEW, DRIEST, DAMPEST, HUMIDITY, WIND, SUNLIGHT, SUNSHINE, PRESSURE, SOIL = range(11)
INPUTS = 11
# The counts and sums that show a misread input.
VALUES, INVERTED, DEW_ABOVE_AIR, TOO_SUNNY, RECEIVED, OFFERED = range(6)
SIGNS = 6

USUAL_WIND = 2.0
_MEGAJOULES_A_WATT = 0.0864

Blocks = tuple[np.ndarray, ...]


class Site(NamedTuple):
    """Each cell's elevation and usual pressure, and its radiation and daylight (kinds, cells)."""

    elevation: np.ndarray
    pressure: np.ndarray
    radiation: np.ndarray
    day_length: np.ndarray


@inlined
def _saturation(celsius: Lanes) -> Lanes:
    return 0.6108 * quick_exp(17.27 * celsius / (celsius + 237.3))


@inlined
def _vapour(
    inputs: Blocks, has: np.ndarray, place: tuple[int, int], coldest: Lanes, warmest: Lanes
) -> Lanes:
    """The air's vapour pressure, from that of saturation at its two extremes."""
    if has[DEW]:
        return _saturation(load(inputs[DEW], place))
    if has[DRIEST]:
        damp, dry = load(inputs[DAMPEST], place), load(inputs[DRIEST], place)
        return (coldest * damp + warmest * dry) * 0.005
    if has[HUMIDITY]:
        return (coldest + warmest) * load(inputs[HUMIDITY], place) * 0.005
    return coldest


@inlined
def _fourth_power(celsius: Lanes) -> Lanes:
    square = (celsius + 273.16) * (celsius + 273.16)
    return square * square


@kernel
def _evaporate(
    inputs: Blocks,
    has: np.ndarray,
    wind_gain: float,
    site: Site,
    kinds: np.ndarray,
    days: np.ndarray,
    out: np.ndarray,
    signs: np.ndarray,
) -> None:
    """No value depends on another, so this reads the blocks as they lie, with no tiles."""
    values, inverted, too_damp = splat(0.0), splat(0.0), splat(0.0)
    too_sunny, received, offered = splat(0.0), splat(0.0), splat(0.0)
    cells = out.shape[1]
    for row in range(len(out)):
        for start in range(0, cells, WIDTH):
            # The last lanes overlap those before them.
            cell = min(start, cells - WIDTH)
            place, sky = (row, cell), (kinds[row], cell)
            low, high = load(inputs[LOW], place), load(inputs[HIGH], place)
            mean, above = 0.5 * (low + high), load(site.radiation, sky)
            coldest, warmest = _saturation(low), _saturation(high)
            vapour = _vapour(inputs, has, place, coldest, warmest)
            inverse = 1.0 / (mean + 237.3)
            slope = 4098.0 * 0.6108 * quick_exp(17.27 * mean * inverse) * inverse * inverse
            pressure = load(site.pressure, (cell,))
            if has[PRESSURE]:
                pressure = load(inputs[PRESSURE], place)
            wind = wind_gain * load(inputs[WIND], place) if has[WIND] else splat(USUAL_WIND)

            if has[SUNLIGHT]:
                sun = at_least(load(inputs[SUNLIGHT], place), 0.0) * _MEGAJOULES_A_WATT
            elif has[SUNSHINE]:
                hours = at_least(load(inputs[SUNSHINE], place), 0.0)
                longest = load(site.day_length, sky)
                too_sunny += where(hours > longest + 0.5, 1.0, 0.0)
                sun = (0.25 + 0.5 * at_most(hours / at_least(longest, 1e-9), 1.0)) * above
            else:
                sun = 0.16 * sqrt(high - low) * above
            clear = (0.75 + 2e-5 * load(site.elevation, (cell,))) * above
            clearness = where(clear > 0.0, at_least(at_most(sun / clear, 1.0), 0.3), 0.3)
            emitted = 4.903e-9 * 0.5 * (_fourth_power(low) + _fourth_power(high))
            net = 0.77 * sun - emitted * (0.34 - 0.14 * sqrt(vapour)) * (1.35 * clearness - 0.35)
            if has[SOIL]:
                net -= load(inputs[SOIL], place)

            # Equation 6, with both sides of its fraction times the temperature in kelvin.
            gamma, kelvin = 0.000665 * pressure, mean + 273.0
            drying = gamma * 900.0 * wind * (0.5 * (coldest + warmest) - vapour)
            pet = 0.408 * slope * net * kelvin + drying
            pet = at_least(pet / ((slope + gamma * (1.0 + 0.34 * wind)) * kelvin), 0.0) * days[row]
            is_known = pet + clear < np.inf
            store(out, place, where(is_known & (low <= high), pet, np.nan))

            values += where(is_known, 1.0, 0.0)
            inverted += where(low > high, 1.0, 0.0)
            too_damp += where(vapour > 1.15 * warmest, 1.0, 0.0)
            received += where(is_known, sun, 0.0)
            offered += where(is_known, above, 0.0)
    totals = (values, inverted, too_damp, too_sunny, received, offered)
    for sign in range(SIGNS):
        signs[sign] = lane_sum(totals[sign])


def _widened(array: np.ndarray, dtype: Any) -> np.ndarray:
    """With at least a lane for each cell, and in the one form that the kernel is compiled for."""
    if (lacking := WIDTH - array.shape[-1]) > 0:
        array = np.pad(array, [*[(0, 0)] * (array.ndim - 1), (0, lacking)], constant_values=np.nan)
    array = np.ascontiguousarray(array, dtype).view()
    array.flags.writeable = False
    return array


def penman_monteith_block(
    inputs: Sequence[np.ndarray | None],
    wind_gain: float,
    site: Site,
    kinds: np.ndarray,
    days: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """PET (periods, cells) in mm, and the SIGNS. Row t has `days[t]` days and the sun `kinds[t]`.

    `wind_gain` takes the wind to 2 m.
    """
    given = {name: block for name, block in enumerate(inputs) if block is not None}
    dtype = np.result_type(*given.values())
    given = {name: _widened(block, dtype) for name, block in given.items()}
    # One that is lacking is never read, so any other can stand in its place.
    blocks = tuple(given.get(name, given[LOW]) for name in range(INPUTS))
    has = np.array([name in given for name in range(INPUTS)])
    tables = Site(*(_widened(table, float) for table in site))
    pet, signs = np.empty(given[LOW].shape, np.float32), np.empty(SIGNS)
    _evaporate(blocks, has, wind_gain, tables, kinds, days, pet, signs)
    return pet[:, : len(site.elevation)], signs
