"""Filling stations' missing months from their neighbours."""

from numbers import Integral

import numpy as np
import xarray as xr

from ..errors import InputError, counted, warn
from ..geography.footprints import Footprint
from ..periods.axis import TimeAxis
from ..periods.step import MONTH

_FEWEST_SHARED_MONTHS = 12


def _filled(rain: np.ndarray, lon: np.ndarray, lat: np.ndarray, neighbours: int) -> np.ndarray:
    """`rain` is (months, stations), and the places are in radians."""
    known = rain >= 0
    result = rain.copy()
    for station in np.flatnonzero(np.isnan(rain).any(axis=0)):
        shared = known & known[:, [station]]
        ours = np.where(shared, rain[:, [station]], 0).sum(axis=0)
        theirs = np.where(shared, rain, 0).sum(axis=0)
        # The haversine, which rises with distance.
        far = np.cos(lat) * np.cos(lat[station]) * np.sin((lon - lon[station]) / 2) ** 2
        far += np.sin((lat - lat[station]) / 2) ** 2
        usable = (shared.sum(axis=0) >= _FEWEST_SHARED_MONTHS) & (theirs > 0) & ~np.isnan(far)
        order = np.flatnonzero(usable)[np.argsort(far[usable], kind="stable")]
        gaps = np.flatnonzero(np.isnan(rain[:, station]))
        has = known[np.ix_(gaps, order)]
        used = has & (has.cumsum(axis=1) <= neighbours)
        estimates = np.where(used, rain[np.ix_(gaps, order)] * (ours[order] / theirs[order]), 0)
        count = used.sum(axis=1)
        result[gaps, station] = estimates.sum(axis=1) / np.where(count, count, np.nan)
    return result


def fill_gaps(pr: xr.DataArray, *, neighbours: int = 3) -> xr.DataArray:
    """Fill stations' missing months by the normal-ratio method (Paulhus and Kohler 1952).

    A gap becomes the mean, over the nearest stations that have that month, of their value times
    the ratio of the two stations' normals. The normals are over the months that both have, and
    a pair needs 12 of those. Months before a station's first report are filled too.

    Args:
        pr: Monthly precipitation over time and stations, with their latitude and longitude.
        neighbours: How many stations each estimate draws on, at most.

    Returns:
        A copy in memory, whose boolean coordinate `filled` marks each value that was filled.

    Example:
        >>> stations = climate.pr.stack(station=["lat", "lon"]).reset_index("station").copy()
        >>> stations[5, 0] = float("nan")
        >>> int(gridspi.fill_gaps(stations).filled.sum())
        1
    """
    if not isinstance(neighbours, Integral) or neighbours < 1:
        raise InputError(f"neighbours {neighbours!r} is not usable; pass a whole number from 1 up")
    axis, places = TimeAxis.of(pr, "pr"), Footprint.of(pr, "filling gaps")
    if axis.step != MONTH:
        raise InputError(
            f"gaps are filled by months, and pr is {axis.step.adjective}; leave out --step or "
            "--fill-gaps"
        )
    if len(places.dims) != 1 or pr.ndim != 2 or pr.sizes[places.dims[0]] < 2:
        raise InputError("gaps are filled from other stations; pass two or more, and not a grid")
    ordered = pr.transpose(axis.dim, ...).compute()
    lon, lat = (np.radians(x.set_dims(places.dims).values) for x in (places.lon, places.lat))
    rain = ordered.values.astype(np.result_type(ordered.dtype, np.float32))
    values = _filled(rain, lon, lat, int(neighbours))
    left = int(np.isnan(values).sum())
    if left:
        warn(
            f"no neighbour could fill {counted(left, 'station month')}, which stay missing",
            about=(),
        )
    marks = np.isnan(rain) & ~np.isnan(values)
    result = ordered.copy(data=values).assign_coords(filled=(ordered.dims, marks))
    result.attrs["gap_filling"] = f"normal ratio, {neighbours} neighbours"
    return result.transpose(*pr.dims)
