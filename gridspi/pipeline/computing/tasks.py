"""A plan cut into tasks: pieces of the input to stage, and tiles of cells to compute."""

import json
import math
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ...errors import InputError, collect_warnings
from ...file_names import FIT, INDICES
from ...indices.catalogue import index_named
from ...kernels.fitting import sample
from ...reading.stored.lengths import MONTHLY
from ...reading.totals.piece_shapes import piece_shape
from ...results.netcdf import Spec
from ..planning.plan import Plan
from .patch_store import PatchStore, Window
from .resources import Resources, tile_shape
from .tile_analyses import Products
from .tile_indices import compute_products
from .whole_record import tile_signs

# Smaller tiles pay more for their labels. A large cube takes larger ones, to make fewer files.
_USUAL_TILE_VALUES, _MANY_TILES = 2**22, 256
_LARGEST_PIECE_VALUES, _READING_BYTES = 2**24, 32
# A value's float64 copies while it is converted, and a month's share of JDI's workspace.
_WORKING_BYTES, _WORKSPACE_BYTES = 24, 6_000
# A month's share of one resample.
_REFIT_BYTES = 6
_FEW_FILES = 4


@dataclass(frozen=True, eq=False)
class Job:
    """All that a task needs. It holds no more data than a table or a mask."""

    plan: Plan
    staged: dict[str, PatchStore]
    tiles: PatchStore


def _spec(array: xr.DataArray, cell_sizes: dict[str, int]) -> Spec:
    sizes = {str(dim): size for dim, size in array.sizes.items()} | cell_sizes
    return Spec(sizes, array.dtype, dict(array.attrs))


def _needs_staging(plan: Plan, name: str) -> bool:
    """Whether reading a tile straight from the files would repeat work for every tile."""
    field = plan.fields[name]
    plain = len(field.parts) <= _FEW_FILES and not any(part.is_chunked for part in field.parts)
    return not plan.is_stations and not (plain and field.cadence == MONTHLY)


def _bytes_per_cell(plan: Plan) -> int:
    """Of a cell's inputs, saved fit and products together."""
    arrays = list(plan.cube.values())
    arrays += [array for file in plan.template.values() for array in file.values()]
    if plan.saved is not None:
        arrays += plan.saved.values()
    return sum(x.nbytes // math.prod(x.sizes[dim] for dim in plan.cell_sizes) for x in arrays)


def _cells_per_tile(plan: Plan, resources: Resources) -> int:
    rows = plan.cube.sizes["time"]
    if plan.saved is not None:
        rows += max(plan.saved.sizes.values(), default=0)
    refits = plan.config.resamples if plan.config.uncertainty else 0
    room = resources.share - rows * (_WORKSPACE_BYTES + refits * _REFIT_BYTES)
    within_memory = int(room / (1.5 * _bytes_per_cell(plan) + rows * _WORKING_BYTES))
    two_for_each_worker = max(math.ceil(plan.cells / (2 * resources.workers)), 64)
    usual = min(_USUAL_TILE_VALUES // rows, two_for_each_worker)
    in_few_files = plan.cells // max(_MANY_TILES, 4 * resources.workers)
    return min(within_memory, max(usual, in_few_files))


def _shapes(plan: Plan, resources: Resources) -> dict[str, dict[str, int]]:
    """The tiles' shape, and that of the pieces of each variable that is staged."""
    shapes = {"tiles": tile_shape(plan.cell_sizes, _cells_per_tile(plan, resources))}
    values = min(_LARGEST_PIECE_VALUES, resources.share // _READING_BYTES)
    for name in map(str, plan.cube):
        if _needs_staging(plan, name):
            shapes[name] = piece_shape(plan.fields[name], plan.cube.sizes, values)
    return shapes


def _claim(work: Path, fingerprint: str, shapes: dict[str, dict[str, int]]) -> dict[str, Any]:
    """The shapes to go on with: an earlier run's if its patches serve, or else these afresh."""
    manifest = work / "manifest.json"
    try:
        earlier = json.loads(manifest.read_text())
        if earlier["fingerprint"] == fingerprint and all(
            math.prod(earlier["shapes"][name].values()) <= 1.2 * math.prod(shape.values())
            for name, shape in shapes.items()
        ):
            for leftover in work.glob("*/*.unfinished"):
                leftover.unlink()
            return dict(earlier["shapes"])
    except (OSError, ValueError, KeyError):
        pass
    if work.exists():
        manifest.unlink(missing_ok=True)
        shutil.rmtree(work)
    work.mkdir(parents=True)
    manifest.write_text(json.dumps({"fingerprint": fingerprint, "shapes": shapes}))
    return shapes


def make_job(plan: Plan, resources: Resources, work: Path) -> Job:
    """Cut a plan to fit the resources, keeping what an interrupted run left in `work`."""
    shapes = _claim(work, plan.fingerprint(), _shapes(plan, resources))
    specs = {
        (file, name): _spec(array, plan.cell_sizes)
        for file, arrays in plan.template.items()
        for name, array in arrays.items()
    }
    tiles = PatchStore(work / "tiles", specs, shapes.pop("tiles"))
    staged = {
        name: PatchStore(work / name, {name: _spec(plan.cube[name], {})}, shape)
        for name, shape in shapes.items()
    }
    for store in (tiles, *staged.values()):
        store.folder.mkdir(exist_ok=True)
    return Job(plan, staged, tiles)


def _check_shared(store: PatchStore) -> None:
    if not store.folder.is_dir():
        raise InputError(
            f"a worker cannot see {store.folder}; put the input, --out and --scratch on a file "
            "system that all nodes share"
        )


def _is_blank(values: np.ndarray) -> bool:
    return bool(np.isnan(values[-1]).all() and np.isnan(values).all())


def stage_piece(job: Job, item: tuple[str, int]) -> None:
    """Read, convert and store one piece of an input variable."""
    name, number = item
    store = job.staged[name]
    _check_shared(store)
    with collect_warnings() as warnings:
        values = job.plan.cube[name].variable.isel(store.window(number)).values
    store.write(number, {} if _is_blank(values) else {name: values}, {"warnings": warnings})


def _read_tile(job: Job, name: str, window: Window, inside: xr.Variable | None) -> np.ndarray:
    variable = job.plan.cube[name].variable
    store = job.staged.get(name)
    values = variable.isel(window).values if store is None else store.read(name, window)
    if inside is None or inside.values.all():
        return values
    return np.where(inside.set_dims(variable.dims).values, values, np.nan)


def _count_cells(products: Products, inside: np.ndarray) -> dict[str, list[int]]:
    """For each index, how many cells have each status. One month's failure counts for its cell."""
    counts = {}
    for name, index in products[INDICES].items():
        variable = index_named(name)
        if variable is None or variable.variant is not None:
            continue
        status = products.get(FIT, {}).get(f"{name}_status")
        if status is None:
            worst = np.where(np.isnan(np.fmax.reduce(index.values)), sample.NO_DATA, sample.FITTED)
        else:
            worst = status.values.max(axis=0)
        reasons = np.broadcast_to(worst, inside.shape)[inside]
        counts[name] = np.bincount(reasons, minlength=len(sample.STATUS_NAMES)).tolist()
    return counts


def _tile_products(
    job: Job, window: Window, inside: xr.Variable | None, rain: np.ndarray
) -> Products:
    plan, values = job.plan, {"pr": rain}
    for name in map(str, plan.cube):
        if name not in values:
            values[name] = _read_tile(job, name, window, inside)
    saved = None if plan.saved is None else plan.saved.isel(window).compute()
    return compute_products(plan.cube.isel(window).copy(data=values), plan.config, saved)


def compute_tile(job: Job, number: int) -> None:
    """Compute and store every product of one tile."""
    _check_shared(job.tiles)
    plan, window = job.plan, job.tiles.window(number)
    inside = None if plan.inside is None else plan.inside.isel(window, missing_dims="ignore")
    sizes = {dim: window[dim].stop - window[dim].start for dim in plan.cell_sizes}
    counted = (xr.Variable((), True) if inside is None else inside).set_dims(sizes).values
    with collect_warnings() as warnings:
        rain = _read_tile(job, "pr", window, inside) if counted.any() else None
        products, arrays, signs = plan.template, {}, {}
        if rain is not None and not _is_blank(rain):
            products = _tile_products(job, window, inside, rain)
            arrays = {(file, name): products[file][name].values for file, name in job.tiles.specs}
            signs = tile_signs(plan, rain, products[INDICES])
    indices = (array.values for name, array in products[INDICES].items() if index_named(name))
    notes = {
        "warnings": warnings,
        "cells": _count_cells(products, counted),
        "signs": signs,
        "has_values": not all(map(_is_blank, indices)),
    }
    job.tiles.write(number, arrays, notes)
