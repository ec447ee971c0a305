"""Flash droughts: those into which an index falls fast."""

from numbers import Real
from typing import NamedTuple

import numpy as np
import scipy

from ...errors import InputError
from ...periods.short_steps import USUAL_DAYS
from ...periods.step import Step

# What stands in a period that is known, and is part of no flash drought.
_NO_EVENT = 1.0


class Flash(NamedTuple):
    """A fall by `drop` within so many `periods`, down to `level` or below."""

    drop: float
    periods: int
    level: float

    @classmethod
    def checked(cls, drop: float, weeks: float, level: float, step: Step) -> "Flash":
        """From a user's options, for an index of some step."""
        for name, value, example in (("drop", drop, 2), ("weeks", weeks, 4)):
            if not isinstance(value, Real) or not 0 < value < np.inf:
                raise InputError(f"{name} {value!r} is not above 0; pass one such as {example}")
        if level >= 0:
            raise InputError(f"trigger {level:g} is no drought; pass one such as -1")
        periods = weeks * USUAL_DAYS["week"] / USUAL_DAYS[step.name]
        if periods < 1:
            raise InputError(
                f"a {step.adjective} index cannot show a fall within {weeks:g} weeks; choose a "
                "shorter --step (step=), or more weeks"
            )
        return cls(float(drop), round(periods), float(level))

    def isolated(self, values: np.ndarray) -> np.ndarray:
        """A (periods, cells) block that is below 0 only in its flash droughts.

        One starts where the index is at the level after such a fall, and lasts while it stays so.
        """
        known = np.where(np.isnan(values), -np.inf, values)
        # The highest of each period and of so many before it.
        highest = scipy.ndimage.maximum_filter1d(
            known, self.periods + 1, 0, mode="nearest", origin=self.periods // 2
        )
        rows = np.arange(len(values), dtype=np.int32)[:, None]
        is_drought = values <= self.level
        has_fallen = is_drought & (highest - values >= self.drop)
        last_fall = np.maximum.accumulate(np.where(has_fallen, rows, -1))
        last_relief = np.maximum.accumulate(np.where(is_drought, -1, rows))
        result = np.where((last_fall > last_relief) | np.isnan(values), values, _NO_EVENT)
        result.flags.writeable = False
        return result
