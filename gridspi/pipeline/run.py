"""A run from start to end: plan, stage, compute, finish the files, draw, publish."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Unpack

import netCDF4
import numpy as np
import pandas as pd

from ..errors import InputError, warn, warnings_at_end
from ..file_names import CLIMATE, CONFIG_NAME, MAPS_NAME, MONTHLY_NAME
from ..kernels.fitting import sample
from ..kernels.jit import on_first_compile
from ..periods.axis import TimeAxis
from ..results import netcdf, zarr_store
from ..results.output_folder import Folder, claimed_folder
from ..results.stored_run import StoredRun, open_files
from .computing.disk_room import take_room
from .computing.executors import Executor, Task, executor_for
from .computing.job import Job, make_job
from .computing.tasks import compute_tile, stage_piece
from .computing.whole_record import doubtful_months
from .config.keywords import RunOptions
from .config.loading import load_config
from .console import progress_for
from .fetch import with_downloads
from .planning.data_files import data_files_of
from .planning.monthly_part import about_months, monthly_plan
from .planning.open_settings import index_names
from .planning.plan import Plan, make_plan
from .progress import Progress
from .result import Result
from .summary import Outcome, describe_files, describe_run
from .writing.assembly import Assembly, assemble_netcdf, start_zarr, write_zarr_slab
from .writing.bulletins import check_bulletins, write_bulletins
from .writing.csv_tables import area_tables, table_names, write_tables
from .writing.outlines import keep_outlines
from .writing.provenance import attributes_of

# NetCDF keeps a cache for each variable of each open file, and pieces are whole chunks anyway.
_CHUNK_CACHE_BYTES = 2**20
_COMPILING = "compiling kernels; later runs reuse them"


def _gather_notes(job: Job) -> dict[str, list[int]]:
    """Repeat the tasks' warnings, and add up their counts of cells."""
    cells: dict[str, Any] = {}
    has_values = False
    for store in (*job.staged.values(), job.tiles.patches):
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
    signs = (job.tiles.notes(n).get("signs", {}) for n in range(len(job.tiles)))
    months = doubtful_months(plan, signs)
    for variable in plan.cube.values():
        months = np.union1d(months, axis.step.periods_in(variable.attrs.get("doubtful_months", "")))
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
        unfinished = [number for number in range(len(tiles)) if not tiles.is_whole(number)]
        pieces = [(name, n) for name, store in staged.items() for n in range(len(store))]
        unread = [(name, n) for name, n in pieces if staged[name].notes(n) is None]
        self._run("reading", stage_piece, unread, len(pieces))
        self._run("computing", compute_tile, unfinished, len(tiles))
        return len(tiles) - len(unfinished)

    def finish_files(self, folder: Folder, warnings: list[str]) -> dict[str, Path]:
        """Make each data file whole, and return where it lies."""
        job, paths = self.job, dict(self.job.placed_files)
        self.progress.start("writing", sum(not file.is_zarr for file in job.files.values()))
        for key, file in sorted(job.files.items(), key=lambda item: item[1].is_zarr):
            attributes = attributes_of(key, job.plan, warnings)
            if key in paths:
                netcdf.add_attributes(paths[key], attributes)
                self.progress.advance()
                continue
            paths[key] = folder.drafted(file.name)
            assembly = Assembly.of(job, key, paths[key], attributes, self.executor.resources)
            if file.is_zarr:
                slabs = start_zarr(job, assembly)
                self._run("writing Zarr", write_zarr_slab, slabs, len(slabs))
            else:
                # One at a time, since HDF5 is not thread-safe.
                self.executor.run(assemble_netcdf, job, [assembly], self.progress)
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
        write_bulletins(plan.config, stored, folder)
        return write_tables(job, stored, areas, folder)


def _check_folder(plan: Plan, folder: Folder) -> None:
    """Refuse before the work what would harm a file of the user's."""
    config = plan.config
    folder.check_names(file.name for file in data_files_of(plan).values())
    folder.check_names(table_names(plan))
    check_bulletins(config, folder)
    if config.maps and not plan.is_stations:
        folder.check_names(f"{MAPS_NAME}/{name}.png" for name in index_names(config))


def _compute(stages: _Stages, folder: Folder) -> tuple[int, dict[str, list[int]]]:
    """How many tiles were resumed, and the counts of cells."""
    job = stages.job
    try:
        resumed = stages.compute()
    except InputError:
        # The fault may pass, as a network's does, so finished work stays for the next try.
        if not any(folder.work.glob("*/*.patch")):
            folder.discard()
        job.plan.check_unchanged()
        raise
    try:
        if not job.plan.is_stations:
            job.plan.check_unchanged()
        return resumed, _gather_notes(job)
    except InputError:
        folder.discard()
        raise


def carry_out(plan: Plan, folder: Folder, progress: Progress, warnings: list[str]) -> Outcome:
    """Make every file of a result, ready to be published."""
    plan.check_unchanged()
    _check_folder(plan, folder)
    with executor_for(plan, progress) as executor:
        job = make_job(plan, executor.resources, folder)
        take_room(job, folder)
        stages = _Stages(job, executor, progress)
        resumed, cells = _compute(stages, folder)
        _mark_doubtful_months(job)
        paths = stages.finish_files(folder, warnings)
    scores = _present(job, paths, folder, progress)
    settings = folder.drafted(folder.free_name(CONFIG_NAME))
    settings.write_text(plan.config.as_toml(), encoding="utf-8")
    placed = [(folder.prefix + job.files[key].name, x) for key, x in job.placed_files.items()]
    if plan.config.monthly_scales:
        with ExitStack() as opened:
            monthly = monthly_plan(plan, paths[CLIMATE], folder.unpacked, opened)
            doubts = about_months(warnings, TimeAxis.of(plan.cube))
            placed += carry_out(monthly, folder.within(MONTHLY_NAME), progress, doubts).placed_files
    return Outcome(plan, cells, placed, resumed, scores)


@contextmanager
def computing(progress: Progress) -> Iterator[None]:
    """Around a run's work, to keep NetCDF's caches small and to explain a wait for the compiler."""
    before = netCDF4.get_chunk_cache()
    netCDF4.set_chunk_cache(_CHUNK_CACHE_BYTES)
    try:
        with on_first_compile(lambda: progress.say(_COMPILING)):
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
    with warnings_at_end() as warnings, progress_for(progress) as watcher:
        settings = with_downloads(settings, watcher)
        kept = filter(None, (settings.fit, settings.region, settings.provinces))
        with claimed_folder(settings.out, settings.scratch, overwrite, kept) as folder:
            with computing(watcher), ExitStack() as opened:
                plan = make_plan(settings, folder.unpacked, opened)
                folder.protect(state.path for state in plan.inputs)
                folder.protect(filter(None, [settings.discharge_file]))
                folder.protect(x.path for x in (plan.forecast.files if plan.forecast else ()))
                outcome = carry_out(plan, folder, watcher, warnings)
            files = folder.publish(outcome.placed_files, durably=False)
    return Result(settings.out, "\n".join([*describe_run(outcome), *describe_files(files)]))
