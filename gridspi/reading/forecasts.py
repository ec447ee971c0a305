"""A C3S seasonal ensemble of monthly rain: one forecast, and the hindcasts that can correct it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..errors import InputError, counted, listed, warn
from ..geography.coordinates import find_coordinate
from ..kernels.fitting.sample import FEWEST_TOTALS
from ..kernels.outlook.leads import ModelRain
from ..periods import calendars
from ..periods.axis import TimeAxis
from ..periods.step import MONTH
from .files.containers import closing_inputs, open_containers
from .files.discovery import TABLE_KINDS, File, Source, find_files, without_companions
from .files.file_states import FileState
from .fixed_maps import nearest_places
from .interpretation.units import WaterUnit, water_unit

_RAIN_NAMES = ("tprate", "pr", "tp", "prate", "precip", "precipitation")
_LEAD = "forecastMonth"
_MEMBER_NAMES = ("number", "member", "realization")
# A lagged system's members start on several days, and the first name has their nominal start.
_START_NAMES = ("indexing_time", "forecast_reference_time", "time")
_HOW_TO_GET = (
    "get the monthly means of total_precipitation from the CDS's seasonal-monthly-single-levels, "
    "as gridspi fetch seasonal does"
)
# In degrees, for a forecast of a single place, which does not show its grid.
_BOX_SIDE = 1.0
# A forecast whose mean is so many times its hindcasts', or so small a part, is in another unit.
_MOST_RATIO = 20


@dataclass(frozen=True, eq=False)
class Forecast:
    """`boxes` numbers each cell's place in `rain`, and is NaN outside the model's grid."""

    rain: ModelRain
    boxes: xr.Variable
    system: str
    files: Sequence[FileState]

    def isel(self, window: Mapping[Any, slice]) -> "Forecast":
        """That of some of the cells."""
        return replace(self, boxes=self.boxes.isel(window, missing_dims="ignore"))

    @property
    def attributes(self) -> dict[str, str]:
        """What an outlook records of it."""
        first, last = MONTH.year_of(self.rain.starts[[0, -1]])
        return {"forecast": self.system or "a seasonal forecast", "hindcasts": f"{first}-{last}"}


class _Part(NamedTuple):
    """One file's rain, lazily, over (start, lead, member, ...)."""

    label: str
    array: xr.DataArray
    starts: np.ndarray
    unit: WaterUnit
    system: str


def _dimension(array: xr.DataArray, names: Sequence[str], meaning: str, label: str) -> str:
    held = [name for name in names if name in array.dims]
    held += [name for name in names if name in array.coords and not array[name].ndim]
    if not held:
        raise InputError(
            f"{label} has no {meaning} ({' or '.join(names)}), only {listed(array.dims)}; "
            f"{_HOW_TO_GET}"
        )
    return held[0]


def _system_of(dataset: xr.Dataset, array: xr.DataArray) -> str:
    attributes = dataset.attrs | array.attrs
    centre = attributes.get("GRIB_origin", attributes.get("GRIB_centre", ""))
    number = attributes.get("GRIB_system")
    return "" if number is None else f"{str(centre).replace('ecmf', 'ECMWF').upper()} {number}"


def _part(label: str, dataset: xr.Dataset, name: str) -> _Part:
    places = filter(None, (find_coordinate(dataset, axis) for axis in ("lat", "lon")))
    array = xr.decode_cf(dataset, decode_timedelta=False).set_coords(list(places))[name]
    lead = _dimension(array, [_LEAD], "months ahead", label)
    member = _dimension(array, _MEMBER_NAMES, "members", label)
    start = _dimension(array, _START_NAMES, "start dates", label)
    array = array.expand_dims([dim for dim in (start, lead, member) if dim not in array.dims])
    dates = array[start].values
    starts = MONTH.of_dates(dates) if calendars.holds_dates(dates) else None
    calendar = calendars.STANDARD if starts is None else calendars.calendar_of(dates)
    if starts is None or (calendars.days_of(dates) >= MONTH.starts(starts, calendar) + 1).any():
        raise InputError(
            f"{label} has starts that are not the first days of months; pass the file as the CDS "
            "gave it, or open it with time_dims=('forecastMonth', 'indexing_time')"
        )
    if array[lead].min() < 1:
        raise InputError(f"{label} counts {_LEAD} from 0; count the start's own month as 1")
    units = str(array.attrs.get("units", "m s-1" if name == "tprate" else ""))
    unit = water_unit(units)
    if unit is None:
        raise InputError(f"{label} has {name} in {units!r}; give it a unit of rain, such as m s-1")
    ordered = array.transpose(start, lead, member, ...)
    return _Part(label, ordered, starts, unit, _system_of(dataset, array))


def _parts(files: Sequence[File]) -> Iterator[_Part]:
    for file in files:
        if file.kind in (*TABLE_KINDS, "geotiff"):
            raise InputError(f"{file.label} is no forecast in NetCDF or GRIB; {_HOW_TO_GET}")
    others: list[Any] = []
    has_rain = False
    for file, dataset in open_containers(files, is_forecast=True):
        name = next((name for name in _RAIN_NAMES if name in dataset.data_vars), None)
        others += dataset.data_vars
        if name is not None:
            has_rain = True
            yield _part(file.label, dataset, name)
    if not has_rain:
        raise InputError(
            f"the forecast ({listed((file.label for file in files), 3)}) has no forecast of rain, "
            f"only {listed(dict.fromkeys(others))}; {_HOW_TO_GET}"
        )


def _of_one_system(parts: list[_Part], start: int) -> list[_Part]:
    """Those of the system that starts then. Another's hindcasts have other biases."""
    systems = {part.system for part in parts if start in part.starts}
    if not systems:
        held = np.unique(np.concatenate([part.starts for part in parts]))
        raise InputError(
            f"an outlook from {MONTH.label(start - 1)} needs the forecast that starts in "
            f"{MONTH.label(start)}, and the latest starts are "
            f"{MONTH.ranges(held[-3:], calendars.STANDARD)}; get it with gridspi fetch seasonal "
            f"--start {MONTH.label(start)}"
        )
    named = systems - {""} or {part.system for part in parts} - {""}
    if len(named) > 1:
        raise InputError(f"the forecast holds the systems {listed(sorted(named))}; pass just one")
    return [part for part in parts if part.system in ("", *named)]


def _boxes(part: _Part, cells: xr.DataArray) -> np.ndarray:
    """Each cell's flat position among a part's places, or NaN."""
    one_map = part.array[0, 0, 0]
    own, theirs = ([find_coordinate(x, axis) for axis in ("lat", "lon")] for x in (one_map, cells))
    if not (all(own) and all(theirs)):
        if one_map.size == cells.size == 1:
            return np.zeros(cells.shape)
        raise InputError(
            f"{part.label} and the rain do not both have latitudes and longitudes; give them "
            "coordinates lat and lon, or pass one place of each"
        )
    if one_map.ndim > len({dim for name in own for dim in one_map[name].dims}):
        raise InputError(f"{part.label} also varies along {listed(one_map.dims)}; pass one system")
    numbers = one_map.copy(data=np.arange(one_map.size, dtype=float).reshape(one_map.shape))
    lat, lon = (cells[name].variable.set_dims(cells.sizes).values.astype(float) for name in theirs)
    return nearest_places(numbers, list(map(str, own)), lat, lon, _BOX_SIDE)


def _members(part: _Part, start: int, leads: int, places: np.ndarray) -> np.ndarray:
    """One start's mm, over (leads, members, places), without the members that it lacks."""
    months = part.array[_LEAD].values.tolist()
    if lacking := [lead for lead in range(1, leads + 1) if lead not in months]:
        raise InputError(
            f"{part.label} lacks {_LEAD} {listed(lacking)}; get months 1 to {leads}, or ask for a "
            "shorter outlook"
        )
    positions = [months.index(lead) for lead in range(1, leads + 1)]
    maps = part.array[part.starts.tolist().index(start), positions].values
    values = maps.reshape(*maps.shape[:2], -1)[..., np.nan_to_num(places).astype(int)]
    values = np.where(np.isnan(places), np.nan, values)
    days = MONTH.lengths(start + np.arange(leads), calendars.STANDARD)
    amounts = values * part.unit.factors(days, days)[:, None, None]
    if (amounts < -1).any():
        raise InputError(f"{part.label} has negative rain, as anomalies have; {_HOW_TO_GET}")
    return np.asarray(amounts[:, ~np.isnan(amounts).all(axis=(0, 2))].clip(0), np.float32)


def _padded(ensembles: Sequence[np.ndarray]) -> np.ndarray:
    """Over (leads, years, members, boxes). A real-time year has more members than a hindcast."""
    most = max(x.shape[1] for x in ensembles)
    pads = (((0, 0), (0, most - x.shape[1]), (0, 0)) for x in ensembles)
    filled = [
        np.pad(x, pad, constant_values=np.nan) for x, pad in zip(ensembles, pads, strict=True)
    ]
    return np.stack(filled, axis=1)


def _checked(ensembles: dict[int, np.ndarray], start: int, axis: TimeAxis) -> ModelRain:
    month = MONTH.label(start)
    forecast = ensembles.pop(start, np.empty((0, 0)))
    if forecast.shape[1] < FEWEST_TOTALS:
        raise InputError(
            f"the forecast of {month} has {counted(forecast.shape[1], 'member')} over these cells, "
            f"and a chance needs {FEWEST_TOTALS}; pass the whole ensemble (monthly_mean)"
        )
    if len(ensembles) < FEWEST_TOTALS:
        raise InputError(
            f"the forecast of {month} comes with {counted(len(ensembles), 'hindcast')} of that "
            f"month and system within the observed record ({axis.extent}), and needs "
            f"{FEWEST_TOTALS}, since an uncorrected forecast is worse than none; put the same "
            "request for 1993-2016 beside it, as gridspi fetch seasonal does, and pass their "
            "folder as the one --forecast"
        )
    starts = np.array(sorted(ensembles))
    hindcasts = _padded([ensembles[x] for x in starts])
    now, usual = np.nanmean(forecast), np.nanmean(hindcasts)
    if max(now, usual) > _MOST_RATIO * max(min(now, usual), 1):
        raise InputError(
            f"the forecast of {month} has {now:.3g} mm a month, and its hindcasts {usual:.3g}; "
            "check the unit of each file"
        )
    return ModelRain(hindcasts, forecast, starts)


def _usable_starts(axis: TimeAxis, leads: int) -> np.ndarray:
    """The forecast's, and that month of each year in which what was observed is not known false."""
    starts = np.arange(axis.last + 1, axis.first - 1, -MONTH.slots)
    is_false = np.isin(starts[:, None] + np.arange(leads), axis.false_periods).any(axis=1)
    return starts[~is_false | (starts > axis.last)]


def _ensembles(
    parts: Sequence[_Part], cells: xr.DataArray, standing: np.ndarray, axis: TimeAxis, leads: int
) -> dict[int, np.ndarray]:
    """Each start's, at the cells that are `standing` for the boxes. Files may differ in bounds."""
    ensembles: dict[int, np.ndarray] = {}
    for part in parts:
        wanted = np.intersect1d(part.starts, _usable_starts(axis, leads)).tolist()
        places = _boxes(part, cells).ravel()[standing] if wanted else standing
        for month in wanted:
            members = _members(part, month, leads, places)
            if not members.size:
                continue
            if not np.array_equal(ensembles.setdefault(month, members), members, equal_nan=True):
                raise InputError(
                    f"{part.label} and another file differ for the start {MONTH.label(month)}; "
                    "pass one of them"
                )
    return ensembles


def _warn_of_gaps(rain: ModelRain, boxes: np.ndarray) -> None:
    is_blank = np.isnan(rain.forecast).all(axis=(0, 1)) | np.isnan(rain.hindcasts).all(
        axis=(0, 1, 2)
    )
    lacking = np.isnan(boxes) | np.isin(boxes, np.flatnonzero(is_blank))
    if lacking.any():
        warn(
            f"the forecast or its hindcasts do not cover {counted(int(lacking.sum()), 'cell')} of "
            f"the {boxes.size:,}, so any land there has no outlook",
            about=(),
        )


def read_forecast(
    source: Source, rain: xr.DataArray, axis: TimeAxis, leads: int, scratch: Path | None = None
) -> Forecast:
    """The one that starts after the last month of some observed rain, over the rain's cells."""
    if axis.calendar == calendars.PERSIAN:
        raise InputError("a forecast's months are Gregorian; leave it out, or the Persian calendar")
    start, cells = axis.last + 1, rain.isel({axis.dim: 0}, drop=True)
    files = without_companions(find_files(source, scratch))
    with closing_inputs():
        parts = _of_one_system(list(_parts(files)), start)
        main = next(part for part in parts if start in part.starts)
        boxes = _boxes(main, cells)
        is_inside = ~np.isnan(boxes)
        if not is_inside.any():
            raise InputError(f"{main.label} covers none of the cells; get it for their area")
        _, firsts, numbers = np.unique(boxes[is_inside], return_index=True, return_inverse=True)
        ensembles = _ensembles(parts, cells, np.flatnonzero(is_inside)[firsts], axis, leads)
    boxes[is_inside] = numbers
    model_rain = _checked(ensembles, start, axis)
    _warn_of_gaps(model_rain, boxes)
    states = [file.state for file in files if file.state]
    system = max(part.system for part in parts)
    return Forecast(model_rain, xr.Variable(cells.dims, boxes), system, states)
