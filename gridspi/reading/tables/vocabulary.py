"""What people call columns and months, in English and Persian."""

import re

_GREGORIAN = (
    *("january|ژانویه", "february|فوریه", "march|مارس", "april|آوریل", "may|مه|می", "june|ژوئن"),
    *("july|ژوئیه|جولای", "august|اوت|آگوست", "september|sept|سپتامبر", "october|اکتبر"),
    *("november|نوامبر", "december|دسامبر"),
)
_HIJRI = (
    *("farvardin|فروردین", "ordibehesht|اردیبهشت", "khordad|خرداد", "tir|تیر"),
    *("mordad|مرداد|امرداد", "shahrivar|شهریور", "mehr|مهر", "aban|آبان|ابان", "azar|آذر|اذر"),
    *("dey|دی", "bahman|بهمن", "esfand|اسفند"),
)
HIJRI_MONTHS = {name: n for n, names in enumerate(_HIJRI, 1) for name in names.split("|")}
MONTHS = {name: n for n, names in enumerate(_GREGORIAN, 1) for name in names.split("|")}
MONTHS |= {names[:3]: n for n, names in enumerate(_GREGORIAN, 1)} | HIJRI_MONTHS

# The columns that are not values, by what they hold.
KEY_COLUMNS = {
    "date": r"(valid |obs |observation )?(date|dates|time|date ?time|timestamp)|data|datum|fecha|"
    r"period|year ?month|yyyy ?mm( ?dd)?|تاریخ( \w+)?|زمان",
    "year": r"years?|yr|yyyy|yy|jahr|ann[eé]e|a[nñ]o|سال( \w+)?",
    "month": r"months?|mon|mo|mnth|mth|monat|mois|mes|ماه",
    "day": r"day|dy|tag|jour|d[ií]a|روز",
    "doy": r"doy|yday|day of year",
    "hour": r"hour|hr|ساعت",
    "station": r"(station|stn|site|gauge|wmo) ?(id|code|no|number)?|staid|id|code|(کد )?ایستگاه",
    "name": r"((station|stn|site) ?)?name|city|location|place|نام( ایستگاه)?|شهر",
    "lat": r"lat|latitude|عرض( جغرافیایی)?",
    "lon": r"lon|long|lng|longitude|طول( جغرافیایی)?",
    "element": r"element|parameter|variable|متغیر",
}
HEIGHTS = r"(station )?(elev|elevation|alt|altitude|height)|ارتفاع"

MISSING = frozenset(
    ("", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "missing", "m", "nd", "nodata")
)
TRACE = frozenset(("t", "tr", "trace", "ناچیز"))


def spoken(text: str) -> str:
    """A header as lower-case words, without what is in brackets."""
    bare = re.sub(r"[(\[].*?[)\]]", " ", re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z])", " ", text))
    return " ".join(re.sub(r"[\W_]+", " ", bare.replace("\u200c", "")).lower().split())


def month_number(text: str) -> int | None:
    """The month that a name or number stands for, such as 'Jan', 'مهر', '7' or 'm07'."""
    word = spoken(text).removesuffix(" ماه").removesuffix(" mm")
    number = re.fullmatch(r"(?:m|p|month ?)?(\d\d?)(?: 0)?", word)
    return MONTHS.get(word) or (int(number[1]) if number and 1 <= int(number[1]) <= 12 else None)
