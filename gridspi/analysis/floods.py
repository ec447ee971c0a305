"""Months with a flood, from daily discharge."""

import warnings
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import scipy  # it imports its parts on first use
import xarray as xr

from ..errors import InputError, counted, warn
from ..indices.arrays.cell_blocks import Argument, Output, map_cells
from ..indices.arrays.labels import labelled
from ..indices.arrays.pandas_objects import Values, as_data_array, like_input
from ..periods import calendars
from ..periods.axis import TimeAxis
from ..periods.step import MONTH

FEWEST_YEARS = 10
_NO_LAW, _LAW_NAME_TYPE = "none", "U12"


class _Law(NamedTuple):
    """A family for the maxima or their logarithms. An `irregular` fit is no true maximum."""

    family: str
    of_logs: bool
    irregular: Any = lambda *_: False


LAWS = {
    "gumbel": _Law("gumbel_r", False),
    "gev": _Law("genextreme", False, lambda shape, *_: abs(shape) >= 1),
    "log-normal": _Law("norm", True),
    "log-pearson3": _Law("pearson3", True, lambda skew, *_: abs(skew) >= 2),
}


def _aic_and_level(law: _Law, maxima: np.ndarray, return_period: float) -> tuple[float, float]:
    """A law's AIC, which is infinite where it does not fit, and its level."""
    if np.ptp(maxima) == 0 or (law.of_logs and maxima.min() <= 0):
        return np.inf, np.nan
    family = getattr(scipy.stats, law.family)
    x = np.log(maxima) if law.of_logs else maxima
    # Standardised values, and a start near no skew, keep the optimiser on its way.
    unit = (x - x.mean()) / x.std()
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        fit = family.fit(unit, *[0.01] * family.numargs, loc=0, scale=1)
        cost = family.nnlf(fit, unit) + len(x) * np.log(x.std())
    if law.irregular(*fit) or not cost < np.inf:
        return np.inf, np.nan
    level = x.mean() + x.std() * family.isf(1 / return_period, *fit)
    if law.of_logs:
        cost, level = cost + x.sum(), np.exp(level)
    return 2 * (len(fit) + cost), level


def flood_level(maxima: np.ndarray, return_period: float) -> tuple[float, str]:
    """The level of the return period under the best of LAWS by AIC, and that law's name."""
    best_aic, best_level, best_name = np.inf, np.nan, _NO_LAW
    for name, law in LAWS.items():
        aic, level = _aic_and_level(law, maxima, return_period)
        if aic < best_aic:
            best_aic, best_level, best_name = aic, level, name
    return best_level, best_name


def _daily_axis(discharge: xr.DataArray) -> TimeAxis:
    """The month of each day."""
    axis = TimeAxis.unchecked(discharge, "discharge", MONTH)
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

    def _level(self, annual_maxima: np.ndarray, has_values: bool) -> tuple[float, str]:
        sample = annual_maxima[~np.isnan(annual_maxima)]
        if self.is_one_series:
            self._check_years(len(sample))
        if len(sample) >= self.years_needed:
            return flood_level(sample, self.return_period)
        if has_values:
            warn(
                f"some cells have under {self.years_needed} complete years, so no month of "
                "theirs is known"
            )
        return np.nan, _NO_LAW

    def __call__(self, block: np.ndarray) -> list[np.ndarray]:
        cells = block.shape[1]
        usable = (block >= 0) & (block < np.inf)
        peaks, days = np.zeros((2, len(self.months), cells))
        np.maximum.at(peaks, self.month_of_day, np.where(usable, block, 0))
        np.add.at(days, self.month_of_day, usable)
        is_whole = days == self.lengths[:, None]
        maxima = np.where(is_whole, peaks, np.nan).reshape(-1, MONTH.slots, cells).max(axis=1)
        levels, laws = np.empty(cells), np.empty(cells, _LAW_NAME_TYPE)
        for cell in range(cells):
            levels[cell], laws[cell] = self._level(maxima[:, cell], bool(usable[:, cell].any()))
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
