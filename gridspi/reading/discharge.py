"""A daily variable as it is, by the readers that serve the climate's files."""

from dataclasses import replace

import cftime
import numpy as np
import xarray as xr

from ..errors import InputError
from ..periods import calendars
from .files.discovery import Source, find_files
from .interpretation.quantities import QUANTITIES
from .options import ReadOptions
from .stored.cadence import cadence_of
from .stored.cell_layout import in_order_of
from .stored.lengths import cadence_name
from .variable_search import find_variables


def read_discharge(source: Source, name: str, reading: ReadOptions) -> xr.DataArray:
    """The column or variable `name`, in memory, over time and any stations."""
    # It is read in the place of precipitation, and taken before any conversion.
    variables = dict.fromkeys(QUANTITIES) | {"pr": name}
    options = replace(reading, variables=variables, units={}, calendar=None, lat=None)
    parts = find_variables(find_files(source, options.scratch), options).variables["pr"]
    space, calendar = parts[0].space, parts[0].stamps.calendar
    if (cadence := cadence_of(parts)) != 1:
        raise InputError(f"{parts[0]} is {cadence_name(cadence)}; floods need daily discharge")
    if not set(space.sizes) <= {"station"} or any(
        (own := in_order_of(space, part.space)) is None
        or not all(map(np.array_equal, own.orders.values(), part.space.orders.values()))
        for part in parts
    ):
        raise InputError(
            f"{parts[0]} is not one set of stations; pass a basin's table, or score a grid with "
            "gridspi.flood_months and gridspi.detection_scores"
        )
    cells = [np.arange(size) for size in space.sizes.values()]
    values = np.concatenate([part.read(np.arange(len(part.stamps.days)), cells) for part in parts])
    days = np.floor(np.concatenate([part.stamps.days for part in parts]))
    is_real = calendar == calendars.STANDARD
    time = days.astype("M8[D]") if is_real else cftime.num2date(days, calendars.EPOCH, calendar)
    coords = {"time": time} | {dim: space.coords[dim] for dim in space.sizes if dim in space.coords}
    return xr.DataArray(values, coords, ("time", *space.sizes), name)
