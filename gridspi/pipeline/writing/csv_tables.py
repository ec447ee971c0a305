"""A run's CSV files."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from ...analysis.areas import area_table
from ...analysis.events.blocks import checked_rule
from ...analysis.events.return_periods import period_columns
from ...analysis.outlook import LEAD, TRACE
from ...file_names import AREAS_NAME, CLIMATE, EVENTS_NAME, FIT, FLOODS_NAME, INDICES
from ...indices.catalogue import index_named
from ...indices.rainless_seasons import mask_names
from ...results.csv_files import write_csv
from ...results.output_folder import Folder
from ...results.stored_run import StoredRun
from ..computing.job import Job
from ..computing.patch_store import Window
from ..computing.tile_analyses import classes_in_run, event_options, event_source
from ..planning.plan import Plan
from .flood_scores import flood_scores

_LEADING = ("station", "name", "lat", "lon", LEAD, "time", "solar_hijri", "pr", "filled")


def _station_table(variables: dict[str, xr.DataArray], plan: Plan) -> pd.DataFrame:
    first = next(iter(variables.values()))
    frame = xr.Dataset({name: x.variable for name, x in variables.items()}, first.coords)
    dims = [dim for dim in (*plan.cell_sizes, LEAD, "time") if dim in frame.dims]
    table = (frame if dims else frame.expand_dims("row")).to_dataframe(dims or None).reset_index()
    return table[list(dict.fromkeys([*(name for name in _LEADING if name in table), *variables]))]


def _tile_with_masks(job: Job, name: str, window: Window) -> dict[str, xr.DataArray]:
    template = job.plan.template[INDICES]
    cells = (
        job.plan.cube.pr.isel(window).isel(time=0, drop=True).drop_vars("filled", errors="ignore")
    )
    times = {key: x.variable for key, x in template[name].coords.items() if x.dims == ("time",)}
    coords = {key: x.variable for key, x in cells.coords.items()} | times
    variable = index_named(name)
    assert variable is not None
    arrays = {
        name: xr.DataArray(job.tiles.read((INDICES, name), window), coords, template[name].dims)
    }
    for mask in set(mask_names(variable.plain_name)) & template.keys():
        numbers = job.tiles.read((INDICES, mask), window, np.zeros((), template[mask].dtype))
        arrays[mask] = xr.DataArray(numbers, dims=template[mask].dims)
    return arrays


def _write_catalogue(job: Job, path: Path) -> None:
    """Tile by tile, since a large grid has tens of millions of events."""
    config, started = job.plan.config, False
    for name in config.analyse or ():
        for window in map(job.tiles.window, range(len(job.tiles))):
            source = event_source(name, _tile_with_masks(job, name, window))
            for options in event_options(config):
                table = source.table(checked_rule(**options, step=source.axis.step), period_columns)
                table.insert(0, "kind", options["kind"])
                table.insert(0, "index", name)
                write_csv(table, path, append=started)
                started = True


def area_tables(plan: Plan, run: StoredRun) -> dict[str, pd.DataFrame]:
    """The area statistics of each analysed index, with the whole region first."""
    if plan.overlaps is None:
        return {}
    tables = {}
    for name in plan.config.analyse or ():
        index, rainless = run.indices[name], run.rainless_mask(name)
        classes = classes_in_run(name, plan.config)
        tables[name] = area_table(index, rainless, plan.area_names, plan.overlaps, classes)
    return tables


def _write_station_tables(plan: Plan, run: StoredRun, folder: Folder) -> None:
    """The indices and findings as tables too. That of the indices starts with the input."""
    for key, file in run.files.items():
        variables = {str(name): x for name, x in file.items() if TRACE not in x.dims}
        if key == INDICES:
            is_alike = plan.cube.sizes["time"] == file.sizes["time"]
            inputs = {str(name): array for name, array in plan.cube.items() if is_alike}
            variables = inputs | {name: x for name, x in variables.items() if "time" in x.dims}
        if key not in (FIT, CLIMATE):
            write_csv(_station_table(variables, plan), folder.drafted(f"{key}.csv"))


def table_names(plan: Plan) -> list[str]:
    """The files that `write_tables` will write."""
    config = plan.config
    asked = {EVENTS_NAME: config.events, AREAS_NAME: config.areas, FLOODS_NAME: plan.floods}
    names = [name for name, is_asked in asked.items() if is_asked]
    if plan.is_stations:
        names += [f"{key}.csv" for key in plan.template if key not in (FIT, CLIMATE)]
    return names


def write_tables(
    job: Job, run: StoredRun, areas: dict[str, pd.DataFrame], folder: Folder
) -> pd.DataFrame | None:
    """Write every table, and return that of the floods' scores if there is one."""
    plan = job.plan
    if plan.is_stations:
        _write_station_tables(plan, run, folder)
    if plan.config.events:
        _write_catalogue(job, folder.drafted(EVENTS_NAME))
    if areas:
        joined = pd.concat(areas, names=["index"]).reset_index(0)
        decimals = dict.fromkeys(joined.select_dtypes(np.floating), 9)
        write_csv(joined.round(decimals), folder.drafted(AREAS_NAME))
    if not plan.floods:
        return None
    scores = flood_scores(run.indices, plan.config, plan.floods)
    write_csv(scores, folder.drafted(FLOODS_NAME))
    return scores
