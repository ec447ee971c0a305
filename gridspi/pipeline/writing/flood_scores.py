"""A run's indices as alarms for floods."""

import numpy as np
import pandas as pd
import xarray as xr

from ...analysis.detection_scores import detection_scores
from ...analysis.floods import flood_months
from ...reading.discharge import read_discharge
from ...reading.options import ReadOptions
from ..computing.tile_analyses import classes_in_run
from ..config.options import Config

THRESHOLDS = np.arange(0, 2.1, 0.25)


def observed_floods(config: Config, reading: ReadOptions, pr: xr.DataArray) -> list[xr.DataArray]:
    """The flood months of each return period, checked against the climate's months and stations."""
    if config.discharge is None:
        return []
    flow = read_discharge(config.discharge_file or config.inputs, config.discharge, reading)
    flow = flow.where(flow != config.discharge_missing)
    if "station" in flow.coords and "station" in pr.indexes:
        flow = flow.reindex(station=pr.indexes["station"])
    floods = [flood_months(flow, return_period=years) for years in config.return_periods]
    detection_scores(pr.isel({dim: [0] for dim in pr.dims[1:] if dim != "station"}), floods[0])
    return floods


def flood_scores(indices: xr.Dataset, config: Config, floods: list[xr.DataArray]) -> pd.DataFrame:
    """A row for each return period, index, threshold and station."""
    tables = []
    for observed in floods:
        levels = {key: observed[key].variable for key in ("flood_level", "flood_distribution")}
        for name in config.analyse or ():
            wetness = classes_in_run(name, config).wetness(indices[name].load())
            scores = detection_scores(wetness, observed, threshold=list(THRESHOLDS))
            table = scores.assign(levels).to_dataframe().reset_index()
            table.insert(0, "index", name)
            table.insert(0, "return_period", observed.attrs["return_period"])
            tables.append(table)
    return pd.concat(tables, ignore_index=True)
