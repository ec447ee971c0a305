"""Putting new data on a result's own cells. It may cover more ground, or fewer stations."""

import numpy as np
import xarray as xr

from ...errors import InputError, collect_warnings, listed, warn
from ...geography.coordinates import is_stations
from ...geography.footprints import wrapped
from ...geography.regions import Region, cut_to
from ...reading.stored.station_names import folded_name

# In degrees. A station's place is often rounded otherwise from one export to the next.
_SAME_PLACE = 0.1


def _cell_sizes(data: xr.Dataset | xr.DataArray) -> dict[str, int]:
    return {str(dim): size for dim, size in data.sizes.items() if dim != "time"}


def _described(data: xr.Dataset | xr.DataArray) -> str:
    def describe(dim: str, size: int) -> str:
        if dim not in data.coords or data[dim].dtype.kind != "f":
            return f"{size} {dim}"
        return f"{size} {dim} from {data[dim].values[0]:g} to {data[dim].values[-1]:g}"

    return " × ".join(describe(*pair) for pair in _cell_sizes(data).items()) or "a single series"


def _other_grid(new: xr.Dataset, like: xr.DataArray) -> InputError:
    return InputError(
        f"the new data is on another grid ({_described(new)}) than the result "
        f"({_described(like)}); get it on the same grid, or start a new run with it"
    )


def _positions(ours: np.ndarray, theirs: np.ndarray, dim: str) -> np.ndarray | None:
    """Where each of our labels lies among theirs, or None unless they have the same cells."""
    if ours.dtype.kind != "f" or theirs.dtype.kind not in "fiu":
        places = {str(label): place for place, label in enumerate(theirs)}
        positions = np.array([places.get(str(label), -1) for label in ours])
        return None if (positions < 0).any() else positions
    apart = ours[:, None] - theirs
    apart = np.abs(wrapped(apart, 0.0) if dim == "lon" else apart)
    positions = apart.argmin(axis=1)
    tolerance = 0.01 * np.abs(np.diff(ours)).min() if len(ours) > 1 else 1e-4
    # A finer grid may have every one of our centres, but not as neighbours.
    are_neighbours = np.isin(np.abs(np.diff(positions)), (1, len(theirs) - 1)).all()
    return positions if are_neighbours and apart.min(axis=1).max() <= tolerance else None


def _is_elsewhere(new: xr.Dataset, like: xr.DataArray, tolerance: float) -> bool:
    for name in {"lat", "lon"} & set(new.coords) & set(like.coords):
        apart = (new[name].variable - like[name].variable).values
        if (np.abs(wrapped(apart, 0.0)) > tolerance).any():
            return True
    return False


def _on_grid(new: xr.Dataset, like: xr.DataArray, region: Region | None) -> xr.Dataset:
    sizes = _cell_sizes(like)
    if sizes.keys() != _cell_sizes(new).keys():
        raise _other_grid(new, like)
    cut, labelled = new, [dim for dim in sizes if dim in like.coords and dim in new.coords]
    if region is not None and len(labelled) < len(sizes):
        with collect_warnings():
            cut = cut_to(new, region)[0]
    for dim in labelled:
        positions = _positions(like[dim].values, cut[dim].values, dim)
        if positions is None:
            raise _other_grid(new, like)
        cut = cut.isel({dim: positions})
    if _cell_sizes(cut) != sizes or _is_elsewhere(cut, like, 0.01):
        raise _other_grid(new, like)
    return cut


def _on_stations(new: xr.Dataset, like: xr.DataArray, region: Region | None) -> xr.Dataset:
    new = new.compute()
    if "station" not in new.dims:
        new = new.expand_dims("station", axis=1)
    if like.sizes.get("station", 1) == new.sizes["station"] == 1:
        # A lone station is often named after its file, so only its place can tell.
        if _is_elsewhere(new.isel(station=0), like.squeeze(), _SAME_PLACE):
            raise InputError("the new data is from another place than the result; pass its own")
        return new if "station" in like.dims else new.isel(station=0)
    if "station" not in new.coords or "station" not in like.coords:
        raise InputError("the new data's stations can't be matched to the result's; name them")
    ours, theirs = (np.atleast_1d(x.station.values).astype(str) for x in (like, new))
    known, given = list(map(folded_name, ours)), list(map(folded_name, theirs))
    if set(known).isdisjoint(given):
        raise InputError(
            f"the new data has the stations {listed(theirs, 3)}, and the result "
            f"{listed(ours, 3)}; name them alike"
        )
    others = theirs[~np.isin(given, known)]
    if len(others) and region is None:
        warn(f"the result has no record of {listed(others)}, so they are left out", about=())
    matched = new.assign_coords(station=given).reindex(station=known)
    return matched if "station" in like.dims else matched.isel(station=0)


def on_same_cells(new: xr.Dataset, like: xr.DataArray, region: Region | None) -> xr.Dataset:
    """`new` on the cells of `like`, with their coordinates. Absent stations have no values."""
    if is_stations(like) != is_stations(new):
        raise _other_grid(new, like)
    matched = (_on_stations if is_stations(like) else _on_grid)(new, like, region)
    coords = {name: x.variable for name, x in like.coords.items() if "time" not in x.dims}
    coords |= {name: x.variable for name, x in matched.coords.items() if "time" in x.dims}
    variables = {name: x.variable.transpose(*like.dims) for name, x in matched.items()}
    return xr.Dataset(variables, coords, new.attrs)
