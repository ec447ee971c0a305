"""Finding latitude and longitude among an array's coordinates."""

import re
from collections.abc import Mapping
from typing import Any

import xarray as xr

_NAMES = {
    "lat": ("latitude", r"lat|latitude|lats|nav_lat|xlat", r"degrees?[_ ]?n(orth)?"),
    "lon": ("longitude", r"lon|long|longitude|lons|nav_lon|xlong", r"degrees?[_ ]?e(ast)?"),
}
ATTRIBUTES = {
    "lat": {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north"},
    "lon": {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east"},
}


def _likeness(name: str, attributes: Mapping[str, Any], axis: str) -> int:
    """A standard name counts for more than a name, and that for more than a unit."""
    standard_name, names, units = _NAMES[axis]
    is_rotated = str(attributes.get("standard_name")).startswith("grid_")
    if is_rotated or re.search(r"bnds|bounds|vertices", name):
        return 0
    score = 4 if attributes.get("standard_name") == standard_name else 0
    if re.fullmatch(names, name, re.IGNORECASE):
        score += 2
    if re.fullmatch(units, str(attributes.get("units")), re.IGNORECASE):
        score += 1
    return score


def find_coordinate(data: xr.DataArray | xr.Dataset, axis: str) -> str | None:
    """The name of the true 'lat' or 'lon', never that of a rotated grid."""
    variables = data.variables if isinstance(data, xr.Dataset) else data.coords.variables
    scores = {str(name): _likeness(str(name), x.attrs, axis) for name, x in variables.items()}
    best = max(scores, key=lambda name: scores[name], default=None)
    return best if best and scores[best] else None


def is_stations(data: xr.DataArray | xr.Dataset) -> bool:
    """Whether what gridspi has read is stations or a single series, and not a grid."""
    return set(data.dims) <= {"time", "station"}


def station_label(station: xr.Dataset | xr.DataArray) -> str:
    """A station's name and number."""
    labels = [str(station[key].item()) for key in ("name", "station") if key in station.coords]
    return " · ".join(dict.fromkeys(filter(None, labels)))
