"""Telling weather from undeclared fill values and wrong units."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, warn
from ..interpretation.auxiliaries import AUXILIARIES
from ..stored.lengths import DAILY


class Limits(NamedTuple):
    """What the weather can do, in mm or °C.

    More impossible values than the `tolerated` share are a wrong unit, and not a few slips.
    """

    lowest: float
    highest: float
    tolerated: float


# The records are -89.2 °C and 56.7 °C.
TEMPERATURE = Limits(-95.0, 65.0, 0.01)
# In mm a step, for steps longer than a day and for the rest. The records are 9,300 a month and
# 1,825 a day. Rain that is only in part too high is left to the check against its place.
_WATER = {
    "pr": (Limits(-0.05, 9_500.0, 0.5), Limits(-0.05, 2_000.0, 0.5)),
    "pet": (Limits(-200.0, 1_500.0, 0.5), Limits(-30.0, 100.0, 0.5)),
}
# They can be a month's rain, and more often stand for "missing".
COMMON_CODES = (888.8, 999.0, 999.9, 999.99)


def limits_of(role: str, cadence: float) -> Limits:
    """For one step of a variable."""
    if role in AUXILIARIES:
        return Limits(*AUXILIARIES[role].limits, TEMPERATURE.tolerated)
    if role not in _WATER:
        return TEMPERATURE
    long_steps, short_steps = _WATER[role]
    return long_steps if cadence > DAILY else short_steps


def look_like_fills(raw: np.ndarray) -> np.ndarray:
    """Where stored values are such as -9999, 32767 or 1e20."""
    size = np.abs(raw)
    is_fill = size > 1e8
    large = size >= 99
    codes = (999, 9999, 99999, 999999, 8888, 32767, 32768)
    is_code = np.isin(np.floor(size[large] + 0.005), codes) | (size[large] == 10000)
    is_code |= (raw[large] < 0) & np.isin(np.floor(size[large]), (99, 1000))
    is_fill[large] |= is_code
    return np.asarray(is_fill)


def equal_to_any(raw: np.ndarray, codes: Iterable[float]) -> np.ndarray:
    """Where values are one of the codes, as their own type holds those."""
    is_equal = np.zeros(raw.shape, bool)
    for code in codes:
        is_equal |= raw == raw.dtype.type(code)
    return is_equal


def isolated(codes: tuple[float, ...], sample: np.ndarray) -> tuple[float, ...]:
    """Those of the codes that the sample's other values keep well away from."""
    if not codes:
        return ()
    weather = sample[np.isfinite(sample) & ~equal_to_any(sample, codes)]
    if not weather.size:
        return ()
    middle = weather.mean()
    return tuple(code for code in codes if np.abs(weather - code).min() > 0.25 * abs(code - middle))


def if_it_holds(
    valid_range: tuple[float, float] | None, sample: np.ndarray
) -> tuple[float, float] | None:
    """A declared range, unless so many values lie outside that it was written for others."""
    if valid_range is None:
        return None
    weather = sample[np.isfinite(sample) & ~look_like_fills(sample)]
    outside = np.count_nonzero((weather < valid_range[0]) | (weather > valid_range[1]))
    return valid_range if outside <= max(1, 0.05 * weather.size) else None


def lowest(values: np.ndarray) -> Any:
    """Of the values that are not NaN. It costs far less than a mask does."""
    return np.fmin.reduce(values, axis=None, initial=np.inf)


def highest(values: np.ndarray) -> Any:
    """Like `lowest`."""
    return np.fmax.reduce(values, axis=None, initial=-np.inf)


def are_within(values: np.ndarray, limits: Limits) -> bool:
    """Whether no value is impossible."""
    return not (lowest(values) < limits.lowest or highest(values) > limits.highest)


def refuse_many(
    raw: np.ndarray, converted: np.ndarray, limits: Limits, what: str, remedy: str
) -> None:
    """An error if many values are impossible and are not fill values."""
    too_low, too_high = converted < limits.lowest, converted > limits.highest
    if not (too_low.any() or too_high.any()):
        return
    is_weather = ~np.isnan(raw) & ~(look_like_fills(raw) & (too_low | too_high))
    weather = raw[is_weather]
    count = np.count_nonzero(weather)
    low_remedy = remedy
    if limits is not TEMPERATURE:
        low_remedy = "pass amounts of water, and name any code for missing with --missing"
    for impossible, share, advice in (
        (too_low, 0.01, low_remedy),
        (too_high, limits.tolerated, remedy),
    ):
        if np.count_nonzero(impossible & is_weather) > max(1, share * count):
            raise InputError(
                f"{what} ranges from {weather.min():.6g} to {weather.max():.6g}, "
                f"which is impossible in that unit; {advice}"
            )


def blank_impossible(converted: np.ndarray, limits: Limits, what: str) -> np.ndarray:
    """`converted` with NaN where it is outside the limits, and a warning if it is."""
    if are_within(converted, limits):
        return converted
    impossible = (converted < limits.lowest) | (converted > limits.highest)
    warn(f"{what} has impossible values, such as an undeclared -9999; they are taken as missing")
    return np.where(impossible, np.nan, converted)
