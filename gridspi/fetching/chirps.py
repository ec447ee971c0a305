"""CHIRPS v3's monthly rain. Of each global image, only the box's window is read."""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..errors import InputError, import_extra, warn
from ..geography.coordinates import ATTRIBUTES
from ..geography.regions import Box
from ..periods.calendars import STANDARD, year_and_month
from ..periods.step import MONTH
from . import web
from .orders import REVISED_MONTHS, Order, last_whole_month
from .year_files import YearFiles, with_months

_ROOT = "https://data.chc.ucsb.edu/products/CHIRPS/v3.0"
_TITLE, _FIRST_YEAR = "CHIRPS v3", 1981
_SPACING, _FURTHEST_LATITUDE, _COLUMNS = 0.05, 60.0, 7200
# The server turns away many more than these.
_THREADS = 3
# A preliminary image has the same name as the final one will, in another folder.
_FINAL, _PRELIMINARY = "monthly/global/cogs/{}.cog", "prelim/monthly/global/tifs/{}.tif"
_GDAL_OPTIONS = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_HTTP_TIMEOUT": web.TIMEOUT_SECONDS,
    # GDAL would otherwise remember a failure, and a revised file's old bytes.
    "CPL_VSIL_CURL_NON_CACHED": "/vsicurl/",
}


class _Image(NamedTuple):
    month: int
    values: np.ndarray
    is_preliminary: bool


def _centres(box: Box) -> dict[str, np.ndarray]:
    west, south, east, north = box
    lat = north - _SPACING * (np.arange(round((north - south) / _SPACING)) + 0.5)
    lon = west + _SPACING * (np.arange(round((east - west) / _SPACING)) + 0.5)
    return {"lat": lat.round(4), "lon": lon.round(4)}


def _window(image: Any, centres: dict[str, np.ndarray]) -> np.ndarray:
    """The cells at these centres, in two pieces if they lie across 180°."""
    grid = image.transform
    if not math.isclose(grid.a, _SPACING, rel_tol=1e-3):
        raise InputError(f"{image.name} is not on the grid of {_TITLE}; check GRIDSPI_CHIRPS_URL")
    rows = np.floor((centres["lat"] - grid.f) / grid.e).astype(int)
    columns = np.floor((centres["lon"] - grid.c) / grid.a).astype(int) % _COLUMNS
    if rows[0] < 0 or rows[-1] >= image.height or columns.max() >= image.width:
        raise InputError(f"{image.name} does not cover the box; check GRIDSPI_CHIRPS_URL")
    pieces = np.split(columns, np.flatnonzero(np.diff(columns) < 0) + 1)
    windows = (((rows[0], rows[-1] + 1), (piece[0], piece[-1] + 1)) for piece in pieces)
    values = np.hstack([image.read(1, window=window) for window in windows])
    # The sea is -9999, which not every file declares.
    return np.where(values >= 0, values, np.nan).astype(np.float32)


def _image_of(month: int, centres: dict[str, np.ndarray], order: Order) -> _Image | None:
    import rasterio

    root = os.environ.get("GRIDSPI_CHIRPS_URL", _ROOT).rstrip("/")
    name = "chirps-v3.0.{:04d}.{:02d}".format(*year_and_month(month))
    urls = {pattern: f"{root}/{pattern.format(name)}" for pattern in (_FINAL, _PRELIMINARY)}
    kind = next((x for x, url in urls.items() if web.answer_to("HEAD", url, order.say)), None)
    if kind is None:
        return None

    def read() -> np.ndarray:
        path = f"/vsicurl/{urls[kind]}"
        with rasterio.Env(**_GDAL_OPTIONS), rasterio.open(path, driver="GTiff") as image:
            return _window(image, centres)

    return _Image(month, web.retried(read, f"reading {name}", order.say), kind == _PRELIMINARY)


def _as_dataset(images: list[_Image], centres: dict[str, np.ndarray]) -> xr.Dataset:
    months, values, is_preliminary = map(np.array, zip(*images, strict=True))
    rain = {"long_name": "Precipitation", "units": "mm/month"}
    coords = {name: (name, degrees, ATTRIBUTES[name]) for name, degrees in centres.items()}
    header = {"source": _TITLE, "frequency": "mon", "license": "CC BY 4.0"}
    data = xr.Dataset({"precip": (("time", *centres), values, rain)}, coords, header)
    return with_months(data, months, is_preliminary)


def fetch_chirps(order: Order) -> list[Path]:
    """Each month's final image, or else its preliminary one."""
    import_extra("rasterio", "geotiff", f"fetching {_TITLE}")
    west, south, east, north = order.box_on_grid(_SPACING)
    box = west, max(south, -_FURTHEST_LATITUDE), east, min(north, _FURTHEST_LATITUDE)
    if box[1] >= box[3]:
        raise InputError(f"{_TITLE} covers only 60°S to 60°N; fetch era5 or era5-land")
    files, centres = YearFiles(order.out, "chirps-v3", box), _centres(box)
    months = order.months(_TITLE, _FIRST_YEAR, last_whole_month())
    lacking = files.lacking("precip", months)
    with ThreadPoolExecutor(_THREADS) as pool:
        for year in np.unique(MONTH.year_of(lacking)):
            wanted = lacking[MONTH.year_of(lacking) == year]
            order.say(f"reading {_TITLE}, {MONTH.ranges(wanted, STANDARD)}")
            images = list(filter(None, pool.map(lambda x: _image_of(x, centres, order), wanted)))
            if images:
                files.store(_as_dataset(images, centres))
    if not files.paths(months):
        raise OSError(f"the server has no file of {_TITLE} for {MONTH.ranges(months, STANDARD)}")
    overdue = files.lacking("precip", lacking[lacking <= last_whole_month() - REVISED_MONTHS])
    if len(overdue):
        warn(f"{_TITLE} has no final file for {MONTH.ranges(overdue, STANDARD)}", about=())
    return files.paths(months)
