"""Which columns hold which variable, in which unit."""

import re
from collections.abc import Iterable, Sequence

from ...errors import InputError, listed, warn
from ..interpretation.providers import OTHER_QUANTITIES, QUANTITIES, TABLE_UNITS
from ..interpretation.units import temperature_unit, usual_water_unit
from ..interpretation.variable_names import Candidate, recognise
from ..options import EVERY_COLUMN, ReadOptions, variable_option
from .vocabulary import spoken

DEFAULT_ROLE = ("pr", "no variable named, so taken as precipitation")
_KNOWN_NAMES = {name for role in QUANTITIES.values() for name in (*role.names, *role.terse_names)}
_TITLE_UNITS = {
    True: r"(?<![a-z])(inch(es)?|tenths of (a )?mm|0\.1 ?mm|cm|mm ?/ ?d(ay)?|mm per day)(?![a-z])",
    False: r"fahrenheit|°f\b|kelvin",
}


def _split_unit(name: str) -> tuple[str, str]:
    """'Prec [m/d]', 'P_mm' or 'rain mm per day' as a key and a unit."""
    name = name.lstrip("# ").rstrip()
    if brackets := re.search(r"[(\[]([^)\]]*)[)\]]", name):
        key, own = _split_unit(name[: brackets.start()] + name[brackets.end() :])
        unit = brackets[1].strip()
        return key, own if own and not (usual_water_unit(unit) or temperature_unit(unit)) else unit
    if name.lower() not in _KNOWN_NAMES:
        for gap in re.finditer(r"[\s_,./-]+|(?=°)", name):
            rest = name[gap.end() :]
            for unit in (rest, rest.replace("_", "/")):
                if gap.start() and (usual_water_unit(unit) or temperature_unit(unit)):
                    return spoken(name[: gap.start()]).replace(" ", "_"), unit
    return spoken(name).replace(" ", "_"), ""


def candidates_of(names: Iterable[str]) -> list[Candidate]:
    """Columns as candidates for `recognise`."""
    found = [(name, *_split_unit(name)) for name in names]
    keys = {key for _, key, _ in found}
    terse = keys if keys <= _KNOWN_NAMES else {"t"} if {"tmin", "tmax"} <= keys else set()
    return [
        Candidate(name, key, key.replace("_", " "), unit, terse=key in terse)
        for name, key, unit in found
    ]


def named_columns(names: Sequence[str], options: ReadOptions, label: str) -> dict[str, Candidate]:
    """The column of each variable that has one."""
    if EVERY_COLUMN in options.variables.values():
        return {}
    found = recognise(candidates_of(names), options.variables, label)
    for candidate in found.values():
        if names.count(candidate.name) > 1:
            raise InputError(f"{label} has two columns {candidate.name!r}; rename or remove one")
    return found


def unit_of(role: str, candidate: Candidate | None, title: str) -> tuple[str, str]:
    """A column's unit, and a note on where that came from if not from its header."""
    if candidate and candidate.units:
        return candidate.units, ""
    if candidate and candidate.key in TABLE_UNITS:
        return TABLE_UNITS[candidate.key], "the unit is the provider's usual one"
    if in_title := re.search(_TITLE_UNITS[QUANTITIES[role].is_water], title.lower()):
        return in_title[0], "the unit is from the title"
    assumed = "mm" if QUANTITIES[role].is_water else "°C"
    return assumed, f"no unit given, so taken as {assumed}"


def _look_like_stations(names: Sequence[str]) -> bool:
    stems = {re.sub(r"[\d\W_]", "", name) for name in names}
    coded = any(re.search(r"[a-z].*[\d_]|^[a-z]{1,2}$", name.lower()) for name in names)
    other = any(re.search(OTHER_QUANTITIES, spoken(name)) for name in names)
    capitals = all(name[:1].isupper() and name[1:3].islower() for name in names)
    return not other and (capitals or not coded or (len(stems) == 1 and len(names) > 1))


def titled_role(title: str, options: ReadOptions) -> tuple[str, str] | None:
    """The variable of a table whose headers name none, and a note on where that came from."""
    if stated := [role for role, name in options.variables.items() if name == EVERY_COLUMN]:
        return stated[0], ""
    words = " ".join(re.sub(r"[\W_]+", " ", title.lower()).split())
    names = set(words.split()) - {"tmp", "air", "pre"}
    roles = [
        key
        for key, role in QUANTITIES.items()
        if re.search(role.words, words) or names & {*role.names}
    ]
    return (roles[0], "the variable is from the title or file name") if len(roles) == 1 else None


def stations_role(
    stations: Sequence[str], title: str, options: ReadOptions, label: str
) -> tuple[str, str] | None:
    """Like `titled_role`, or None if the headers are more likely codes for variables."""
    stated = set(filter(None, options.variables.values()))
    if EVERY_COLUMN not in stated and (stated or not _look_like_stations(stations)):
        return None
    if found := titled_role(title, options):
        return found
    warn(
        f"{label} names no variable, so {listed(stations, 3)} are taken as stations' "
        f"precipitation; confirm or change that with {variable_option('pr', EVERY_COLUMN)}"
    )
    return DEFAULT_ROLE
