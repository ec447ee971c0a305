"""The checks of place and record, on an index function's argument, a block of cells at a time."""

from dataclasses import dataclass, replace

import numpy as np

from ...errors import warn
from ...geography.climate_zones import Usual, usual_at
from ...periods.axis import TimeAxis
from ...periods.regrouping import regrouped
from ...periods.step import MONTH
from ..interpretation.auxiliaries import EVERY_QUANTITY
from ..interpretation.meaning import Meaning
from ..interpretation.units import WaterUnit
from ..stored.lengths import AVERAGE_MONTH, MONTHLY
from ..stored.sample import Sample
from .odd_months import RegionalMonths, odd_months
from .place import TOLERATED_MISFIT, level_of
from .record_checks import warn_of

_MOST_CELLS = 64
_TOTALS = WaterUnit(1.0, "step")


@dataclass(frozen=True, eq=False)
class BlockCheck:
    """`doubts` are those that were found as the array was read."""

    what: str
    role: str
    axis: TimeAxis
    doubts: tuple[str, ...]
    # For a lazy array, whose level could not be checked then.
    usual: Usual | None = None
    is_placed: bool = False

    def with_level_of(self, lat: np.ndarray, lon: np.ndarray) -> "BlockCheck":
        """A block's own cells are not known, so it may have what is usual in any of these."""
        usual, is_placed = usual_at(lat, lon)
        chosen = is_placed if is_placed.any() else slice(None)
        driest, median, wettest, coldest, warmest = (np.asarray(x)[chosen] for x in usual)
        widest = Usual(driest.min(), median.mean(), wettest.max(), coldest.min(), warmest.max())
        return replace(self, usual=widest, is_placed=bool(is_placed.any()))

    def _check_level(self, values: np.ndarray, usual: Usual) -> None:
        nowhere = np.full(values.shape[1], np.nan)
        days = self.axis.periods * AVERAGE_MONTH
        level = level_of(Sample(values, days, nowhere, nowhere), Meaning("", _TOTALS), MONTHLY)
        if level is None or not level.mean:
            return
        level = level._replace(usual=usual, is_placed=self.is_placed)
        if level.misfit(_TOTALS, self.role) > TOLERATED_MISFIT:
            # With no figure in it, every block's warning is the same one.
            way = "high" if level.annual(_TOTALS) > level.usual_total(self.role)[1] else "low"
            warn(
                f"{self.what} is far too {way} for its place; check that its 'units' attribute "
                "is still true, since arithmetic leaves it as it was"
            )

    def __call__(self, block: np.ndarray) -> None:
        """Warn of what is odd in a (periods, cells) block in mm or °C."""
        for doubt in self.doubts:
            warn(doubt)
        if not block.size or not EVERY_QUANTITY[self.role].is_water:
            return
        values = np.ascontiguousarray(block[:, :: -(-block.shape[1] // _MOST_CELLS)])
        if self.axis.step != MONTH:
            months, axis = regrouped(values, self.axis, MONTH, summed=True)
            replace(self, axis=axis, doubts=())(months)
            return
        if self.usual is not None:
            self._check_level(values, self.usual)
        if self.role == "pr":
            order = np.argsort(self.axis.periods)
            weather = np.where((values >= 0) & (values < 1e8), values, np.nan)[order]
            for oddity in odd_months(self.axis.periods[order], RegionalMonths.of(weather), True):
                warn_of(oddity, self.what, self.axis.calendar, "if that is so, set it to NaN")
