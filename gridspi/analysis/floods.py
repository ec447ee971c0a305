"""Months with a flood, from daily discharge."""

from numbers import Real

import numpy as np
import xarray as xr

from ..errors import InputError, counted, warn
from ..indices.arrays.cell_blocks import Argument, Output, map_cells
from ..indices.arrays.labels import labelled
from ..indices.arrays.pandas_objects import Values, as_data_array, like_input
from ..kernels.flood_levels import LAWS, flood_levels
from ..periods import calendars
from ..periods.axis import TimeAxis
from ..periods.step import MONTH

FEWEST_YEARS = 10
_NO_LAW, _LAW_NAME_TYPE = "none", "U12"


def _daily_axis(discharge: xr.DataArray) -> TimeAxis:
    """The month of each day."""
    axis = TimeAxis.unchecked(discharge, "discharge", MONTH.name)
    days = np.unique(np.floor(calendars.days_of(discharge[axis.dim].values)))
    if len(days) < len(axis) or len(days) < 2 * len(set(axis.periods)):
        raise InputError("discharge is not daily; pass one value for each day")
    return axis


class _FloodFinder:
    """Works on whole calendar years, and gives back the months that the record spans."""

    def __init__(self, axis: TimeAxis, return_period: float, is_one_series: bool) -> None:
        self.return_period, self.is_one_series = return_period, is_one_series
        self.years_needed = max(FEWEST_YEARS, int(np.ceil(return_period)))
        first_year, last_year = MONTH.year_of(axis.first), MONTH.year_of(axis.last)
        self.months = np.arange(MONTH.first_of(first_year), MONTH.first_of(last_year + 1))
        self.in_record = (self.months >= axis.first) & (self.months <= axis.last)
        self.month_of_day = axis.periods - self.months[0]
        self.lengths = MONTH.lengths(self.months, axis.calendar)
        is_whole = np.bincount(self.month_of_day, minlength=len(self.months)) == self.lengths
        self._check_years(int(is_whole.reshape(-1, MONTH.slots).all(axis=1).sum()))

    def _check_years(self, years: int) -> None:
        if years < self.years_needed:
            raise InputError(
                f"discharge has {counted(years, 'complete year')}, and a "
                f"{self.return_period:g}-year flood needs {self.years_needed}; pass a longer "
                "record, or fill its gaps"
            )

    def _levels(self, maxima: np.ndarray, has_values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each cell's level, and the name of its law."""
        years = (~np.isnan(maxima)).sum(axis=0)
        if self.is_one_series:
            self._check_years(int(years[0]))
        is_long = years >= self.years_needed
        if (has_values & ~is_long).any():
            warn(
                f"some cells have under {self.years_needed} complete years, so no month of "
                "theirs is known"
            )
        levels, laws = np.full(len(years), np.nan), np.zeros(len(years), int)
        levels[is_long], laws[is_long] = flood_levels(maxima[:, is_long], self.return_period)
        return levels, np.where(np.isnan(levels), _NO_LAW, np.array(list(LAWS))[laws])

    def __call__(self, block: np.ndarray) -> list[np.ndarray]:
        cells = block.shape[1]
        usable = (block >= 0) & (block < np.inf)
        peaks, days = np.zeros((2, len(self.months), cells))
        np.maximum.at(peaks, self.month_of_day, np.where(usable, block, 0))
        np.add.at(days, self.month_of_day, usable)
        is_whole = days == self.lengths[:, None]
        maxima = np.where(is_whole, peaks, np.nan).reshape(-1, MONTH.slots, cells).max(axis=1)
        levels, laws = self._levels(maxima, usable.sum(axis=0) > 0)
        floods = peaks >= levels
        known = floods | (is_whole & ~np.isnan(levels))
        return [floods[self.in_record], known[self.in_record], levels, laws]


def flood_months(discharge: Values, *, return_period: float = 2) -> Values:
    """The months in which a day's discharge reaches the level of a return period.

    The level comes from the best by AIC of Gumbel, GEV, log-normal and log-Pearson III, fitted by
    maximum likelihood to the maxima of the complete calendar years. That takes 10 such years, and
    no fewer than the return period.

    Args:
        discharge: Daily values in any unit. Negative ones are missing.
        return_period: In years, such as 2, 5 or 10.

    Returns:
        Monthly booleans, with the coordinates `flood_level`, `flood_distribution` and `known`. A
        month that lacks days and shows no flood is not known, and `detection_scores` skips it. In
        pandas's form, such a month is NaN, and the others are 1 or 0.

    Example:
        >>> daily = climate.pr[:, 0, 0].resample(time="D").interpolate()
        >>> 15 < int(gridspi.flood_months(daily).sum()) < 75
        True
    """
    if not isinstance(return_period, Real) or not 1 < return_period < np.inf:
        raise InputError(f"return_period {return_period!r} is not usable; pass years, above 1")
    daily = as_data_array(discharge, "discharge")
    if not isinstance(daily, xr.DataArray):
        raise InputError(f"discharge is a {type(discharge).__name__}; pass an xarray.DataArray")
    axis = _daily_axis(daily)
    finder = _FloodFinder(axis, return_period, is_one_series=daily.size == len(axis))
    monthly = Output({"month": axis.span}, bool)
    outputs = [monthly, monthly, Output({}, np.float64), Output({}, _LAW_NAME_TYPE)]
    floods, known, level, law = map_cells(finder, [Argument(daily.variable, (axis.dim,))], outputs)
    if "units" in daily.attrs:
        level.attrs = {"units": daily.attrs["units"]}
    attributes = {"long_name": "month with a flood", "return_period": return_period}
    result = labelled(floods, daily, "flood", attributes)
    result = result.assign_coords(known=known, flood_level=level, flood_distribution=law)
    _, *time = MONTH.time_coordinates(finder.months[finder.in_record], axis.calendar)["time"]
    result = result.rename(month=axis.dim).assign_coords({axis.dim: (axis.dim, *time)})
    result = result.transpose(*daily.dims)
    if isinstance(discharge, xr.DataArray):
        return result
    return like_input(result.where(result.known), discharge)
