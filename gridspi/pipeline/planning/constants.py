"""What a run's config says of each cell, put on its cube so that tiles and updates have it."""

import xarray as xr

from ...indices.catalogue import INDICES
from ...indices.evaporation.pet import PENMAN_MONTEITH
from ...reading.fixed_maps import fixed_map
from ...reading.interpretation.auxiliaries import ELEVATION, WIND
from ..config.options import Config

_SOURCE = "source"


def with_constants(cube: xr.Dataset, config: Config) -> xr.Dataset:
    """The soil and the elevation as coordinates, and the wind's height as its attribute."""
    needs_soil = any("awc" in INDICES[index].options for index in config.index or ())
    keys = ["awc"] if needs_soil else []
    # A saved fit has kept its elevation.
    if config.pet == PENMAN_MONTEITH and config.fit is None:
        keys.append(ELEVATION)
    for key in keys:
        given = getattr(config, key)
        # A kept climate has them already, and their file may be gone.
        is_kept = key in cube.coords and _SOURCE in cube[key].attrs
        if given is not None and not is_kept:
            values = fixed_map(key, given, cube)
            values.attrs[_SOURCE] = str(given)
            cube = cube.assign_coords({key: values})
    if config.wind_height is not None and WIND in cube:
        cube = cube.assign({WIND: cube[WIND].assign_attrs(height=config.wind_height)})
    return cube
