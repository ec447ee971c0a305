"""pandas's Series and DataFrames to DataArrays, and results back to the kind that was passed.

The index holds the dates, and each column of a DataFrame is a station.
"""

import datetime
from collections.abc import Hashable, Iterable
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd
import xarray as xr

from ...errors import InputError, listed
from ...reading.interpretation.quantities import QUANTITIES

Values = TypeVar("Values", xr.DataArray, pd.Series, pd.DataFrame)
AnyValues: TypeAlias = xr.DataArray | pd.Series | pd.DataFrame

STATION = "station"


def station_labels(labels: Iterable[Hashable]) -> np.ndarray:
    """Labels of any type as text, which can be sorted, matched and saved."""
    return np.array([str(label) for label in labels])


def _dates_of(index: pd.Index, what: str) -> Any:
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp().values
    if isinstance(index, pd.DatetimeIndex):
        return index.tz_localize(None).values
    if isinstance(index, xr.CFTimeIndex):
        return index.values
    if len(index) and all(isinstance(label, datetime.date) for label in index):
        return pd.to_datetime(index).tz_localize(None).values
    if index.dtype.kind in "iu" and str(index.name).lower() == "year":
        return index.values
    raise InputError(
        f"the index of {what} holds no dates; give it some, as with "
        "table.set_index(pd.to_datetime(table['date'])), or read the table with open_climate"
    )


def _check_stations(frame: pd.DataFrame, what: str) -> None:
    labels = station_labels(frame.columns)
    if len(set(labels)) < len(labels):
        raise InputError(f"{what} has columns with the same name; give each station its own")
    names = {label.lower() for label in labels}
    if sum(not names.isdisjoint(quantity.names) for quantity in QUANTITIES.values()) > 1:
        raise InputError(
            f"each column of {what} is taken for a station, and {listed(labels, 5)} look like "
            "different variables; pass one column, or read the table with open_climate"
        )


def as_data_array(values: Any, what: str) -> Any:
    """A Series or DataFrame as a DataArray over time and stations, and anything else as it is."""
    if not isinstance(values, pd.Series | pd.DataFrame):
        return values
    frame = values.to_frame() if isinstance(values, pd.Series) else values
    coords = {"time": _dates_of(frame.index, what)}
    texts = [name for name, dtype in frame.dtypes.items() if dtype.kind not in "bfiu"]
    if texts:
        raise InputError(f"{what} holds other things than numbers in {listed(texts)}; pass numbers")
    is_single = (frame.dtypes == np.float32).all()
    numbers = frame.to_numpy(np.float32 if is_single else np.float64, na_value=np.nan)
    if isinstance(values, pd.Series):
        return xr.DataArray(numbers[:, 0], coords, name=values.name, attrs=dict(values.attrs))
    _check_stations(frame, what)
    coords[STATION] = station_labels(frame.columns)
    return xr.DataArray(numbers, coords, attrs=dict(values.attrs))


def _row_labels(result: xr.DataArray, dim: Hashable, given: pd.Index) -> pd.Index:
    labels = result.get_index(dim)
    if dim != "time":
        return labels
    if len(labels) == len(given) and np.array_equal(labels.values, _dates_of(given, "the values")):
        return given
    if isinstance(given, pd.PeriodIndex):
        labels = pd.DatetimeIndex(labels).to_period("D" if "step" in result[dim].attrs else "M")
    elif isinstance(given, pd.DatetimeIndex):
        labels = pd.DatetimeIndex(labels).tz_localize(given.tz, nonexistent="shift_forward")
    return labels.rename(given.name)


def _as_pandas(result: xr.DataArray, given: Any) -> Any:
    """One variable, over at most the stations and one more dimension."""
    columns = given.columns if STATION in result.dims else None
    row_dims = [dim for dim in result.dims if dim != STATION]
    if not row_dims:
        return result.item() if columns is None else pd.Series(result.values, columns)
    rows = _row_labels(result, row_dims[0], given.index)
    if columns is None:
        return pd.Series(result.values, rows, name=result.name)
    return pd.DataFrame(result.transpose(..., STATION).values, rows, columns)


def like_input(result: xr.DataArray | xr.Dataset, given: Any) -> Any:
    """A result in pandas's form if its input was, with a column for each variable of a Dataset."""
    if not isinstance(given, pd.Series | pd.DataFrame):
        return result
    if isinstance(result, xr.DataArray):
        converted = _as_pandas(result, given)
    else:
        columns = {name: _as_pandas(array, given) for name, array in result.items()}
        converted = pd.concat(columns, axis=1) if result.dims else pd.Series(columns)
    converted.attrs = dict(result.attrs)
    return converted
