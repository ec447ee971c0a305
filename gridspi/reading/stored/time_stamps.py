"""A file's time axis, as days since 1970 in its own calendar."""

import re
from pathlib import PurePath
from typing import NamedTuple

import cftime
import numpy as np
import xarray as xr

from ...errors import InputError, listed
from ...periods import calendars
from ...periods.step import MONTH
from ..files.name_dates import date_in
from ..interpretation.units import DAY
from .lengths import DAILY, DEKAD, MINUTE, PENTAD, SHORTEST_MONTH

_SECONDS = {"ns": 1e-9, "nano": 1e-9, "micro": 1e-6, "milli": 1e-3, "s": 1, "min": 60, "h": 3600}
_SECONDS["d"] = DAY
_PREFERRED = ("valid_time", "time", "date")
_DATE_ATTRIBUTES = r"begindate|rangebeginningdate|time_coverage_start|start_?date|fileheader"
# Years 0 to 9999, in any calendar.
_EARLIEST_DAY, _LATEST_DAY = -721_000, 2_890_000


class TimeStamps(NamedTuple):
    """`dim` is None where the file is one step with a scalar time. `bounds` is (steps, 2)."""

    name: str
    dim: str | None
    days: np.ndarray
    bounds: np.ndarray | None
    calendar: str
    # How far apart the values were that each step was made of, where the bounds show that.
    sampling: float | None = None
    # The file names bounds that it does not have.
    has_lost_bounds: bool = False


def _units(variable: xr.Variable) -> str:
    return str(variable.attrs.get("units", variable.attrs.get("Units", ""))).strip()


def _is_decoded(variable: xr.Variable) -> bool:
    return variable.dtype.kind in "MO" and calendars.holds_dates(variable.values)


def _is_time(name: str, variable: xr.Variable) -> bool:
    dated = name.lower() in _PREFERRED and variable.dtype.kind in "fiu"
    if variable.ndim > 1:
        return False
    return dated or " since " in _units(variable).lower() or _is_decoded(variable)


def _from_digits(numbers: np.ndarray, calendar: str) -> np.ndarray:
    dates = np.floor(numbers).astype(np.int64)
    dates = dates * 100 + 1 if dates.max() < 1e6 else dates
    year, month, day = dates // 10000, dates // 100 % 100, dates % 100
    if not ((year >= 1000) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1)).all():
        raise ValueError("it has no unit such as 'days since 1900-01-01', and is not YYYYMMDD")
    return (
        calendars.month_starts(calendars.month_ordinal(year, month), calendar)
        + day
        - 1
        + numbers % 1
    )


def _from_months(numbers: np.ndarray, origin: str, calendar: str) -> np.ndarray:
    if np.abs(numbers).max() > 120_000:
        raise ValueError("it runs past the year 9999")
    months = MONTH.parse(origin.split()[0]) + np.floor(numbers + 1e-3).astype(np.int64)
    part = np.maximum(numbers - np.floor(numbers + 1e-3), 0)
    lengths = calendars.month_lengths(months, calendar)
    return calendars.month_starts(months, calendar) + np.floor(part * lengths)


def _as_days(numbers: np.ndarray, units: str, calendar: str) -> np.ndarray:
    if calendars.holds_dates(numbers):
        numbers, units = calendars.days_of(numbers), calendars.EPOCH
    numbers = numbers.astype(np.float64)
    if not np.isfinite(numbers).all():
        raise ValueError("it has blank dates")
    unit, since, origin = re.sub(r"(?i) since ", " since ", units).partition(" since ")
    if not since:
        return _from_digits(numbers, calendar)
    if unit.lower().startswith("month"):
        return _from_months(numbers, origin, calendar)
    seconds = next((n for name, n in _SECONDS.items() if unit.lower().startswith(name)), None)
    if seconds is None:
        raise ValueError(f"it counts {unit}, not months or less")
    reckoning = calendars.STANDARD if calendar == calendars.PERSIAN else calendar
    origin = re.sub(r"^(\d{4}-\d\d?)$", r"\1-01", origin.strip())
    # Local time is kept, since a month that starts at local midnight is that month.
    origin = re.sub(r"(?<=:\d\d)(\.\d+)? ?(utc)? ?[+-]\d\d?(:?\d\d)?$", "", origin, flags=re.I)
    start = cftime.num2date(0, f"days since {origin}", reckoning)
    days = numbers * (seconds / DAY) + float(cftime.date2num(start, calendars.EPOCH, reckoning))
    if days.min() < _EARLIEST_DAY or days.max() > _LATEST_DAY:
        raise ValueError("it runs outside the years 0 to 9999")
    # To the minute, so that midnight is midnight whatever the unit's rounding.
    return np.round(days * 1440) / 1440


def _bounds_of(dataset: xr.Dataset, name: str, time: xr.Variable) -> xr.Variable | None:
    names = ((time.attrs | time.encoding).get("bounds"), f"{name}_bnds", f"{name}_bounds")
    found = (dataset.variables[n] for n in names if n in dataset.variables)
    return next((bounds for bounds in found if bounds.size == 2 * time.size), None)


def _date_in_header(dataset: xr.Dataset, label: str) -> xr.Variable | None:
    """The date of a file that is one map, from its attributes or else its name."""
    texts = [
        str(text).partition("StartGranuleDateTime=")[2] or str(text)
        for key, text in dataset.attrs.items()
        if re.fullmatch(_DATE_ATTRIBUTES, key.lower())
    ]
    for text in texts:
        if match := re.match(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d)?", text):
            return xr.Variable((), 0.0, {"units": f"days since {match[0]}"})
    date = date_in(PurePath(label).name)
    if date is None or len(date.third) == 1:
        return None
    return xr.Variable((), 0.0, {"units": f"days since {date.year}-{date.month}-{date.third or 1}"})


def _time_variables(dataset: xr.Dataset, variable: str, label: str) -> dict[str, xr.Variable]:
    sizes = dataset[variable].sizes
    times = {
        str(name): time
        for name, time in dataset.variables.items()
        if _is_time(str(name), time) and name != variable
    }
    along = {name: time for name, time in times.items() if set(time.dims) <= set(sizes)}
    long_dims = [str(dim).lower() for dim, size in sizes.items() if size > 1]
    if along or len(long_dims) > 2 or any("time" in dim for dim in long_dims):
        return along
    beside = {name: time.squeeze() for name, time in times.items() if time.size == 1}
    in_header = None if beside else _date_in_header(dataset, label)
    return beside if in_header is None else {"time": in_header}


def _trusted_bounds(
    days: np.ndarray, bounds: np.ndarray, calendar: str
) -> tuple[np.ndarray | None, float | None]:
    """Bounds unless they are an accident of processing, and the sampling that they show."""
    order = np.argsort(days)
    starts, ends = bounds[order].T
    spacing = float(np.median(np.diff(days[order]))) if len(days) > 1 else 0.0
    length = float(np.median(ends - starts))
    if not (ends > starts).any():
        # CDO's bounds are the first and last instant that it reduced, here the same one.
        return None, np.inf
    is_outside = (days[order] < starts - MINUTE) | (days[order] > ends + MINUTE)
    if length < spacing / 2 and is_outside.mean() > 0.5:
        return None, None  # xarray has averaged them with the values
    if length >= SHORTEST_MONTH:
        firsts = calendars.month_starts(calendars.months_of(starts + 10, calendar), calendar)
        is_centred = np.abs((starts + ends) / 2 - days[order]) < 2
        if ((np.abs(starts - firsts) > 10) & is_centred).mean() > 0.5:
            return None, None  # guessed as half-way between the stamps
    gap = float(np.min(starts[1:] - ends[:-1], initial=np.inf))
    if length > 15 and 2.5 < gap < 11.5:
        return bounds, DEKAD if gap > 7.5 else PENTAD
    # An end such as 23:59:59 is only a way to write midnight.
    return bounds, round(gap * 1440) / 1440 if 2 * MINUTE < gap < DAILY + MINUTE else None


def read_stamps(dataset: xr.Dataset, variable: str, label: str) -> TimeStamps:
    """The time axis of one of a dataset's variables."""
    dims, times = dataset[variable].dims, _time_variables(dataset, variable, label)
    if "climatology" in {key for time in times.values() for key in time.attrs}:
        raise InputError(f"{label} holds long-term means, not a record; pass the monthly values")
    if not times or ("step" in dims and dataset.sizes["step"] > 1):
        raise InputError(
            f"{variable!r} in {label} has no single time axis among ({listed(dims)}); "
            "pass a file with a CF time coordinate, such as 'days since 1900-01-01'"
        )
    name = min(times, key=lambda n: (-times[n].size, -times[n].ndim, (*_PREFERRED, n).index(n)))
    time = times[name]
    if time.size == 0:
        raise InputError(f"{label} has no time steps; download or copy it again")
    try:
        stated = str(time.attrs.get("calendar", calendars.STANDARD))
        if calendars.HIJRI_LABELS in dataset.variables and time.dims == ("time",):
            stated = calendars.PERSIAN
        elif _is_decoded(time):
            stated = calendars.calendar_of(time.values)
        # The IRI Data Library gives this calendar to real months that it counts one by one.
        counted = stated == "360" and _units(time).startswith("months")
        calendar = calendars.STANDARD if counted else calendars.calendar_name(stated)
        days = _as_days(time.values.ravel(), _units(time), calendar)
        bounds, edges, sampling = _bounds_of(dataset, name, time), None, None
        if bounds is not None and not bounds.isnull().values.any():
            units = _units(bounds) if " since " in _units(bounds) else _units(time)
            pairs = bounds.transpose(*time.dims, ..., missing_dims="ignore").values
            edges = np.sort(_as_days(pairs.ravel(), units, calendar).reshape(-1, 2))
            edges, sampling = _trusted_bounds(days, edges, calendar)
        ends = calendars.months_of(np.array([days.min(), days.max()]), calendar)
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"the time axis {name!r} of {label} cannot be read ({error}); mend its values, "
            "'units' or 'calendar'"
        ) from error
    if calendars.is_ordinary(ends, calendar) or (calendar.startswith("prol") and ends[0] > 19_000):
        calendar = calendars.STANDARD
    has_lost_bounds = bounds is None and "bounds" in time.attrs | time.encoding
    dim = str(time.dims[0]) if time.ndim else None
    return TimeStamps(name, dim, days, edges, calendar, sampling, has_lost_bounds)


def stamps_of_dates(dates: np.ndarray, dim: str, calendar: str) -> TimeStamps:
    """The stamps of dates that xarray or pandas has decoded."""
    return TimeStamps(dim, dim, calendars.days_of(dates), None, calendar)
