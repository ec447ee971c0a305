"""From what the user named to files of a known kind. A file's content decides, never its name."""

import glob
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import pandas as pd
import xarray as xr

from ...errors import InputError, suggestion
from ..interpretation.units import temperature_unit
from . import archives

Named = str | os.PathLike[str]
InMemory: TypeAlias = xr.Dataset | xr.DataArray | pd.DataFrame | pd.Series
Source: TypeAlias = Named | InMemory | Iterable[Named | InMemory]

_SIGNATURES = {
    b"CDF\x01": "netcdf3",
    b"CDF\x02": "netcdf3",
    b"CDF\x05": "netcdf5",
    b"\x89HDF": "hdf5",
    b"GRIB": "grib",
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"\x1f\x8b": "gzip",
}
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old Excel or Word file; save it as .xlsx or .csv",
    b"II*\x00": "a TIFF image, which has no time axis; pass NetCDF, GRIB, Zarr or a table",
    b"%PDF": "a PDF; pass NetCDF, GRIB, Zarr or a table",
    b"\x0e\x03\x13\x01": "HDF4; convert it to NetCDF",
    b"version https://git-lfs": "a Git LFS pointer, not the data; run git lfs pull",
    b"<!doctype": "a web page, as a failed download leaves; download the data again",
    b"<html": "a web page, as a failed download leaves; download the data again",
}
TABLE_KINDS = ("text", "xlsx", "dataframe")


class File(NamedTuple):
    """A file to read. An `optional` one came in a folder or archive, and may be unrelated."""

    path: Path
    label: str
    kind: str
    optional: bool
    # A Dataset or DataFrame that stands in for a file.
    content: Any = None


def _is_zarr(path: Path) -> bool:
    return any((path / name).exists() for name in ("zarr.json", ".zgroup", ".zmetadata"))


def named_paths(names: Iterable[Named]) -> list[Path]:
    """The paths that paths and globs stand for."""
    paths: list[Path] = []
    for name in names:
        path = Path(name).expanduser()
        found = [path] if os.path.exists(path) else []  # noqa: PTH110, never raises
        found = found or [Path(p) for p in sorted(glob.glob(str(path), recursive=True))]  # noqa: PTH207
        if not found:
            siblings = (p.name for p in path.parent.iterdir()) if path.parent.is_dir() else ()
            hint = suggestion(path.name, siblings)
            raise InputError(f"no file matches {name}; {hint}check the path")
        paths += found
    return list(dict.fromkeys(paths))


def _kind(path: Path, label: str, optional: bool) -> str | None:
    if not path.is_file():
        raise InputError(f"{label} is not a regular file; save the data to one and pass that")
    try:
        with path.open("rb") as file:
            head = file.read(64)
    except OSError as error:
        raise InputError(
            f"{label} cannot be opened ({error.strerror}); check its rights"
        ) from error
    foreign = (text for mark, text in _FOREIGN.items() if head.lower().startswith(mark.lower()))
    if problem := next(foreign, None if head else "empty; download or copy it again"):
        if optional and head:
            return None
        raise InputError(f"{label} is {problem}")
    kind = next((kind for mark, kind in _SIGNATURES.items() if head.startswith(mark)), "text")
    if kind == "zip" and any(m.filename == "xl/workbook.xml" for m in archives.zip_members(path)):
        return "xlsx"
    return kind


def _is_hidden(name: str) -> bool:
    return name.rpartition("/")[2].startswith((".", "~$"))


def _files_in(path: Path, label: str, depth: int, scratch: Path | None) -> Iterator[File]:
    """`depth` counts the folders and archives that hold `path`."""
    if path.is_dir():
        if _is_zarr(path):
            yield File(path, label, "zarr", depth > 0)
        elif depth == 0:
            for child in sorted(p for p in path.iterdir() if not _is_hidden(p.name)):
                yield from _files_in(child, str(child), 1, scratch)
        return
    kind = _kind(path, label, depth > 0)
    if kind in ("zip", "gzip") and depth > 1:
        raise InputError(f"{label} is an archive inside another; unpack the outer one yourself")
    if kind == "zip":
        for member, name in archives.unzip(path, scratch).items():
            if not _is_hidden(name) and member.stat().st_size:
                yield from _files_in(member, f"{label}:{name}", 2, scratch)
    elif kind == "gzip":
        for file in _files_in(archives.gunzip(path, scratch), label, 2, scratch):
            yield file._replace(optional=depth > 0)
    elif kind:
        yield File(path, label, kind, depth > 0)


def _as_dataset(array: xr.DataArray) -> xr.Dataset:
    if array.name is not None:
        return array.to_dataset()
    is_temperature = temperature_unit(str(array.attrs.get("units", ""))) is not None
    return array.to_dataset(name="tas" if is_temperature else "pr")


def _in_memory(content: InMemory) -> File:
    label = f"the {type(content).__name__}"
    if isinstance(content, pd.DataFrame | pd.Series):
        return File(Path(), label, "dataframe", False, content)
    # What xarray opened knows its file, whose name may tell its provider.
    if opened_from := content.encoding.get("source"):
        label += f" from {Path(str(opened_from)).name}"
    dataset = _as_dataset(content) if isinstance(content, xr.DataArray) else content
    return File(Path(), label, "dataset", False, dataset)


def _items_of(source: Source) -> list[Any]:
    is_several = isinstance(source, Iterable) and not isinstance(source, str | InMemory)
    items = list(source) if is_several else [source]  # type: ignore[arg-type]
    if not items:
        raise InputError("no input was given; pass a file, a folder or a glob")
    if not all(isinstance(item, str | os.PathLike | InMemory) for item in items):
        raise InputError(
            f"the source is a {type(source).__name__}; pass a path, a glob, a Dataset, a "
            "DataArray, a DataFrame, or a list of them"
        )
    return items


def find_files(source: Source, scratch: Path | None) -> list[File]:
    """Every file in the source, with folders listed and archives unpacked."""
    items = _items_of(source)
    files = [_in_memory(item) for item in items if isinstance(item, InMemory)]
    for path in named_paths(item for item in items if not isinstance(item, InMemory)):
        if not (found := list(_files_in(path, str(path), 0, scratch))):
            raise InputError(f"{path} holds no data file; pass NetCDF, GRIB, Zarr or a table")
        files += found
    # Text that comes along with grids is their licence, checksums or index.
    has_grids = any(file.kind not in TABLE_KINDS for file in files)
    return [f for f in files if not (has_grids and f.optional and f.kind in TABLE_KINDS)]
