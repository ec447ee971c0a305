"""What is asked of a provider: a box of ground, and some years."""

import datetime
import math
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from ..errors import InputError
from ..geography.regions import Box, Region
from ..geography.territories import territories
from ..periods.step import MONTH, Step
from ..periods.years import YearRange, years_text

FIRST_YEAR = 1981
# A provider may revise so many of its latest months, whether or not it has marked them.
_REVISED_MONTHS = 4
# In degrees: the Canaries and Alaska are nearer than this to their main land, and Réunion is not.
_NEAR = 15.0


class Order(NamedTuple):
    """`say` hears of the progress."""

    out: Path
    box: Box
    years: YearRange
    say: Callable[[str], None]
    for_penman_monteith: bool = False

    def box_on_grid(self, spacing: float) -> Box:
        """The box with a cell more on each side, and with its sides on multiples of `spacing`."""
        west, south = ((math.floor(x / spacing + 1e-6) - 1) * spacing for x in self.box[:2])
        east, north = ((math.ceil(x / spacing - 1e-6) + 1) * spacing for x in self.box[2:])
        if east - west >= 360:
            west, east = -180, 180 - spacing
        return round(west, 4), round(max(south, -90), 4), round(east, 4), round(min(north, 90), 4)

    def periods(self, source: str, first_year: int, last_period: int, step: Step) -> np.ndarray:
        """Those of the years that a source has."""
        first, last = self.years
        first = min(FIRST_YEAR, last or FIRST_YEAR) if first is None else first
        stop = last_period + 1 if last is None else min(step.first_of(last + 1), last_period + 1)
        periods = np.arange(step.first_of(max(first, first_year)), stop)
        if not len(periods):
            raise InputError(
                f"{source} has nothing in {years_text(self.years)}; choose --years within "
                f"{first_year}-{step.year_of(last_period)}"
            )
        return periods


def last_whole_period(step: Step) -> int:
    """The one before today's."""
    return step.parse(datetime.datetime.now(datetime.UTC)) - 1


def revised_periods(step: Step) -> int:
    """How many of a step's latest periods a provider may revise."""
    return round(_REVISED_MONTHS * step.per_year / MONTH.slots)


def box_around(region: Region, say: Callable[[str], None]) -> Box:
    """A region's bounds. A country's far territories would make those a hemisphere."""
    shapes = [region.shape]
    if region.code:
        main, *others = territories(region.shape)
        shapes = [main, *(x for x in others if shapely.dwithin(x.envelope, main.envelope, _NEAR))]
        if len(shapes) <= len(others):
            say(f"the far territories of {region.name} are left out; fetch those with --bbox")
    west, south, east, north = shapely.total_bounds(shapes).tolist()
    turn = 360 * math.floor((west + 180) / 360)
    return west - turn, south, east - turn, north
