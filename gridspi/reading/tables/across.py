"""Tables whose headers are months, days, years or dates, turned to have one column of values."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from ...periods.step import MONTH
from .cells.columns import Column
from .cells.dates import spell
from .cells.vocabulary import SPAN, key_of, month_number, spoken

Kind = Literal["months", "days", "years", "dates"]
KEYS: dict[Kind, str] = {"months": "month", "days": "day", "years": "year", "dates": "date"}

_LONGEST_MONTH, _FEWEST_ACROSS = 31, 3
_DATE_IN_HEADER = r"(?<!\d)[12]\d{3}[-_./]?\d\d(?:[-_./]?\d\d)?(?!\d)"


class Across(NamedTuple):
    """The label that each of some columns gives to a key, and the rest of their headers."""

    kind: Kind
    labels: dict[int, str]
    stems: dict[int, str]


def _days(names: Mapping[int, str]) -> Across | None:
    by_stem: dict[str, dict[int, str]] = defaultdict(dict)
    for place, name in names.items():
        if match := re.fullmatch(r"(\D*)(\d\d?)(?:\.0)?(\D*)", name):
            by_stem[f"{match[1]} {match[3]}".strip()][place] = match[2]
    # The first set is the values, and any others are their flags.
    for stem, labels in by_stem.items():
        if sorted(map(int, labels.values())) == list(range(1, _LONGEST_MONTH + 1)):
            return Across("days", labels, dict.fromkeys(labels, stem))
    return None


def _months(names: Mapping[int, str]) -> Across | None:
    numbers = {place: number for place, name in names.items() if (number := month_number(name))}
    if sorted(numbers.values()) != list(range(1, MONTH.slots + 1)):
        return None
    units = {place: "".join(re.findall(r"[(\[].*[)\]]", names[place])) for place in numbers}
    return Across("months", {place: names[place] for place in numbers}, units)


def _years(names: Mapping[int, str]) -> Across | None:
    matches = {n: re.fullmatch(rf"[XY]?([12]\d{{3}}|{SPAN})(?:\.0)?", x) for n, x in names.items()}
    labels = {place: match[1] for place, match in matches.items() if match}
    steps = np.abs(np.diff([int(label[:4]) for label in labels.values()]))
    if len(labels) < 2 or np.median(steps) != 1:
        return None
    return Across("years", labels, dict.fromkeys(labels, ""))


def _dates(names: Mapping[int, str]) -> Across | None:
    labels, stems = {}, {}
    for place, name in names.items():
        inner = re.search(_DATE_IN_HEADER, name)
        for label in [name, inner[0]] if inner else [name]:
            spelt = spell(label)
            if spelt and 1250 <= spelt.year <= 2500 and (spelt.swappable or 1 <= spelt.month <= 12):
                labels[place] = label
                stems[place] = name.replace(label, " ").strip(" _.-X")
                break
    is_most = len(labels) >= max(_FEWEST_ACROSS, len(names) / 2)
    return Across("dates", labels, stems) if is_most else None


@lru_cache(maxsize=16)
def across_of(header: tuple[str, ...]) -> Across | None:
    """What runs across a header, if it is one of the four. No other column may hold the same."""
    keys = {key_of(name) for name in header}
    names = {place: name for place, name in enumerate(header) if not key_of(name)}
    has_year = bool(keys & {"year", "water_year"})
    if not keys & {"day", "doy"} and (days := _days(names)):
        return days
    if not keys & {"month", "doy"} and (months := _months(names)):
        return months
    if not has_year and "date" not in keys and (years := _years(names)):
        return years
    is_labelled = any(spoken(name) in ("date", "time") for name in header[:1])
    if not has_year and "month" not in keys and ("date" not in keys or is_labelled):
        return _dates(names)
    return None


def stacked(
    across: Across, columns: Mapping[int, Column], keys: Mapping[str, Column]
) -> tuple[dict[str, Column], Column]:
    """The keys and the one column of values, with a row for each of the table's cells."""
    ordered = [columns[place] for place in across.labels]
    rows, width = len(ordered[0].codes), len(ordered)
    row_of, column_of = np.divmod(np.arange(rows * width), width)

    def at(cell: int) -> str:
        return f"{ordered[0].at(row_of[cell])}, under {ordered[column_of[cell]].name!r}"

    def along_header(name: str, texts: Mapping[int, str]) -> Column:
        return Column.of(name, list(texts.values()), at).take(column_of)._replace(at=at)

    offsets = np.cumsum([0, *(len(column.texts) for column in ordered)])
    every = Column.of("", [text for column in ordered for text in column.texts], at)
    codes = np.stack(
        [x.codes + offset for x, offset in zip(ordered, offsets, strict=False)], axis=1
    )
    stems = set(across.stems.values())
    name = next(iter(stems)) if len(stems) == 1 else ""
    values = Column(name, every.texts, every.codes[codes.ravel()], at)
    long_keys = {key: column.take(row_of) for key, column in keys.items()}
    long_keys[KEYS[across.kind]] = along_header("the header", across.labels)
    if len(stems) > 1 and across.kind == "dates":
        long_keys["element"] = along_header("the header", across.stems)
    return long_keys, values
