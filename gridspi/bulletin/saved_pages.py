"""Telling which month a saved bulletin is about, and keeping it before it is replaced."""

import filecmp
import itertools
import re
import shutil
from pathlib import Path

from ..file_names import EARLIER_BULLETINS_NAME, UNFINISHED

# Among the keywords of each, since format 2.
MARK = "gridspi-bulletin-"


def month_mark(label: str) -> str:
    """What a bulletin has among its keywords."""
    return MARK + label


def month_of_bulletin(content: bytes) -> str | None:
    """The label in its `month_mark`. Those of format 1 have none."""
    match = re.search(month_mark(r"(\d[\d/-]+\d)").encode(), content)
    return match[1].decode() if match else None


def keep_copy(path: Path, likely_month: str) -> Path:
    """Copy one to bulletins/, as 2025-08.html, or as 2025-08.2.html if that month has another."""
    month = (month_of_bulletin(path.read_bytes()) or likely_month).replace("/", "-")
    stem = path.parent / EARLIER_BULLETINS_NAME / path.stem.replace("bulletin", month)
    versions = itertools.chain([""], (f".{number}" for number in itertools.count(2)))
    copies = (Path(f"{stem}{version}{path.suffix}") for version in versions)
    copy = next(x for x in copies if not x.exists() or filecmp.cmp(x, path, shallow=False))
    copy.parent.mkdir(exist_ok=True)
    return Path(shutil.copy2(path, copy.with_name(f".{copy.name}{UNFINISHED}"))).replace(copy)
