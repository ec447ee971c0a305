"""Compressing a NetCDF file's chunks in threads, which HDF5 itself does one at a time."""

import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np
from isal import isal_zlib

from .netcdf import Slab, Spec, map_chunks, stored_values


class Chunk(NamedTuple):
    """A variable's chunk as the file's shuffle and deflate filters would make it."""

    name: str
    corner: tuple[int, ...]
    data: bytes


def chunks_of(slab: Slab, spec: Spec, pack: bool) -> Iterator[Chunk]:
    """Those of a slab that starts on a chunk's edge."""
    name, start, values = slab
    stored, shape = stored_values(values, spec, pack), map_chunks(spec)
    corners = (range(0, size, side) for size, side in zip(stored.shape, shape, strict=True))
    for corner in itertools.product(*corners):
        piece = stored[tuple(slice(a, a + side) for a, side in zip(corner, shape, strict=True))]
        if piece.shape != shape:
            piece = np.pad(piece, [(0, lacking) for lacking in np.subtract(shape, piece.shape)])
        by_byte = np.ravel(piece).view(np.uint8).reshape(-1, stored.itemsize).T
        data = isal_zlib.compress(np.ascontiguousarray(by_byte).data, level=1)
        yield Chunk(name, (start + corner[0], *corner[1:]), data)


def write_chunks(path: Path, chunks: Iterable[Chunk]) -> None:
    """Store chunks in a file that `netcdf.create` has laid out with compression."""
    with h5py.File(path, "r+", locking=False) as file:
        for name, of_variable in itertools.groupby(chunks, lambda chunk: chunk.name):
            variable = file[name].id
            for chunk in of_variable:
                variable.write_direct_chunk(chunk.corner, chunk.data)
