"""What people call columns and months, in English, Persian and a few other languages."""

import re
import unicodedata
from functools import lru_cache

from ...stored.station_names import PERSIAN_LETTERS

# English first. The rest are Spanish, Portuguese, French, German and Persian, without accents.
_GREGORIAN = (
    "january|enero|ene|janeiro|janvier|januar|ژانویه",
    "february|febrero|fevereiro|fev|fevrier|februar|فوریه",
    "march|marzo|marco|mars|marz|mrz|مارس",
    "april|abril|abr|avril|avr|آوریل",
    "may|mayo|maio|mai|مه|می",
    "june|junio|junho|juin|juni|ژوئن",
    "july|julio|julho|juillet|juli|ژوئیه|جولای",
    "august|agosto|ago|aout|اوت|آگوست",
    "september|sept|septiembre|setembro|set|septembre|سپتامبر",
    "october|octubre|outubro|out|octobre|oktober|okt|اکتبر",
    "november|noviembre|novembro|novembre|نوامبر",
    "december|diciembre|dic|dezembro|dez|decembre|dezember|دسامبر",
)
_HIJRI = (
    *("farvardin|فروردین", "ordibehesht|اردیبهشت", "khordad|خرداد", "tir|تیر"),
    *("mordad|مرداد|امرداد", "shahrivar|شهریور", "mehr|مهر", "aban|آبان|ابان", "azar|آذر|اذر"),
    *("dey|دی", "bahman|بهمن", "esfand|اسفند"),
)
HIJRI_MONTHS = {name: n for n, names in enumerate(_HIJRI, 1) for name in names.split("|")}
MONTHS = {name: n for n, names in enumerate(_GREGORIAN, 1) for name in names.split("|")}
MONTHS |= {names[:3]: n for n, names in enumerate(_GREGORIAN, 1)} | HIJRI_MONTHS

_OF_STATION = r"(?:(?:station|stn|sta|st|site|gauge) ?)"
# The columns that are not values, by what they hold.
KEY_COLUMNS = {
    "date": r"(valid |obs |observation |local )?(date|dates|time|date ?time|timestamp)|"
    r"data( medicao)?|(mess )?datum( beginn)?|fecha|period|year ?month|yyyy ?mm( ?dd)?|"
    r"system time start|تاریخ( \w+)?|زمان",
    "water_year": r"(water|hydro\w*|crop) ?(year|yr)|wy|season|سال (آبی|ابی|زراعی)",
    "year": r"years?|yr|yyyy|yy|jahr|annee|ano|سال( \w+)?",
    "month": r"months?|mon|mo|mnth|mth|monat|mois|mes|ماه",
    "day": r"day|dy|tag|jour|dia|روز",
    "doy": r"doy|yday|day of year",
    "dekad": r"dekad|دهه",
    "pentad": r"pentad",
    "hour": r"hour( utc)?|hr|hh|hora( utc| medicao)?|heure|stunde|ساعت",
    "station": r"(stations?|stn|site|gauge|wmo) ?(id|code|no|number)|station|stn|site|gauge|wmo|"
    r"sta? ?id|id|code|location id|climate id(entifier)?|bureau of meteorology station number|"
    r"estacao ?(codigo)?|estacion|(کد )?ایستگاه",
    "name": rf"{_OF_STATION}?name|stationsname|city|location|place|نام( ایستگاه)?|شهر",
    "lat": rf"{_OF_STATION}?(lat|latitude?)|geogr breite|عرض( جغرافیایی)?",
    "lon": rf"{_OF_STATION}?(lon|long|lng|longitude?)|geogr laenge|طول( جغرافیایی)?",
    "element": r"element|parameter|variable|datatype|متغیر",
}
HEIGHTS = r"(station )?(elev|elevation|alt|altitude|height)|ارتفاع"
VALUES = r"(data )?values?|valor|valeur|wert|مقدار"
UNITS = r"\b(units?|uom|unidade?|unite|einheit|واحد)\b"
# A row that sums up those above it.
SUMMARIES = r"totals?|sum|mean|average|avg|annual|max|min|جمع|مجموع|میانگین|سالانه"
# A water year, by both of its years.
SPAN = r"[12]\d{3}\s*[-/_]\s*(?:[12]\d)?\d\d"

MISSING = frozenset(
    ("", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "missing", "m", "nd", "nodata")
)
TRACE = frozenset(("t", "tr", "trace", "ناچیز"))


@lru_cache(maxsize=4096)
def spoken(text: str, *, brackets: bool = False) -> str:
    """A header as lower-case words without accents, and as a rule without what is in brackets."""
    text = re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z])", " ", text)
    if not brackets:
        text = re.sub(r"[(\[].*?[)\]]", " ", text)
    text = re.sub(r"[\u0300-\u036f\u200c]", "", unicodedata.normalize("NFD", text))
    text = unicodedata.normalize("NFC", text).translate(PERSIAN_LETTERS)
    return " ".join(re.sub(r"[\W_]+", " ", text).lower().split())


@lru_cache(maxsize=4096)
def key_of(name: str) -> str | None:
    """Which of KEY_COLUMNS a header names."""
    words = spoken(name)
    return next((key for key, names in KEY_COLUMNS.items() if re.fullmatch(names, words)), None)


def month_number(text: str) -> int | None:
    """The month that a name or number stands for, such as 'Jan', 'مهر', '7' or 'm07'."""
    word = spoken(text).removesuffix(" ماه").removesuffix(" mm")
    number = re.fullmatch(r"(?:m|p|month ?)?(\d\d?)(?: 0)?", word)
    return MONTHS.get(word) or (int(number[1]) if number and 1 <= int(number[1]) <= 12 else None)


def span_start(text: str) -> str | None:
    """The first year of 1990-91, 1990/1991, or 1371-1370 as it is typed from the right."""
    if not re.fullmatch(SPAN, text):
        return None
    first, second = map(int, re.split(r"\s*[-/_]\s*", text))
    if second in (first + 1, (first + 1) % 100):
        return str(first)
    return str(first - 1) if second in (first - 1, (first - 1) % 100) else None
