"""FAO-56's Penman-Monteith reference evapotranspiration, from whichever inputs there are."""

import math
from collections.abc import Collection, Hashable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ...choices import StepName
from ...errors import InputError, listed, warn
from ...kernels import penman_monteith as kernel
from ...periods.axis import time_dimension
from ...periods.calendars import days_of
from ...periods.step import MONTH
from ...reading.auxiliary_fields import HELD_DOUBTS, MEAN_VECTOR_DOUBT
from ...reading.interpretation.auxiliaries import EASTWARD, ELEVATION, NORTHWARD, WIND
from ...reading.options import variable_options
from ..arrays.cell_blocks import Argument, Output, map_cells
from ..arrays.labels import labelled
from ..arrays.pandas_objects import as_data_array, like_input
from ..arrays.series import Series
from .sites import Evaporation, as_pet, fixed_argument, latitude_of
from .sunlight import SunCalendar

USUAL_WIND_HEIGHT = 10.0
# FAO-56's equation 7, for the pressure at an elevation.
_AT_SEA, _LAPSE, _EXPONENT = 101.3, 0.0065 / 293, 5.26
_PLACES = {
    "tasmin": [kernel.LOW],
    "tasmax": [kernel.HIGH],
    "tas": [kernel.LOW, kernel.HIGH],
    "tdps": [kernel.DEW],
    "hursmin": [kernel.DRIEST],
    "hursmax": [kernel.DAMPEST],
    "hurs": [kernel.HUMIDITY],
    WIND: [kernel.WIND],
    "rsds": [kernel.SUNLIGHT],
    "sund": [kernel.SUNSHINE],
    "ps": [kernel.PRESSURE],
}
_EXTREMES = ("tasmin", "tasmax")
# What each term can be made of, the best first, and FAO's stand-in if that is what it is.
_CHOICES: dict[str, dict[tuple[str, ...], str]] = {
    "temperature": {_EXTREMES: "", ("tas",): "the mean temperature for its extremes"},
    "humidity": {
        ("tdps",): "",
        ("hursmin", "hursmax"): "",
        ("hurs",): "",
        _EXTREMES: "the lowest temperature for the dew point",
    },
    "radiation": {
        ("rsds",): "",
        ("sund",): "radiation from the hours of sunshine",
        _EXTREMES: "radiation from the range of temperature",
    },
    "wind": {(WIND,): "", (): f"a wind of {kernel.USUAL_WIND:g} m/s"},
    "pressure": {("ps",): "", (): "pressure from the elevation"},
}
# The ground's share of the sun above the air, over a record of at least so many days. Hours of
# sunshine give a quarter of it even if there are none.
_USUAL_CLEARNESS, _TELLING_DAYS = {"rsds": (0.2, 0.85), "sund": (0.28, 0.85)}, 300


def _chosen(term: str, held: Collection[Hashable]) -> tuple[str, ...]:
    for names in _CHOICES[term]:
        if all(name in held for name in names):
            return names
    options = [" and ".join(names) for names in _CHOICES[term]]
    raise InputError(
        f"Penman-Monteith's {term} needs {', or '.join(options)}, and the input has only "
        f"{listed(held) or 'other variables'}; add one, or where its file is read, as by "
        "open_climate, name it with " + variable_options(options[0].split()[0])
    )


def inputs_among(held: Collection[Hashable]) -> list[str]:
    """The best of the variables that are held, for each term."""
    return list(dict.fromkeys(name for term in _CHOICES for name in _chosen(term, held)))


def _to_two_metres(height: Any) -> float:
    if not isinstance(height, Real) or not 0.5 <= float(height) <= 100:
        raise InputError(f"wind_height {height!r} is not usable; pass metres, from 0.5 to 100")
    return 1.0 if height == 2 else 4.87 / math.log(67.8 * float(height) - 5.42)


def _soil_heat(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """A month's flux into the ground, from both of its neighbours or else from one."""
    mean = np.pad((low + high) / 2, ((1, 1), (0, 0)), constant_values=np.nan)
    before, after = 0.14 * (mean[1:-1] - mean[:-2]), 0.14 * (mean[2:] - mean[1:-1])
    either = np.nan_to_num(np.where(np.isnan(before), after, before))
    flux = np.where(np.isnan(before + after), either, (before + after) / 2)
    flux.flags.writeable = False
    return flux


def _height_of(pressure: np.ndarray) -> np.ndarray:
    """The elevation at which each cell's first pressure is the usual one."""
    first = pressure[np.isnan(pressure).argmin(axis=0), np.arange(pressure.shape[1])]
    return np.asarray((1 - (first / _AT_SEA) ** (1 / _EXPONENT)) / _LAPSE, np.float32)


def _warn_of(signs: np.ndarray, names: Collection[str], days: int) -> None:
    if signs[kernel.INVERTED]:
        warn("tasmin is above tasmax at some times, so their PET is missing")
    if signs[kernel.DEW_ABOVE_AIR] > 0.05 * signs[kernel.VALUES] > 0:
        warn("the dew point is often above the air's temperature; check the units of both")
    if signs[kernel.TOO_SUNNY]:
        warn("sund is longer than the day at some times, and is cut to that; check it")
    sources = [name for name in _USUAL_CLEARNESS if name in names]
    if sources and signs[kernel.OFFERED] and days >= _TELLING_DAYS:
        clearness = signs[kernel.RECEIVED] / signs[kernel.OFFERED]
        low, high = _USUAL_CLEARNESS[sources[0]]
        if not low <= clearness <= high:
            way = "high" if clearness > high else "low"
            warn(f"{sources[0]} is far too {way} for the sun at its latitude; check its unit")


def _evaporation(
    inputs: Mapping[str, Series], lat: Any, elevation: Argument | None, wind_height: float
) -> tuple[xr.DataArray, xr.Variable]:
    """PET from series on the same cells and periods, and the elevation that it took."""
    first, names = next(iter(inputs.values())), list(inputs)
    axis, conversions = first.axis, [series.convert for series in inputs.values()]
    sun, wind_gain = SunCalendar.of(axis), _to_two_metres(wind_height)
    days = sun.lengths[sun.kinds, 0].astype(float)
    from_pressure = elevation is None and "ps" in names

    def on_blocks(degrees: np.ndarray, metres: np.ndarray, *blocks: np.ndarray) -> list[Any]:
        given: list[Any] = [None] * kernel.INPUTS
        for name, convert, block in zip(names, conversions, blocks, strict=True):
            values = convert(block)
            for place in _PLACES[name]:
                given[place] = values
        if axis.step == MONTH:
            given[kernel.SOIL] = _soil_heat(given[kernel.LOW], given[kernel.HIGH])
        metres = _height_of(given[kernel.PRESSURE]) if from_pressure else metres
        usual_pressure = _AT_SEA * (1 - _LAPSE * metres.astype(float)) ** _EXPONENT
        site = kernel.Site(metres, usual_pressure, *sun.day(degrees))
        pet, signs = kernel.penman_monteith_block(given, wind_gain, site, sun.kinds, days)
        _warn_of(signs, names, int(days.sum()))
        return [axis.pick(pet), metres]

    arguments = [latitude_of(first, lat), elevation or Argument(xr.Variable((), 0.0))]
    arguments += [series.argument for series in inputs.values()]
    pet, metres = map_cells(on_blocks, arguments, [first.output, Output({})])
    stand_ins = [_CHOICES[term][_chosen(term, names)] for term in _CHOICES]
    if elevation is None:
        stand_ins.append("elevation from the pressure" if from_pressure else "an elevation of 0 m")
    settings = {"method": "penman-monteith", "inputs": " ".join(names)}
    settings["stand_ins"] = "; ".join(filter(None, stand_ins)) or "none"
    if WIND in names:
        settings["wind_height"] = f"{wind_height:g} m"
    return as_pet(pet, first, **settings), metres


def evaporation_in_run(climate: xr.Dataset, saved: xr.Dataset | None) -> Evaporation:
    """From a cube that gridspi has read. A saved fit must have had the same inputs."""
    inputs = {name: Series.known(climate[name]) for name in inputs_among(climate.data_vars)}
    elevation = Argument(climate[ELEVATION].variable) if ELEVATION in climate.coords else None
    if saved is not None:
        if (fitted := saved.pet_elevation.attrs["inputs"]) != " ".join(inputs):
            raise InputError(
                f"the fit's PET is from {listed(fitted.split())}, and this would be from "
                f"{listed(inputs)}; pass the same variables, or fit again"
            )
        elevation = Argument(saved.pet_elevation.variable)
    height = climate[WIND].attrs.get("height") if WIND in inputs else None
    pet, metres = _evaporation(inputs, None, elevation, height or USUAL_WIND_HEIGHT)
    about = {
        key: pet.attrs[key] for key in ("inputs", "stand_ins", "wind_height") if key in pet.attrs
    }
    about |= {"long_name": "elevation that PET took", "units": "m"}
    return Evaporation(pet, {"pet_elevation": labelled(metres, pet, "pet_elevation", about)})


def _as_dataset(climate: Any) -> xr.Dataset:
    if isinstance(climate, pd.DataFrame):
        known = [*_PLACES, EASTWARD, NORTHWARD]
        columns = {name: as_data_array(climate[name], name) for name in known if name in climate}
        return xr.Dataset({name: x.drop_attrs() for name, x in columns.items()})
    if not isinstance(climate, xr.Dataset):
        raise InputError(f"climate is a {type(climate).__name__}; pass a Dataset or a DataFrame")
    return climate


def _with_speed(climate: xr.Dataset) -> xr.Dataset:
    """Without a speed, each step's u and v make one, before any of them is averaged."""
    if WIND in climate or not {EASTWARD, NORTHWARD} <= set(climate):
        return climate
    east, north = climate[EASTWARD], climate[NORTHWARD]
    if east.attrs.get("units") != north.attrs.get("units"):
        raise InputError("uas and vas are in different units; pass both in m s-1")
    days = days_of(east[time_dimension(east, EASTWARD)].values)
    if len(days) > 1 and np.diff(np.sort(days)).min() > 1.5:
        warn(MEAN_VECTOR_DOUBT)
    speed = east.copy(data=np.hypot(east.variable, north.variable).data)
    return climate.assign({WIND: speed})


def penman_monteith(
    climate: xr.Dataset | pd.DataFrame,
    *,
    lat: Any = None,
    elevation: Any = None,
    wind_height: float | None = None,
    step: StepName = "month",
) -> Any:
    """The reference evapotranspiration of FAO-56 (Allen et al. 1998), in mm a step.

    Each term takes the best variables that `climate` has. FAO's stand-ins take the place of the
    rest, and the attribute `stand_ins` lists them. A missing value gives NaN, not a stand-in.

    Args:
        climate: In CMIP's names, converted by their `units`: `tasmin` and `tasmax`, or `tas`;
            `tdps`, or `hursmin` and `hursmax`, or `hurs`; `sfcWind`, or `uas` and `vas`; `rsds`
            or `sund`; and `ps`. Without units they are °C, %, m/s, W/m², hours a day and kPa.
        lat: As for `thornthwaite`.
        elevation: Metres: a number, a DataArray, or a mapping by station. By default it is the
            climate's `elevation` or `orog`, or else comes from the pressure, or else is 0.
        wind_height: In metres. By default it is the wind's attribute `height`, or else 10.
        step: As for `spi`. Finer values are averaged first. "week" gives days, as `spei` needs.

    Example:
        >>> weather = xr.Dataset({"tasmin": climate.tas - 5, "tasmax": climate.tas + 5})
        >>> gridspi.penman_monteith(weather, elevation=1200).attrs["inputs"]
        'tasmin tasmax'
    """
    data = _with_speed(_as_dataset(climate))
    for doubt in data.attrs.get(HELD_DOUBTS, "").splitlines():
        warn(doubt)
    names = inputs_among(data.data_vars)
    first, *others = (Series.read(data[name], name, name, step) for name in names)
    matched = [x.matched_to(first, name) for x, name in zip(others, names[1:], strict=True)]
    if elevation is None:
        elevation = next((data[name] for name in (ELEVATION, "orog") if name in data), None)
    metres = None if elevation is None else fixed_argument(ELEVATION, elevation, first)
    if wind_height is None and WIND in data:
        wind_height = data[WIND].attrs.get("height")
    inputs = dict(zip(names, [first, *matched], strict=True))
    pet, _ = _evaporation(
        inputs, lat, metres, USUAL_WIND_HEIGHT if wind_height is None else wind_height
    )
    return like_input(pet, climate)
