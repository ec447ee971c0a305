"""Telling a saved bulletin, and which month it is about."""

import re
from pathlib import Path

# Among the keywords of each, since format 2.
MARK = "gridspi-bulletin-"


def month_mark(label: str) -> str:
    """What a bulletin has among its keywords."""
    return MARK + label


def month_of_bulletin(path: Path) -> str | None:
    """The label in its `month_mark`. Those of format 1 have none."""
    match = re.search(month_mark(r"(\d[\d/-]+\d)").encode(), path.read_bytes())
    return match[1].decode() if match else None
