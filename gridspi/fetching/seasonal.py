"""ECMWF's seasonal forecast of monthly rain, and the hindcasts that correct it."""

from pathlib import Path

import numpy as np
import xarray as xr

from ..choices import LONGEST_OUTLOOK
from ..errors import InputError
from ..geography.footprints import bounds_text
from ..periods.calendars import year_and_month
from ..periods.step import MONTH
from ..reading.files.discovery import find_files
from ..results.stored_run import open_stored
from .cds import CdsDataset, RefusalError, Request
from .orders import Order, last_whole_period
from .year_files import check_fetched, store_fetched

_DATASET, _SPACING = "seasonal-monthly-single-levels", 1.0
# ECMWF's own begin before the years that all of C3S's systems share, and a correction needs many.
_HINDCAST_YEARS = range(1981, 2017)
_PRODUCT = {
    "originating_centre": "ecmwf",
    "variable": ["total_precipitation"],
    "product_type": ["monthly_mean"],
}


def _dated(request: Request, years: list[int], month: int) -> Request:
    return request | {"year": list(map(str, years)), "month": [f"{month:02d}"]}


class _Fetch:
    def __init__(self, order: Order) -> None:
        self.order = order
        west, south, east, north = box = order.box_on_grid(_SPACING)
        self.area, self.content = [north, west, south, east], f"seasonal, {bounds_text(*box)}"
        self.service = CdsDataset(_DATASET, order.out, order.say)

    def system_for(self, start: int) -> str | None:
        """The latest that has a start, if that is out. Their numbers change over the years."""
        year, month = year_and_month(start)
        systems = self.service.choices(_dated(_PRODUCT, [year], month)).get("system", ())
        return max(systems, key=int, default=None)

    def _download(self, request: Request) -> xr.Dataset:
        try:
            with (
                self.service.downloaded(request) as download,
                open_stored(find_files(download, download.parent)[0].path) as file,
            ):
                data = file.load().drop_encoding()
        except InputError as error:
            raise OSError(f"the download could not be read ({error})") from error
        self.service.forget_job()
        if "tprate" not in data or "forecast_reference_time" not in data.coords:
            raise OSError("the Climate Data Store has sent no forecast of tprate")
        years, months = year_and_month(MONTH.of_dates(np.ravel(data.forecast_reference_time)))
        if set(years) != set(map(int, request["year"])) or set(months) != {int(*request["month"])}:
            raise OSError("the Climate Data Store has sent other starts than were asked for")
        return data[["tprate"]]

    def get(self, system: str, name: str, years: list[int], month: int) -> Path:
        """One file, unless it is there."""
        path = self.order.out / f"seasonal_ecmwf{system}_{name}.nc"
        if path.exists():
            with open_stored(path) as file:
                check_fetched(file, path, self.content)
            return path
        request = _dated(_PRODUCT, years, month) | {
            "system": system,
            "leadtime_month": [str(lead) for lead in range(1, LONGEST_OUTLOOK + 1)],
            "area": self.area,
            "data_format": "netcdf",
        }
        self.order.say(f"asking for ECMWF's system {system}, {name.replace('_', ' of month ')}")
        data = self._download(request)
        data["tprate"].attrs |= {"GRIB_origin": "ecmf", "GRIB_system": int(system)}
        store_fetched(data, path, self.content)
        return path

    def with_hindcasts(self, start: int) -> list[Path]:
        """A start's two files, or none if it is not out."""
        system, (year, month) = self.system_for(start), year_and_month(start)
        if system is None:
            return []
        try:
            forecast = self.get(system, MONTH.label(start), [year], month)
        except RefusalError as refusal:
            if refusal.is_too_early:
                return []
            raise
        offered = self.service.choices(_PRODUCT | {"system": system, "month": [f"{month:02d}"]})
        years = [x for x in _HINDCAST_YEARS if str(x) in offered.get("year", ())]
        if not years:
            raise OSError(f"the Climate Data Store lists no hindcasts of ECMWF's system {system}")
        return [forecast, self.get(system, f"hindcasts_{month:02d}", years, month)]


def fetch_seasonal(order: Order, start: int | None) -> list[Path]:
    """That of a start month, or else the latest that is out."""
    fetch, this_month = _Fetch(order), last_whole_period(MONTH) + 1
    starts = [this_month, this_month - 1] if start is None else [start]
    with fetch.service.explaining():
        paths = next(filter(None, map(fetch.with_hindcasts, starts)), None)
    if paths is None:
        raise InputError(
            f"the Climate Data Store has no forecast that starts in {MONTH.label(starts[-1])}; one "
            "comes out about the 6th of its month, so wait, or pass an earlier --start"
        )
    return paths
