"""A Config from a TOML file and from options that override it."""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ...errors import InputError, suggestion
from ...reading.options import NUMBER
from .coercions import as_languages
from .descriptions import MAPPING_KEYS, PATH_KEYS, holds
from .options import FORMAT_VERSION, REGION_KEYS, Config

# An option of one of these groups takes the place of any other that the file has.
_RIVALS = (REGION_KEYS, ("scheduler", "cluster"))


def _explain(fault: Any) -> str:
    message = fault["msg"].removeprefix("Value error, ")
    if not fault["loc"]:
        return str(message)
    key = str(fault["loc"][0])
    if fault["type"] == "extra_forbidden":
        hint = suggestion(key, Config.model_fields)
        return f"unknown config key {key!r}; {hint}the keys are {', '.join(Config.model_fields)}"
    if fault["type"] != "missing":
        return f"{key} {fault['input']!r} is not usable: {message[0].lower()}{message[1:]}"
    if key == "out":
        return "no out was given; pass --out DIR (in Python, out=), or set out in the config"
    if key == "inputs":
        return "no input was given; pass the files to gridspi run, or name a --source to fetch"
    return f"{key} {fault['input']!r} is not usable: it needs more items"


def checked_config(settings: dict[str, Any]) -> Config:
    """A Config, or one message about the first fault."""
    version = settings.get("format_version", FORMAT_VERSION)
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"the config has format version {version}, and this gridspi reads up to "
            f"{FORMAT_VERSION}; upgrade gridspi"
        )
    try:
        return Config(**settings)
    except ValidationError as error:
        # A misspelt key explains a missing one, so it comes first.
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        raise InputError(_explain(faults[0])) from None


def _input_list(inputs: Any) -> list[Any]:
    # Arrays and tables, which can be iterated too, have attrs.
    is_several = isinstance(inputs, Iterable) and not hasattr(inputs, "attrs")
    items = list(inputs) if is_several and not isinstance(inputs, str) else [inputs]
    for item in items:
        if not isinstance(item, str | os.PathLike):
            raise InputError(
                f"a run reads files, so that it can be resumed and repeated, and this input is a "
                f"{type(item).__name__}; save it with to_netcdf or to_csv and pass its path, or "
                "pass it to open_climate and the index functions"
            )
    return items


def input_paths(inputs: Any) -> list[str]:
    """One input or several, as absolute paths."""
    return list(_anchored({"inputs": inputs}, Path.cwd())["inputs"])


def _anchored(settings: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Settings with their paths made absolute."""

    def absolute(path: Any) -> Any:
        is_path = isinstance(path, str | os.PathLike)
        return str(folder / Path(path).expanduser()) if is_path else path

    paths = {key: absolute(settings[key]) for key in PATH_KEYS if key in settings}
    for key in paths:
        if holds(key, float) and re.fullmatch(NUMBER, str(settings[key]).strip()):
            paths[key] = float(str(settings[key]))
    if "inputs" in settings:
        paths["inputs"] = [absolute(path) for path in _input_list(settings["inputs"])]
    if settings.get("bulletin") is not None:
        languages = as_languages(settings["bulletin"])
        paths["bulletin"] = [absolute(x) if x.endswith(".toml") else x for x in languages]
    return {**settings, **paths}


def read_settings(path: Path) -> dict[str, Any]:
    """A config file's settings. Its paths count from its own folder."""
    try:
        settings = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(
            f"the config {path} cannot be opened ({error.strerror}); check the path"
        ) from error
    except ValueError as error:
        raise InputError(f"the config {path} is not UTF-8 TOML ({error}); mend it there") from error
    return _anchored(settings, path.absolute().parent)


def load_config(
    source: str | os.PathLike[str] | Mapping[str, Any] | None, options: Mapping[str, Any]
) -> Config:
    """The settings of a file or a mapping, overridden by `options`."""
    if source is None or isinstance(source, Mapping):
        settings = _anchored(source or {}, Path.cwd())
    else:
        settings = read_settings(Path(source))
    given = _anchored(options, Path.cwd())
    for rivals in _RIVALS:
        if given.keys() & set(rivals):
            settings = {key: value for key, value in settings.items() if key not in rivals}
    for key in MAPPING_KEYS:
        if isinstance(settings.get(key), dict) and isinstance(given.get(key), dict):
            given[key] = settings[key] | given[key]
    return checked_config(settings | given)
