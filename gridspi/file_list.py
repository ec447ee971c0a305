"""Which files in a folder are a result's own. No other is ever replaced, removed or read as one."""

import hashlib
import json
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from . import file_names as names
from .errors import InputError

FORMAT_VERSION = 2
# Every release's bulletin has this in its head.
BULLETIN_MARK = b"default-src 'none'; img-src data:; font-src data:"
_END_BYTES = 2**22


def _ends(path: Path) -> bytes:
    """A small file's whole content, or a large one's start and end."""
    with path.open("rb") as file:
        start = file.read(_END_BYTES)
        file.seek(max(len(start), path.stat().st_size - _END_BYTES))
        return start + file.read()


def has_mark(path: Path, mark: bytes) -> bool:
    """Whether a file has the bytes that its writer leaves in it."""
    return path.is_file() and mark in _ends(path)


def _is_data(name: str) -> bool:
    return name.endswith((".nc", ".zarr"))


def signature(name: str, path: Path) -> str:
    """What tells a file from an edited one, in a copy of the folder too.

    Data files need none, since their attributes say who wrote them.
    """
    if _is_data(name) or not path.is_file():
        return ""
    return f"{path.stat().st_size}:{hashlib.sha256(_ends(path)).hexdigest()[:16]}"


def _header(path: Path) -> tuple[Mapping[str, Any], list[str], list[str]]:
    """A data file's attributes, variables and dimensions, or none if it can't be read."""
    import netCDF4

    try:
        if path.is_dir():
            attributes = json.loads((path / ".zattrs").read_text(encoding="utf-8"))
            variables = [child.name for child in path.iterdir()]
            return attributes, variables, variables
        with netCDF4.Dataset(path) as file:
            return file.__dict__, list(file.variables), list(file.dimensions)
    except (OSError, ValueError):
        return {}, [], []


def _is_from_a_run(path: Path) -> bool:
    return "gridspi_config" in _header(path)[0]


def _unlisted_result(folder: Path) -> Iterator[str]:
    """Format 1 has no list, but the config in its indices says what the run wrote."""
    data_names = [*names.INDICES_NAMES, *(f"{key}.nc" for key in names.TITLES)]
    headers = {name: _header(folder / name) for name in data_names if (folder / name).exists()}
    headers = {name: header for name, header in headers.items() if "gridspi_config" in header[0]}
    yield from headers
    indices = next((headers[name] for name in names.INDICES_NAMES if name in headers), None)
    if indices is None:
        return
    settings = tomllib.loads(indices[0]["gridspi_config"])
    is_stations = "station" in indices[2] or not {"lat", "y", "rlat"} & set(indices[2])
    yield names.CONFIG_NAME
    if is_stations:
        yield from (f"{Path(name).stem}.csv" for name in headers if name != f"{names.FIT}.nc")
    asked_by = {
        names.EVENTS_NAME: ["events"],
        names.AREAS_NAME: ["areas"],
        names.FLOODS_NAME: ["discharge"],
        names.REGION_NAME: ["region"],
        names.PROVINCES_NAME: ["region", "provinces"],
    }
    given = {Path(settings[key]) for key in ("region", "provinces") if key in settings}
    for name, keys in asked_by.items():
        if any(map(settings.get, keys)) and Path(settings["out"], name) not in given:
            yield name
    variables = {variable for header in headers.values() for variable in header[1]}
    for path in (folder / names.MAPS_NAME).glob("*.png") if settings["maps"] else ():
        is_chart = is_stations and path.stem.partition("_")[0] == "station"
        is_named_so = is_chart or path.stem.removesuffix("_area") in variables
        if is_named_so and has_mark(path, b"Matplotlib"):
            yield f"{names.MAPS_NAME}/{path.name}"
    for name in map(names.bulletin_name, ("en", "fa")):
        if has_mark(folder / name, BULLETIN_MARK):
            yield name


def is_inside(name: str) -> bool:
    """Whether a listed name stays within its folder."""
    path = PurePosixPath(name)
    return bool(path.parts) and not (path.is_absolute() or ".." in path.parts or {*"\\:"} & {*name})


def read_list(folder: Path) -> dict[str, str] | None:
    """A result's files with their signatures, or None if the folder has no list."""
    path = folder / names.LIST_NAME
    if not path.exists():
        return None
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
        version, files = int(content["format_version"]), dict(content["files"])
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(
            f"{path} is not a list of a result's files ({error}); move it away"
        ) from error
    if version > FORMAT_VERSION:
        raise InputError(
            f"{folder} has format version {version}, and this gridspi reads up to "
            f"{FORMAT_VERSION}; upgrade gridspi"
        )
    return {name: mark for name, mark in files.items() if is_inside(name)}


def list_text(files: Mapping[str, str]) -> str:
    """The inverse of `read_list`."""
    return json.dumps({"format_version": FORMAT_VERSION, "files": files}, indent=1, sort_keys=True)


def listed_files(folder: Path) -> list[str]:
    """Those of a result's files that are still there, edited or not."""
    files = read_list(folder)
    found = _unlisted_result(folder) if files is None else [*files, names.LIST_NAME]
    return [name for name in found if (folder / name).exists()]


def own_files(folder: Path) -> list[str]:
    """`listed_files`, less those that the user has edited or replaced, which are theirs now."""
    signatures = read_list(folder) or {}

    def is_own(name: str) -> bool:
        if _is_data(name):
            return _is_from_a_run(folder / name)
        # The config is there to be edited and run again.
        if name not in signatures or name.endswith(".toml"):
            return True
        return signatures[name] == signature(name, folder / name)

    return list(filter(is_own, listed_files(folder)))
