"""Opening what a run wrote."""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import xarray as xr

from ..errors import InputError, import_extra, listed, suggestion
from ..file_list import FORMAT_VERSION, listed_files
from ..file_names import (
    CLIMATE,
    INDICES,
    INDICES_NAMES,
    PROVINCES_NAME,
    REGION_NAME,
    TITLES,
    logo_name,
    spare_name,
)
from ..geography.regions import Region, chosen_region, provinces_of
from ..indices.catalogue import IndexVariable, index_named
from ..indices.fitting.fit_format import check_version
from ..indices.rainless_seasons import mask_in
from ..reading.files.archives import damaged
from .publishing import settle


def open_stored(path: Path) -> xr.Dataset:
    """A NetCDF file or Zarr store of ours, lazily."""
    if not path.exists():
        raise InputError(f"no file matches {path}; check the path")
    options: dict[str, Any] = {"engine": "netcdf4", "cache": False, "decode_timedelta": False}
    if path.is_dir():
        import_extra("zarr", "zarr", f"reading {path}")
        options |= {"engine": "zarr", "chunks": None, "consolidated": False}
    try:
        return xr.open_dataset(path, **options)
    except (OSError, ValueError) as error:
        raise damaged(path, getattr(error, "strerror", None) or error) from error


@dataclass(frozen=True, eq=False)
class StoredRun:
    """A run's open files, by their keys in TITLES, and its outlines."""

    files: Mapping[str, xr.Dataset]
    region: Region | None
    provinces: Sequence[Region]

    @property
    def indices(self) -> xr.Dataset:
        """The file of the indices."""
        return self.files[INDICES]

    @cached_property
    def index_variables(self) -> dict[str, IndexVariable]:
        """The indices that it holds, by name, in the order of their records and scales."""
        variables = filter(None, map(index_named, self.indices.data_vars))
        return {x.name: x for x in sorted(variables, key=lambda variable: variable.order)}

    @property
    def drawn_names(self) -> list[str]:
        """The indices that maps and charts show: one form of each."""
        shown = (x for x in self.index_variables.values() if x.preference is not None)
        # The most preferred comes last, and so replaces the others.
        by_preference = sorted(shown, key=lambda variable: -(variable.preference or 0))
        names = {variable.plain_name: variable.name for variable in by_preference}.values()
        return [name for name in self.index_variables if name in names]

    @cached_property
    def settings(self) -> dict[str, Any]:
        """Its resolved config."""
        return tomllib.loads(self.indices.attrs["gridspi_config"])

    @property
    def warnings(self) -> list[str]:
        """The doubts that the run had."""
        return str(self.indices.attrs.get("warnings", "")).splitlines()

    def find(self, name: str) -> xr.DataArray | None:
        """A variable of any of its files, if there is one."""
        return next((file[name] for file in self.files.values() if name in file.data_vars), None)

    def rainless_mask(self, name: str) -> xr.DataArray | None:
        """An index's mask of rainless seasons. SPEI has none."""
        return mask_in(self.indices, self.index_variables[name].plain_name)

    def variable(self, name: str) -> xr.DataArray:
        """Like `find`, for a name that the user gave."""
        array = self.find(name)
        if array is None:
            every = {str(key): x for file in self.files.values() for key, x in file.items()}
            # One example of each kind of finding is enough to show how they are named.
            findings = {
                x.attrs["statistic"]: key for key, x in every.items() if "statistic" in x.attrs
            }
            weather = ["pr_3", "pr_percent_3"] if CLIMATE in self.files else []
            names = [*self.drawn_names, *weather, *sorted(findings.values())]
            raise InputError(
                f"the run has no {name!r}; {suggestion(name, every)}"
                f"it has, among others, {listed(names, 80)}"
            )
        return array


@contextmanager
def open_files(paths: Mapping[str, Path]) -> Iterator[dict[str, xr.Dataset]]:
    """Each of a run's files."""
    with ExitStack() as stack:
        yield {key: stack.enter_context(open_stored(path)) for key, path in paths.items()}


def folder_of(path: Path) -> Path:
    """A run's folder, given the folder or one of its files."""
    return path if path.is_dir() and path.suffix != ".zarr" else path.parent


def files_of(path: Path) -> dict[str, Path]:
    """A run's data files. Indices that have been given another name stand alone."""
    folder = folder_of(path)
    settle(folder)
    if folder != path and (path.stem not in TITLES or not path.exists()):
        return {INDICES: path}
    names = [*(f"{key}.nc" for key in TITLES), *INDICES_NAMES]
    # Indices that are damaged, or are no run's, are opened too, which says what is wrong.
    ours = set(listed_files(folder))
    if ours.isdisjoint(INDICES_NAMES):
        ours = {name for name in INDICES_NAMES if (folder / name).exists()}
    paths = {Path(name).stem: folder / name for name in names if name in ours}
    if INDICES not in paths:
        raise InputError(f"{folder} holds no finished run; pass the folder that gridspi run wrote")
    return paths


def check_indices(indices: xr.Dataset, path: Path) -> None:
    """Refuse a file that is not a run's indices."""
    attributes = indices.attrs
    if "gridspi_config" not in attributes or "baseline" not in attributes or "fitted" in attributes:
        raise InputError(f"{path} is not a run's indices; pass what gridspi run wrote")
    check_version(indices, str(path), FORMAT_VERSION)


def _outline(indices: xr.Dataset, folder: Path, name: str) -> Path | None:
    """The run's copy of an outline. Format 1 made none of a user's file that had its name."""
    ours = listed_files(folder)
    for candidate in (spare_name(name), name):
        if candidate in ours:
            return folder / candidate
    settings = tomllib.loads(indices.attrs["gridspi_config"])
    given = {Path(settings[key]) for key in ("region", "provinces") if key in settings}
    is_given = Path(settings["out"], name) in given and (folder / name).exists()
    return folder / name if is_given else None


def kept_logo(folder: Path) -> Path | None:
    """The run's copy of the logo that it was given."""
    stems = (logo_name(""), spare_name(logo_name("")))
    return next((folder / name for name in listed_files(folder) if name.startswith(stems)), None)


def _region_of(indices: xr.Dataset, folder: Path) -> Region | None:
    if "country" in indices.attrs:
        return chosen_region(indices.attrs["country"], None)
    if "region" not in indices.attrs:
        return None
    region = chosen_region(None, _outline(indices, folder, REGION_NAME))
    return None if region is None else region._replace(name=indices.attrs["region"])


@contextmanager
def open_run(
    path: Path, region: Region | None = None, provinces: Sequence[Region] = ()
) -> Iterator[StoredRun]:
    """A finished run, given its folder or one of its files, with its own outlines or others."""
    folder = folder_of(path)
    with open_files(files_of(path)) as files:
        check_indices(files[INDICES], path)
        kept_provinces = None
        if region is None:
            region = _region_of(files[INDICES], folder)
            kept_provinces = _outline(files[INDICES], folder, PROVINCES_NAME)
        yield StoredRun(files, region, provinces or provinces_of(region, kept_provinces))
