"""The monthly means of ERA5 and ERA5-Land."""

from collections.abc import Hashable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..errors import InputError
from ..periods.calendars import STANDARD, month_ordinal, year_and_month
from ..periods.step import MONTH, Step
from ..reading.files.discovery import find_files
from ..reading.screening.false_drought import FAULTY_MONTHS
from ..reading.stored.variable import is_preliminary_version
from ..results.stored_run import open_stored
from .cds import CdsDataset, RefusalError, Request
from .orders import Order, last_whole_period, revised_periods
from .year_files import YearFiles, with_periods

_MEANS = "monthly_averaged_reanalysis"
# ERA5-Land accumulates from midnight, so the mean at 00:00 is that of the whole day.
_MEANS_BY_HOUR = f"{_MEANS}_by_hour_of_day"


class Variable(NamedTuple):
    """Its name in a request, its unit in the answer, and whether it accumulates."""

    asked: str
    units: str
    long_name: str
    is_amount: bool = False

    @property
    def attributes(self) -> dict[str, str]:
        """Those of its monthly means."""
        marks = {"GRIB_stepType": "avgad"} if self.is_amount else {}
        return {"long_name": self.long_name, "units": self.units, **marks}


VARIABLES = {
    "tp": Variable("total_precipitation", "m", "Total precipitation", True),
    "t2m": Variable("2m_temperature", "K", "2 metre temperature"),
    "d2m": Variable("2m_dewpoint_temperature", "K", "2 metre dewpoint temperature"),
    "ssrd": Variable("surface_solar_radiation_downwards", "J m**-2", "Solar radiation", True),
    "sp": Variable("surface_pressure", "Pa", "Surface pressure"),
    "si10": Variable("10m_wind_speed", "m s**-1", "10 metre wind speed"),
    "u10": Variable("10m_u_component_of_wind", "m s**-1", "10 metre U wind component"),
    "v10": Variable("10m_v_component_of_wind", "m s**-1", "10 metre V wind component"),
}
_USUAL, _FOR_PENMAN_MONTEITH = ("tp", "t2m"), ("d2m", "ssrd", "sp")


class Reanalysis(NamedTuple):
    """`faulty_months` are those whose monthly mean amounts are false."""

    key: str
    title: str
    dataset: str
    spacing: float
    first_year: int
    faulty_months: np.ndarray
    # The means of u and v are no use for a month's wind, so only a speed is fetched.
    winds: tuple[str, ...] = ()


ERA5 = Reanalysis(
    "era5",
    "ERA5",
    "reanalysis-era5-single-levels-monthly-means",
    0.25,
    1940,
    FAULTY_MONTHS[:0],
    ("si10",),
)
ERA5_LAND = Reanalysis(
    "era5-land", "ERA5-Land", "reanalysis-era5-land-monthly-means", 0.1, 1950, FAULTY_MONTHS
)


def months_of(request: Request) -> np.ndarray:
    """Those that a request asks for."""
    years, months = (np.array(request[key], int) for key in ("year", "month"))
    return np.ravel(month_ordinal(years[:, None], months))


def requests_for(months: np.ndarray, base: Request) -> Iterator[Request]:
    """A request is every one of its months in every one of its years, so odd years go alone."""
    years, numbers = year_and_month(months)
    alike: dict[tuple[str, ...], list[str]] = {}
    for year in np.unique(years):
        alike.setdefault(tuple(f"{n:02d}" for n in numbers[years == year]), []).append(str(year))
    for own_months, own_years in alike.items():
        yield base | {"year": own_years, "month": list(own_months)}


def _halves(request: Request) -> list[Request]:
    key = "year" if len(request["year"]) > 1 else "month"
    middle = len(request[key]) // 2
    return [request | {key: half} for half in (request[key][:middle], request[key][middle:])]


class Fetch:
    """One order of a reanalysis. As it stands, that is of its monthly means."""

    def __init__(self, reanalysis: Reanalysis, order: Order, step: Step) -> None:
        self.reanalysis, self.order = reanalysis, order
        west, south, east, north = box = order.box_on_grid(reanalysis.spacing)
        self.area = [north, west, south, east]
        self.files = YearFiles(order.out, reanalysis.key, box, step)
        self.service = CdsDataset(reanalysis.dataset, order.out, order.say)

    def _requests(self, months: np.ndarray, product: str, names: list[str]) -> Iterator[Request]:
        base = {
            "product_type": [product],
            "variable": [VARIABLES[name].asked for name in names],
            "time": ["00:00"],
            "area": self.area,
            "data_format": "netcdf",
            "download_format": "unarchived",
        }
        return requests_for(months, base)

    def _variable(self, member: xr.Dataset, name: str, request: Request) -> xr.Dataset:
        """In monthly means' own terms, whichever product it is from."""
        array = member[name].transpose("valid_time", "latitude", "longitude")
        months = MONTH.of_dates(array.valid_time.values)
        is_asked = np.isin(months, months_of(request)).all() and len(set(months)) == len(months)
        if not is_asked or array.attrs.get("units") != VARIABLES[name].units:
            raise OSError(
                f"the Climate Data Store has sent {name} for {MONTH.ranges(months, STANDARD)} in "
                f"{array.attrs.get('units')!r}, which is not what was asked for"
            )
        versions = np.broadcast_to(
            member["expver"].values if "expver" in member else 1, len(months)
        )
        places = self.places_of(array)
        values = (("time", *places), array.values, VARIABLES[name].attributes)
        header = {"source": self.reanalysis.title, "frequency": "mon"}
        data = with_periods(
            xr.Dataset({name: values}, places, header),
            MONTH,
            months,
            is_preliminary_version(versions),
        )
        if VARIABLES[name].is_amount and request["product_type"] == [_MEANS]:
            return data.isel(time=~np.isin(months, self.reanalysis.faulty_months))
        return data

    @staticmethod
    def places_of(array: xr.DataArray) -> dict[Hashable, Any]:
        """Its latitudes and longitudes, without the noise in their last digits."""
        return {dim: (dim, array[dim].values.round(4), array[dim].attrs) for dim in array.dims[1:]}

    @staticmethod
    def member_with(members: list[xr.Dataset], name: str) -> xr.Dataset:
        """The file of a download that holds a variable."""
        member = next((member for member in members if name in member), None)
        if member is None or "valid_time" not in member[name].dims:
            raise OSError(f"the Climate Data Store has sent no values of {name}")
        return member

    def contents(self, members: list[xr.Dataset], request: Request) -> Iterator[xr.Dataset]:
        """Each variable that was asked for, as it is to be stored."""
        for name, variable in VARIABLES.items():
            if variable.asked in request["variable"]:
                yield self._variable(self.member_with(members, name), name, request)

    def _store(self, download: Path, request: Request) -> None:
        """A download is one NetCDF file, or a ZIP of one for each kind of variable."""
        with ExitStack() as opened:
            files = find_files(download, download.parent)
            members = [opened.enter_context(open_stored(file.path)) for file in files]
            for data in self.contents(members, request):
                if data.sizes["time"]:
                    self.files.store(data)

    def _get(self, request: Request) -> None:
        months = MONTH.ranges(months_of(request), STANDARD)
        self.order.say(f"asking for {self.reanalysis.title}, {months}")
        try:
            with self.service.downloaded(request) as download:
                self.service.forget_job()
                self._store(download, request)
        except InputError as error:
            raise OSError(f"the download of {months} could not be stored ({error})") from error

    def get(self, request: Request) -> None:
        """In as many pieces as the service's limit needs."""
        months = months_of(request)
        try:
            if len(months) == 1 or self.service.is_affordable(request):
                self._get(request)
                return
        except RefusalError as refusal:
            # The catalogue may list a month a little before it is out.
            if refusal.is_too_early and len(request["year"]) == 1:
                if len(months) > 1:
                    self.get(request | {"month": request["month"][:-1]})
                return
            if not refusal.is_too_costly or len(months) == 1:
                raise
        for half in _halves(request):
            self.get(half)

    def finish_queued(self) -> None:
        """Get what an interrupted fetch of the same box was waiting for."""
        queued = self.service.queued_request
        if queued and queued["area"] == self.area:
            self._get(queued)

    def all_that_is_lacking(self) -> list[Path]:
        """Fetch it, and return the files of the order's years."""
        reanalysis, files = self.reanalysis, self.files
        last = min(
            self.service.last_period(MONTH) or last_whole_period(MONTH), last_whole_period(MONTH)
        )
        months = self.order.periods(reanalysis.title, reanalysis.first_year, last, MONTH)
        wanted = months[months > last - revised_periods(MONTH)]
        self.finish_queued()
        names = list(_USUAL)
        if self.order.for_penman_monteith:
            names += [*_FOR_PENMAN_MONTEITH, *reanalysis.winds]
        lacking = {name: files.lacking(name, months) for name in names}
        amounts, by_hour = [name for name in names if VARIABLES[name].is_amount], months[:0]
        for name in amounts:
            by_hour = np.union1d(by_hour, np.intersect1d(lacking[name], reanalysis.faulty_months))
            lacking[name] = np.setdiff1d(lacking[name], by_hour)
        wanted = np.unique(np.concatenate([wanted, *lacking.values()]))
        for request in (
            *self._requests(wanted, _MEANS, names),
            *self._requests(by_hour, _MEANS_BY_HOUR, amounts),
        ):
            self.get(request)
        return files.paths(months)


def fetch_reanalysis(reanalysis: Reanalysis, order: Order) -> list[Path]:
    """Rain and temperature, and Penman-Monteith's inputs if they are ordered."""
    fetch = Fetch(reanalysis, order, MONTH)
    with fetch.service.explaining():
        return fetch.all_that_is_lacking()
