"""The config of an update: the result's own, opened again where it named the latest month."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...bulletin.masthead import OF_ONE_MONTH
from ...errors import InputError, listed
from ...file_list import listed_files
from ...file_names import bulletin_language
from ...maps.atlas import latest_position
from ...maps.language_files import BUILT_IN
from ...periods.axis import TimeAxis
from ...results.stored_run import StoredRun, kept_logo
from ..config.descriptions import PATH_KEYS
from ..config.loading import load_config
from ..config.options import UPDATE_KEYS, Config


def _moved(settings: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Paths inside the result's folder go with it when it is moved."""
    home = Path(settings["out"])

    def moved(path: str) -> str:
        is_inside = isinstance(path, str) and Path(path).is_relative_to(home)
        return str(folder / Path(path).relative_to(home)) if is_inside else path

    paths: dict[str, Any] = {key: moved(settings[key]) for key in PATH_KEYS if key in settings}
    return settings | paths | {"inputs": list(map(moved, settings["inputs"]))}


def _bulletins_to_renew(settings: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Those of the config, and those that `report` has added to the result in a known language."""
    languages = list(settings.get("bulletin", ()))
    added = {name: bulletin_language(name) for name in listed_files(folder)}
    added = {name: code for name, code in added.items() if code in BUILT_IN}
    codes = [Path(language).stem for language in languages]
    languages += dict.fromkeys(code for code in added.values() if code not in codes)
    has_pdf = settings.get("pdf") or any(name.endswith(".pdf") for name in added)
    return {"bulletin": languages or ["en"], "pdf": bool(has_pdf)}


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
    settings = {key: value for key, value in settings.items() if key not in OF_ONE_MONTH}
    settings["logo"] = kept_logo(folder)
    if settings.get("bulletin") != []:
        settings |= _bulletins_to_renew(settings, folder)
    return load_config(settings, options)
