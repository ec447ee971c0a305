"""Where finished tiles go: to their places in the result's files, or else into patches."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from isal import isal_zlib

from ...results.netcdf import Spec
from ...results.placed_arrays import PlacedArray
from .patch_store import PatchStore, Window

# A file's key in TITLES, and one of its variables.
Key = tuple[str, str]


def _checksum(arrays: Iterable[np.ndarray]) -> int:
    checksum = 0
    for array in arrays:
        checksum = isal_zlib.crc32(array.data, checksum)
    return checksum


@dataclass(frozen=True, eq=False)
class TileStore:
    """A tile is finished once it has its patch, which is written last and holds its notes."""

    patches: PatchStore
    placed: Mapping[Key, PlacedArray]
    specs: Mapping[Key, Spec]

    def __len__(self) -> int:
        return len(self.patches)

    def window(self, number: int) -> Window:
        """Where a tile lies."""
        return self.patches.window(number)

    def write(
        self, number: int, arrays: Mapping[Key, np.ndarray], notes: dict[str, Any], is_blank: bool
    ) -> None:
        """Store a tile. The arrays of a blank one are those of a single cell."""
        window = self.window(number)
        checksum = _checksum(x.write(window, arrays[key]) for key, x in self.placed.items())
        self.patches.write(number, {} if is_blank else arrays, notes | {"checksum": checksum})

    def notes(self, number: int) -> dict[str, Any]:
        """A finished tile's notes."""
        return self.patches.notes(number) or {}

    def is_whole(self, number: int) -> bool:
        """Whether a tile is finished. A power cut can keep its patch and lose its values."""
        notes, window = self.patches.notes(number), self.window(number)
        stored = (array.read_stored(window) for array in self.placed.values())
        return notes is not None and notes["checksum"] == _checksum(stored)

    def read(self, key: Key, window: Window, blank: Any = np.nan) -> np.ndarray:
        """A window on an array that is not packed, as for `PatchStore.read`."""
        if key in self.placed:
            return self.placed[key].read_stored(window)
        return self.patches.read(key, window, blank)
