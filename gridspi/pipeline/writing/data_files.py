"""From finished tiles to the result's files."""

import datetime
import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ... import __version__
from ...analysis.trends import discoveries
from ...file_names import FIT, INDICES, TITLES
from ...indices.fitting import fit_format
from ...results import netcdf, zarr_store
from ..computing.tasks import Job
from ..planning.open_settings import baseline_of, index_names
from ..planning.plan import Plan

# Small slabs stay in cache, but each is gathered from every tile.
_LEAST_SLAB_BYTES, _SLAB_BYTES_PER_TILE, _LARGEST_SLAB_BYTES = 2**23, 2**18, 2**27
_FLAGGED_MONTHS = ("preliminary_months", "doubtful_months")


class OutputFile(NamedTuple):
    """One file of the result, to be written in slabs of about `slab_bytes`."""

    file: str
    path: Path
    attributes: dict[str, Any]
    slab_bytes: int


def _provenance(plan: Plan, warnings: list[str]) -> dict[str, Any]:
    now = datetime.datetime.now(datetime.UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    attributes = {
        "Conventions": "CF-1.8",
        **plan.cube.attrs,
        "history": f"{now} gridspi {__version__} run",
        "format_version": fit_format.FORMAT_VERSION,
        "baseline": str(baseline_of(plan.config)),
        "gridspi_config": plan.config.as_toml(),
        "warnings": "\n".join(warnings),
    }
    if plan.region is not None and not plan.region.is_box:
        attributes["region"] = plan.region.name
        if plan.config.country:
            attributes["country"] = plan.region.code or plan.region.name
    for name, array in plan.cube.items():
        read = ("source_", "conversion", "reading_notes", "missing_months", "gap_filling")
        decisions = (f"{key}: {text}" for key, text in array.attrs.items() if key.startswith(read))
        attributes[f"input_{name}"] = "; ".join(decisions)
    attributes |= {key: plan.cube.pr.attrs.get(key) for key in _FLAGGED_MONTHS}
    return {key: value for key, value in attributes.items() if value}


def describe_output(job: Job, file: str, path: Path, warnings: list[str], share: int) -> OutputFile:
    """A file with its title, settings and provenance."""
    title = TITLES[file]
    if "gridspi_synthetic" in job.plan.cube.attrs:
        title += " from synthetic data, not observations"
    attributes = {"title": title} | _provenance(job.plan, warnings)
    if file == FIT:
        attributes["fitted"] = " ".join(index_names(job.plan.config))
    wanted = max(_LEAST_SLAB_BYTES, _SLAB_BYTES_PER_TILE * len(job.tiles))
    return OutputFile(file, path, attributes, min(wanted, share // 6, _LARGEST_SLAB_BYTES))


def _specs(job: Job, output: OutputFile) -> dict[str, netcdf.Spec]:
    return {name: spec for (file, name), spec in job.tiles.specs.items() if file == output.file}


def _frame(job: Job, output: OutputFile) -> xr.Dataset:
    arrays, cube = job.plan.template[output.file].values(), job.plan.cube
    dims = {dim for array in arrays for dim in array.dims}
    coords = {name: x.variable for array in arrays for name, x in array.coords.items()}
    coords |= {name: x.variable for name, x in cube.coords.items() if "time" not in x.dims}
    kept = {name: x for name, x in coords.items() if set(x.dims) <= dims}
    return netcdf.frame_of(kept, output.attributes)


def slab_places(job: Job, output: OutputFile) -> Iterator[tuple[str, int, int]]:
    """Each slab's variable, and its start and stop along the first dimension."""
    for name, spec in _specs(job, output).items():
        length, *rest = list(spec.sizes.values()) or [1]
        rows = max(output.slab_bytes // (math.prod(rest) * spec.dtype.itemsize), 1)
        for start in range(0, length, rows):
            yield name, start, min(start + rows, length)


def _slab(job: Job, output: OutputFile, name: str, start: int, stop: int) -> netcdf.Slab:
    blank = job.plan.template[output.file][name].variable
    window = {str(dim): slice(start, stop) for dim in blank.dims[:1]}
    if "fdr" in blank.attrs:
        pvalues = job.tiles.read((output.file, f"{blank.attrs['index']}_pvalue"), {})
        mask = discoveries(xr.DataArray(pvalues, dims=blank.dims), blank.attrs["fdr"])
        return name, start, mask.isel(window).values.astype(blank.dtype)
    uncut = {dim: rows for dim, rows in window.items() if dim not in job.tiles.shape}
    return name, start, job.tiles.read((output.file, name), window, blank.isel(uncut).values)


def _gathered_ahead(job: Job, output: OutputFile) -> Iterator[netcdf.Slab]:
    """The file's slabs. With a core to spare, each is gathered while the last is written."""
    gathers = [partial(_slab, job, output, *place) for place in slab_places(job, output)]
    if job.plan.config.workers == 1:
        yield from (gather() for gather in gathers)
        return
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(gathers[0])
        for gather in gathers[1:]:
            slab, coming = coming.result(), pool.submit(gather)
            yield slab
        yield coming.result()


def write_netcdf_file(job: Job, output: OutputFile) -> None:
    """Write one NetCDF file. A fit is read by tile later, so it is never compressed."""
    config, is_indices = job.plan.config, output.file == INDICES
    try:
        netcdf.write_netcdf(
            output.path,
            _frame(job, output),
            _specs(job, output),
            _gathered_ahead(job, output),
            compress=config.compress and is_indices,
            pack=config.pack and is_indices,
        )
    except RuntimeError as error:  # all that HDF5 says of a full disk
        raise OSError(f"{output.path} could not be written ({error}); is the disk full?") from error


def start_zarr(job: Job, output: OutputFile) -> list[tuple[OutputFile, str, int, int]]:
    """Make the store, and list its slabs. Each is whole chunks, so they can be written at once."""
    specs = _specs(job, output)
    zarr_store.create(output.path, _frame(job, output), specs, pack=job.plan.config.pack)
    places = []
    for name, start, stop in slab_places(job, output):
        if np.prod(netcdf.map_chunks(specs[name])[:1]) == 1:
            places.append((output, name, start, stop))
        elif start == 0:
            places.append((output, name, 0, specs[name].sizes[specs[name].dims[0]]))
    return places


def write_zarr_slab(job: Job, place: tuple[OutputFile, str, int, int]) -> None:
    """Write one of the slabs that `start_zarr` listed."""
    zarr_store.write_slab(place[0].path, _slab(job, *place))
