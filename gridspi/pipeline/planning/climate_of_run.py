"""The input of a run that did not keep it, read again as the run read it."""

import datetime
from pathlib import Path

import numpy as np
import xarray as xr

from ...errors import InputError, collect_warnings, warn
from ...geography.regions import chosen_region
from ...indices.arrays.cell_matching import on_cells_of
from ...periods.axis import TimeAxis
from ...reading.climate import chunked, read_climate
from ...reading.files.discovery import named_paths
from ...results.stored_run import open_run
from ..config.loading import checked_config
from .plan import prepared_cube, reading_options


def _warn_of_changes(inputs: list[str], history: str) -> None:
    # The history starts with the time of writing, cut to the second.
    written = datetime.datetime.fromisoformat(history.split()[0]).timestamp() + 1
    for path in named_paths(inputs):
        if path.is_file() and path.stat().st_mtime > written:
            warn(f"{path} is newer than the run, so its values may not be those that the run read")


def climate_of_run(source: Path) -> xr.Dataset:
    """The run's months and cells of its inputs, lazily."""
    with open_run(source) as run:
        config, indices = checked_config(run.settings), run.indices
        like = indices[run.drawn_names[0]]
        region = run.region or chosen_region(None, None, config.bbox)
        try:
            # The run has given these warnings already.
            with collect_warnings():
                cube, fields, *_ = read_climate(config.inputs, reading_options(config, None))
                cube, _ = prepared_cube(chunked(cube, fields), config, region)
            if not np.isin(like.time, cube.time).all():
                raise InputError("they lack some of its months")
            ours, theirs = TimeAxis.of(like), TimeAxis.of(cube)
            is_used = np.isin(
                theirs.step.within(theirs.periods, ours.step, ours.calendar), ours.periods
            )
            cube = on_cells_of(cube.isel(time=is_used), like, ["time"], "the input")
        except InputError as error:
            raise InputError(
                f"{source} has not kept its climate, and its inputs are gone or changed: {error}"
            ) from error
        _warn_of_changes(config.inputs, indices.attrs["history"])
    return cube
