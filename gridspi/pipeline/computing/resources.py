"""How many cores and how much memory a run may use, and how it shares them out."""

import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import psutil
from dask.system import cpu_count
from dask.utils import parse_bytes

from ...errors import InputError

LEAST_MEMORY = 10**9
# Python with its libraries, numba's compiler, and what malloc holds on to.
_OVERHEAD = 600 * 10**6
_LEAST_SHARE = 150 * 10**6


class Resources(NamedTuple):
    """So many tasks at once, each within `share` bytes."""

    workers: int
    memory: int
    share: int


def _cgroup_limits(root: Path, membership: Path) -> Iterator[int]:
    lines = membership.read_text().splitlines() if membership.exists() else []
    for _, controllers, group in (line.split(":", 2) for line in lines):
        if controllers not in ("", "memory"):
            continue
        name = "memory.limit_in_bytes" if controllers else "memory.max"
        # A job's limit is often set on a group above its own.
        for folder in (Path(group), *Path(group).parents):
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
) -> int:
    """The cgroup's or SLURM's limit, and at most half of the machine."""
    limits = [psutil.virtual_memory().total // 2, *_cgroup_limits(cgroups, membership)]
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


def local_resources(workers: int | None, memory: str | None) -> Resources:
    """The settings or the machine's limits, with fewer workers if memory is short."""
    budget = memory_size(memory) if memory else max(allowed_memory(), LEAST_MEMORY)
    room = budget - _OVERHEAD
    count = min(workers or allowed_cpus(), room // _LEAST_SHARE)
    return Resources(count, budget, room // count)


def worker_resources(threads: int, memory: int, workers: int) -> Resources:
    """A share for one thread of a cluster's worker, which dask pauses at 80% of its memory."""
    return Resources(
        workers, memory, max((int(0.7 * memory) - _OVERHEAD) // threads, _LEAST_SHARE // 3)
    )


def tile_shape(sizes: Mapping[str, int], most_cells: int) -> dict[str, int]:
    """Tiles of about one size that take whole rows where they can."""
    shape = {}
    for dim in reversed(list(sizes)):
        pieces = math.ceil(sizes[dim] / max(most_cells, 1))
        shape[dim] = math.ceil(sizes[dim] / pieces)
        most_cells = most_cells // sizes[dim] if pieces == 1 else 1
    return {dim: shape[dim] for dim in sizes}
