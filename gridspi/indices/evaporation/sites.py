"""What the methods of PET share: each cell's latitude and other constants, and the labels."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ...errors import InputError, warn
from ...geography.coordinates import find_coordinate
from ...reading.fixed_maps import checked_values
from ...reading.interpretation.units import MILLIMETRES
from ..arrays.cell_blocks import Argument
from ..arrays.cell_matching import on_cells_of
from ..arrays.labels import labelled
from ..arrays.pandas_objects import STATION, station_labels
from ..arrays.series import Series


def _by_station(given: Any, array: xr.DataArray, what: str) -> xr.DataArray | None:
    """A mapping's numbers in the order of an array's stations, or None for anything else."""
    if not isinstance(given, Mapping | pd.Series) or STATION not in array.indexes:
        return None
    by_station = pd.Series(given)
    by_station.index = station_labels(by_station.index)
    stations = station_labels(array.indexes[STATION])
    if set(stations) <= set(by_station.index):
        return xr.DataArray(by_station[stations].to_numpy(), dims=STATION)
    if not isinstance(given, pd.Series) or not isinstance(given.index, pd.RangeIndex):
        raise InputError(f"{what} lacks some of the stations; give each its own, by its name")
    return None


def fixed_argument(key: str, given: Any, series: Series) -> Argument:
    """The elevation or the soil's capacity that a user has passed, on the cells of a series."""
    by_station = _by_station(given, series.array, key)
    values = checked_values(key, given if by_station is None else by_station, key)
    if series.axis.dim in values.dims:
        raise InputError(f"{key} changes with time; pass one number for each cell")
    return Argument(on_cells_of(values, series.array, [], key).variable.to_base_variable())


def _latitude_array(series: Series, lat: Any) -> xr.DataArray:
    array = series.array
    name = find_coordinate(array, "lat")
    if lat is None and name is None:
        raise InputError(
            "the temperature has no latitude, which PET needs for the length of the day; "
            "pass lat= (--lat) in degrees north"
        )
    if lat is None:
        return array[name]
    if isinstance(lat, xr.DataArray):
        return lat
    if (by_station := _by_station(lat, array, "lat")) is not None:
        return by_station
    if np.ndim(lat) == 0:
        dims = []
    elif name:
        dims = list(array[name].dims)
    else:
        dims = [dim for dim in array.dims if dim != series.axis.dim]
    if np.shape(lat) != tuple(array.sizes[dim] for dim in dims):
        raise InputError("lat does not match the cells; pass one number, or a DataArray")
    return xr.DataArray(np.asarray(lat), dims=dims)


def latitude_of(series: Series, lat: Any) -> Argument:
    """The one that was passed, or else that of the series, for `map_cells`."""
    lat = _latitude_array(series, lat)
    if series.axis.dim in lat.dims or lat.dtype.kind not in "fiu":
        raise InputError("lat must be one number of degrees north for each cell")
    if lat.chunks is None and (np.abs(lat.values) > 90).any():
        raise InputError(
            f"lat ranges from {lat.min().item():g} to {lat.max().item():g}; "
            "pass degrees north, from -90 to 90"
        )
    if lat.chunks is None and np.isnan(lat.values).any():
        warn("some cells have no latitude, so their PET is missing")
    return Argument(on_cells_of(lat, series.array, [], "lat").variable.to_base_variable())


def as_pet(values: xr.Variable, series: Series, **settings: str) -> xr.DataArray:
    """Values on the cells and periods of a series, labelled as PET."""
    attributes = {
        "long_name": "Potential evapotranspiration",
        "units": MILLIMETRES,
        "cell_methods": f"{series.axis.dim}: sum",
    }
    return labelled(
        values, series.array, "pet", attributes | series.axis.step.attributes | settings
    )


class Evaporation(NamedTuple):
    """PET, and what a fit must keep to give the same PET for later months."""

    pet: xr.DataArray
    saved: dict[str, xr.DataArray]
