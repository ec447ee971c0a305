"""A plan cut to fit the resources: pieces of the input to stage, and tiles of cells to compute."""

import hashlib
import json
import math
import shutil
from dataclasses import dataclass
from pathlib import Path

import xarray as xr

from ...file_names import CLIMATE, FIT, INDICES, OUTLOOK, UNCERTAINTY
from ...reading.totals.piece_shapes import piece_shape
from ...results import netcdf
from ...results.output_folder import Folder
from ...results.placed_arrays import PlacedArray, placed_arrays
from ..planning.data_files import DataFile, data_files_of
from ..planning.plan import Plan
from .patch_store import PatchStore
from .resources import Resources, kernel_bytes, tile_shape
from .tile_store import Key, TileStore

# Smaller tiles pay more for their labels. A large cube takes larger ones, to make fewer files.
_USUAL_TILE_VALUES, _USUAL_ROWS, _MANY_TILES = 2**22, 1000, 256
_LARGEST_PIECE_VALUES, _READING_BYTES = 2**24, 32
# A value's float64 copies while it is converted.
_WORKING_BYTES = 24
_FEW_FILES = 4
_LARGE_FILES = (INDICES, FIT, CLIMATE, UNCERTAINTY, OUTLOOK)

Shapes = dict[str, dict[str, int]]


@dataclass(frozen=True, eq=False)
class Job:
    """All that a task needs. It holds no more data than a table or a mask."""

    plan: Plan
    files: dict[str, DataFile]
    staged: dict[str, PatchStore]
    tiles: TileStore
    # The files that tiles are written straight into.
    placed_files: dict[str, Path]


def _needs_staging(plan: Plan, name: str) -> bool:
    """Whether reading a tile straight from the files would repeat work for every tile."""
    field = plan.fields.get(name)
    if field is None:
        return False
    plain = len(field.parts) <= _FEW_FILES and not any(part.is_chunked for part in field.parts)
    return not plan.is_stations and not (plain and len(field.steps.kept) <= plan.cube.sizes["time"])


def _is_written_in_place(file: DataFile, plan: Plan) -> bool:
    config = plan.config
    # On NFS, nodes that write to one page of a file can undo each other's work.
    if config.scheduler or config.cluster:
        return False
    # The events are listed from the tiles, and need all of their digits.
    if file.pack and config.events:
        return False
    return file.key in _LARGE_FILES and not (file.compress or file.is_zarr)


def _bytes_per_cell(plan: Plan) -> int:
    """Of a cell's inputs, saved fit and products together."""
    arrays = list(plan.cube.values())
    arrays += [x for key, file in plan.template.items() if key != CLIMATE for x in file.values()]
    if plan.saved is not None:
        arrays += plan.saved.values()
    return sum(x.nbytes // math.prod(x.sizes[dim] for dim in plan.cell_sizes) for x in arrays)


def _cells_per_tile(plan: Plan, resources: Resources) -> int:
    room = resources.share - kernel_bytes(plan.config, plan.rows)
    within_memory = int(room / (1.5 * _bytes_per_cell(plan) + plan.rows * _WORKING_BYTES))
    two_for_each_worker = max(math.ceil(plan.cells / (2 * resources.workers)), 64)
    # A tile is written with a call for each period, so a daily one must not be narrower.
    usual = min(_USUAL_TILE_VALUES // min(plan.rows, _USUAL_ROWS), two_for_each_worker)
    in_few_files = plan.cells // max(_MANY_TILES, 4 * resources.workers)
    return min(within_memory, max(usual, in_few_files))


def _shapes(plan: Plan, resources: Resources) -> Shapes:
    """The tiles' shape, and that of the pieces of each variable that is staged."""
    shapes = {"tiles": tile_shape(plan.cell_sizes, _cells_per_tile(plan, resources))}
    values = min(_LARGEST_PIECE_VALUES, resources.share // _READING_BYTES)
    for name in map(str, plan.cube):
        if _needs_staging(plan, name):
            shapes[name] = piece_shape(plan.fields[name], plan.cube.sizes, values)
    return shapes


def _claim(folder: Folder, fingerprint: str, shapes: Shapes) -> Shapes:
    """The shapes to go on with: an earlier run's if its work serves, or else these afresh."""
    manifest = folder.work / "manifest.json"
    try:
        earlier = json.loads(manifest.read_text())
        if earlier["fingerprint"] == fingerprint and all(
            math.prod(earlier["shapes"][name].values()) <= 1.2 * math.prod(shape.values())
            for name, shape in shapes.items()
        ):
            for leftover in folder.work.glob("*/*.unfinished"):
                leftover.unlink()
            return dict(earlier["shapes"])
    except (OSError, ValueError, KeyError):
        pass
    manifest.unlink(missing_ok=True)
    folder.discard()
    folder.work.mkdir(parents=True)
    manifest.write_text(json.dumps({"fingerprint": fingerprint, "shapes": shapes}))
    return shapes


def _laid_out(file: DataFile, path: Path) -> dict[Key, PlacedArray]:
    """A file's variables, in an interrupted run's file or else in a new one."""
    try:
        arrays = placed_arrays(path, file.specs, file.pack)
    except (OSError, KeyError):
        path.parent.mkdir(parents=True, exist_ok=True)
        new = path.with_suffix(".new")
        netcdf.create(new, file.frame, file.specs, compress=False, pack=file.pack)
        arrays = placed_arrays(new.replace(path), file.specs, file.pack)
    return {(file.key, name): array for name, array in arrays.items()}


def _staging_store(folder: Path, array: xr.DataArray, shape: dict[str, int]) -> PatchStore:
    spec = netcdf.Spec.of(array, {})
    return PatchStore(folder, {array.name: spec}, shape, spec.sizes)


def make_job(plan: Plan, resources: Resources, folder: Folder) -> Job:
    """Cut a plan, keeping what an interrupted run left in the folder."""
    files = data_files_of(plan)
    in_place = [file for file in files.values() if _is_written_in_place(file, plan)]
    layout = [plan.fingerprint(), list(files), [(file.key, file.pack) for file in in_place]]
    fingerprint = hashlib.sha256(json.dumps(layout).encode()).hexdigest()[:24]
    shapes = _claim(folder, fingerprint, _shapes(plan, resources))

    # A run with another scratch folder may have left files of its own.
    for other in set(folder.placed.glob("*")) - {folder.placed / fingerprint}:
        shutil.rmtree(other)
    placed_files = {file.key: folder.placed / fingerprint / file.key for file in in_place}
    placed: dict[Key, PlacedArray] = {}
    for file in in_place:
        placed |= _laid_out(file, placed_files[file.key])

    specs = {(key, name): spec for key, file in files.items() for name, spec in file.specs.items()}
    in_patches = {key: spec for key, spec in specs.items() if key not in placed}
    patches = PatchStore(folder.work / "tiles", in_patches, shapes.pop("tiles"), plan.cell_sizes)
    staged = {
        name: _staging_store(folder.work / name, plan.cube[name], shape)
        for name, shape in shapes.items()
    }
    for store in (patches, *staged.values()):
        store.folder.mkdir(exist_ok=True)
    return Job(plan, files, staged, TileStore(patches, placed, specs), placed_files)
