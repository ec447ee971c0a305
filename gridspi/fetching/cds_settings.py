"""The user's key for the Climate Data Store, wherever either of ECMWF's clients keeps it."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import InputError

SITE = "https://cds.climate.copernicus.eu"
HOW_TO_SET_KEY = (
    f"copy the token from {SITE}/profile into ~/.cdsapirc, as the lines 'url: {SITE}/api' and "
    "'key: <token>'"
)
# Each client's prefix in the environment, the variable that names its file, and its usual file.
_CLIENTS = (
    ("CDSAPI", "CDSAPI_RC", "~/.cdsapirc"),
    ("ECMWF_DATASTORES", "ECMWF_DATASTORES_RC_FILE", "~/.ecmwfdatastoresrc"),
)


@dataclass(frozen=True)
class CdsSettings:
    """`origin` is where the key was found."""

    url: str
    key: str = field(repr=False)
    origin: str


def _file_settings(path: Path) -> dict[str, str]:
    try:
        lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    except FileNotFoundError:
        return {}
    except OSError as error:
        raise InputError(f"{path} cannot be opened ({error.strerror}); check its rights") from None
    pairs = (line.partition(":") for line in lines)
    return {name.strip(): value.strip().strip("'\"") for name, _, value in pairs}


def cds_settings() -> CdsSettings:
    """The environment comes before the files. A key goes only to its own client's address."""
    in_environment, in_files = [], []
    for prefix, file_variable, usual_file in _CLIENTS:
        path = Path(os.environ.get(file_variable) or usual_file).expanduser()
        stored = _file_settings(path)
        url = (os.environ.get(f"{prefix}_URL") or stored.get("url") or f"{SITE}/api").rstrip("/")
        if key := os.environ.get(f"{prefix}_KEY", "").strip():
            in_environment.append(CdsSettings(url, key, f"{prefix}_KEY"))
        elif key := stored.get("key", ""):
            in_files.append(CdsSettings(url, key, str(path)))
    settings = next(iter(in_environment + in_files), None)
    if settings is None:
        raise InputError(f"the Climate Data Store needs a key, which is free; {HOW_TO_SET_KEY}")
    if ":" in settings.key or settings.url.endswith("/api/v2"):
        raise InputError(
            f"{settings.origin} is for the Climate Data Store that closed in 2024; {HOW_TO_SET_KEY}"
        )
    if not (settings.key.isascii() and settings.key.isprintable()) or " " in settings.key:
        raise InputError(f"the key in {settings.origin} is not a token; {HOW_TO_SET_KEY}")
    return settings
