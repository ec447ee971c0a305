"""The five variables, and what providers and people call them."""

from dataclasses import dataclass

from .units import CELSIUS, MILLIMETRES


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

    @property
    def attributes(self) -> dict[str, str]:
        """Those of its variable in a cube."""
        return {"long_name": self.long_name, "units": self.units, "cell_methods": self.cell_methods}


# Whole words, so that Rainham is no rain and Damavand (دماوند) no temperature.
LIQUID = r"\brain(f|fall|s|mm|tot\w*|sum|am\w*|rate)?(?![a-z])|\bliquid\b"
SNOW = r"\bsnow(f|fall)?(?![a-z])|\bsolid precip"
_RAIN = (
    rf"{LIQUID}|precip(?!ice)|\bpr(cp|ec)(?![a-z])|niederschlag|"
    r"\b(chuvas?|lluvias?|pluies?|pioggia|neerslag|بارش|بارندگی|باران)\b"
)
_TEMPERATURE = r"temp(?![a-z])|temperat|temp(mean|avg|min|max)|\bدمای?\b|حرارت"
_MINIMUM = r"\b(t|temp)?min(im\w*|temp\w*)?\b|lowest|حداقل|کمینه"
_MAXIMUM = r"\b(t|temp)?max(im\w*|temp\w*)?\b|highest|حداکثر|بیشینه"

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
            *("rainfall", "rrr", "rrr24", "pradjust", "prect", "rainf_f_tavg", "بارش", "بارندگی"),
        ),
        words=rf"^(?!.*({_MINIMUM}|{_MAXIMUM})).*({_RAIN})",
        terse_names=("p",),
    ),
    "pet": Quantity(
        "Potential evapotranspiration",
        MILLIMETRES,
        "time: sum",
        standard_names=("water_potential_evaporation_flux", "water_potential_evaporation_amount"),
        names=("pet", "pev", "evspsblpot", "et0", "eto", "etp"),
        words=r"(potential|reference) evap|\bet0 fao|تبخیر.*(پتانسیل|مرجع)",
    ),
    "tas": Quantity(
        "Mean air temperature",
        CELSIUS,
        "time: mean",
        standard_names=("air_temperature",),
        names=(
            *("t2m", "tas", "tmp", "tg", "tmean", "air", "tavg", "tave", "tair", "temp", "tm"),
            *("temperature", "tm_m", "t_mean", "t_avg", "tasadjust", "2t", "t2", "دما"),
        ),
        words=rf"^(?!.*({_MINIMUM}|{_MAXIMUM})).*({_TEMPERATURE})",
        terse_names=("t",),
    ),
    "tasmin": Quantity(
        "Mean daily minimum air temperature",
        CELSIUS,
        "time: minimum within days time: mean over days",
        standard_names=(),
        names=(
            *("tasmin", "tmin", "tmn", "tn", "t_min", "tmin_m", "tmmn", "t2m_min", "mint"),
            "mintp",
        ),
        words=rf"^(?=.*({_MINIMUM})).*({_TEMPERATURE})",
    ),
    "tasmax": Quantity(
        "Mean daily maximum air temperature",
        CELSIUS,
        "time: maximum within days time: mean over days",
        standard_names=(),
        names=(
            *("tasmax", "tmax", "tmx", "tx", "t_max", "tmax_m", "tmmx", "t2m_max", "maxt"),
            "maxtp",
        ),
        words=rf"^(?=.*({_MAXIMUM})).*({_TEMPERATURE})",
    ),
}

# Any other variable, such as streamflow. It is averaged, and taken in its own unit.
OTHER = "other"

# Words that make a variable a statistic of weather, whatever its name.
DERIVED = r"anomal|percent of normal|standard deviation"
# Words that make a description something other than one of the five.
OTHER_QUANTITIES = (
    r"\bdew|skin|soil|\bsea\b|\bice\b|lake|snow|wet ?bulb|ground|(?<!near.)surface temp|range|"
    r"anomal|convective|large.scale|error|quality|probab|\btype|fraction|index|flag|count|"
    r"\bdays\b|\bhours\b|number|percent|\bpct|normal|\bstd|deviation|precipitable|absolute|"
    r"\bextr(eme)?\b|feet|\bft\b|hundredth|humid|wind|pressure|discharge|flow|runoff|"
    r"apparent|feels|attributes|status|duration|cover|perturbation|potential temp|"
    r"orvalho|rocio|rosee|taupunkt|bulbo [hu]|\bsolo\b|\bsuelo\b|\bdias\b|"
    r"مطلق|خاک|شبنم|رطوبت|تعداد|فشار|دبی"
)

# Where two names are both known, the first wins: a day's total over its last report, and so on.
PREFERRED_NAMES = (("rrr24", "rrr"), ("prectotcorr_sum", "prectotcorr"))
# Models that give precipitation only as its large-scale and convective parts.
PARTS_OF_RAIN = (("rainnc", "rainc"), ("precl", "precc"), ("lsp", "cp"))
