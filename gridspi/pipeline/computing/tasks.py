"""A job's tasks: staging a piece of the input, and computing a tile of cells."""

import numpy as np
import xarray as xr

from ...errors import InputError, collect_warnings
from ...file_names import FIT, INDICES
from ...indices.catalogue import index_named
from ...kernels.fitting import sample
from .job import Job
from .patch_store import PatchStore, Window
from .tile_analyses import Products
from .tile_indices import compute_products
from .whole_record import tile_signs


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


def compute_tile(job: Job, number: int) -> None:
    """Compute and store every product of one tile."""
    _check_shared(job.tiles.patches)
    plan, window = job.plan, job.tiles.window(number)
    inside = None if plan.inside is None else plan.inside.isel(window, missing_dims="ignore")
    sizes = {dim: window[dim].stop - window[dim].start for dim in plan.cell_sizes}
    counted = (xr.Variable((), True) if inside is None else inside).set_dims(sizes).values
    products, signs = plan.template, {}
    with collect_warnings() as warnings:
        names = map(str, plan.cube) if counted.any() else ()
        inputs = {name: _read_tile(job, name, window, inside) for name in names}
        is_blank = all(map(_is_blank, inputs.values()))
        if not is_blank:
            saved = None if plan.saved is None else plan.saved.isel(window).compute()
            climate = plan.cube.isel(window).copy(data=inputs)
            forecast = None if plan.forecast is None else plan.forecast.isel(window)
            products = compute_products(climate, plan.config, saved, forecast)
            signs = tile_signs(plan, inputs["pr"], products[INDICES])
    indices = (array.values for name, array in products[INDICES].items() if index_named(name))
    notes = {
        "warnings": warnings,
        "cells": _count_cells(products, counted),
        "signs": signs,
        "has_values": not all(map(_is_blank, indices)),
    }
    arrays = {(file, name): products[file][name].values for file, name in job.tiles.specs}
    job.tiles.write(number, arrays, notes, is_blank)
