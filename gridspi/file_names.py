"""The files of a run's folder."""

INDICES, FIT, UNCERTAINTY, RECOVERY = "indices", "fit", "uncertainty", "recovery"
EVENT_STATISTICS, TRENDS, CHANGE = "event_statistics", "trends", "change"
# The data files, by the stems of their names.
TITLES = {
    INDICES: "Drought indices",
    FIT: "Baseline fits for drought indices",
    UNCERTAINTY: "Bootstrap bands of drought indices",
    RECOVERY: "Precipitation that would end a drought",
    EVENT_STATISTICS: "Statistics of drought and wet events",
    TRENDS: "Trends in drought indices",
    CHANGE: "Change in drought indices between two periods",
}
INDICES_NAMES = ("indices.nc", "indices.zarr")
EVENTS_NAME, AREAS_NAME, FLOODS_NAME = "events.csv", "areas.csv", "floods.csv"
REGION_NAME, PROVINCES_NAME = "region.geojson", "provinces.geojson"
CONFIG_NAME, MAPS_NAME = "run.toml", "maps"
UNFINISHED = ".unfinished"
RESULT_NAMES = (
    *INDICES_NAMES,
    *(f"{key}.nc" for key in TITLES if key != INDICES),
    *(f"{key}.csv" for key in TITLES if key != FIT),
    *(EVENTS_NAME, AREAS_NAME, FLOODS_NAME, REGION_NAME, PROVINCES_NAME, CONFIG_NAME),
)


def bulletin_name(language: str) -> str:
    """The bulletin's file in a run's folder."""
    return "bulletin.html" if language == "en" else f"bulletin-{language}.html"
