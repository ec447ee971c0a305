"""Columns that give each row's unit."""

import numpy as np

from ....errors import InputError, listed
from ...interpretation.quantities import QUANTITIES
from ...interpretation.units import temperature_unit, water_unit
from ..cells.columns import Column


def _in_millimetres(values: np.ndarray, units: Column) -> tuple[np.ndarray, str]:
    read = [unit for unit in map(water_unit, units.texts) if unit]
    if len({unit.per for unit in read}) > 1:
        raise InputError(f"{units.name!r} mixes {listed(units.texts)}; use one period for all")
    depths = np.array([unit.millimetres for unit in read])
    return values * depths[units.codes], read[0]._replace(millimetres=1.0).spelt(False)


def _in_celsius(values: np.ndarray, units: Column) -> tuple[np.ndarray, str]:
    read = np.array(
        [(unit.gain, unit.offset) for unit in map(temperature_unit, units.texts) if unit]
    )
    gains, offsets = read[units.codes].T
    return values * gains + offsets, "°C"


def unit_from(column: Column, values: np.ndarray, role: str) -> str | None:
    """The unit that a column gives these values, or None if it is about something else.

    Where its rows differ, `values` are converted in place to one unit.
    """
    is_water = QUANTITIES[role].is_water
    read = water_unit if is_water else temperature_unit
    rows = np.flatnonzero(~np.isnan(values) & column.is_filled)
    units = column.take(rows)
    if not any(map(read, units.texts)):
        return None
    for code, text in enumerate(units.texts):
        if read(text) is None:
            raise units.fault(code, "is not a known unit; mend it, or state one with --units")
    if len(set(map(read, units.texts))) == 1:
        return units.texts[0]
    values[rows], unit = (_in_millimetres if is_water else _in_celsius)(values[rows], units)
    return unit
