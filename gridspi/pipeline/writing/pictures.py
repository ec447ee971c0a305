"""The maps and charts that a run draws."""

import re
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from ...errors import warn
from ...file_names import MAPS_NAME, OUTLOOK, UNCERTAINTY
from ...maps.atlas import Atlas, atlas_of
from ...maps.drawing.flood_page import flood_page
from ...maps.drawing.map_page import map_page
from ...maps.drawing.time_charts import area_chart, station_chart
from ...maps.style import missing_glyphs_allowed, write_figure
from ...results.output_folder import Folder
from ...results.stored_run import StoredRun
from ..computing.tile_analyses import classes_in_run
from ..planning.plan import Plan
from ..progress import Progress
from .in_threads import in_threads

# Of each finding, these are drawn; `gridspi map` draws any other.
_DRAWN = {"width", "ks_pvalue", "required", "probability", "chance", "slope", "difference"}
_DRAWN |= {"count", "duration_mean", "severity_max", "severity_10y", "severity_50y", OUTLOOK}

Picture = tuple[str, Callable[[], Figure | None]]


def _map(atlas: Atlas, name: str, when: str | None) -> Figure | None:
    panel = atlas.panel(name, when)
    if panel is None:
        warn(f"{name} has no value in any month, so it has no map", about=())
        return None
    return map_page([panel], atlas.canvas, atlas.provenance, atlas.language)


def _maps(plan: Plan, atlas: Atlas) -> Iterator[Picture]:
    run, at = atlas.run, plan.config.at
    when = at[-1] if at and at != ["all"] else None
    if not plan.is_stations:
        for name in run.drawn_names:
            yield run.index_variables[name].plain_name, partial(_map, atlas, name, when)
    if plan.cells == 1:
        return
    for file in run.files.values():
        for array in file.values():
            name = str(array.name)
            if array.attrs.get("statistic") in _DRAWN:
                # A finding with a time axis is drawn in its own last month.
                season = when if atlas.axis.step.fitted.name in array.dims else None
                yield name, partial(_map, atlas, name, season)


def _chart_name(station: xr.Dataset, taken: set[str]) -> str:
    label = station["station"].item() if "station" in station.coords else ""
    # A system whose locale is not UTF-8 can't name a file in every script.
    encoding = sys.getfilesystemencoding()
    label = str(label)[:50].encode(encoding, "replace").decode(encoding)
    stem = name = "_".join(["station", *re.findall(r"\w+", label)])
    while name.casefold() in taken:
        name = f"{stem}_{len(taken)}" if name == stem else f"{name}_"
    taken.add(name.casefold())
    return name


def _station_charts(plan: Plan, atlas: Atlas) -> Iterator[Picture]:
    run, taken = atlas.run, set[str]()
    for place in (dict.fromkeys(plan.cell_sizes, n) for n in range(plan.cells)):
        station = run.indices.isel(place)
        bands = run.files[UNCERTAINTY].isel(place) if UNCERTAINTY in run.files else {}
        name = _chart_name(station, taken)
        yield name, partial(station_chart, station, run.drawn_names, bands, atlas.provenance)
        for floods in plan.floods:
            classes = {x: classes_in_run(x, plan.config) for x in plan.config.analyse or ()}
            indices = [scheme.wetness(station[x].load()) for x, scheme in classes.items()]
            observed = floods.isel(place, missing_dims="ignore")
            yield (
                f"floods_{floods.attrs['return_period']:g}y{name.removeprefix('station')}",
                partial(flood_page, indices, observed, atlas.provenance),
            )


def draw_pictures(
    plan: Plan, run: StoredRun, areas: dict[str, pd.DataFrame], folder: Folder, progress: Progress
) -> None:
    """A map of each index and finding, a chart of each station, and the area in drought."""
    atlas = atlas_of(run, None, "en")
    pictures = list(_station_charts(plan, atlas)) if plan.is_stations else []
    if {"lat", "lon"} <= set(run.indices.coords):
        pictures += _maps(plan, atlas)
    elif not plan.is_stations:
        warn("the grid has no latitude and longitude, so it has no maps")
    for name, table in areas.items():
        whole = table[: atlas.axis.span]
        classes = classes_in_run(name, plan.config)
        chart = partial(area_chart, whole, classes, None, name, atlas.provenance)
        pictures.append((f"{name}_area", chart))
    progress.start("drawing", len(pictures))

    def figures() -> Iterator[tuple[Figure, Path]]:
        for name, draw in pictures:
            if (figure := draw()) is None:
                progress.advance()
            else:
                yield figure, folder.drafted(f"{MAPS_NAME}/{name}.png")

    # Matplotlib renders one figure at a time, while the last one is compressed.
    threads = 1 if plan.config.workers == 1 else 2
    with missing_glyphs_allowed():
        for _ in in_threads(lambda pair: write_figure(*pair, "png"), figures(), threads):
            progress.advance()
