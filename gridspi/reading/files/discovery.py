"""From what the user named to files of a known kind. A file's content decides, never its name."""

import codecs
import glob
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path, PurePath
from typing import Any, NamedTuple, TypeAlias

import pandas as pd
import xarray as xr

from ...choices import Named
from ...errors import InputError, suggestion
from ...file_list import listed_files
from ..interpretation.units import temperature_unit
from ..unused import leave_out
from . import archives
from .file_states import FileState
from .name_dates import date_in

InMemory: TypeAlias = xr.Dataset | xr.DataArray | pd.DataFrame | pd.Series
Source: TypeAlias = Named | InMemory | Iterable[Named | InMemory]

_SIGNATURES = {
    b"CDF\x01": "netcdf3",
    b"CDF\x02": "netcdf3",
    b"CDF\x05": "netcdf3",
    b"\x89HDF": "hdf5",
    b"GRIB": "grib",
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"\x1f\x8b": "gzip",
    b"\xd0\xcf\x11\xe0": "xls",
    **dict.fromkeys((b"II*\x00", b"MM\x00*", b"II+\x00", b"MM\x00+"), "geotiff"),
}
_WORKBOOK_MEMBERS = {"xl/workbook.xml": "xlsx", "content.xml": "ods"}
_FAILED_DOWNLOAD = "as a failed download leaves; download the data again"
_FOREIGN = {
    rb"%pdf": "a PDF; pass NetCDF, GRIB, Zarr, GeoTIFF or a table",
    rb"\x0e\x03\x13\x01": "HDF4; convert it to NetCDF",
    rb"version https://git-lfs": "a Git LFS pointer, not the data; run git lfs pull",
    rb"<(!doctype|html|head|body)": f"a web page, {_FAILED_DOWNLOAD}",
    rb"<(\?xml|error)": f"XML, {_FAILED_DOWNLOAD}",
    rb'(\[\s*)?\{\s*"': f"JSON, {_FAILED_DOWNLOAD}",
    rb"\Z": "empty; download or copy it again",
}
TABLE_KINDS = ("text", "xlsx", "xls", "ods", "dataframe")
# A file with such a name was meant to be data, so it is never passed over as unreadable.
_BINARY_NAME = r"\.(nc[34]?|cdf|hdf5?|he?5|gri?b[12]?|tiff?|zip|gz|xlsx?|ods)$"
_DATA_NAME = rf"{_BINARY_NAME}|\.(csv|tsv|dly|dat|txt)$"


class File(NamedTuple):
    """A file to read. An `optional` one came in a folder or archive, and may be unrelated."""

    path: Path
    label: str
    kind: str
    optional: bool
    # A Dataset or DataFrame that stands in for a file.
    content: Any = None
    is_in_subfolder: bool = False
    # That of the file on disk, or of its archive, before anything was read from it.
    state: FileState | None = None

    @property
    def has_binary_name(self) -> bool:
        """Whether its name is that of a grid, an archive or a workbook."""
        return bool(re.search(_BINARY_NAME, self.label.lower()))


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
    text = head.removeprefix(codecs.BOM_UTF8).lstrip().lower() or head
    problem = next((words for start, words in _FOREIGN.items() if re.match(start, text)), None)
    if problem:
        is_blank_note = not head and label.lower().endswith(".txt")
        if not optional or (re.search(_DATA_NAME, label.lower()) and not is_blank_note):
            raise InputError(f"{label} is {problem}")
        leave_out(label, "not a data file")
        return None
    kind = next((kind for mark, kind in _SIGNATURES.items() if head.startswith(mark)), "text")
    if kind == "zip":
        names = (member.filename for member in archives.zip_members(path))
        return next((_WORKBOOK_MEMBERS[name] for name in names if name in _WORKBOOK_MEMBERS), kind)
    return kind


def _is_hidden(name: str) -> bool:
    return name.rpartition("/")[2].startswith((".", "~$")) or name.startswith("__MACOSX")


def _files_under(folder: Path, scratch: Path | None, above: frozenset[Path]) -> Iterator[File]:
    """`above` are the folders that hold it, to which a link may lead back."""
    results = {PurePath(name).parts[0] for name in listed_files(folder)}
    for child in sorted(path for path in folder.iterdir() if not _is_hidden(path.name)):
        if child.name in results:
            leave_out(str(child), "a result of gridspi's")
        elif not child.is_dir() or _is_zarr(child):
            for file in _files_at(child, 1, scratch):
                yield file._replace(is_in_subfolder=bool(above))
        elif child.resolve() not in above:
            yield from _files_under(child, scratch, above | {folder.resolve(), child.resolve()})


def _files_at(path: Path, depth: int, scratch: Path | None) -> Iterator[File]:
    """`depth` is 0 for what the user named, and 1 for what a folder holds."""
    if path.is_dir() and not _is_zarr(path):
        yield from _files_under(path, scratch, frozenset())
        return
    state = FileState.of(path)
    for file in _files_in(path, str(path), depth, scratch):
        yield file._replace(state=state)


def _files_in(path: Path, label: str, depth: int, scratch: Path | None) -> Iterator[File]:
    """A file or a Zarr store, or an archive's members, whose `depth` is 2."""
    if path.is_dir():
        yield File(path, label, "zarr", depth > 0)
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
        if not (found := list(_files_at(path, 0, scratch))):
            raise InputError(f"{path} holds no data file; pass NetCDF, GRIB, GeoTIFF or a table")
        files += found
    return files


def without_companions(files: Sequence[File]) -> list[File]:
    """Text that comes along with grids is their licence, checksums or index.

    Likewise an image with no date, among tables, is a mask or a map.
    """
    grids = [file for file in files if file.kind not in TABLE_KINDS]
    if any(re.search(r"\.(csv|xlsx?)$", file.label.lower()) for file in files):
        grids = [f for f in grids if f.kind != "geotiff" or date_in(PurePath(f.label).name)]
    kept = []
    for file in files:
        is_table = file.kind in TABLE_KINDS
        if not file.optional or is_table != bool(grids):
            kept.append(file)
        elif file.kind == "text" and file.has_binary_name and not file.label.endswith(".gz"):
            raise InputError(f"{file.label} is not what its name says, {_FAILED_DOWNLOAD}")
        else:
            leave_out(file.label, "not a grid, as the rest are" if is_table else "not a table")
    return kept
