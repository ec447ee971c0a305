"""Telling whether a file has changed since it was first looked at."""

from pathlib import Path
from typing import NamedTuple


class FileState(NamedTuple):
    """The size and times of a file, or of every file in a Zarr store."""

    path: Path
    stamps: list[tuple[int, int, int]]

    @classmethod
    def of(cls, path: Path) -> "FileState":
        """Its state now."""
        try:
            states = [
                file.stat() for file in (sorted(path.rglob("*")) if path.is_dir() else [path])
            ]
        except OSError:
            states = []
        return cls(path, [(x.st_size, x.st_mtime_ns, x.st_ctime_ns) for x in states])

    @property
    def has_changed(self) -> bool:
        """Whether it has been written, replaced or removed since."""
        return self != FileState.of(self.path)
