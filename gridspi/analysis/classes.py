"""Named classes of drought and wetness."""

from typing import Any

import numpy as np
import xarray as xr

from ..choices import SchemeName
from ..errors import InputError, warn
from ..indices.arrays.pandas_objects import Values, as_data_array, like_input
from ..indices.class_schemes import scheme_named
from ..reading.interpretation.units import temperature_unit, usual_water_unit


def warn_unless_index(index: xr.DataArray) -> None:
    """Say so if rain or temperature stands where a standardised index should."""
    units = str(index.attrs.get("units", ""))
    if usual_water_unit(units) or temperature_unit(units):
        warn(f"{index.name or 'the index'} is in {units}; pass a standardised index, such as spi's")


def classify(index: Values, scheme: SchemeName = "mckee") -> Values:
    """The class of each value of an index, numbered from 0 for the driest; NaN stays NaN.

    A value on an edge belongs to the more extreme class, and 0 is wet. The attributes
    `flag_values` and `flag_meanings` name the classes.

    Args:
        index: Any standardised index.
        scheme: "mckee" (8 classes), "lloyd-hughes" (9), "wmo" (7) or "usdm" (6).

    Example:
        >>> classes = gridspi.classify(xr.DataArray([-2.0, -0.3, 0.0]))
        >>> [classes.flag_meanings.split()[int(code)] for code in classes]
        ['extreme_drought', 'mild_drought', 'mildly_wet']
    """
    chosen = scheme_named(scheme)
    array = as_data_array(index, "index")
    if not isinstance(array, xr.DataArray):
        raise InputError(f"index is a {type(index).__name__}; pass an xarray.DataArray")
    warn_unless_index(array)
    classes = xr.apply_ufunc(chosen.codes, array, dask="parallelized", output_dtypes=[np.float32])
    attributes: dict[str, Any] = {
        "long_name": f"{chosen.title} class of {array.attrs.get('long_name', 'the index')}",
        "scheme": scheme,
        "flag_values": np.arange(len(chosen.names), dtype=np.float32),
        "flag_meanings": " ".join(chosen.keys),
    }
    if "grid_mapping" in array.attrs:
        attributes["grid_mapping"] = array.attrs["grid_mapping"]
    classes.attrs = attributes
    classes.name = f"{array.name or 'index'}_class"
    return like_input(classes, index)
