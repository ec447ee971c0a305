"""Named classes of drought and wetness."""

from typing import Any

import numpy as np
import xarray as xr

from ..choices import SchemeName
from ..errors import InputError, warn
from ..indices.arrays.pandas_objects import Values, as_data_array, like_input
from ..indices.catalogue import classes_for
from ..indices.class_schemes import scheme_named
from ..indices.rainless_seasons import in_dry_season, rainless_mask_of
from ..periods.calendars import holds_dates
from ..reading.interpretation.units import temperature_unit, usual_water_unit

NORMALLY_DRY = -1


def warn_unless_index(index: xr.DataArray) -> None:
    """Say so if rain or temperature stands where a standardised index should."""
    units = str(index.attrs.get("units", ""))
    if usual_water_unit(units) or temperature_unit(units):
        warn(f"{index.name or 'the index'} is in {units}; pass a standardised index, such as spi's")


def classify(
    index: Values, scheme: SchemeName = "mckee", *, fit: xr.Dataset | None = None
) -> Values:
    """The class of each value of an index, numbered from 0 for the driest; NaN stays NaN.

    A value on an edge belongs to the more extreme class, and 0 is wet. The attributes
    `flag_values` and `flag_meanings` name the classes.

    An SPI has one more class, -1, for months that are normally dry: half or more of the baseline
    years had no rain, so none would score as wet. Those are read off the SPI's own years, so
    classify a whole record and then select from it, or pass `fit`.

    Args:
        index: Any standardised index.
        scheme: "mckee" (8 classes), "lloyd-hughes" (9), "wmo" (7) or "usdm" (6). Palmer's indices,
            deciles and percent of normal keep their own classes, and EDDI is dry where positive.
        fit: The SPI's `gridspi.fit`. It also tells a month that was never measured, and a cell that
            never has rain, from a month that is too dry to fit.

    Example:
        >>> classes = gridspi.classify(xr.DataArray([-2.0, -0.3, 0.0]))
        >>> [classes.flag_meanings.split()[int(code)] for code in classes]
        ['extreme_drought', 'mild_drought', 'mildly_wet']
    """
    usual = scheme_named(scheme)
    array = as_data_array(index, "index")
    if not isinstance(array, xr.DataArray):
        raise InputError(f"index is a {type(index).__name__}; pass an xarray.DataArray")
    warn_unless_index(array)
    chosen = classes_for(array, usual)
    classes = xr.apply_ufunc(chosen.codes, array, dask="parallelized", output_dtypes=[np.float32])
    numbers: list[int] = list(range(len(chosen.names)))
    meanings: list[str] = list(chosen.keys)
    # One month that was selected from a record has its date as a scalar.
    dated = array.expand_dims("time") if "time" in array.coords.keys() - array.dims else array
    is_dated = any(holds_dates(np.asarray(dates)) for dates in dated.indexes.values())
    if is_dated and (rainless := rainless_mask_of(dated, fit)) is not None:
        is_dry = in_dry_season(dated, rainless)
        classes = classes.where(~(is_dry if dated is array else is_dry[0]), NORMALLY_DRY)
        # Last, so that a class's number is its place among the names.
        numbers.append(NORMALLY_DRY)
        meanings.append("normally_dry")
    attributes: dict[str, Any] = {
        "long_name": f"{chosen.title} class of {array.attrs.get('long_name', 'the index')}",
        "scheme": chosen.key,
        "flag_values": np.array(numbers, np.float32),
        "flag_meanings": " ".join(meanings),
    }
    if "grid_mapping" in array.attrs:
        attributes["grid_mapping"] = array.attrs["grid_mapping"]
    classes.attrs = attributes
    classes.name = f"{array.name or 'index'}_class"
    return like_input(classes, index)
