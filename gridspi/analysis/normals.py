"""Rain and temperature over a window of time, beside what is normal for it."""

from functools import cache, lru_cache

import numpy as np
import xarray as xr

from ..kernels.fitting.sample import FEWEST_TOTALS
from ..periods.axis import TimeAxis
from ..periods.baseline import Baseline
from ..periods.step import Step

RAIN, TEMPERATURE = "pr", "tas"
_EXTREMES = ("tasmin", "tasmax")
_CACHED_VALUES = 2**23


class Normals:
    """A lazy climate, read a few maps at a time. Rain is summed, and temperature averaged.

    Windows count periods of `step`, which may be weeks of its days. There are no normals unless
    the record holds the baseline's years.
    """

    def __init__(
        self, climate: xr.Dataset, baseline: Baseline, false_periods: str, step: Step
    ) -> None:
        self._climate, self._axis, self._step = climate, TimeAxis.of(climate), step
        self.like = climate[RAIN].isel(time=0, drop=True)
        self._variables = {RAIN: [RAIN]}
        if TEMPERATURE in climate:
            self._variables[TEMPERATURE] = [TEMPERATURE]
        elif set(_EXTREMES) <= set(climate):
            self._variables[TEMPERATURE] = list(_EXTREMES)
        record, periods = Baseline.whole(self._axis), self._axis.periods
        self.has_baseline = record.first <= baseline.first and baseline.last <= record.last
        self._is_sample = baseline.holds(periods, self._axis.step) & ~np.isin(
            periods, self._axis.step.periods_in(false_periods)
        )
        # Windows that end in neighbouring periods share most of their maps.
        self._map = lru_cache(_CACHED_VALUES // self.like.size)(self._read_map)
        self._normal_of_slot = cache(self._mean_of_slot)

    def has(self, quantity: str) -> bool:
        """Whether the climate has RAIN or TEMPERATURE."""
        return quantity in self._variables

    def _read(self, quantity: str, rows: np.ndarray) -> np.ndarray:
        variables = (self._climate[name].variable for name in self._variables[quantity])
        first, *others = (x.isel(time=rows).compute().transpose("time", ...) for x in variables)
        return np.asarray((first + others[0]) / 2 if others else first)

    def _read_map(self, quantity: str, period: int) -> np.ndarray:
        rows = np.flatnonzero(self._axis.periods == period)
        return self._read(quantity, rows)[0] if len(rows) else np.full(self.like.shape, np.nan)

    def _mean_of_slot(self, quantity: str, slot: int) -> np.ndarray:
        rows = np.flatnonzero(self._is_sample & (self._axis.slots == slot) & self.has_baseline)
        total, count = np.zeros(self.like.shape), np.zeros(self.like.shape)
        batch = max(_CACHED_VALUES // self.like.size, 1)
        for start in range(0, len(rows), batch):
            values = self._read(quantity, rows[start : start + batch])
            is_known = np.isfinite(values)
            total += np.where(is_known, values, 0).sum(axis=0, dtype=float)
            count += is_known.sum(axis=0, dtype=np.int16)
        return np.asarray(total / np.where(count >= FEWEST_TOTALS, count, np.nan), np.float32)

    def _window(self, period: int, window: int) -> np.ndarray:
        periods = np.arange(period - window + 1, period + 1)
        return self._axis.step.covering(periods, self._step, self._axis.calendar)

    def observed(self, quantity: str, period: int, window: int) -> np.ndarray:
        """That of the `window` periods up to `period`. It is NaN where any of them is."""
        total, periods = np.zeros(self.like.shape), self._window(period, window)
        for earlier in periods.tolist():
            total += self._map(quantity, earlier)
        return total if quantity == RAIN else total / len(periods)

    def normal(self, quantity: str, period: int, window: int) -> np.ndarray:
        """The baseline's mean for that time of year."""
        total, periods = np.zeros(self.like.shape), self._window(period, window)
        for slot in self._axis.step.slot_of(periods).tolist():
            total += self._normal_of_slot(quantity, slot)
        return total if quantity == RAIN else total / len(periods)
