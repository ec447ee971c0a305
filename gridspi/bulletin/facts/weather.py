"""Each place's rain and temperature, against its normal."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ...analysis.normals import RAIN, TEMPERATURE
from ...maps.atlas import Atlas
from ...maps.layers.weather import LEAST_NORMAL
from .places import Places


class Weather(NamedTuple):
    """By place, in mm and °C, with NaN for what is not known."""

    rain: np.ndarray
    normal_rain: np.ndarray
    warmth: np.ndarray

    @property
    def share_of_normal(self) -> np.ndarray:
        """The rain over its normal, where that is enough to divide by."""
        return self.rain / np.where(self.normal_rain >= LEAST_NORMAL, self.normal_rain, np.nan)


class WeatherFacts:
    """`over(position, window)` is the Weather of so many months up to a position."""

    def __init__(self, atlas: Atlas, places: Places) -> None:
        self._normals, self._first, self._places = atlas.normals, atlas.axis.first, places
        self.over = cache(self._over)

    def _means(self, quantity: str, position: int, window: int) -> list[np.ndarray]:
        """The observed and the normal, over the same ground."""
        normals, places, month = self._normals, self._places, self._first + position
        if normals is None or not normals.has(quantity):
            return [np.full(len(places.names), np.nan)] * 2
        observed, normal = (
            places.flat(normals.like.copy(data=amount(quantity, month, window)))
            for amount in (normals.observed, normals.normal)
        )
        is_known = np.isfinite(observed + normal if normals.has_baseline else observed)
        return [places.means(np.where(is_known, x, np.nan)) for x in (observed, normal)]

    def _over(self, position: int, window: int) -> Weather:
        rain, normal_rain = self._means(RAIN, position, window)
        temperature, normal_temperature = self._means(TEMPERATURE, position, window)
        return Weather(rain, normal_rain, temperature - normal_temperature)
