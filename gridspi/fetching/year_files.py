"""Downloads on disk: a NetCDF file for each year, in which periods can be added and replaced."""

from pathlib import Path

import numpy as np
import xarray as xr

from ..errors import InputError
from ..geography.footprints import bounds_text
from ..geography.regions import Box
from ..periods.axis import TimeAxis
from ..periods.step import Step
from ..reading.stored.variable import PRELIMINARY_FLAG
from ..results.drafts import replacing
from ..results.stored_run import open_stored

_MARK = "gridspi_fetched"
_STORAGE = {"zlib": True, "complevel": 1, "shuffle": True, "dtype": "float32"}
_FLAG_ATTRIBUTES = {"long_name": "1 where the provider may still revise the month"}


def check_fetched(file: xr.Dataset, path: Path, content: str) -> None:
    """Refuse a file that is not a download of the same source and box."""
    held = file.attrs.get(_MARK, "data that gridspi did not fetch")
    if held != content:
        raise InputError(f"{path} holds {held}, and not {content}; fetch into another folder")


def store_fetched(data: xr.Dataset, path: Path, content: str) -> None:
    """Write a download whole, with the source and box that `check_fetched` looks for."""
    with replacing(path, _MARK.encode()) as draft:
        marked = data.assign_attrs({_MARK: content})
        marked.to_netcdf(draft, engine="netcdf4", encoding=dict.fromkeys(data, _STORAGE))


def with_periods(
    data: xr.Dataset, step: Step, periods: np.ndarray, is_preliminary: np.ndarray
) -> xr.Dataset:
    """Maps along "time", labelled as `YearFiles.store` takes them."""
    flags = ("time", np.asarray(is_preliminary, np.int8), _FLAG_ATTRIBUTES)
    coords = step.time_coordinates(periods, "standard") | {PRELIMINARY_FLAG: flags}
    return data.assign_coords(coords)


def _overlaid(new: xr.Dataset, old: xr.Dataset) -> xr.Dataset:
    """A period that is in both takes the new values and the new flag."""
    new, old = (x.reset_coords(PRELIMINARY_FLAG) for x in (new, old))
    both = new.combine_first(old).assign_attrs(new.attrs)
    for name, array in both.items():
        array.attrs = (new if name in new else old)[name].attrs
    both[PRELIMINARY_FLAG] = both[PRELIMINARY_FLAG].astype(np.int8)
    return both.set_coords(PRELIMINARY_FLAG)


class YearFiles:
    """One source's files for one box, such as era5-land_1991.nc."""

    def __init__(self, folder: Path, source: str, box: Box, step: Step) -> None:
        self.folder, self.source, self.step = folder, source, step
        self.content = f"{source}, {bounds_text(*box)}"

    def _path(self, year: int) -> Path:
        return self.folder / f"{self.source}_{year}.nc"

    def paths(self, periods: np.ndarray) -> list[Path]:
        """The files that there are for some periods."""
        paths = map(self._path, np.unique(self.step.year_of(periods)))
        return [path for path in paths if path.exists()]

    def _read(self, path: Path) -> xr.Dataset:
        with open_stored(path) as file:
            check_fetched(file, path, self.content)
            return file.load().drop_encoding()

    def lacking(self, name: str, periods: np.ndarray) -> np.ndarray:
        """Those of the periods for which a variable has no final values."""
        for year in map(self._read, self.paths(periods)):
            if name in year:
                has_values = year[name].notnull().any(year[name].dims[1:]).values
                is_final = has_values & (year[PRELIMINARY_FLAG].values == 0)
                periods = np.setdiff1d(
                    periods, TimeAxis.of(year, step=self.step.name).periods[is_final]
                )
        return periods

    def store(self, data: xr.Dataset) -> None:
        """Add or replace periods. A file that would not change is left alone."""
        years = TimeAxis.of(data, step=self.step.name).years
        for year in np.unique(years):
            path, new = self._path(year), data.isel(time=years == year).load().drop_encoding()
            if path.exists():
                old = self._read(path)
                if old.drop_dims("time").sizes != new.drop_dims("time").sizes:
                    raise OSError(f"{self.source} has sent another grid than that of {path}")
                places = {dim: old[dim] for dim in old.dims if dim != "time"}
                new = _overlaid(new.assign_coords(places), old)
                if new.equals(old):
                    continue
            store_fetched(new, path, self.content)
