"""How many cores and how much memory a run may use, and how it shares them out."""

import itertools
import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import psutil
from dask.system import cpu_count
from dask.utils import parse_bytes

from ...errors import InputError, in_bytes
from ..config.options import Config

LEAST_MEMORY = 10**9
# Python with its libraries, numba's compiler, and what malloc holds on to.
_OVERHEAD = 600 * 10**6
_LEAST_SHARE = 150 * 10**6
# A month's share of JDI's workspace, and of one resample.
_WORKSPACE_BYTES, _REFIT_BYTES = 6_000, 6
# For each month ahead, a batch of cells' corrected hindcasts.
_CORRECTION_BYTES = 15 * 10**6
# What a task needs besides: a small tile, and its labels.
_LEAST_TILE_BYTES = 20 * 10**6


class Resources(NamedTuple):
    """So many tasks at once, each within `share` bytes. One task alone may use `threads` shares."""

    workers: int
    threads: int
    share: int


def _cgroup_limits(root: Path, membership: Path) -> Iterator[int]:
    lines = membership.read_text().splitlines() if membership.exists() else []
    for _, controllers, group in (line.split(":", 2) for line in lines):
        if controllers not in ("", "memory"):
            continue
        # Above memory.high a job is not killed, but is all but stopped.
        names = ["memory.limit_in_bytes"] if controllers else ["memory.max", "memory.high"]
        # A job's limit is often set on a group above its own.
        for folder, name in itertools.product((Path(group), *Path(group).parents), names):
            file = root / controllers / folder.relative_to("/") / name
            text = file.read_text().strip() if os.access(file, os.R_OK) else ""
            if text.isdigit():
                yield int(text)


def allowed_cpus(environment: Mapping[str, str] = os.environ) -> int:
    """The cores that affinity, the cgroup and SLURM allow."""
    slurm = environment.get("SLURM_CPUS_PER_TASK") or environment.get("SLURM_CPUS_ON_NODE", "")
    return max(1, min(cpu_count(), int(slurm) if slurm.isdigit() else cpu_count()))


def allowed_memory(
    environment: Mapping[str, str] = os.environ,
    cgroups: Path = Path("/sys/fs/cgroup"),
    membership: Path = Path("/proc/self/cgroup"),
    of_machine: float = 0.5,
) -> int:
    """The cgroup's or SLURM's limit, and at most some share of the machine."""
    limits = [of_machine * psutil.virtual_memory().total, *_cgroup_limits(cgroups, membership)]
    multiples = {"SLURM_MEM_PER_NODE": 1, "SLURM_MEM_PER_CPU": allowed_cpus(environment)}
    for name, multiple in multiples.items():
        mebibytes = environment.get(name, "")
        if mebibytes.isdigit() and int(mebibytes):
            limits.append(int(mebibytes) * multiple * 2**20)
    return int(min(limits))


def memory_size(text: str) -> int:
    """'4GB' in bytes."""
    try:
        size = int(parse_bytes(text))
    except (ValueError, OverflowError):
        raise InputError(f"memory {text!r} is not a size; write it as 4GB") from None
    if size < LEAST_MEMORY:
        raise InputError(f"memory {text!r} is less than a run needs; pass 1GB or more")
    return size


def _most_memory(memory: str | None) -> int:
    """What no run may pass. Unasked, a run keeps to half of the machine only where it can."""
    return memory_size(memory) if memory else max(allowed_memory(of_machine=1), LEAST_MEMORY)


def room_for_tables(memory: str | None) -> int:
    """The bytes in which station tables, which are held whole, must be read."""
    return _most_memory(memory) - _OVERHEAD // 2


def kernel_bytes(config: Config, rows: int) -> int:
    """What a task's kernels take for series of this length, however few its cells."""
    refits = config.resamples * _REFIT_BYTES if config.uncertainty else 0
    corrections = (config.outlook or 0) * _CORRECTION_BYTES if config.forecast else 0
    return rows * (_WORKSPACE_BYTES + refits) + corrections


def _too_little_memory(config: Config, rows: int, room: int, remedy: str) -> InputError:
    work = f"a record of {rows:,} steps"
    if config.uncertainty:
        work, remedy = (
            f"{config.resamples:,} resamples of {work}",
            f"fewer --resamples, or {remedy}",
        )
    return InputError(
        f"the work on {work} takes {in_bytes(kernel_bytes(config, rows) + _LEAST_TILE_BYTES)}, and "
        f"there is room for {in_bytes(room)}; ask for {remedy}"
    )


def check_memory(config: Config, rows: int) -> None:
    """Refuse work of which not even one task fits."""
    room = _most_memory(config.memory) - _OVERHEAD
    if kernel_bytes(config, rows) + _LEAST_TILE_BYTES > room:
        raise _too_little_memory(config, rows, room, "more --memory")


def local_resources(config: Config, rows: int, held: int) -> Resources:
    """The settings or the machine's limits, with fewer workers if memory is short.

    `held` bytes of input are in memory already.
    """
    budget = memory_size(config.memory) if config.memory else max(allowed_memory(), LEAST_MEMORY)
    least = max(_LEAST_SHARE, kernel_bytes(config, rows) + _LEAST_TILE_BYTES)
    room = max(budget - _OVERHEAD - held, least)
    count = min(config.workers or allowed_cpus(), room // least)
    return Resources(count, count, room // count)


def worker_resources(
    config: Config, rows: int, threads: int, memory: int, workers: int
) -> Resources:
    """A share for one thread of a cluster's worker, which dask pauses at 80% of its memory."""
    share = max((int(0.7 * memory) - _OVERHEAD) // threads, _LEAST_SHARE // 3)
    if kernel_bytes(config, rows) + _LEAST_TILE_BYTES > share:
        raise _too_little_memory(config, rows, share, "more memory for each of a worker's threads")
    return Resources(workers, threads, share)


def tile_shape(sizes: Mapping[str, int], most_cells: int) -> dict[str, int]:
    """Tiles of about one size that take whole rows where they can."""
    shape = {}
    for dim in reversed(list(sizes)):
        pieces = math.ceil(sizes[dim] / max(most_cells, 1))
        shape[dim] = math.ceil(sizes[dim] / pieces)
        most_cells = most_cells // sizes[dim] if pieces == 1 else 1
    return {dim: shape[dim] for dim in sizes}
