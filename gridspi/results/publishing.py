"""Putting a new result in the place of an old one, so that a kill leaves one of them whole.

Files can only be renamed one at a time. So a journal of the renames is written first, and that is
the moment at which the new result counts. Whoever next opens the folder finishes them.
"""

import json
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from ..errors import InputError
from ..file_list import is_inside
from ..file_names import INDICES_NAMES, UNFINISHED

_LOCK_NAME = ".gridspi-lock"
_WAIT_SECONDS = 60


def draft_of(folder: Path, name: str) -> Path:
    """Where a file waits, under a name that nothing takes for a result."""
    return folder / UNFINISHED / "draft" / (name + UNFINISHED)


def _journal(folder: Path) -> Path:
    return folder / UNFINISHED / "publishing.json"


def _replaced(folder: Path) -> Path:
    return folder / UNFINISHED / "replaced"


@contextmanager
def locked(folder: Path, wait_seconds: float = 0) -> Iterator[None]:
    """Keep other runs out of a folder."""
    path = folder / _LOCK_NAME
    lock = filelock.FileLock(path)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=wait_seconds)
    except filelock.Timeout:
        raise InputError(
            f"another run is writing {folder}; wait, or choose another --out"
        ) from None
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written ({error.strerror}); choose another --out"
        ) from error
    try:
        yield
    finally:
        # Windows can't delete an open file. By then another run may hold it, and so it stays.
        lock.release()
        with suppress(OSError):
            path.unlink()


def is_under_way(folder: Path) -> bool:
    """Whether a new result counts, and some of its files may still be drafts."""
    return _journal(folder).exists()


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)


def finish_publishing(folder: Path) -> None:
    """Do what is left of the journal, in a locked folder.

    The indices leave first and arrive last, so no program finds them beside another run's files.
    """
    journal, replaced = _journal(folder), _replaced(folder)
    if journal.exists():
        renames = json.loads(journal.read_text(encoding="utf-8"))
        old, new = (list(filter(is_inside, renames[key])) for key in ("old", "new"))
        waiting = [name for name in new if draft_of(folder, name).exists()]
        for name in sorted(old, key=lambda name: name not in INDICES_NAMES):
            is_done = (replaced / name).exists() or (name in new and name not in waiting)
            if not is_done and (folder / name).exists():
                _move(folder / name, replaced / name)
        for name in sorted(waiting, key=lambda name: name in INDICES_NAMES):
            if (folder / name).exists():
                raise InputError(
                    f"{folder / name} is in the place of a new result's file; move it away"
                )
            _move(draft_of(folder, name), folder / name)
        journal.unlink()
        # The work that led to it is of no more use either.
        shutil.rmtree(folder / UNFINISHED, ignore_errors=True)
    shutil.rmtree(replaced, ignore_errors=True)


def flush(drafts: Path) -> None:
    """Wait until a folder's files would outlast a power cut."""
    for path in filter(Path.is_file, drafts.rglob("*")):
        with path.open("r+b") as file:
            os.fsync(file.fileno())


def publish(folder: Path, old: Iterable[str], new: Iterable[str]) -> None:
    """Take the `old` files away, and give the drafts of the `new` ones their names."""
    renames = {"old": list(old), "new": list(new)}
    unfinished = _journal(folder).with_suffix(UNFINISHED)
    unfinished.write_text(json.dumps(renames), encoding="utf-8")
    unfinished.replace(_journal(folder))
    finish_publishing(folder)


def settle(folder: Path) -> None:
    """Before a folder is read, finish the renames of a run that was killed among them."""
    if is_under_way(folder):
        with locked(folder, _WAIT_SECONDS):
            finish_publishing(folder)
