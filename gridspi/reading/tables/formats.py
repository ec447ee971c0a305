"""The providers' table formats, as far as their own headers leave something unsaid.

Names are as `spoken` gives them. docs/inputs.md has the same as a table.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np


class Numbers(NamedTuple):
    """A variable's values, and the most decimals that they are written with."""

    values: np.ndarray
    decimals: int


# From each variable's numbers to the units that they show.
UnitRule = Callable[[Mapping[str, Numbers]], dict[str, str]]

_TENTHS = {"pr": "0.1 mm", "pet": "0.1 mm", "tas": "0.1 C", "tasmin": "0.1 C", "tasmax": "0.1 C"}
_US_CUSTOMARY = {"pr": "inches", "tas": "degF", "tasmin": "degF", "tasmax": "degF"}
_HOTTEST_CELSIUS, _HOTTEST_FAHRENHEIT, _WETTEST_INCHES = 60, 135, 100


def _are_whole(numbers: Numbers) -> bool:
    """Pandas writes whole numbers as 127.0, and twenty different ones are not that by chance."""
    known = numbers.values[np.isfinite(numbers.values)]
    return not numbers.decimals or (not (known % 1).any() and len(np.unique(known)) > 20)


def _heat(numbers: Mapping[str, Numbers]) -> np.ndarray:
    """The sizes of all the temperatures."""
    temperatures = (x.values for role, x in numbers.items() if role.startswith("tas"))
    heat = np.concatenate([[], *temperatures])
    return np.abs(heat[np.isfinite(heat)])


def _tenths_if_whole(numbers: Mapping[str, Numbers]) -> dict[str, str]:
    """A table with decimals has been converted already."""
    return _TENTHS if all(map(_are_whole, numbers.values())) else {}


def _by_noaa_digits(numbers: Mapping[str, Numbers]) -> dict[str, str]:
    """NOAA has three sets of units under the same headers, each with its own number of decimals."""
    hottest, rain = _heat(numbers).max(initial=0), numbers.get("pr")
    if hottest > _HOTTEST_FAHRENHEIT:
        return _tenths_if_whole(numbers)
    if rain is not None and (rain.values > 0).any():
        if rain.decimals == 2 and np.nanmax(rain.values) < _WETTEST_INCHES:
            return _US_CUSTOMARY
        if _are_whole(rain):
            return _tenths_if_whole(numbers)
    return _US_CUSTOMARY if hottest > _HOTTEST_CELSIUS else {}


def _by_noaa_temperatures(numbers: Mapping[str, Numbers]) -> dict[str, str]:
    """With only NOAA's names to go on, it takes temperatures that cannot be °C."""
    heat, rain = _heat(numbers), numbers.get("pr")
    if not heat.size or np.mean(heat > _HOTTEST_CELSIUS) < 0.05:
        return {}
    if heat.max() > _HOTTEST_FAHRENHEIT:
        return _tenths_if_whole(numbers)
    return _US_CUSTOMARY if rain is not None and rain.decimals == 2 else {}


def _metres_and_kelvin(numbers: Mapping[str, Numbers]) -> dict[str, str]:
    """ERA5's own units, unless its user's script has converted them."""
    units = {}
    for role, (values, _) in numbers.items():
        highest = np.nanmax(values, initial=0)
        if role == "pr" and highest < 2:
            units[role] = "m/step"
        elif role.startswith("tas") and highest > 200:
            units[role] = "K"
    return units


@dataclass(frozen=True)
class Format:
    """`marks` is found in the lines of a table's titles, header and first row, in lower case.

    Cells are joined by commas there.
    """

    name: str
    marks: str
    # Each variable's columns or elements, of which the first that is there is taken.
    variables: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # What the table holds if its columns don't say.
    role: str | None = None
    # Columns' units: those that win over a legend's, and those for when there is none.
    units: Mapping[str, str] = field(default_factory=dict)
    usual_units: Mapping[str, str] = field(default_factory=dict)
    unit_rule: UnitRule | None = None
    missing: tuple[str, ...] = ()
    trace: tuple[str, ...] = ()
    date_format: str | None = None
    # The column of a value's flags, where {} is its own name, and the flags that reject it.
    rejections: tuple[str, str] | None = None
    # The column that says how many days' rain a value holds.
    days_gathered: str | None = None
    # Of rows for the same station and date, the one with the most in this column is taken.
    precedence: str | None = None
    # A title line that gives a station's place.
    station_line: str | None = None


_GHCN_STATION = r"(ghcnd:)?[a-z]{2}[a-z\d][\w-]{8}"
_GHCN = {"pr": ("prcp",), "tas": ("tavg",), "tasmin": ("tmin",), "tasmax": ("tmax",)}
FORMATS = (
    Format(
        "GHCN-Daily",
        rf"^id,.*element,(value1|data.value),.*\n{_GHCN_STATION},",
        _GHCN,
        unit_rule=_tenths_if_whole,
        rejections=("q flag", r"\w"),
    ),
    Format(
        "NOAA GSOD",
        r"^station,.*\bdewp\b.*\bprcp\b",
        {"pr": ("prcp",), "tas": ("temp",), "tasmin": ("min",), "tasmax": ("max",)}
        | {"sfcWind": ("wdsp",)},
        usual_units={"dewp": "degF", "wdsp": "knots"},
        units={"prcp": "inches", "temp": "degF", "min": "degF", "max": "degF"},
        missing=("99.99", "9999.9"),
        # I is a day with no report, which is written as 0.
        rejections=("{} attributes", r"^I$"),
    ),
    Format(
        "NOAA GHCN",
        rf"\b(prcp|tmax|tmin|datatype)\b.*\n(.*,)?{_GHCN_STATION}(?<=\d{{4}}),",
        _GHCN,
        unit_rule=_by_noaa_digits,
        # The second of a day's flags is its quality. A month's start with a count of days.
        rejections=("{} attributes", r"^[A-Z]?,[A-Z],"),
    ),
    Format(
        "KNMI",
        r"^#? ?stn,yyyymmdd,",
        {"pr": ("rh", "rd"), "tas": ("tg", "t"), "pet": ("ev24",)}
        | {"hurs": ("ug",), "hursmin": ("un",), "hursmax": ("ux",), "sfcWind": ("fg",)}
        | {"rsds": ("q",), "sund": ("sq",)},
        usual_units={"fg": "0.1 m/s", "q": "J/cm2", "sq": "0.1 h"},
        unit_rule=_tenths_if_whole,
        trace=("-1",),
        station_line=r"^#? ?(?P<station>\d+):? +(?P<lon>[\d.-]+) +(?P<lat>[\d.-]+) +[\d.-]+ ",
    ),
    Format(
        "DWD",
        r"^stations_id,.*mess_datum",
        {
            "pr": ("rsk", "rs", "r1", "mo rr", "rws 10"),
            "tas": ("tmk", "tt tu", "mo tt", "tt 10"),
            "tasmin": ("tnk", "mo tn"),
            "tasmax": ("txk", "mo tx"),
            "hurs": ("upm",),
            "sfcWind": ("fm",),
            "sund": ("sdk",),
        },
        usual_units={"upm": "%", "fm": "m/s", "sdk": "h"},
    ),
    Format("BoM", r"^idcjac0002,", role="tasmax"),
    Format("BoM", r"^idcjac0004,", role="tasmin"),
    Format(
        "BoM",
        r"^idcjac\d+,|period over which rainfall",
        role="pr",
        days_gathered="period over which rainfall was measured",
    ),
    Format(
        "ANA",
        r"^estacaocodigo,nivelconsistencia,.*chuva01",
        role="pr",
        date_format="%d/%m/%Y",
        precedence="nivel consistencia",
    ),
    Format(
        "NASA POWER",
        r"nasa/power|\bprectot",
        units={"prectotcorr sum": "mm"},
        usual_units={"prectotcorr": "mm/day", "prectot": "mm/day"},
    ),
    Format(
        "Earth Engine",
        r"system:(time_start|index).*(total_precipitation|temperature_2m|2m_air_temperature)",
        unit_rule=_metres_and_kelvin,
    ),
)
# Any other table. One that has NOAA's names may have its units too.
PLAIN = Format("", "")
LIKE_NOAA = Format("", "", unit_rule=_by_noaa_temperatures)


def format_of(lines: str) -> Format:
    """The format of a table that starts with these lines."""
    matches = (form for form in FORMATS if re.search(form.marks, lines.lower(), re.MULTILINE))
    return next(matches, LIKE_NOAA if re.search(r"\b(PRCP|TMAX)\b", lines) else PLAIN)
