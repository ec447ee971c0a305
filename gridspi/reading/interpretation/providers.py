"""What is known about providers: how to tell them apart, and their conventions.

docs/inputs.md has the same as a table, with the documents that it was checked against.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .units import WaterUnit, usual_water_unit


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
    # A month is stamped with the first instant of the next.
    stamps_months_at_end: bool = False
    # The name and unit of what its images hold, since they say neither.
    image_variable: tuple[str, str] | None = None
    # What a publication must say of it, in the {year} of its issue.
    credit: str = ""


_ECMWF = r"grib_centre=ecmf|grib_to_netcdf|grib_paramid=(228|167|228251)\b|era-?5"
COPERNICUS = (
    "Contains modified Copernicus Climate Change Service information {year}. Neither the European "
    "Commission nor ECMWF is responsible for any use that may be made of the Copernicus "
    "information or data it contains."
)
_CHC = "CHIRPS is by the Climate Hazards Center, University of California, Santa Barbara"
_CRU = (
    "CRU TS is by the Climatic Research Unit, University of East Anglia, under the Open "
    "Government Licence."
)
_WCRP = (
    "The simulations were coordinated by the World Climate Research Programme, and made available "
    "by the modelling groups through the Earth System Grid Federation."
)
_ECAD = "We acknowledge the E-OBS dataset and the data providers in the ECA&D project."
PROVIDERS = (
    Provider("BCSD", r"bcsd"),
    Provider("CORDEX", r"cordex", credit=_WCRP),
    Provider("CMIP", r"cmip", credit=_WCRP),
    Provider("ERA5-Land", r"era-?5[-_ ]?land", ecmwf=True, running_totals=True, credit=COPERNICUS),
    Provider("ERA5-Land", _ECMWF, ecmwf=True, running_totals=True, spacing=0.1, credit=COPERNICUS),
    Provider("ERA5", _ECMWF, ecmwf=True, credit=COPERNICUS),
    Provider("CESM", r"source=(cam|clm)|\.(cam|clm2)\.h\d", stamps_months_at_end=True),
    Provider("WRF", r"output from wrf"),
    Provider(
        "TerraClimate", r"terraclimate", credit="TerraClimate is by Abatzoglou and others (2018)."
    ),
    Provider("CRU TS", r"\bcru[ _]|climatic research unit", credit=_CRU),
    Provider(
        "NASA IMERG",
        r"imerg",
        credit="IMERG is by NASA's Global Precipitation Measurement mission.",
    ),
    Provider("Daymet", r"daymet", credit="Daymet is by Oak Ridge National Laboratory, for NASA."),
    Provider("NCEP", r"ncep", credit="The NCEP reanalysis is by NOAA."),
    # Version 3 is wetter than version 2, so the two must not be joined.
    Provider(
        "CHIRPS v3",
        r"chirps[-_ ]?v(ersion )?3",
        image_variable=("precip", "mm"),
        credit=f"{_CHC}, under CC BY 4.0 (doi:10.15780/G2JQ0P).",
    ),
    Provider("CHIRPS", r"chirps", image_variable=("precip", "mm"), credit=f"{_CHC}."),
    Provider("GPCC", r"gpcc", credit="GPCC is operated by Deutscher Wetterdienst."),
    Provider("E-OBS", r"e-obs", credit=_ECAD),
)
UNKNOWN = Provider("", "")

# How the Climate Data Store's files tell its products apart.
MONTHLY_MEANS = r'"(moda|edmo)"|grib_steptype=avg[aui]d'
MEANS_BY_HOUR = r'"(mnth|edmm)"|grib_steptype=avgas|by[-_ ]hour[-_ ]of[-_ ]day'
ENSEMBLE = r'"enda"'
DAILY_STATISTICS = r"daily_reduce|time_shift=|daily[-_](sum|mean|m..imum)"
DAILY_RAIN_STATISTIC = r"(?:total_precipitation|potential_evaporation)\S*(?:, how=|daily-)([a-z]+)"
AS_DOWNLOADED = r"cfgrib|grib_to_netcdf|grib_steptype=accum"
# What a file still says of itself after xarray has summed or averaged it.
SAYS_DAILY = r"\b(time_step|frequency|table_id|\w*resolution)=(1.?)?(day|daily|p1d)\b"
SAYS_CUMULATIVE = r"accumulated|cumulative|rainn?c\b"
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


def provider_of(marks: str, spacing: float | None, reanalysis_depth: bool) -> Provider:
    """The provider whose pattern is in `marks`, a file's name and attributes in lower case."""
    if reanalysis_depth:
        marks += " era5"
    for provider in PROVIDERS:
        if reanalysis_depth and not provider.ecmwf:
            continue
        on_grid = provider.spacing is None or abs((spacing or 0) - provider.spacing) < 0.002
        if on_grid and re.search(provider.marks, marks):
            return provider
    return UNKNOWN
