"""Telling weather from undeclared fill values and wrong units."""

from typing import NamedTuple

import numpy as np

from ...errors import InputError, warn


class Limits(NamedTuple):
    """What the weather can do, in mm or °C."""

    lowest: float | np.ndarray
    highest: float | np.ndarray


# The records are -89.2 °C and 56.7 °C.
TEMPERATURE = Limits(-95.0, 65.0)

# More impossible values than this share are a wrong unit, not a few slips.
_TOLERATED_SHARE = 0.01


def _look_like_fills(raw: np.ndarray) -> np.ndarray:
    size = np.abs(raw)
    marks = np.isin(np.floor(size + 0.005), (99, 999, 9999, 99999, 999999, 8888, 32767, 32768))
    return marks | np.isin(size, (1000, 10000)) | (size > 1e8)


def blank_impossible(
    raw: np.ndarray, converted: np.ndarray, limits: Limits, what: str, remedy: str | None
) -> np.ndarray:
    """`converted` with NaN where it is outside the limits, and a warning if it is.

    Given a `remedy`, it is an error when many of them are not fill values. `what` names the
    variable with its unit.
    """
    impossible = (converted < limits.lowest) | (converted > limits.highest)
    if not impossible.any():
        return converted
    if remedy is not None:
        fills = impossible & _look_like_fills(raw)
        weather = raw[~fills & ~np.isnan(raw)]
        if impossible.sum() - fills.sum() > max(1, _TOLERATED_SHARE * np.count_nonzero(weather)):
            raise InputError(
                f"{what} ranges from {weather.min():.6g} to {weather.max():.6g}, "
                f"which is impossible in that unit; {remedy}"
            )
    warn(f"{what} has impossible values, such as an undeclared -9999; they are taken as missing")
    return np.where(impossible, np.nan, converted)
