"""CHIRPS v3's rain. Of each global image, only the box's window is read."""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..errors import InputError, import_extra, warn
from ..geography.coordinates import ATTRIBUTES
from ..geography.regions import Box
from ..periods.calendars import STANDARD, year_and_month
from ..periods.short_steps import step_named
from ..periods.step import MONTH, Step
from . import web
from .orders import Order, last_whole_period, revised_periods
from .year_files import YearFiles, with_periods

_ROOT = "https://data.chc.ucsb.edu/products/CHIRPS/v3.0"
_TITLE, _FIRST_YEAR = "CHIRPS v3", 1981
_SPACING, _FURTHEST_LATITUDE, _COLUMNS = 0.05, 60.0, 7200
# The server turns away many more than these.
_THREADS = 3
# By step, the final images and the preliminary ones, which have the same names in other folders.
_FOLDERS = {
    "month": ("monthly/global/cogs/{}.cog", "prelim/monthly/global/tifs/{}.tif"),
    "pentad": ("pentads/global/cogs/{}.cog", "prelim/pentads/global/tifs/{}.tif"),
    "dekad": ("dekads/global/tifs/{}.tif", None),
}
_GDAL_OPTIONS = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_HTTP_TIMEOUT": web.TIMEOUT_SECONDS,
    # GDAL would otherwise remember a failure, and a revised file's old bytes.
    "CPL_VSIL_CURL_NON_CACHED": "/vsicurl/",
}


class _Image(NamedTuple):
    period: int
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


def _url_of(period: int, step: Step, pattern: str) -> str:
    root = os.environ.get("GRIDSPI_CHIRPS_URL", _ROOT).rstrip("/")
    month, part = divmod(period, step.slots // MONTH.slots)
    name = "chirps-v3.0.{:04d}.{:02d}".format(*year_and_month(month))
    return f"{root}/{pattern.format(name if step == MONTH else f'{name}.{part + 1}')}"


def _urls_of(period: int, step: Step) -> tuple[list[str], list[str]]:
    """The images that add up to a period's final rain, and to its preliminary."""
    final, preliminary = _FOLDERS[step.name]
    if preliminary is not None:
        return [_url_of(period, step, final)], [_url_of(period, step, preliminary)]
    pentad = step_named("pentad")
    halves = pentad.covering(np.array([period]), step, STANDARD)
    return [_url_of(period, step, final)], [_urls_of(half, pentad)[1][0] for half in halves]


def _image_of(
    period: int, step: Step, centres: dict[str, np.ndarray], order: Order
) -> _Image | None:
    import rasterio

    def read(url: str) -> np.ndarray:
        with (
            rasterio.Env(**_GDAL_OPTIONS),
            rasterio.open(f"/vsicurl/{url}", driver="GTiff") as image,
        ):
            return _window(image, centres)

    for urls, is_preliminary in zip(_urls_of(period, step), (False, True), strict=True):
        if all(web.answer_to("HEAD", url, order.say) for url in urls):
            what = f"reading {step.label(period)}"
            parts = [web.retried(partial(read, url), what, order.say) for url in urls]
            return _Image(period, np.sum(parts, axis=0), is_preliminary)
    return None


def _as_dataset(images: list[_Image], step: Step, centres: dict[str, np.ndarray]) -> xr.Dataset:
    periods, values, is_preliminary = map(np.array, zip(*images, strict=True))
    rain = {"long_name": "Precipitation", "units": "mm/month" if step == MONTH else "mm"}
    coords = {name: (name, degrees, ATTRIBUTES[name]) for name, degrees in centres.items()}
    header = {"source": _TITLE, "license": "CC BY 4.0"}
    header["frequency"] = "mon" if step == MONTH else step.name
    data = xr.Dataset({"precip": (("time", *centres), values, rain)}, coords, header)
    return with_periods(data, step, periods, is_preliminary)


def fetch_chirps(order: Order, step: Step) -> list[Path]:
    """Each period's final image, or else its preliminary one."""
    if step.name not in _FOLDERS:
        raise InputError(
            f"the days of {_TITLE} are only its pentads shared out; choose --step pentad or dekad, "
            "or fetch era5"
        )
    import_extra("rasterio", "geotiff", f"fetching {_TITLE}")
    west, south, east, north = order.box_on_grid(_SPACING)
    box = west, max(south, -_FURTHEST_LATITUDE), east, min(north, _FURTHEST_LATITUDE)
    if box[1] >= box[3]:
        raise InputError(f"{_TITLE} covers only 60°S to 60°N; fetch era5 or era5-land")
    source = "chirps-v3" if step == MONTH else f"chirps-v3-{step.name}s"
    files, centres = YearFiles(order.out, source, box, step), _centres(box)
    last = last_whole_period(step)
    periods = order.periods(_TITLE, _FIRST_YEAR, last, step)
    lacking = files.lacking("precip", periods)
    with ThreadPoolExecutor(_THREADS) as pool:
        for year in np.unique(step.year_of(lacking)):
            wanted = lacking[step.year_of(lacking) == year]
            order.say(f"reading {_TITLE}, {step.ranges(wanted, STANDARD)}")
            images = list(
                filter(None, pool.map(lambda x: _image_of(x, step, centres, order), wanted))
            )
            if images:
                files.store(_as_dataset(images, step, centres))
    if not files.paths(periods):
        raise OSError(f"the server has no file of {_TITLE} for {step.ranges(periods, STANDARD)}")
    overdue = files.lacking("precip", lacking[lacking <= last - revised_periods(step)])
    if len(overdue):
        warn(f"{_TITLE} has no final file for {step.ranges(overdue, STANDARD)}", about=())
    return files.paths(periods)
