"""Inflating a NetCDF-4 variable's chunks in any thread.

HDF5 does that under one lock, with a slow zlib. Whatever is unusual is still left to it.
"""

import itertools
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from isal import isal_zlib
from xarray.backends.locks import HDF5_LOCK
from xarray.core.indexing import LazilyIndexedArray

from .lazy_arrays import LazyArray, as_slice

# HDF5's numbers for its filters.
_DEFLATE, _SHUFFLE = 1, 2
# With smaller chunks, going to Python for each costs more than it saves.
_LEAST_CHUNK_VALUES = 2**11
_BATCH_VALUES = 2**21

Corner = tuple[int, ...]


def _unshuffled(data: bytes, itemsize: int) -> np.ndarray:
    planes = np.frombuffer(data, np.uint8).reshape(itemsize, -1)
    items = np.empty(planes.shape[::-1], np.uint8)
    for place, plane in enumerate(planes):
        items[:, place] = plane
    return items


class _DeflatedArray(LazyArray):
    """The stored values of `variable`, which reads them the usual way."""

    def __init__(self, path: Path, name: str, variable: xr.Variable) -> None:
        self.path, self.name, self.variable = path, name, variable
        self.shape, self.dtype = variable.shape, variable.dtype
        self.chunk_shape = tuple(variable.encoding["chunksizes"])

    def _stored_chunks(self, corners: list[Corner]) -> list[bytes]:
        import h5py

        # h5py and netCDF4 may share one HDF5, which is not thread-safe.
        with HDF5_LOCK, h5py.File(self.path, "r") as file:
            dataset = file[self.name]
            pipeline = dataset.id.get_create_plist()
            filters = [pipeline.get_filter(n)[0] for n in range(pipeline.get_nfilters())]
            expected = [_SHUFFLE, _DEFLATE] if self.variable.encoding["shuffle"] else [_DEFLATE]
            if (filters, dataset.shape, dataset.dtype) != (expected, self.shape, self.dtype):
                raise ValueError("it is stored in another way")
            skipped, chunks = zip(*map(dataset.id.read_direct_chunk, corners), strict=True)
        if any(skipped):
            raise ValueError("a chunk has skipped a filter")
        return list(chunks)

    def _inflated_chunks(self, corners: list[Corner]) -> Iterator[np.ndarray]:
        """A few at a time, since a small window may cut through many large ones."""
        count = max(_BATCH_VALUES // math.prod(self.chunk_shape), 1)
        for start in range(0, len(corners), count):
            yield from map(self._inflated, self._stored_chunks(corners[start : start + count]))

    def _inflated(self, stored: bytes) -> np.ndarray:
        size = math.prod(self.chunk_shape) * self.dtype.itemsize
        inflater = isal_zlib.decompressobj()
        data: Any = inflater.decompress(stored, size + 1)
        if len(data) != size or not inflater.eof:
            raise ValueError("a chunk is not of its stated size")
        if self.variable.encoding["shuffle"]:
            data = _unshuffled(data, self.dtype.itemsize)
        return np.frombuffer(data, self.dtype).reshape(self.chunk_shape)

    def _box(self, box: list[range]) -> np.ndarray:
        starts = (
            range(wanted.start - wanted.start % side, wanted.stop, side)
            for wanted, side in zip(box, self.chunk_shape, strict=True)
        )
        corners = list(itertools.product(*starts))
        values = np.empty([len(wanted) for wanted in box], self.dtype)
        for corner, chunk in zip(corners, self._inflated_chunks(corners), strict=True):
            source, target = [], []
            for wanted, first, side in zip(box, corner, self.chunk_shape, strict=True):
                start, stop = max(wanted.start, first), min(wanted.stop, first + side)
                source.append(slice(start - first, stop - first))
                target.append(slice(start - wanted.start, stop - wanted.start))
            values[tuple(target)] = chunk[tuple(source)]
        return values

    def read(self, indices: list[np.ndarray]) -> np.ndarray:
        box = [range(wanted[0], wanted[0] + len(wanted)) for wanted in indices]
        if all(map(np.array_equal, indices, box)):
            try:
                return self._box(box)
            except Exception:  # h5py and isal have many kinds
                pass  # HDF5 reads it, or says what is wrong
        return self.variable[tuple(map(as_slice, indices))].values


def inflate_in_threads(undecoded: xr.Dataset, path: Path) -> None:
    """Have a file's deflated variables read that way."""
    for name in undecoded.data_vars:
        variable = undecoded.variables[name]
        chunk_values = math.prod(variable.encoding.get("chunksizes") or ())
        is_deflated = variable.encoding.get("zlib") and variable.dtype.kind in "fiu"
        if is_deflated and chunk_values >= _LEAST_CHUNK_VALUES:
            array = _DeflatedArray(path.absolute(), str(name), variable.copy(deep=False))
            variable.data = LazilyIndexedArray(array)
