"""The output folder: one run at a time, which touches no file but an earlier result's own."""

import contextlib
import copy
import hashlib
import os
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..errors import InputError, listed
from ..file_list import list_text, listed_files, own_files, signature
from ..file_names import INDICES_NAMES, LIST_NAME, UNFINISHED, spare_name
from . import publishing


class Folder:
    """A run's places.

    `work` holds what a restart can use, and so does `placed`, which has the files that are
    written in place and must be on the result's disk. `draft` has the finished ones.
    """

    def __init__(self, out: Path, scratch: Path | None) -> None:
        self.out, self.hidden = out, out / UNFINISHED
        self.draft, self.placed = self.hidden / "draft", self.hidden / "placed"
        name = "gridspi-" + hashlib.sha256(os.fsencode(out.resolve())).hexdigest()[:12]
        self.scratch = scratch / name if scratch else self.hidden
        self.work, self.unpacked = self.scratch / "work", self.scratch / "unpacked"
        # The earlier result's files: those that will go, and those that this run reads.
        self._replaced: list[str] = []
        self._kept: list[str] = []
        self._drafted: list[str] = []
        self.prefix = ""

    def within(self, name: str) -> "Folder":
        """The places of a result in a subfolder, whose files are published with this one's."""
        inner = copy.copy(self)
        inner.prefix, inner.work, inner.placed = f"{name}/", self.work / name, self.placed / name
        return inner

    def _names_of(self, paths: Iterable[Path]) -> list[str]:
        resolved = {path.resolve() for path in paths}
        return [name for name in self._replaced if (self.out / name).resolve() in resolved]

    def claim(self, overwrite: bool, kept: Iterable[Path]) -> None:
        """Find the earlier result. Its files that are `kept`, such as a saved fit, will stay."""
        self._replaced = own_files(self.out)
        self._kept = self._names_of(kept)
        self._replaced = [name for name in self._replaced if name not in self._kept]
        earlier = [name for name in self._replaced if name != LIST_NAME]
        if earlier and not overwrite:
            earlier.sort(key=lambda name: name not in INDICES_NAMES)
            raise InputError(
                f"{self.out} already holds {listed(earlier, 3)}; "
                "add months to it with gridspi update, pass --overwrite to replace all of it, or "
                "choose another --out"
            )

    def protect(self, inputs: Iterable[Path]) -> None:
        """Refuse inputs that are the earlier result's files."""
        for name in self._names_of(inputs):
            raise InputError(f"the input {self.out / name} would be replaced; choose another --out")

    def _is_taken(self, name: str) -> bool:
        return os.path.lexists(self.out / name) and name not in self._replaced

    def check_names(self, names: Iterable[str]) -> None:
        """Refuse to write where a file of the user's lies."""
        for name in (self.prefix + name for name in names):
            path = self.out / name
            if path.parent.exists() and not path.parent.is_dir():
                raise InputError(f"{path.parent} is no folder; move it, or choose another --out")
            if self._is_taken(name):
                whose = "is not a file that gridspi wrote"
                if name in listed_files(self.out):
                    whose = "has been changed since gridspi wrote it"
                raise InputError(
                    f"{path} {whose}, and the result needs its name; move it, or choose "
                    "another --out"
                )

    def free_name(self, name: str) -> str:
        """The name for a copy of what the user gave, whose original may have the usual one."""
        return spare_name(name) if self._is_taken(self.prefix + name) else name

    def drafted(self, name: str) -> Path:
        """Where one of the result's files is to be written."""
        self.check_names([name])
        name = self.prefix + name
        path = publishing.draft_of(self.out, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        if name not in self._drafted:
            self._drafted.append(name)
        return path

    def publish(self, finished: Iterable[tuple[str, Path]], *, durably: bool) -> list[Path]:
        """Replace the earlier result with the drafts, and with the `finished` files by name.

        `durably` waits until they are on the disk, for data of which there is no other copy.
        """
        # A long run leaves time to edit the earlier result, or to put a file in the way.
        self._replaced = [name for name in own_files(self.out) if name not in self._kept]
        finished = list(finished)
        self.check_names([*self._drafted, *(name for name, _ in finished)])
        for name, path in finished:
            path.replace(self.drafted(name))
        written = sorted(self._drafted)
        files = {name: signature(name, self.out / name) for name in self._kept}
        files |= {name: signature(name, publishing.draft_of(self.out, name)) for name in written}
        self.drafted(LIST_NAME).write_text(list_text(files), encoding="utf-8")
        if durably:
            publishing.flush(self.draft)
        publishing.publish(self.out, self._replaced, self._drafted)
        self.discard()
        return [self.out / name for name in written]

    def clear_drafts(self) -> None:
        """Remove what a restart can't use. Drafts that are being published stay."""
        shutil.rmtree(self.unpacked, ignore_errors=True)
        if not publishing.is_under_way(self.out):
            shutil.rmtree(self.draft, ignore_errors=True)

    def discard(self) -> None:
        """Remove all unfinished work."""
        for folder in (self.work, self.placed):
            shutil.rmtree(folder, ignore_errors=True)


@contextlib.contextmanager
def claimed_folder(
    out: Path, scratch: Path | None, overwrite: bool, kept: Iterable[Path] = ()
) -> Iterator[Folder]:
    """The folder, locked. If the run fails, what it made but did not fill is removed again."""
    folder = Folder(out, scratch)
    made = [path for path in (out, *out.parents) if not path.exists()]
    with contextlib.ExitStack() as stack:
        stack.callback(_remove_if_empty, made)
        stack.enter_context(publishing.locked(out))
        stack.callback(_remove_if_empty, [folder.scratch, folder.hidden])
        stack.callback(folder.clear_drafts)
        publishing.finish_publishing(out)
        folder.claim(overwrite, kept)
        folder.clear_drafts()
        try:
            folder.unpacked.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            place, option = (scratch, "scratch") if scratch else (out, "out")
            raise InputError(f"{place} cannot be written; choose another --{option}") from error
        yield folder


def _remove_if_empty(folders: Iterable[Path]) -> None:
    for folder in folders:
        with contextlib.suppress(OSError):
            folder.rmdir()
