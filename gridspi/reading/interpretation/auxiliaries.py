"""The variables besides the five: Penman-Monteith's inputs, and the water that SSI ranks.

They are looked for only on request, and are all averaged over time.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .quantities import QUANTITIES, Quantity
from .units import CELSIUS, LinearUnit, temperature_unit

WIND, EASTWARD, NORTHWARD, STORED_WATER = "sfcWind", "uas", "vas", "ssi"
ELEVATION = "elevation"
_A_DAY = r"/d(ay)?|d(ay)?-1"


@dataclass(frozen=True, kw_only=True)
class Auxiliary(Quantity):
    """`words` matches its whole name, in lower case and without spaces or underscores."""

    # Patterns of units, with what takes each to `units`.
    gains: Mapping[str, float] = field(default_factory=dict)
    # The same for amounts, if they are those of one day.
    amounts: Mapping[str, float] = field(default_factory=dict)
    # What it may be in if it does not say, the likeliest first.
    unstated: tuple[str, ...]
    # What one value can be, and what a record's mean usually is.
    limits: tuple[float, float]
    usual: tuple[float, float]

    @property
    def is_water(self) -> bool:
        return False

    def unit(self, text: str) -> LinearUnit | None:
        """Read a unit. An amount that names no period is taken for that of a step."""
        if self.units == CELSIUS:
            return temperature_unit(text)
        plain = text.lower().translate(str.maketrans("⁻¹²−", "-12-")).replace(" per ", "/")
        plain = re.sub(r"^in |[\s*^_·()]|(?<=\D)\.", "", plain)
        scale = 0.1 if plain.startswith("0.1") and len(plain) > 3 else 1.0
        plain = plain if scale == 1 else plain[3:]
        for table, period, per_step in (
            (self.gains, "", False),
            (self.amounts, _A_DAY, False),
            (self.amounts, "|/mon(th)?|/step", True),
        ):
            for pattern, gain in table.items():
                if re.fullmatch(f"({pattern})({period})", plain):
                    return LinearUnit(text, scale * gain, 0.0, self.units, per_step)
        return None


def _auxiliary(
    long_name: str, units: str, standard_name: str, words: str, **fields: Any
) -> Auxiliary:
    standard_names = tuple(standard_name.split())
    return Auxiliary(long_name, units, "time: mean", standard_names, (), words, **fields)


def _humidity(long_name: str, standard_name: str, words: str) -> Auxiliary:
    gains = {"%|pct|percent": 1.0, "1|fraction|0-1": 100.0}
    # Models' air is sometimes far more than saturated over ice.
    checks = {"unstated": ("%", "fraction"), "limits": (0, 200), "usual": (4, 110)}
    return _auxiliary(long_name, "%", standard_name, words, gains=gains, **checks)


def _wind(long_name: str, standard_name: str, words: str, **checks: Any) -> Auxiliary:
    gains = {"m/s(ec)?|ms(-1)?|mps": 1.0, "km/?h(r|-1)?|kph": 1 / 3.6, "kn(ots?)?|kts?": 0.514444}
    gains |= {"mph": 0.44704, "km/?d(ay)?(-1)?": 1 / 86.4, "miles/d(ay)?": 1.609344 / 86.4}
    fields = {"gains": gains, "unstated": ("m/s",), **checks}
    return _auxiliary(long_name, "m s-1", standard_name, words, **fields)


_MEAN, _AT = "(mean|avg|ave)?", r"((at)?\d\d?m?)?"
_RH = r"(hurs|rh|(rel(ative)?)?humidity)(2m)?"
_AREA = r"(/m2|m-2)"
_COMPONENT = {"limits": (-90, 90), "usual": (-15, 15)}

AUXILIARIES = {
    "tdps": _auxiliary(
        "Dew point",
        CELSIUS,
        "dew_point_temperature",
        rf"tdps|d2m|2d|t2mdew|{_MEAN}(td|tdew|dewp(oint|t)?(temp(erature)?)?)(2m)?{_MEAN}",
        unstated=("°C", "K"),
        limits=(-95, 40),
        usual=(-65, 29),
    ),
    "hursmin": _humidity("Lowest relative humidity", "", rf"({_RH}|u|r)min|min(imum)?{_RH}"),
    "hursmax": _humidity("Highest relative humidity", "", rf"({_RH}|u|r)max|max(imum)?{_RH}"),
    "hurs": _humidity("Relative humidity", "relative_humidity", rf"{_MEAN}{_RH}{_MEAN}|um|rhm"),
    WIND: _wind(
        "Wind speed",
        "wind_speed",
        rf"sfcwind|si10|10si|ffm?|awnd|u2|{_MEAN}(ws|wspd|wind(speed|run)?){_AT}{_MEAN}",
        limits=(0, 90),
        usual=(0.3, 12),
    ),
    EASTWARD: _wind("Eastward wind", "", "uas|u10m?|10u", **_COMPONENT),
    NORTHWARD: _wind("Northward wind", "", "vas|v10m?|10v", **_COMPONENT),
    "rsds": _auxiliary(
        "Solar radiation at the ground",
        "W m-2",
        "surface_downwelling_shortwave_flux_in_air surface_downwelling_shortwave_flux",
        r"rsds|ssrd|rs|allskysfcswdwn|swdown|radglo24|radiation|"
        r"(global|solar|shortwave)(rad(iation)?)?(sum)?",
        gains={f"w(atts?)?{_AREA}": 1.0},
        amounts={
            f"j{_AREA}": 1 / 86_400,
            f"kj{_AREA}": 1 / 86.4,
            f"mj{_AREA}?": 1 / 0.0864,
            "j(/cm2|cm-2)": 1 / 8.64,
            f"wh{_AREA}": 1 / 24,
            f"kw-?hr?{_AREA}": 1000 / 24,
            "cal(/cm2|cm-2)|langleys?|ly": 4.184 / 8.64,
        },
        unstated=("W/m2", "MJ/m2", "J/cm2"),
        limits=(-5, 1500),
        usual=(40, 380),
    ),
    "sund": _auxiliary(
        "Sunshine",
        "h day-1",
        "duration_of_sunshine",
        r"sund|sshn|tsun|sun(shine)?(duration|hours)?",
        amounts={"h(rs?|ours?)?": 1.0, "min(utes?)?": 1 / 60, "s(ec(onds?)?)?": 1 / 3600},
        unstated=("h",),
        # The KNMI writes a trace as -0.1 h.
        limits=(-0.11, 24.1),
        usual=(1, 13),
    ),
    "ps": _auxiliary(
        "Air pressure at the ground",
        "kPa",
        "surface_air_pressure",
        r"ps|sp|psurf|(surface|station)(air)?pressure",
        gains={"pa": 0.001, "hpa|mb(ar)?|millibars?": 0.1, "kpa": 1.0},
        unstated=("hPa", "kPa", "Pa"),
        limits=(30, 110),
        usual=(45, 107),
    ),
    # Ranks need no unit, so it keeps its own.
    STORED_WATER: _auxiliary(
        "Soil moisture, runoff or streamflow",
        "",
        "",
        r"ssi|swvl\d|mrsos?|mrros?|ro|sm|soilm(oisture)?|runoff|(stream)?flow|discharge",
        unstated=("1",),
        limits=(-1e-3, 1e12),
        usual=(-1e12, 1e12),
    ),
}
EVERY_QUANTITY: dict[str, Quantity] = QUANTITIES | AUXILIARIES
# What to look for, for Penman-Monteith.
WEATHER = (*(role for role in AUXILIARIES if role != STORED_WATER), ELEVATION)


def name_and_unit(role: str, key: str) -> tuple[str, str] | None:
    """A name such as wind10_ms as its two parts, if it is one of a variable's names."""
    auxiliary, words = AUXILIARIES[role], key.split("_")
    for cut in range(len(words), 0, -1):
        name, rest = "".join(words[:cut]), words[cut:]
        units = ["/".join(rest), "".join(rest)]
        unit = next((text for text in units if not text or auxiliary.unit(text)), None)
        if role == STORED_WATER and unit is None:
            unit = units[0]
        if unit is not None and re.fullmatch(auxiliary.words, name):
            return name, unit
    return None


def wind_height(*texts: str) -> float | None:
    """The metres in a wind's name or description, such as those of WS2M or "10 m wind"."""
    pattern = r"(?:^(?:u|si|ws|wind_?(?:speed_?)?)(\d\d?)(?!\d)|\b(\d\d?(?:\.\d)?) ?m\b(?!/| ?s))"
    matches = (re.search(pattern, text.lower()) for text in texts)
    return next((float(match[1] or match[2]) for match in matches if match), None)
