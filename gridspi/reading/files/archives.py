"""Unpacking ZIP and gzip files, within limits and only into a folder of our own."""

import gzip
import re
import shutil
import tempfile
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from ...errors import InputError

MOST_MEMBERS = 10_000
MOST_UNPACKED_BYTES = 200 * 2**30
# Climate data shrinks some tens of times at most; only a file of nothing shrinks like this.
_MOST_SHRINKAGE, _HARMLESS_BYTES = 500, 2**26
_UNREADABLE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError)

# Cubes read their files lazily, so the folders last until the process ends.
_folders: list[tempfile.TemporaryDirectory[str]] = []


def _new_folder(scratch: Path | None) -> Path:
    _folders.append(tempfile.TemporaryDirectory(prefix="gridspi-", dir=scratch))
    return Path(_folders[-1].name)


def _harmless_name(name: str) -> str:
    return re.sub(r"[^\w.-]", "_", PurePosixPath(name).name)[-80:]


def check_unpacked_size(path: Path, size: int, most: int = MOST_UNPACKED_BYTES) -> None:
    """Refuse an archive that would unpack to too much."""
    if size > min(most, max(_HARMLESS_BYTES, _MOST_SHRINKAGE * path.stat().st_size)):
        raise InputError(
            f"{path} unpacks to {size / 2**20:,.0f} MB or more, over the limit of "
            f"{most / 2**30:g} GB or {_MOST_SHRINKAGE} times its own size; if it is real data, "
            "unpack it yourself and pass its files"
        )


def damaged(path: Path | str, error: Exception | str) -> InputError:
    """The error for a file that its own library cannot read."""
    return InputError(f"{path} is damaged or cut short ({error}); download or copy it again")


def zip_members(path: Path) -> list[zipfile.ZipInfo]:
    """The files in a ZIP."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
    except _UNREADABLE as error:
        raise damaged(path, error) from error
    if len(members) > MOST_MEMBERS:
        raise InputError(
            f"{path} has {len(members):,} members, over the limit of {MOST_MEMBERS:,}; "
            "unpack it yourself and pass its files"
        )
    return members


def unzip(path: Path, scratch: Path | None) -> dict[Path, str]:
    """Each member's unpacked file, and its name in the archive."""
    members = zip_members(path)
    size = sum(member.file_size for member in members)
    check_unpacked_size(path, size)
    folder, unpacked = _new_folder(scratch), {}
    if size > shutil.disk_usage(folder).free:
        raise InputError(
            f"{path} unpacks to {size / 2**30:.1f} GB, more than is free in {folder.parent}; "
            "choose another folder with --scratch, or TMPDIR outside a run"
        )
    try:
        with zipfile.ZipFile(path) as archive:
            for number, member in enumerate(members):
                target = folder / f"{number}_{_harmless_name(member.filename)}"
                with archive.open(member) as packed, target.open("wb") as plain:
                    shutil.copyfileobj(packed, plain)
                unpacked[target] = member.filename
    except _UNREADABLE as error:
        raise damaged(path, error) from error
    return unpacked


def gunzip(path: Path, scratch: Path | None) -> Path:
    """The unpacked file."""
    target = _new_folder(scratch) / f"0_{_harmless_name(path.stem)}"
    try:
        with gzip.open(path) as packed, target.open("wb") as plain:
            while piece := packed.read(2**24):
                check_unpacked_size(path, plain.tell() + len(piece))
                plain.write(piece)
    except _UNREADABLE as error:
        raise damaged(path, error) from error
    return target
