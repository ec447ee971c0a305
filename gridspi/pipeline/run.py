"""A run from start to end: plan, stage, compute, assemble, draw, publish."""

import os
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Unpack

import netCDF4
import numpy as np
import pandas as pd

from ..errors import InputError, warn, warnings_at_end
from ..file_names import CONFIG_NAME, INDICES
from ..kernels.fitting import sample
from ..kernels.jit import on_first_compile
from ..periods.axis import TimeAxis
from ..results import zarr_store
from ..results.output_folder import Folder, Places, claimed_folder
from ..results.stored_run import StoredRun, open_files
from .computing.executors import Executor, Task, executor_for
from .computing.tasks import Job, compute_tile, make_job, stage_piece
from .computing.whole_record import doubtful_months
from .config.keywords import RunOptions
from .config.loading import load_config
from .config.options import Config
from .console import watching
from .planning.plan import make_plan
from .progress import Progress
from .result import Result
from .summary import Outcome, describe_run
from .writing import data_files
from .writing.csv_tables import area_tables, write_tables
from .writing.outlines import keep_outlines

# NetCDF keeps a cache for each variable of each open file, and pieces are whole chunks anyway.
_CHUNK_CACHE_BYTES = 2**20
_COMPILING = "compiling kernels; later runs reuse them"


def _check_room(job: Job, folder: Folder) -> None:
    config = job.plan.config
    staged = sum(store.total_bytes for store in job.staged.values())
    held = sum(path.stat().st_size for path in folder.work.glob("*/*.patch"))
    shrinks = config.compress or config.format == "zarr"
    result = 0 if shrinks else job.tiles.total_bytes // (2 if config.pack else 1)
    for needed, place, option in (
        (staged - held, folder.work, "scratch"),
        (result, folder.out, "out"),
    ):
        free = shutil.disk_usage(place).free
        if needed > free:
            raise OSError(
                f"the run needs {needed / 1e9:.1f} GB in {place}, and {free / 1e9:.1f} GB is free; "
                f"make room, or choose another --{option}"
            )


def _gather_notes(job: Job) -> dict[str, list[int]]:
    """Repeat the tasks' warnings, and add up their counts of cells."""
    cells: dict[str, Any] = {}
    has_values = False
    for store in (*job.staged.values(), job.tiles):
        for notes in (store.notes(number) or {} for number in range(len(store))):
            has_values |= notes.get("has_values", False)
            for message in notes.get("warnings", ()):
                warn(message)
            for name, counts in notes.get("cells", {}).items():
                cells[name] = np.add(cells.get(name, 0), counts).tolist()
    if not has_values:
        where = f" in {job.plan.region.name}" if job.plan.region else ""
        raise InputError(
            f"no cell{where} has enough data for any index: a fit needs {sample.FEWEST_TOTALS} "
            "baseline years, and a window all of its months; check the input with gridspi inspect"
        )
    return cells


def _mark_doubtful_months(job: Job) -> None:
    """Put every doubted month on the rain's attributes, from which the result takes them."""
    plan, axis = job.plan, TimeAxis.of(job.plan.cube)
    signs = ((job.tiles.notes(n) or {}).get("signs", {}) for n in range(len(job.tiles)))
    months = doubtful_months(plan, signs)
    for variable in plan.cube.values():
        for first, last in axis.step.parse_ranges(variable.attrs.get("doubtful_months", "")):
            months = np.union1d(months, np.arange(first, last + 1))
    if len(months):
        plan.cube.pr.attrs["doubtful_months"] = axis.step.ranges(months, axis.calendar, every=True)


class _Stages:
    """A job's stages of tasks, on an executor."""

    def __init__(self, job: Job, executor: Executor, progress: Progress) -> None:
        self.job, self.executor, self.progress = job, executor, progress

    def _run(self, stage: str, task: Task, items: Sequence[Any], total: int) -> None:
        if items:
            self.progress.start(stage, total, total - len(items))
            self.executor.run(task, self.job, items, self.progress)

    def compute(self) -> int:
        """Finish every tile, and return how many were finished before."""
        tiles, staged = self.job.tiles, self.job.staged
        unfinished = [number for number in range(len(tiles)) if tiles.notes(number) is None]
        pieces = [(name, n) for name, store in staged.items() for n in range(len(store))]
        unread = [(name, n) for name, n in pieces if staged[name].notes(n) is None]
        self._run("reading", stage_piece, unread, len(pieces))
        self._run("computing", compute_tile, unfinished, len(tiles))
        return len(tiles) - len(unfinished)

    def write(self, folder: Folder, warnings: list[str]) -> dict[str, Path]:
        """Write the draft's data files, the indices last."""
        job, share = self.job, self.executor.resources.share
        zarr_files = [INDICES] if job.plan.config.format == "zarr" else []
        self.progress.start("writing", len(job.plan.template) - len(zarr_files))
        paths = {}
        for file in sorted(job.plan.template, key=lambda file: file == INDICES):
            paths[file] = folder.drafted(f"{file}.zarr" if file in zarr_files else f"{file}.nc")
            output = data_files.describe_output(job, file, paths[file], warnings, share)
            if file in zarr_files:
                slabs = data_files.start_zarr(job, output)
                self._run("writing Zarr", data_files.write_zarr_slab, slabs, len(slabs))
            else:
                # One at a time, since HDF5 is not thread-safe.
                self.executor.run(data_files.write_netcdf_file, job, [output], self.progress)
        return paths


def _present(
    job: Job, paths: dict[str, Path], folder: Folder, progress: Progress
) -> pd.DataFrame | None:
    """Write the tables and pictures, and return the floods' scores."""
    plan = job.plan
    keep_outlines(plan, folder)
    with open_files(paths) as files:
        stored = StoredRun(files, plan.region, plan.provinces)
        areas = area_tables(plan, stored)
        if plan.config.maps:
            from .writing.pictures import draw_pictures

            draw_pictures(plan, stored, areas, folder, progress)
        return write_tables(job, stored, areas, folder)


def _carry_out(config: Config, folder: Folder, progress: Progress, warnings: list[str]) -> Outcome:
    # Workers on other nodes can't see this one's temporary folder.
    shared = config.scratch or config.scheduler or config.cluster
    plan = make_plan(config, folder.scratch if shared else None)
    with executor_for(config, progress) as executor:
        job = make_job(plan, executor.resources, folder.work)
        _check_room(job, folder)
        stages = _Stages(job, executor, progress)
        try:
            resumed = stages.compute()
            cells = _gather_notes(job)
            _mark_doubtful_months(job)
        except InputError:
            folder.discard()
            raise
        paths = stages.write(folder, warnings)
    scores = _present(job, paths, folder, progress)
    folder.drafted(CONFIG_NAME).write_text(plan.config.as_toml(), encoding="utf-8")
    return Outcome(plan, cells, folder.publish(), resumed, scores)


def _places(config: Config) -> Places:
    inputs = [*map(Path, config.inputs), *filter(None, [config.discharge_file])]
    kept = [path for path in (config.fit, config.region, config.provinces) if path]
    return Places(config.out, config.scratch, inputs, kept)


@contextmanager
def _small_chunk_cache() -> Iterator[None]:
    before = netCDF4.get_chunk_cache()
    netCDF4.set_chunk_cache(_CHUNK_CACHE_BYTES)
    try:
        yield
    finally:
        netCDF4.set_chunk_cache(*before)


def run(
    inputs: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None = None,
    *,
    config: str | os.PathLike[str] | Mapping[str, Any] | None = None,
    overwrite: bool = False,
    progress: bool | Progress = False,
    **options: Unpack[RunOptions],
) -> Result:
    """Compute indices, findings and maps into a folder, as `gridspi run` does.

    It stays within a memory budget, however large the input. If it is interrupted, the same call
    resumes it.

    Args:
        inputs: Files, folders or globs.
        config: A TOML file, or a mapping of its keys.
        overwrite: Replace an earlier result in `out`.
        progress: Show the progress on standard error.
        options: The config's keys, such as `out`, `country`, `scales` and `baseline`, which
            override those of `config`. `gridspi run --help` lists them. None leaves one as it is,
            except that `clip=None` is no bound, as in `spi`.

    Example:
        >>> result = gridspi.run(era5_file, out=folder, scales=[3], baseline="1991-", maps=False)
        >>> result.indices.spei_3.baseline
        '1991-2025'
    """
    given = {"inputs": inputs, **options}
    given = {key: value for key, value in given.items() if value is not None or key == "clip"}
    settings = load_config(config, given)
    if settings.format == "zarr":
        zarr_store.check_available()
    with warnings_at_end() as warnings, ExitStack() as stack:
        if isinstance(progress, Progress):
            watcher = progress
        else:
            watcher = stack.enter_context(watching()) if progress else Progress()
        folder = stack.enter_context(claimed_folder(_places(settings), overwrite))
        stack.enter_context(_small_chunk_cache())
        stack.enter_context(on_first_compile(lambda: watcher.say(_COMPILING)))
        outcome = _carry_out(settings, folder, watcher, warnings)
    return Result(settings.out, "\n".join(describe_run(outcome)))
