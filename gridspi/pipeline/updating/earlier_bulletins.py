"""The earlier bulletins that an update keeps."""

import filecmp
import itertools
import shutil
from pathlib import Path

from ...bulletin.saved_pages import month_of_bulletin
from ...file_list import listed_files
from ...file_names import EARLIER_BULLETINS_NAME, UNFINISHED, bulletin_language


def keep_earlier_bulletins(folder: Path, latest_month: str) -> None:
    """Copy each to bulletins/, as 2025-08.html, and as 2025-08.2.html if that month has another."""
    for path in (folder / name for name in listed_files(folder) if bulletin_language(name)):
        month = (month_of_bulletin(path) or latest_month).replace("/", "-")
        stem = folder / EARLIER_BULLETINS_NAME / path.stem.replace("bulletin", month)
        versions = itertools.chain([""], (f".{number}" for number in itertools.count(2)))
        copies = (Path(f"{stem}{version}{path.suffix}") for version in versions)
        copy = next(x for x in copies if not x.exists() or filecmp.cmp(x, path, shallow=False))
        copy.parent.mkdir(exist_ok=True)
        Path(shutil.copy2(path, copy.with_name(f".{copy.name}{UNFINISHED}"))).replace(copy)
