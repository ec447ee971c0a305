"""GeoTIFFs as lazy Datasets, dated by their names or by their bands'."""

import re
from collections.abc import Sequence
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import xarray as xr
from xarray.core import indexing

from ...errors import InputError, import_extra
from ...geography.coordinates import ATTRIBUTES
from ..interpretation.providers import provider_of
from ..interpretation.quantities import QUANTITIES
from .discovery import File
from .lazy_arrays import LazyArray
from .name_dates import NameDate, date_in

# CHIRPS and many others use it without declaring it.
_USUAL_NO_DATA = -9999
_KNOWN_NAMES = {name for quantity in QUANTITIES.values() for name in quantity.names}


class UndatedError(InputError):
    """An image has no date. In a folder it may be a mask or a map."""


class _Bands(LazyArray):
    """Some bands of an image. It is opened for each read, so that any thread or process can."""

    def __init__(self, path: Path, bands: list[int], image: Any) -> None:
        self.path, self.bands = path, np.array(bands)
        self.shape = (len(bands), image.height, image.width)
        self.dtype = np.result_type(image.dtypes[0], np.float32)

    def read(self, indices: list[np.ndarray]) -> np.ndarray:
        import rasterio

        steps, rows, columns = indices
        window = ((rows.min(), rows.max() + 1), (columns.min(), columns.max() + 1))
        bands = self.bands[steps]
        with rasterio.open(self.path, driver="GTiff") as image:
            stored = image.read(bands.tolist(), window=window, masked=True)
            scales = np.array(image.scales, self.dtype)[bands - 1, None, None]
            offsets = np.array(image.offsets, self.dtype)[bands - 1, None, None]
        values = stored.astype(self.dtype).filled(np.nan)
        values[values == _USUAL_NO_DATA] = np.nan
        values = values[:, rows - rows.min()][:, :, columns - columns.min()]
        return np.asarray(values * scales + offsets)


def _stem(file: File) -> str:
    name = PurePath(file.label.rpartition(":")[2]).name
    return re.sub(r"(?i)(\.tiff?|\.cog)?(\.gz)?$", "", name, count=1)


def has_namesake(file: File, files: Sequence[File]) -> bool:
    """Whether another image has the same name but for its digits, as those of a series have."""
    shape = re.sub(r"\d+", "0", _stem(file))
    return any(x.label != file.label and re.sub(r"\d+", "0", _stem(x)) == shape for x in files)


def period_days(files: Sequence[File]) -> int:
    """What a last single digit in these files' names counts: 10 for dekads, 5 for pentads."""
    dates = (date_in(_stem(file)) for file in files)
    thirds = [date.third for date in dates if date and date.third]
    if not thirds or max(map(len, thirds)) > 1 or max(thirds) > "6":
        return 1
    return 5 if max(thirds) > "3" or "pentad" in files[0].label.lower() else 10


def cells_of(image: Any, label: str) -> tuple[tuple[str, str], dict[str, Any]]:
    """The names of the two dimensions, and the coordinates."""
    import pyproj

    grid = image.transform
    if image.crs is None or grid.b or grid.d:
        raise InputError(f"{label} has no north-up grid with a CRS; set one, as gdalwarp does")
    x = grid.c + grid.a * (np.arange(image.width) + 0.5)
    y = grid.f + grid.e * (np.arange(image.height) + 0.5)
    if image.crs.is_geographic:
        # A cell's size is often stored with the rounding of a float32.
        lat, lon = y.round(5), x.round(5)
        coords = {"lat": ("lat", lat, ATTRIBUTES["lat"]), "lon": ("lon", lon, ATTRIBUTES["lon"])}
        return ("lat", "lon"), coords
    mapping = pyproj.CRS.from_wkt(image.crs.to_wkt()).to_cf()
    return ("y", "x"), {"y": y, "x": x, "crs": ((), 0, mapping)}


def _band_dates(image: Any, file: File) -> list[NameDate]:
    stem = _stem(file)
    if image.count == 1 and (date := date_in(stem)):
        return [date]
    dates = [date_in(description or "") for description in image.descriptions]
    if not all(dates):
        named = "its name" if image.count == 1 else f"the names of its {image.count} bands"
        raise UndatedError(
            f"{file.label} has no date in {named}; give each month or day its own file, named "
            "such as rain.2001.01.tif or rain.2001.01.31.tif"
        )
    return [date._replace(rest=date.rest.strip() or stem) for date in dates if date]


def _variable(words: str, file: File) -> tuple[str, str]:
    """The name of what an image holds, and its unit if its provider has only one."""
    known = [word for word in re.split(r"[\W_]+", words.lower()) if word in _KNOWN_NAMES]
    usual = provider_of(_stem(file).lower(), None, False).image_variable
    if usual and set(known) <= set(QUANTITIES["pr"].names) and "anom" not in words.lower():
        return usual
    # A number that stands alone may be the month again, or a running count.
    name = "_".join(word for word in re.split(r"[\W_]+", words) if word and not word.isdigit())
    name = name or "band"
    return known[-1] if known else name, ""


def open_geotiff(file: File, days: int) -> list[xr.Dataset]:
    """A Dataset for each variable in an image. `days` is from `period_days`."""
    rasterio = import_extra("rasterio", "geotiff", f"reading {file.label}")
    with rasterio.open(file.path, driver="GTiff") as image:
        dates = _band_dates(image, file)
        dims, coords = cells_of(image, file.label)
        datasets = []
        for words in dict.fromkeys(date.rest for date in dates):
            bands = [band for band, date in enumerate(dates, 1) if date.rest == words]
            name, usual_unit = _variable(words, file)
            tags = {key.lower(): text for key, text in (image.tags() | image.tags(1)).items()}
            attributes = {"units": image.units[bands[0] - 1] or tags.get("units", usual_unit)}
            attributes["long_name"] = name if usual_unit else words
            if "crs" in coords:
                attributes["grid_mapping"] = "crs"
            lazy = indexing.LazilyIndexedArray(_Bands(file.path, bands, image))
            chunks = dict(zip(("time", *dims), (1, *image.block_shapes[0]), strict=True))
            variable = xr.Variable(("time", *dims), lazy, attributes, {"preferred_chunks": chunks})
            time = np.array([dates[band - 1].start(days) for band in bands], "M8[s]")
            header = {} if dates[0].third else {"frequency": "mon"}
            datasets.append(xr.Dataset({name: variable}, coords | {"time": time}, header))
    return datasets
