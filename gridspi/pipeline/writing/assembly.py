"""Gathering tiles' patches into the data files that could not be written in place."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from ...analysis.change.trends import discoveries
from ...results import netcdf, zarr_store
from ...results.compressed_chunks import Chunk, chunks_of, write_chunks
from ...results.placed_arrays import placed_arrays
from ..computing.job import Job
from ..computing.resources import Resources
from .in_threads import in_threads

# Small slabs stay in cache, but each is gathered from every tile.
_LEAST_SLAB_BYTES, _SLAB_BYTES_PER_TILE, _LARGEST_SLAB_BYTES = 2**22, 2**18, 2**27

# A variable, and a slab's start and stop along its first dimension.
SlabPlace = tuple[str, int, int]


class Assembly(NamedTuple):
    """One file, to be written by so many threads in slabs of about `slab_bytes`."""

    key: str
    path: Path
    attributes: dict[str, Any]
    threads: int
    slab_bytes: int

    @classmethod
    def of(
        cls, job: Job, key: str, path: Path, attributes: dict[str, Any], resources: Resources
    ) -> "Assembly":
        """With slabs that suit the tiles and the memory."""
        wanted = max(_LEAST_SLAB_BYTES, _SLAB_BYTES_PER_TILE * len(job.tiles))
        slab_bytes = min(wanted, resources.share // 8, _LARGEST_SLAB_BYTES)
        return cls(key, path, attributes, resources.threads, slab_bytes)


def _slab_places(job: Job, assembly: Assembly) -> Iterator[SlabPlace]:
    """Slabs of whole chunks, so that they can be written at once."""
    file = job.files[assembly.key]
    for name, spec in file.specs.items():
        length = spec.sizes[spec.dims[0]] if spec.dims else 1
        is_chunked = spec.dims and (file.is_zarr or file.compress)
        chunk = netcdf.map_chunks(spec)[0] if is_chunked else 1
        chunk_bytes = chunk * spec.size // length * spec.dtype.itemsize
        rows = max(assembly.slab_bytes // chunk_bytes, 1) * chunk
        for start in range(0, length, rows):
            yield name, start, min(start + rows, length)


def _slab(job: Job, key: str, place: SlabPlace) -> netcdf.Slab:
    name, start, stop = place
    blank = job.plan.template[key][name].variable
    window = {str(dim): slice(start, stop) for dim in blank.dims[:1]}
    if "fdr" in blank.attrs:
        pvalues = job.tiles.read((key, f"{blank.attrs['index']}_pvalue"), {})
        mask = discoveries(xr.DataArray(pvalues, dims=blank.dims), blank.attrs["fdr"])
        return name, start, mask.isel(window).values.astype(blank.dtype)
    uncut = {dim: rows for dim, rows in window.items() if dim not in job.plan.cell_sizes}
    return name, start, job.tiles.read((key, name), window, blank.isel(uncut).values)


def assemble_netcdf(job: Job, assembly: Assembly) -> None:
    """Write one NetCDF file."""
    file, path = job.files[assembly.key], assembly.path
    frame = file.frame.assign_attrs(netcdf.plain_attributes(assembly.attributes))
    netcdf.create(path, frame, file.specs, compress=file.compress, pack=file.pack)
    plain = {name: spec for name, spec in file.specs.items() if not (file.compress and spec.dims)}
    arrays = placed_arrays(path, plain, file.pack)

    def write_or_compress(place: SlabPlace) -> list[Chunk]:
        name, start, stop = place
        slab, spec = _slab(job, file.key, place), file.specs[name]
        if name not in arrays:
            return list(chunks_of(slab, spec, file.pack))
        arrays[name].write(dict.fromkeys(spec.dims[:1], slice(start, stop)), slab[2])
        return []

    chunks = in_threads(write_or_compress, _slab_places(job, assembly), assembly.threads)
    with netcdf.hdf5_errors(path):
        write_chunks(path, itertools.chain.from_iterable(chunks))


def start_zarr(job: Job, assembly: Assembly) -> list[tuple[Assembly, SlabPlace]]:
    """Make the store, and list its slabs."""
    file = job.files[assembly.key]
    frame = file.frame.assign_attrs(netcdf.plain_attributes(assembly.attributes))
    zarr_store.create(assembly.path, frame, file.specs, pack=file.pack)
    return [(assembly, place) for place in _slab_places(job, assembly)]


def write_zarr_slab(job: Job, item: tuple[Assembly, SlabPlace]) -> None:
    """Write one of the slabs that `start_zarr` listed."""
    assembly, place = item
    zarr_store.write_slab(assembly.path, _slab(job, assembly.key, place))
