"""What is known about providers: their names for things, and their conventions.

docs/inputs.md has the same as a table, with the documents that it was checked against.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .units import CELSIUS, MILLIMETRES, WaterUnit, usual_water_unit


@dataclass(frozen=True)
class Quantity:
    """One of the five variables, and how providers name it, from the surest sign to the least."""

    long_name: str
    units: str
    cell_methods: str
    standard_names: tuple[str, ...]
    names: tuple[str, ...]
    words: str
    # Names that count only in a table whose other columns are all known: `p` is also pressure.
    terse_names: tuple[str, ...] = ()

    @property
    def is_water(self) -> bool:
        """Whether it is summed, and not averaged."""
        return self.units == MILLIMETRES


_TEMPERATURE = r"temp(?!o)|دما|حرارت"
_MINIMUM, _MAXIMUM = r"\bmin|lowest|حداقل|کمینه", r"\bmax|highest|حداکثر|بیشینه"

QUANTITIES = {
    "pr": Quantity(
        "Precipitation",
        MILLIMETRES,
        "time: sum",
        standard_names=(
            *("precipitation_amount", "precipitation_flux", "lwe_precipitation_rate"),
            *("lwe_thickness_of_precipitation_amount", "thickness_of_rainfall_amount"),
        ),
        names=(
            *("tp", "pr", "pre", "precip", "precipitation", "ppt", "prcp", "prate", "rr", "prec"),
            *("prectotcorr", "prectotcorr_sum", "prectot", "precipitationcal", "pcp", "rain"),
            *("rainfall", "rrr", "rrr24", "pradjust", "بارش", "بارندگی"),
        ),
        words=rf"^(?!.*({_MINIMUM}|{_MAXIMUM})).*(pr[eé]cip|\brain|\bprcp|niederschlag|بار[شن])",
        terse_names=("p",),
    ),
    "pet": Quantity(
        "Potential evapotranspiration",
        MILLIMETRES,
        "time: sum",
        standard_names=("water_potential_evaporation_flux", "water_potential_evaporation_amount"),
        names=("pet", "pev", "evspsblpot", "et0", "eto", "etp"),
        words=r"(potential|reference) evap|تبخیر.*(پتانسیل|مرجع)",
    ),
    "tas": Quantity(
        "Mean air temperature",
        CELSIUS,
        "time: mean",
        standard_names=("air_temperature",),
        names=(
            *("t2m", "tas", "tmp", "tg", "tmean", "air", "tavg", "tave", "tair", "temp", "tm"),
            *("temperature", "tm_m", "t_mean", "t_avg", "tasadjust", "2t", "دما"),
        ),
        words=rf"^(?!.*({_MINIMUM}|{_MAXIMUM})).*({_TEMPERATURE})",
        terse_names=("t",),
    ),
    "tasmin": Quantity(
        "Mean daily minimum air temperature",
        CELSIUS,
        "time: minimum within days time: mean over days",
        standard_names=(),
        names=("tasmin", "tmin", "tmn", "tn", "t_min", "tmin_m", "tmmn", "t2m_min", "mint"),
        words=rf"^(?=.*({_MINIMUM})).*({_TEMPERATURE})",
    ),
    "tasmax": Quantity(
        "Mean daily maximum air temperature",
        CELSIUS,
        "time: maximum within days time: mean over days",
        standard_names=(),
        names=("tasmax", "tmax", "tmx", "tx", "t_max", "tmax_m", "tmmx", "t2m_max", "maxt"),
        words=rf"^(?=.*({_MAXIMUM})).*({_TEMPERATURE})",
    ),
}

# Any other variable, such as streamflow. It is averaged, and taken in its own unit.
OTHER = "other"

# Words that make a description something other than one of the five.
OTHER_QUANTITIES = (
    r"dew|skin|soil|\bsea\b|\bice\b|lake|snow|bulb|ground|(?<!near.)surface temp|range|anomal|"
    r"convective|large.scale|error|quality|probab|\btype|fraction|index|flag|count|\bdays\b|"
    r"number|percent|\bpct|normal|\bstd|deviation|precipitable|absolute|feet|\bft\b|hundredth|"
    r"humid|wind|pressure|discharge|flow|runoff|مطلق|خاک|شبنم|رطوبت|تعداد|فشار|دبی"
)

# Columns that are not in mm a step, though their tables don't say so (NASA POWER).
TABLE_UNITS = {"prectotcorr": "mm/day", "prectot": "mm/day"}


@dataclass(frozen=True)
class Provider:
    """A provider, a pattern that finds it in a file's name and attributes, and its conventions."""

    name: str
    marks: str
    # Monthly depths are per day, an accumulation is stamped at its end, evaporation is negative.
    ecmwf: bool = False
    # Accumulations run on from 00 UTC.
    running_totals: bool = False
    # The grid, in degrees, that tells it from a provider with the same marks.
    spacing: float | None = None


_ECMWF = r"grib_centre=ecmf|grib_to_netcdf|grib_paramid=(228|167|228251)\b|era-?5"
PROVIDERS = (
    Provider("BCSD", r"bcsd"),
    Provider("CORDEX", r"cordex"),
    Provider("CMIP", r"cmip"),
    Provider("ERA5-Land", r"era-?5[-_ ]?land", ecmwf=True, running_totals=True),
    Provider("ERA5-Land", _ECMWF, ecmwf=True, running_totals=True, spacing=0.1),
    Provider("ERA5", _ECMWF, ecmwf=True),
    Provider("CRU TS", r"\bcru[ _]|climatic research unit"),
    Provider("NASA IMERG", r"imerg"),
    Provider("Daymet", r"daymet"),
    Provider("NCEP", r"ncep"),
    Provider("CHIRPS", r"chirps"),
    Provider("GPCC", r"gpcc"),
    Provider("E-OBS", r"e-obs"),
)
UNKNOWN = Provider("", "")

# How the Climate Data Store's files tell its products apart.
MONTHLY_MEANS = r'"(moda|edmo)"|grib_steptype=avg[aui]d'
MEANS_BY_HOUR = r'"(mnth|edmm)"|grib_steptype=avgas|by[-_ ]hour[-_ ]of[-_ ]day'
ENSEMBLE = r'"enda"'
DAILY_STATISTICS = r"daily_reduce|time_shift=|daily[-_](sum|mean|m..imum)"
DAILY_RAIN_STATISTIC = r"(?:total_precipitation|potential_evaporation)\S*(?:, how=|daily-)([a-z]+)"
AS_DOWNLOADED = r"^(?!.*(cdo|nco|resampl)).*(cfgrib|grib_to_netcdf)"
SAYS_ANNUAL = r"long_name=(annual|yearly)|frequency=yr"
SAYS_MONTHLY = rf"{MONTHLY_MEANS}|frequency=mon|timeinterval=month|units=\S*/mon"

_ECMWF_DEPTHS, _NEGATED = ("tp", "pev"), ("pev",)


def is_reanalysis_depth(name: str, attributes: Mapping[Any, Any]) -> bool:
    """Whether this is one of ECMWF's accumulations in metres, even with its marks stripped."""
    in_metres = usual_water_unit(str(attributes.get("units", ""))) == WaterUnit(1000.0, "step")
    described = str(attributes.get("long_name")).lower() == "total precipitation"
    return in_metres and (name in _ECMWF_DEPTHS or "GRIB_paramId" in attributes or described)


def is_negated(name: str) -> bool:
    """Whether the provider counts this evaporation as negative."""
    return name in _NEGATED


def is_mean_over_days(attributes: Mapping[Any, Any]) -> bool:
    """Whether `cell_methods` makes a monthly depth a daily one."""
    methods = str(attributes.get("cell_methods", ""))
    return bool(re.search(r"mean over days|time: mean \(interval: (1 day|24 h)", methods))


def provider_of(marks: str, spacing: float | None, reanalysis_depth: bool) -> Provider:
    """The provider whose pattern is in `marks`, a file's name and attributes in lower case."""
    marks += " era5" if reanalysis_depth else ""
    for provider in PROVIDERS:
        on_grid = provider.spacing is None or abs((spacing or 0) - provider.spacing) < 0.002
        if on_grid and re.search(provider.marks, marks) and provider.ecmwf >= reanalysis_depth:
            return provider
    return UNKNOWN
