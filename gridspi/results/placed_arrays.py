"""Writing windows of a NetCDF file's variables straight to their bytes, from any thread.

HDF5 is not thread-safe, and a kill can break its records. A contiguous variable is only a run of
bytes at an offset, so neither matters once the file has been laid out.
"""

import ctypes
import math
import os
import sys
from collections.abc import Mapping
from io import FileIO
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np

from .netcdf import Spec, stored_type, stored_values

Window = Mapping[str, slice]


def _write_at(file: FileIO, data: memoryview, offset: int) -> None:
    while data:
        if hasattr(os, "pwrite"):
            written = os.pwrite(file.fileno(), data, offset)
        else:
            file.seek(offset)
            written = file.write(data)
        data, offset = data[written:], offset + written


class PlacedArray(NamedTuple):
    """A variable, and where its bytes start."""

    path: Path
    offset: int
    spec: Spec
    pack: bool

    def _runs(self, window: Window) -> tuple[list[int], tuple[int, ...]]:
        """The offsets of a window's unbroken runs of bytes, and the window's shape."""
        sizes = list(self.spec.sizes.values())
        ranges = [
            range(size)[window.get(dim, slice(None))] for dim, size in self.spec.sizes.items()
        ]
        cut = [axis for axis, size in enumerate(sizes) if len(ranges[axis]) < size]
        starts = np.zeros(1, np.int64)
        for axis in range(cut[-1] + 1 if cut else 0):
            places = np.array(ranges[axis][:1] if axis == cut[-1] else ranges[axis])
            starts = np.add.outer(starts, places * math.prod(sizes[axis + 1 :])).ravel()
        itemsize = stored_type(self.spec, self.pack).itemsize
        return (self.offset + starts * itemsize).tolist(), tuple(map(len, ranges))

    def write(self, window: Window, values: np.ndarray) -> np.ndarray:
        """Write values that broadcast to a window, and return them as they are stored."""
        offsets, shape = self._runs(window)
        stored = stored_values(values, self.spec, self.pack)
        runs = np.ascontiguousarray(np.broadcast_to(stored, shape)).reshape(len(offsets), -1)
        with FileIO(self.path, "r+") as file:
            for offset, run in zip(offsets, runs.view(np.uint8), strict=True):
                _write_at(file, run.data, offset)
        return runs

    def read_stored(self, window: Window) -> np.ndarray:
        """A window as it is stored."""
        offsets, shape = self._runs(window)
        stored = np.zeros(shape, stored_type(self.spec, self.pack))
        with self.path.open("rb") as file:
            for offset, run in zip(offsets, stored.reshape(len(offsets), -1), strict=True):
                file.seek(offset)
                file.readinto(run.data)
        return stored


def placed_arrays(path: Path, specs: Mapping[str, Spec], pack: bool) -> dict[str, PlacedArray]:
    """The variables of a file that `netcdf.create` has laid out with no compression."""
    with h5py.File(path, "r", locking=False) as file:
        return {
            name: PlacedArray(path, file[name].id.get_offset(), spec, pack)
            for name, spec in specs.items()
        }


def reserve(path: Path) -> None:
    """Take a file's room on disk at once, if that can be done, which speeds up scattered writes."""
    # Where the file system can't, `os.posix_fallocate` would write to every block instead.
    allocate = getattr(ctypes.CDLL(None), "fallocate64", None) if sys.platform == "linux" else None
    if allocate is not None:
        with FileIO(path, "r+") as file:
            allocate(file.fileno(), 0, ctypes.c_int64(0), ctypes.c_int64(path.stat().st_size))
