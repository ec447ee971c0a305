"""Units of water and temperature: providers' spellings first, then pint."""

import re
from difflib import get_close_matches
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np

HOUR, DAY = 3_600.0, 86_400.0
CELSIUS, MILLIMETRES = "degC", "mm"


class WaterUnit(NamedTuple):
    """So many `millimetres`, per some seconds, per calendar month, or per step of the data."""

    millimetres: float
    per: float | Literal["month", "step"]

    def factors(self, step_days: Any, month_days: Any) -> np.ndarray:
        """What turns the values of steps this long, in months this long, into mm."""
        if self.per == "step":
            return np.full(np.shape(step_days), self.millimetres)
        days = month_days if self.per == "month" else self.per / DAY
        return np.asarray(self.millimetres * step_days / days)

    @property
    def is_rate(self) -> bool:
        """Whether it is per a fixed length of time."""
        return not isinstance(self.per, str)

    def spelt(self, is_monthly: bool) -> str:
        """Text that `water_unit` reads as this unit."""
        depth = _DEPTH_NAMES.get(round(self.millimetres, 9), f"{self.millimetres:.9g} mm")
        if isinstance(self.per, str):
            return f"{depth}/{'month' if is_monthly else self.per}"
        return f"{depth}/{_PERIOD_NAMES.get(self.per, f'{self.per / HOUR:g}h')}"


class LinearUnit(NamedTuple):
    """That of something which is averaged: gain·value + offset is in `target`."""

    name: str
    gain: float
    offset: float
    target: str = "°C"
    # Whether a value is a step's total, which is then divided by the step's days.
    per_step: bool = False

    def gains(self, step_days: Any) -> Any:
        """The gain for steps this long."""
        return self.gain / step_days if self.per_step else self.gain


_DEPTHS = {
    r"mm|mill?imet(er|re|ro)s?|kg/?m-?2|l/m2|میلی ?متر": 1.0,
    r"(0[.,]1|1/10|tenths?(of)?a?)(mm|millimet(er|re)s?)|mm/10|mm[x×]?10": 0.1,
    r"cm|centimet(er|re)s?": 10.0,
    r"m|met(er|re)s?": 1000.0,
    r"in|inch(es)?|pulgadas|polegadas|pouces": 25.4,
    r"(0\.01|hundredths?(of)?(an)?)(in|inch(es)?)": 0.254,
}
_DEPTH_NAMES = {1.0: "mm", 10.0: "cm", 1000.0: "m", 25.4: "in"}
_PERIOD_NAMES = {1.0: "s", HOUR: "hour", DAY: "day"}
# "mm/m" is per month wherever it has been seen, never per metre or minute.
_PERIODS: dict[str, Any] = {
    "s|sec|second": 1.0,
    "min|minute": 60.0,
    "h|hrs?|hours?": HOUR,
    "d|days?": DAY,
    "pentad": 5 * DAY,
    "de[kc]ade?": 10 * DAY,
    "m|mo|mon|mth|month": "month",
    "step|timestep": "step",
}
_TEMPERATURES = {
    LinearUnit("K", 1.0, -273.15): ("k", "kelvin"),
    LinearUnit("°C", 1.0, 0.0): ("c", "celsius", "centigrade", "℃", "سلسیوس", "سانتیگراد"),
    LinearUnit("°F", 5 / 9, -160 / 9): ("f", "fahrenheit", "℉"),
    LinearUnit("0.1 °C", 0.1, 0.0): (
        "0.1c",
        "0.1celsius",
        "tenthsofc",
        "tenthsc",
        "1/10c",
        "cx10",
        "c*10",
    ),
}


def _lookup(table: dict[str, Any], text: str) -> Any:
    return next((value for pattern, value in table.items() if re.fullmatch(pattern, text)), None)


@cache
def _registry() -> Any:
    import pint  # half a second, which the usual spellings don't pay

    return pint.UnitRegistry()


def _by_pint(text: str) -> WaterUnit | None:
    # Pint's month and year are averages, and its parser evaluates any power it is given.
    if not re.fullmatch(r"[\w ./*^()-]{1,40}", text) or re.search(r"mon|y(ea)?r|\d\W*[*^]", text):
        return None
    try:
        quantity = _registry().Quantity(1.0, re.sub(r"(?<=[a-z])(-?\d)", r"**\1", text))
    except Exception:  # pint's parser raises many kinds
        return None
    per_step: Literal["step"] = "step"
    for depth in ("mm", "kg/m**2"):
        for target, per in ((depth, per_step), (f"{depth}/s", 1.0)):
            if quantity.is_compatible_with(target):
                return WaterUnit(float(quantity.to(target).magnitude), per)
    return None


def _plain(text: str) -> str:
    plain = re.sub(r"\s*(of )?(liquid )?water( equivalent)?", "", text.strip().lower())
    return plain.translate(str.maketrans("⁻¹²−", "-12-"))


def _period(text: str) -> Any:
    """The period of '/day', 'd-1' or '/3h', or None."""
    match = re.fullmatch(r"/(\d*)([a-z]+)|(\d*)([a-z]+)-1", text)
    if match is None:
        return None
    count, per = match[1] or match[3], _lookup(_PERIODS, match[2] or match[4])
    if not count:
        return per
    return int(count) * per if isinstance(per, float) else None


@cache
def usual_water_unit(text: str) -> WaterUnit | None:
    """Like `water_unit`, for the usual spellings alone."""
    plain = _plain(text)
    compact = re.sub(r"[\s*^_·()\u200c]|(?<=\D)\.|(?<=\d)\.(?=\D)", "", plain.replace("per", "/"))
    if depth := _lookup(_DEPTHS, compact):
        return WaterUnit(depth, "step")
    for cut in range(len(compact) - 1, 0, -1):
        per, depth = _period(compact[cut:]), _lookup(_DEPTHS, compact[:cut])
        if per and depth:
            return WaterUnit(depth, per)
    return None


@cache
def water_unit(text: str) -> WaterUnit | None:
    """Read a depth or rate of water, or None if `text` is not one."""
    if unit := usual_water_unit(text):
        return unit
    scaled = re.fullmatch(r"(\d*\.?\d+(?:e[+-]?\d+)?) ?([a-z].*)", _plain(text))
    if scaled is None:
        return _by_pint(_plain(text))
    unit, factor = water_unit(scaled[2]), float(scaled[1])
    return unit._replace(millimetres=factor * unit.millimetres) if unit and factor else None


def is_unit(text: str) -> bool:
    """Whether this is a usual spelling of a unit of water or temperature."""
    return bool(usual_water_unit(text) or temperature_unit(text))


@cache
def temperature_unit(text: str) -> LinearUnit | None:
    """Read a temperature unit, misspelt or not, or None if `text` is not one."""
    word = re.sub(
        r"degre*s?|deg|graden|scale|درجه|[\s_°º˚â\u200c]|^o(?=[cf]$)|\.(?!\d)", "", text.lower()
    )
    spellings = {name: unit for unit, names in _TEMPERATURES.items() for name in names}
    if word not in spellings and len(word) > 4 and word.isalpha():
        word = next(iter(get_close_matches(word, spellings, n=1, cutoff=0.75)), "")
    return spellings.get(word)
