"""The files of a run's folder."""

import re

INDICES, FIT, UNCERTAINTY, RECOVERY = "indices", "fit", "uncertainty", "recovery"
EVENT_STATISTICS, TRENDS, CHANGE, OUTLOOK = "event_statistics", "trends", "change", "outlook"
# Not "climate", which is a likely name for an input in the same folder.
CLIMATE = "run_climate"
# The data files, by the stems of their names.
TITLES = {
    INDICES: "Drought indices",
    FIT: "Baseline fits for drought indices",
    UNCERTAINTY: "Bootstrap bands of drought indices",
    RECOVERY: "Precipitation that would end a drought",
    OUTLOOK: "Outlooks of drought indices",
    EVENT_STATISTICS: "Statistics of drought and wet events",
    TRENDS: "Trends in drought indices",
    CHANGE: "Change in drought indices between two periods",
    CLIMATE: "The climate that drought indices were computed from",
}
INDICES_NAMES = ("indices.nc", "indices.zarr")
EVENTS_NAME, AREAS_NAME, FLOODS_NAME = "events.csv", "areas.csv", "floods.csv"
REGION_NAME, PROVINCES_NAME = "region.geojson", "provinces.geojson"
CONFIG_NAME, MAPS_NAME, MONTHLY_NAME = "run.toml", "maps", "monthly"
# Folders in it that are no part of the result, and so outlast it.
DOWNLOADS_NAME, EARLIER_BULLETINS_NAME = "data", "bulletins"
UNFINISHED = ".unfinished"
LIST_NAME = "gridspi-files.json"


def spare_name(name: str) -> str:
    """The name of the config or an outline, where a file of the user's has the usual one."""
    return f"gridspi-{name}"


def logo_name(kind: str) -> str:
    """The copy of a service's logo."""
    return f"run_logo.{kind}"


def bulletin_name(language: str, suffix: str = ".html") -> str:
    """The bulletin's file in a run's folder."""
    return f"bulletin{suffix}" if language == "en" else f"bulletin-{language}{suffix}"


def bulletin_language(name: str) -> str | None:
    """The inverse of `bulletin_name`, or None for another file."""
    match = re.fullmatch(r"bulletin(?:-([\w-]+))?\.(html|pdf)", name)
    return (match[1] or "en") if match else None
