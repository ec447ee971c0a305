"""Annual values, and the time axis of values that may be annual."""

import numpy as np
import xarray as xr

from ..errors import InputError
from ..periods.axis import TimeAxis, check_numbers
from ..periods.calendars import MOST_YEARS, STANDARD
from ..periods.step import MONTH


def timeline(values: xr.DataArray, what: str = "values") -> TimeAxis:
    """Each value's month. Whole years along "year" or "time", as groupby leaves, are Januaries."""
    check_numbers(values, what)
    for dim in ("year", "time"):
        if dim in values.dims and dim in values.coords and values[dim].dtype.kind in "iu":
            years = values[dim].values.astype(np.int64)
            if len(set(years)) < len(years) or np.ptp(years) > MOST_YEARS:
                raise InputError(f"{dim!r} of {what} is not a list of years; give it dates")
            return TimeAxis(dim, MONTH.first_of(years), STANDARD)
    return TimeAxis.of(values, what)


def stride_of(axis: TimeAxis) -> int:
    """How many periods apart the values are, but for gaps."""
    return int(np.gcd.reduce(axis.periods - axis.first))


def annual_values(values: xr.DataArray, *, summed: bool = False) -> xr.DataArray:
    """The mean or total of each year that has all its periods. Annual values stay as they are."""
    axis = timeline(values)
    years, slots = axis.years, axis.step.slots
    grouped = values.reset_coords(drop=True).assign_coords(year=(axis.dim, years))
    if len(set(years)) == len(years):
        return grouped if axis.dim == "year" else grouped.swap_dims({axis.dim: "year"})
    totals = grouped.groupby("year").sum(min_count=slots).assign_attrs(values.attrs)
    return totals if summed else totals.copy(data=totals.data / slots)
