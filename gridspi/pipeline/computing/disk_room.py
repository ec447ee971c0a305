"""Room on disk for a job."""

import shutil
from pathlib import Path

from ...errors import in_bytes
from ...results.output_folder import Folder
from ...results.placed_arrays import reserve
from .job import Job


def _bytes_held(folder: Path) -> int:
    states = (path.stat() for path in folder.glob("*/*"))
    # A file that is written in place has its whole length before it has taken the room.
    return sum(min(x.st_size, 512 * getattr(x, "st_blocks", x.st_size)) for x in states)


def take_room(job: Job, folder: Folder) -> None:
    """Refuse a job that can't fit, as far as that is known before the work."""
    staged = sum(store.total_bytes for store in job.staged.values())
    result = sum(x.raw_bytes for x in job.files.values() if not (x.compress or x.is_zarr))
    for needed, place, option in (
        (staged - _bytes_held(folder.work), folder.work, "scratch"),
        (result - _bytes_held(folder.placed), folder.out, "out"),
    ):
        free = shutil.disk_usage(place).free
        if needed > free:
            raise OSError(
                f"the run needs {in_bytes(needed)} in {place}, which is {in_bytes(needed - free)} "
                f"more than is free; make room, or choose another --{option}"
            )
    for path in job.placed_files.values():
        reserve(path)
