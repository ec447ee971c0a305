"""The output folder: one run at a time, and a result that appears whole or not at all."""

import contextlib
import hashlib
import re
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import filelock

from ..errors import InputError, listed
from ..file_names import INDICES_NAMES, MAPS_NAME, RESULT_NAMES, UNFINISHED
from ..indices.catalogue import INDICES as RECORDS

# A bulletin of the earlier result would go on showing its numbers.
_OUR_BULLETINS = r"bulletin(-[a-z]{2,3})?\.html"


class Places(NamedTuple):
    """Where a run writes, and the files that it reads."""

    out: Path
    scratch: Path | None
    inputs: Sequence[Path]
    # Its saved fit and its outlines, which may be an earlier result's and then stay.
    kept: Sequence[Path]


def _is_our_map(name: str) -> bool:
    subjects = [r"required_\d+", r"probability_\d+", r"chance_\d+"]
    for key, record in RECORDS.items():
        subjects.append(rf"{key}_\d+" if record.fixed_window is None else key)
    return bool(re.fullmatch(rf"(({'|'.join(subjects)})(_[a-z_]+(\d+y)?)?|station.*)\.png", name))


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


class Folder:
    """A run's places. `work` holds what a restart can use, and `draft` the result in the making."""

    def __init__(self, places: Places) -> None:
        self.places, self.out = places, places.out
        self.hidden = self.out / UNFINISHED
        self.draft = self.hidden / "draft"
        name = "gridspi-" + hashlib.sha256(str(self.out.resolve()).encode()).hexdigest()[:12]
        self.scratch = places.scratch / name if places.scratch else self.hidden
        self.work = self.scratch / "work"

    def earlier_result(self) -> list[Path]:
        """The files that a run wrote before, the indices first. What this run reads is not one."""
        maps = sorted(path for path in self.out.glob(f"{MAPS_NAME}/*") if _is_our_map(path.name))
        pages = [p for p in self.out.glob("bulletin*") if re.fullmatch(_OUR_BULLETINS, p.name)]
        paths = [self.out / name for name in RESULT_NAMES] + maps + pages
        return [path for path in paths if path.exists() and not self.is_read(path)]

    def is_read(self, path: Path) -> bool:
        """Whether this is the run's saved fit or one of its outlines."""
        return path.resolve() in {kept.resolve() for kept in self.places.kept}

    def drafted(self, name: str) -> Path:
        """Where a file is written, under a name that nothing takes for a result."""
        path = self.draft / (name + UNFINISHED)
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def publish(self) -> list[Path]:
        """Replace the earlier result. The indices go first and come last, to mark a whole one."""
        drafts = sorted([*self.draft.glob(f"*{UNFINISHED}"), *self.draft.glob(f"{MAPS_NAME}/*")])
        targets = {self.out / d.relative_to(self.draft).with_suffix(""): d for d in drafts}
        (self.hidden / "publishing").touch()
        for path in self.earlier_result():
            # A rename takes a whole Zarr store away at once.
            _remove(path.replace(self.draft / "replaced"))
        for target in sorted(targets, key=lambda path: path.name in INDICES_NAMES):
            target.parent.mkdir(exist_ok=True)
            targets[target].replace(target)
        self.discard()
        return list(targets)

    def discard(self) -> None:
        """Remove all unfinished work."""
        for folder in (self.scratch, self.hidden):
            shutil.rmtree(folder, ignore_errors=True)

    def check_free(self, overwrite: bool) -> None:
        """Refuse to replace an input, or an earlier result unless that was asked for."""
        earlier = self.earlier_result()
        inputs = {path.resolve() for path in self.places.inputs}
        for path in earlier:
            if path.resolve() in inputs:
                raise InputError(f"the input {path} would be replaced; choose another --out")
        whole = any(path.name in INDICES_NAMES for path in earlier)
        interrupted = (self.hidden / "publishing").exists() and not whole
        if earlier and not overwrite and not interrupted:
            raise InputError(
                f"{self.out} already holds {listed((path.name for path in earlier), 3)}; "
                "pass --overwrite to replace the result, or choose another --out"
            )


@contextlib.contextmanager
def claimed_folder(places: Places, overwrite: bool) -> Iterator[Folder]:
    """The folder, locked. If the run fails, what it made but did not fill is removed again."""
    folder = Folder(places)
    made = [path for path in (folder.out, *folder.out.parents) if not path.exists()]
    lock = filelock.FileLock(folder.out / ".lock", blocking=False)
    try:
        folder.out.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise InputError(
            f"another run is writing {folder.out}; wait, or choose another --out"
        ) from None
    except OSError as error:
        raise InputError(
            f"{folder.out} cannot be written ({error.strerror}); choose another --out"
        ) from error
    try:
        folder.check_free(overwrite)
        try:
            folder.scratch.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"{places.scratch} cannot be written; choose another --scratch"
            ) from error
        shutil.rmtree(folder.draft, ignore_errors=True)
        yield folder
    finally:
        shutil.rmtree(folder.draft, ignore_errors=True)
        Path(lock.lock_file).unlink(missing_ok=True)
        lock.release()
        for path in (folder.scratch, folder.hidden, *made):
            with contextlib.suppress(OSError):
                path.rmdir()
