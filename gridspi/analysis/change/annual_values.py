"""Annual values, and the time axis of values that may be annual."""

import numpy as np
import xarray as xr

from ...errors import InputError
from ...periods.axis import TimeAxis, check_numbers
from ...periods.calendars import MOST_YEARS, STANDARD
from ...periods.step import MONTH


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
    years, step = axis.years, axis.step
    grouped = values.reset_coords(drop=True).assign_coords(year=(axis.dim, years))
    if len(set(years)) == len(years):
        return grouped if axis.dim == "year" else grouped.swap_dims({axis.dim: "year"})
    totals = grouped.groupby("year").sum(skipna=False).assign_attrs(values.attrs)
    held, counts = np.unique(years, return_counts=True)
    is_whole = counts == step.first_of(held + 1) - step.first_of(held)
    divisors = np.where(is_whole, 1 if summed else counts, np.nan)
    dtype = np.result_type(totals.dtype, np.float32)
    return totals.copy(data=(totals.variable / xr.Variable("year", divisors.astype(dtype))).data)
