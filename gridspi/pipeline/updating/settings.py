"""The config of an update: the result's own, opened again where it named the latest month."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...errors import InputError, listed
from ...file_list import listed_files
from ...file_names import bulletin_language
from ...maps.atlas import latest_position
from ...periods.axis import TimeAxis
from ...results.stored_run import StoredRun
from ..config.descriptions import PATH_KEYS
from ..config.loading import load_config
from ..config.options import UPDATE_KEYS, Config


def _moved(settings: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Paths inside the result's folder go with it when it is moved."""
    home = Path(settings["out"])

    def moved(path: str) -> str:
        is_inside = Path(path).is_relative_to(home)
        return str(folder / Path(path).relative_to(home)) if is_inside else path

    paths: dict[str, Any] = {key: moved(settings[key]) for key in PATH_KEYS if key in settings}
    return settings | paths | {"inputs": list(map(moved, settings["inputs"]))}


def config_for_update(run: StoredRun, folder: Path, options: Mapping[str, Any]) -> Config:
    """A result's settings, under those `options` that leave its numbers comparable."""
    if fixed := options.keys() - set(UPDATE_KEYS):
        raise InputError(
            f"an update can't change {listed(sorted(fixed))}; it takes {listed(UPDATE_KEYS, 40)}"
        )
    # The months that are added exist nowhere else, so the climate is kept from now on.
    settings = _moved(run.settings, folder)
    settings["climate"] = True
    axis, shortest = TimeAxis.of(run.indices), run.indices[run.drawn_names[0]]
    latest = {axis.last, axis.periods[latest_position(shortest) or -1]}
    if settings.get("at") in [[axis.label(period)] for period in latest]:
        del settings["at"]
    if settings.get("bulletin") != []:
        languages = filter(None, map(bulletin_language, listed_files(folder)))
        settings["bulletin"] = list(dict.fromkeys([*settings.get("bulletin", ()), *languages]))
        settings["bulletin"] = settings["bulletin"] or ["en"]
    return load_config(settings, options)
