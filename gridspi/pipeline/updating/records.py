"""The two sides of an update: the climate that a result holds, and the one that is new."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from ...errors import Doubt, collect_warnings
from ...file_names import CLIMATE
from ...periods.axis import TimeAxis
from ...reading.climate import read_climate
from ...reading.files.file_states import FileState
from ...reading.options import ReadOptions
from ...results.doubts import dated, stored_doubts
from ...results.stored_run import StoredRun
from ..writing.provenance import FLAGGED_MONTHS

DOUBTFUL, FALSE, PRELIMINARY = "doubtful_months", "false_months", "preliminary_months"
# The months that an update was handed, which are newer than what the config's inputs have.
HANDED = "updated_months"


class Record(NamedTuple):
    """A lazy climate, its doubts, and its months under each of FLAGGED_MONTHS."""

    cube: xr.Dataset
    doubts: list[Doubt]
    flags: dict[str, np.ndarray]
    files: list[FileState]

    @property
    def axis(self) -> TimeAxis:
        """Its months."""
        return TimeAxis.of(self.cube)


def read_record(inputs: Sequence[str], options: ReadOptions) -> Record:
    """Input files, whose warnings are held back until it is known which months are taken."""
    with collect_warnings() as warnings:
        cube, _, _, files = read_climate(inputs, options)
    axis = TimeAxis.of(cube)
    flags = {
        key: np.unique(axis.step.periods_in(" ".join(x.attrs.get(key, "") for x in cube.values())))
        for key in FLAGGED_MONTHS
    }
    return Record(cube, dated(warnings, axis), flags, files)


def _as_read(kept: xr.Dataset) -> xr.Dataset:
    """A kept climate without what the run added: filled gaps, and a plain grid's mapping."""
    cube = kept.set_coords({"crs", "filled"} & set(kept))
    if "filled" in cube.coords:
        rain = cube.pr.compute()
        cube["pr"] = rain.copy(data=np.where(rain.filled.values, np.nan, rain.values))
        cube = cube.drop_vars("filled")
    mapping = cube.crs.attrs if "crs" in cube.coords else {}
    if mapping.get("grid_mapping_name") == "latitude_longitude":
        cube = cube.drop_vars("crs")
        for array in cube.values():
            array.attrs.pop("grid_mapping", None)
    return cube.drop_attrs(deep=False).assign_attrs(
        {key: kept.attrs[key] for key in ("source", "gridspi_synthetic") if key in kept.attrs}
    )


def kept_record(run: StoredRun, path: Path) -> Record:
    """The climate that a run has kept in `path`."""
    cube, attributes = _as_read(run.files[CLIMATE]), run.indices.attrs
    axis = TimeAxis.of(cube)
    flags = {key: axis.step.periods_in(attributes.get(key, "")) for key in FLAGGED_MONTHS}
    return Record(cube, stored_doubts(attributes, axis), flags, [FileState.of(path)])
