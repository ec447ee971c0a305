"""How well an index's alarms match observed events."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from ..errors import InputError
from ..indices.arrays.cell_matching import on_cells_of
from ..indices.arrays.pandas_objects import AnyValues, as_data_array
from ..periods.axis import TimeAxis
from ..periods.calendars import PERSIAN

_LONG_NAMES = {
    "hits": "months with an event and an alarm",
    "misses": "months with an event and no alarm",
    "false_alarms": "months with an alarm and no event",
    "pod": "probability of detection",
    "far": "false alarm ratio",
    "csi": "critical success index",
}


def _is_boolean(observed: xr.DataArray) -> bool:
    if observed.dtype.kind not in "bfiu":
        return False
    return observed.chunks is not None or bool(np.isin(observed.fillna(0), (0, 1)).all())


def _at(array: xr.DataArray, axis: TimeAxis, positions: np.ndarray) -> xr.DataArray:
    return array.isel({axis.dim: positions}).drop_vars(axis.dim).rename({axis.dim: "time"})


def _in_shared_months(
    index: xr.DataArray, observed: xr.DataArray
) -> tuple[xr.DataArray, xr.DataArray]:
    """Both over a dimension "time" with no labels, and with NaN where `observed` is not known."""
    ours, theirs = TimeAxis.of(index, "index"), TimeAxis.of(observed, "observed")
    if ours.step.name != theirs.step.name:
        raise InputError(
            f"the index is {ours.step.adjective} and observed is {theirs.step.adjective}; "
            "pass both at one step"
        )
    shared, in_ours, in_theirs = np.intersect1d(ours.periods, theirs.periods, return_indices=True)
    if not len(shared) or (ours.calendar == PERSIAN) != (theirs.calendar == PERSIAN):
        raise InputError(
            f"the index ({ours.extent}) and the observations ({theirs.extent}) share no "
            "month; pass records that overlap"
        )
    if not _is_boolean(observed):
        raise InputError("observed must be true or false in each month, as flood_months gives")
    observed = observed.where(observed.coords.get("known", True)).reset_coords(drop=True)
    own_dims = [dim for dim in observed.dims if dim == theirs.dim or dim not in index.dims]
    observed = on_cells_of(observed, index, own_dims, "observed")
    observed = observed.drop_vars([dim for dim in observed.indexes if dim not in own_dims])
    return _at(index, ours, in_ours), _at(observed, theirs, in_theirs)


def _ratio(part: xr.DataArray, whole: xr.DataArray) -> xr.DataArray:
    return part / whole.where(whole > 0)


def detection_scores(
    index: AnyValues, observed: AnyValues, *, threshold: float | Sequence[float] = 1.0
) -> xr.Dataset:
    """Score "index ≥ threshold" as an alarm for observed events, over the months known in both.

    POD = H/(H+M), FAR = F/(H+F) and CSI = H/(H+M+F), each from 0 to 1, and NaN where nothing is
    counted. FAR is the false alarm ratio, a share of the alarms, and not the false alarm rate.

    Args:
        index: Any monthly index. Join several scales along a dimension to score them all.
        observed: True in the months with an event, such as `flood_months`; NaN is unknown.
        threshold: One value, or several, which become a dimension.

    Returns:
        `hits`, `misses`, `false_alarms`, `pod`, `far` and `csi`.

    Example:
        >>> index = gridspi.spi(climate.pr[:, 0, 0], 1)
        >>> gridspi.detection_scores(index, index >= 2, threshold=[1, 2]).pod.values
        array([1., 1.])
    """
    levels = np.asarray(threshold)
    if levels.dtype.kind not in "fiu" or levels.ndim > 1 or np.isnan(levels).any():
        raise InputError(f"threshold {threshold!r} is not usable; pass a number, or a list of them")
    values, events = _in_shared_months(
        as_data_array(index, "index"), as_data_array(observed, "observed")
    )
    dims = ["threshold"] if levels.ndim else []
    typed = levels.astype(values.dtype if values.dtype.kind == "f" else float)
    level = xr.DataArray(typed, {"threshold": (dims, levels.astype(float))}, dims)
    hits = ((values >= level) & (events == 1)).sum("time")
    misses = ((values < level) & (events == 1)).sum("time")
    false_alarms = ((values >= level) & (events == 0)).sum("time")
    scores = {
        "hits": hits,
        "misses": misses,
        "false_alarms": false_alarms,
        "pod": _ratio(hits, hits + misses),
        "far": _ratio(false_alarms, hits + false_alarms),
        "csi": _ratio(hits, hits + misses + false_alarms),
    }
    for name, score in scores.items():
        score.attrs = {"long_name": _LONG_NAMES[name], "units": "1"}
    return xr.Dataset(scores)
