"""Write what follows from the options' one declaration: the manual's table, and editors' types.

python scripts/make_option_tables.py
"""

import itertools
import re
import subprocess
import sys
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from gridspi import choices
from gridspi.pipeline.config.descriptions import default_text, meaning
from gridspi.pipeline.config.options import UPDATE_KEYS, Config, option_of

ROOT = Path(__file__).parents[1]
MANUAL = ROOT / "docs" / "configuration.md"
KEYWORDS = ROOT / "gridspi" / "pipeline" / "config" / "keywords.py"

KEYWORDS_HEAD = '''\
"""The keywords of `run` and `update`, for editors. scripts/make_option_tables.py writes this."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, TypedDict

from ... import choices


class UpdateOptions(TypedDict, total=False):
    """The config's keys that an update may change."""

'''
RUN_OPTIONS_HEAD = '''

class RunOptions(UpdateOptions, total=False):
    """The config's keys, in the forms that Python may give them."""

'''


def table():
    rows = ["| Key | Default | Meaning |", "|---|---|---|"]
    for section, keys in itertools.groupby(Config.model_fields, lambda key: option_of(key).section):
        rows.append(f"| **{section}** | | |")
        for key in keys:
            note = "" if option_of(key).has_flag else " No flag."
            rows.append(f"| `{key}` | {default_text(key)} | {meaning(key, quote='`')}{note} |")
    return "\n".join(rows) + "\n"


def manual():
    return re.sub(r"\| Key \|.*\n(\|.*\n)*", lambda _: table(), MANUAL.read_text("utf-8"), count=1)


def union_of(annotations):
    return list(dict.fromkeys(name for annotation in annotations for name in accepted(annotation)))


def accepted(annotation):
    """The types that are coerced to this one, as the members of a union."""
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return accepted(inner[0])
    if origin in (Union, UnionType):
        return union_of(inner)
    if origin is Literal:
        return [next(f"choices.{name}" for name, x in vars(choices).items() if x == annotation)]
    if origin is dict:
        return [f"Mapping[str, {' | '.join(accepted(inner[1]))}]"]
    if origin in (list, tuple):
        items = union_of(inner)
        return [f"Sequence[{' | '.join(items)}]", *(items if origin is list else []), "str"]
    names = {Path: ["str", "PathLike[str]"], NoneType: ["None"], Any: ["Any"]}
    return names.get(annotation) or [annotation.__name__]


def keywords():
    def lines(keys):
        types = {key: union_of([Config.model_fields[key].annotation, NoneType]) for key in keys}
        return "".join(f"    {key}: {' | '.join(names)}\n" for key, names in types.items())

    others = [key for key in Config.model_fields if key not in ("inputs", *UPDATE_KEYS)]
    text = KEYWORDS_HEAD + lines(UPDATE_KEYS) + RUN_OPTIONS_HEAD + lines(others)
    command = [sys.executable, "-m", "ruff", "format", "--stdin-filename", str(KEYWORDS)]
    return subprocess.check_output(command, input=text, text=True)


if __name__ == "__main__":
    MANUAL.write_text(manual(), "utf-8")
    KEYWORDS.write_text(keywords(), "utf-8")
