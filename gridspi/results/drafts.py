"""Writing one file so that it appears whole or not at all, and never in the place of a user's."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError
from ..file_list import has_mark, list_text, read_list, signature
from ..file_names import LIST_NAME, UNFINISHED


@contextmanager
def replacing(path: Path, mark: bytes) -> Iterator[Path]:
    """A draft that takes the place of `path` once it is whole.

    A file that is there already must be empty, or have the `mark` that such a draft has.
    """
    draft = path.with_name(f".{path.name}{UNFINISHED}")
    try:
        is_empty = path.is_file() and not path.stat().st_size
        if path.exists() and not is_empty and not has_mark(path, mark):
            raise InputError(
                f"{path} exists, and is not an earlier one of its kind; move it, or choose "
                "another --out"
            )
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        reason = error.strerror or error
        raise InputError(f"{path} cannot be written ({reason}); choose another --out") from error


def relist(folder: Path, path: Path, *, add: bool = False) -> None:
    """Bring a result's list up to date with a file of its own, or `add` one."""
    files = read_list(folder)
    if files is None or not path.resolve().is_relative_to(folder.resolve()):
        return
    name = path.resolve().relative_to(folder.resolve()).as_posix()
    if add or name in files:
        with replacing(folder / LIST_NAME, b'"files"') as draft:
            draft.write_text(list_text(files | {name: signature(name, path)}), encoding="utf-8")
