"""ERA5's daily statistics, for the steps that are shorter than a month."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from ..errors import InputError
from ..periods.calendars import STANDARD
from ..periods.short_steps import step_named
from ..periods.step import MONTH
from .cds import Request
from .era5 import ERA5, VARIABLES, Fetch, Reanalysis, months_of, requests_for
from .orders import Order, last_whole_period, revised_periods
from .year_files import with_periods

_DAY = step_named("day")
_DAILY = ERA5._replace(key="era5-daily", dataset="derived-era5-single-levels-daily-statistics")
# By name here: the statistic, the variable, and the unit that says what a value covers.
_USUAL = {
    "pr": ("daily_sum", "tp", "m/day"),
    "tasmin": ("daily_minimum", "t2m", "K"),
    "tasmax": ("daily_maximum", "t2m", "K"),
}
_STATISTICS = _USUAL | {
    "tdps": ("daily_mean", "d2m", "K"),
    "rsds": ("daily_sum", "ssrd", "J m-2 day-1"),
    "ps": ("daily_mean", "sp", "Pa"),
    "uas": ("daily_mean", "u10", "m s-1"),
    "vas": ("daily_mean", "v10", "m s-1"),
}


class _DailyFetch(Fetch):
    def _requests_of(self, name: str, days: np.ndarray, last: int) -> Iterator[Request]:
        """One variable and year in each, as the service wants, and a month in hand alone."""
        statistic, sent, _ = _STATISTICS[name]
        base = {
            "product_type": "reanalysis",
            "variable": [VARIABLES[sent].asked],
            "daily_statistic": statistic,
            "time_zone": "utc+00:00",
            "frequency": "1_hourly",
            "area": self.area,
        }
        months = MONTH.covering(days, _DAY, STANDARD)
        lengths = np.minimum(
            MONTH.lengths(months, STANDARD), last + 1 - MONTH.starts(months, STANDARD)
        )
        is_whole = lengths == MONTH.lengths(months, STANDARD)
        for year in np.unique(MONTH.year_of(months)):
            for kind in (is_whole, ~is_whole):
                chosen = kind & (MONTH.year_of(months) == year)
                numbers = [f"{day + 1:02d}" for day in range(lengths[chosen].max(initial=0))]
                yield from requests_for(months[chosen], base | {"day": numbers})

    def contents(self, members: list[xr.Dataset], request: Request) -> Iterator[xr.Dataset]:
        name, sent, units = next(
            (name, sent, units)
            for name, (statistic, sent, units) in _STATISTICS.items()
            if statistic == request["daily_statistic"]
            and VARIABLES[sent].asked in request["variable"]
        )
        array = self.member_with(members, sent)[sent].transpose(
            "valid_time", "latitude", "longitude"
        )
        days = _DAY.of_dates(array.valid_time.values)
        is_asked = np.isin(_DAY.within(days, MONTH, STANDARD), months_of(request)).all()
        if (
            not is_asked
            or len(set(days)) < len(days)
            or array.attrs.get("units") != VARIABLES[sent].units
        ):
            raise OSError(f"the Climate Data Store has sent {sent} that is not what was asked for")
        places = self.places_of(array)
        methods = request["daily_statistic"].replace("daily_", "time: ")
        values = (("time", *places), array.values, {"units": units, "cell_methods": methods})
        data = xr.Dataset({name: values}, places, {"source": ERA5.title, "frequency": "day"})
        # The answer does not say which days are ERA5T's, so the latest are always fetched again.
        yield with_periods(data, _DAY, days, np.zeros(len(days), bool))

    def all_that_is_lacking(self) -> list[Path]:
        last = min(
            self.service.last_period(_DAY) or last_whole_period(_DAY), last_whole_period(_DAY)
        )
        days = self.order.periods(ERA5.title, ERA5.first_year, last, _DAY)
        self.finish_queued()
        for name in _STATISTICS if self.order.for_penman_monteith else _USUAL:
            recent = days[days > last - revised_periods(_DAY)]
            wanted = np.union1d(self.files.lacking(name, days), recent)
            for request in self._requests_of(name, wanted, last):
                self.get(request)
        return self.files.paths(days)


def fetch_days(reanalysis: Reanalysis, order: Order) -> list[Path]:
    """Each day's rain, and its lowest and highest temperature, and Penman-Monteith's inputs."""
    if reanalysis is not ERA5:
        raise InputError(
            f"the daily statistics of {reanalysis.title} have no rain; fetch era5, or chirps"
        )
    fetch = _DailyFetch(_DAILY, order, _DAY)
    with fetch.service.explaining():
        return fetch.all_that_is_lacking()
