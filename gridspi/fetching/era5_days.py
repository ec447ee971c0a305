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
from .era5 import ERA5, Fetch, Reanalysis, months_of, requests_for
from .orders import Order, last_whole_period, revised_periods
from .year_files import with_periods

_DAY = step_named("day")
_DAILY = ERA5._replace(key="era5-daily", dataset="derived-era5-single-levels-daily-statistics")
# By statistic: the variable in a request and in its answer, and its name and attributes here.
_STATISTICS = {
    "daily_sum": ("total_precipitation", "tp", "pr", {"units": "m/day"}),
    "daily_minimum": ("2m_temperature", "t2m", "tasmin", {"units": "K"}),
    "daily_maximum": ("2m_temperature", "t2m", "tasmax", {"units": "K"}),
}
_UNITS_SENT = {"tp": "m", "t2m": "K"}


class _DailyFetch(Fetch):
    def _requests_of(self, statistic: str, days: np.ndarray, last: int) -> Iterator[Request]:
        """One variable and year in each, as the service wants, and a month in hand alone."""
        base = {
            "product_type": "reanalysis",
            "variable": [_STATISTICS[statistic][0]],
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
        _, sent, name, attributes = _STATISTICS[request["daily_statistic"]]
        array = self.member_with(members, sent)[sent].transpose(
            "valid_time", "latitude", "longitude"
        )
        days = _DAY.of_dates(array.valid_time.values)
        is_asked = np.isin(_DAY.within(days, MONTH, STANDARD), months_of(request)).all()
        if (
            not is_asked
            or len(set(days)) < len(days)
            or array.attrs.get("units") != _UNITS_SENT[sent]
        ):
            raise OSError(f"the Climate Data Store has sent {sent} that is not what was asked for")
        places = self.places_of(array)
        values = (("time", *places), array.values, attributes)
        data = xr.Dataset({name: values}, places, {"source": ERA5.title, "frequency": "day"})
        # The answer does not say which days are ERA5T's, so the latest are always fetched again.
        yield with_periods(data, _DAY, days, np.zeros(len(days), bool))

    def all_that_is_lacking(self) -> list[Path]:
        last = min(
            self.service.last_period(_DAY) or last_whole_period(_DAY), last_whole_period(_DAY)
        )
        days = self.order.periods(ERA5.title, ERA5.first_year, last, _DAY)
        self.finish_queued()
        for statistic, (_, _, name, _) in _STATISTICS.items():
            recent = days[days > last - revised_periods(_DAY)]
            wanted = np.union1d(self.files.lacking(name, days), recent)
            for request in self._requests_of(statistic, wanted, last):
                self.get(request)
        return self.files.paths(days)


def fetch_days(reanalysis: Reanalysis, order: Order) -> list[Path]:
    """Each day's rain, and its lowest and highest temperature."""
    if reanalysis is not ERA5:
        raise InputError(
            f"the daily statistics of {reanalysis.title} have no rain; fetch era5, or chirps"
        )
    fetch = _DailyFetch(_DAILY, order, _DAY)
    with fetch.service.explaining():
        return fetch.all_that_is_lacking()
