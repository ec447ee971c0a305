"""Day length and radiation, by latitude and kind of period."""

from typing import NamedTuple

import numpy as np

from ...periods.axis import TimeAxis
from ...periods.calendars import mid_month_days
from ...periods.step import MONTH


def _sunset_angle(latitude: np.ndarray, declination: np.ndarray) -> np.ndarray:
    return np.arccos(np.clip(-np.tan(latitude) * np.tan(declination), -1.0, 1.0))


class SunCalendar(NamedTuple):
    """A record has only a few kinds of period, each a day of the year and a length (kinds, 1)."""

    kinds: np.ndarray
    middles: np.ndarray
    lengths: np.ndarray

    @classmethod
    def of(cls, axis: TimeAxis) -> "SunCalendar":
        """The kind of every period from the axis's first to its last."""
        step, calendar, periods = axis.step, axis.calendar, np.arange(axis.first, axis.last + 1)
        lengths = step.lengths(periods, calendar)
        if step == MONTH:
            middles = mid_month_days(periods, calendar)
        else:
            new_years = step.starts(step.first_of(step.year_of(periods)), calendar)
            middles = step.starts(periods, calendar) - new_years + (lengths + 1) / 2
            middles *= 365 / 360 if calendar == "360_day" else 1
        pairs = [middles, lengths]
        distinct, kinds = np.unique(pairs, axis=1, return_inverse=True)
        return cls(kinds.ravel(), distinct[0, :, None], distinct[1, :, None])

    def daylight(self, degrees: np.ndarray) -> np.ndarray:
        """Thornthwaite's K (kinds, cells): hours of daylight over 12, times days over 30."""
        latitude, cells = np.unique(np.radians(degrees, dtype=float), return_inverse=True)
        declination = 0.4093 * np.sin(2 * np.pi * self.middles / 365 - 1.405)
        factors = _sunset_angle(latitude, declination) * (2 / np.pi) * self.lengths / 30
        return factors.take(cells, axis=1)

    def radiation(self, degrees: np.ndarray) -> np.ndarray:
        """A period's extraterrestrial radiation as mm of water (kinds, cells)."""
        return np.asarray(0.408 * self.day(degrees)[0] * self.lengths)

    def day(self, degrees: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A day's radiation in MJ/m² and hours of light (kinds, cells): FAO-56's eqs. 21 and 34."""
        latitude, cells = np.unique(np.radians(degrees, dtype=float), return_inverse=True)
        season = 2 * np.pi * self.middles / 365
        declination = 0.409 * np.sin(season - 1.39)
        sunset = _sunset_angle(latitude, declination)
        height = sunset * np.sin(latitude) * np.sin(declination)
        height += np.cos(latitude) * np.cos(declination) * np.sin(sunset)
        megajoules = 24 * 60 / np.pi * 0.0820 * (1 + 0.033 * np.cos(season)) * height
        hours = sunset * (24 / np.pi)
        return np.maximum(megajoules, 0.0).take(cells, axis=1), hours.take(cells, axis=1)
