"""A finished run, as Python sees it."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import xarray as xr

from ..choices import Named, SchemeName
from ..errors import InputError, listed
from ..file_names import CLIMATE, FIT, INDICES
from ..results.stored_run import StoredRun, check_indices, files_of, folder_of, open_stored

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _items(value: Any) -> list[Any]:
    """One value, several, or several in a text with commas."""
    if isinstance(value, str):
        return [item.strip() for item in value.split(",")]
    return list(value) if isinstance(value, Sequence) else [value]


def _path(name: Named | None) -> Path | None:
    return Path(name) if name else None


class Result:
    """A run's folder. `run` and `open_result` give one, and its Datasets are read as they are used.

    Attributes:
        path: The folder.
        summary: What `gridspi run` prints at the end; None unless this comes from `run`.
    """

    def __init__(self, source: Named, summary: str | None = None) -> None:
        self._source = Path(source).absolute()
        self._paths = files_of(self._source)
        self._open_files: dict[Path, xr.Dataset] = {}
        self.path = folder_of(self._source)
        self.summary = summary

    def _file(self, path: Path) -> xr.Dataset:
        if path not in self._open_files:
            self._open_files[path] = open_stored(path)
        return self._open_files[path]

    @cached_property
    def _run(self) -> StoredRun:
        files = {key: self._file(path) for key, path in self._paths.items()}
        check_indices(files[INDICES], self._source)
        return StoredRun(files, None, [])

    @cached_property
    def indices(self) -> xr.Dataset:
        """Every index, and PET."""
        return self._run.indices.chunk("auto")

    @cached_property
    def fit(self) -> xr.Dataset:
        """The baseline's fits, for `standardize`: the run's own, or the saved ones that it took."""
        path = self._paths.get(FIT) or _path(self._run.settings.get("fit"))
        if path is None:
            raise InputError(f"{self.path} holds no fit.nc; run again to make one")
        return self._file(path).chunk("auto")

    @cached_property
    def climate(self) -> xr.Dataset:
        """The monthly input that the indices were computed from.

        A result that has not kept it reads it from the inputs again, which must then be there.
        """
        from .planning.climate_of_run import climate_of_run

        if CLIMATE in self._paths:
            kept = self._file(self._paths[CLIMATE])
            return kept.set_coords({"crs", "filled"} & set(kept)).chunk("auto")
        return climate_of_run(self._source)

    @property
    def warnings(self) -> list[str]:
        """The run's doubts about its data."""
        return self._run.warnings

    def __getitem__(self, name: str) -> xr.DataArray:
        """A variable of any of its files, such as "spi_3" or "spi_12_slope"."""
        return self._run.variable(name).chunk("auto")

    def map(
        self,
        var: str | Sequence[str],
        time: Any = None,
        *,
        out: Named | None = None,
        classes: bool = False,
        language: str = "en",
        scheme: SchemeName | None = None,
        country: str | None = None,
        region: Named | None = None,
        provinces: Named | None = None,
    ) -> "Figure | None":
        """Draw any of its variables, as `gridspi map` does.

        Args:
            var: A variable such as "spei_12". Several make panels.
            time: A month such as "2005-09", or several; by default the latest.
            out: A .png, .svg, .pdf or .tif file to write.
            classes: Whether a GeoTIFF holds classes, and not values.
            language, scheme, country, region, provinces: In place of English and the run's own.

        Returns:
            A matplotlib figure, or None for a GeoTIFF.
        """
        from ..maps.export import MapRequest, draw_maps, write_maps

        places = country, _path(region), _path(provinces)
        request = MapRequest(_items(var), _items(time), language, scheme, *places)
        if out is None:
            return draw_maps(self._source, request)
        return write_maps(self._source, request, Path(out), classes)

    def close(self) -> None:
        """Let go of its files, which Windows needs before they can be replaced."""
        for file in self._open_files.values():
            file.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __fspath__(self) -> str:
        return str(self._source)

    def __repr__(self) -> str:
        return f"<gridspi.Result in {self.path}: {listed(self._run.index_variables)}>"


def open_result(folder: Named) -> Result:
    """Open what `run` or `gridspi run` wrote.

    Example:
        >>> _ = gridspi.run(era5_file, out=folder, index="spi", scales=[3], maps=False)
        >>> with gridspi.open_result(folder) as result:
        ...     result.indices.spi_3.dims, list(result.climate), result.warnings
        (('time', 'lat', 'lon'), ['pr'], [])
    """
    result = Result(folder)
    _ = result._run  # a folder that is no run's is refused now, and not at first use
    return result
