"""Which columns hold which variable."""

import re
from collections.abc import Iterable, Sequence

from ....errors import InputError, listed, warn
from ...interpretation.quantities import OTHER_QUANTITIES, QUANTITIES
from ...interpretation.units import is_unit
from ...interpretation.variable_names import Candidate, recognise, with_auxiliaries
from ...options import EVERY_COLUMN, ReadOptions, variable_options
from ..cells.vocabulary import spoken
from ..formats import Format
from ..titles import Titles

DEFAULT_ROLE = ("pr", "no variable named, so taken as precipitation")
_KNOWN_NAMES = {name for role in QUANTITIES.values() for name in (*role.names, *role.terse_names)}


def split_unit(name: str) -> tuple[str, str]:
    """'Prec [m/d]', 'P_mm' or 'rain mm per day' as a key and a unit."""
    name = name.lstrip("# ").rstrip()
    if brackets := re.search(r"[(\[]([^)\]]*)[)\]]", name):
        key, outside = split_unit(name[: brackets.start()] + name[brackets.end() :])
        inside = brackets[1].strip()
        return key, outside if outside and not is_unit(inside) else inside
    if name.lower() not in _KNOWN_NAMES:
        for gap in re.finditer(r"[\s_,./-]+|(?=°)", name):
            rest = name[gap.end() :]
            for unit in (rest, rest.replace("_", "/")):
                if gap.start() and is_unit(unit):
                    return spoken(name[: gap.start()]).replace(" ", "_"), unit
    return spoken(name).replace(" ", "_"), ""


def candidates_of(names: Iterable[str], titles: Titles) -> list[Candidate]:
    """Columns as candidates for `recognise`. A legend describes those that their names don't."""
    split = [(name, *split_unit(name)) for name in names]
    keys = {key for _, key, _ in split}
    terse = set()
    if keys <= _KNOWN_NAMES:
        terse = keys
    elif {"tmin", "tmax"} <= keys:
        terse = {"t"}
    candidates = []
    for name, key, unit in split:
        legend = "" if key in _KNOWN_NAMES else spoken(titles.legend(name))
        description = f"{key.replace('_', ' ')} {legend}".strip()
        candidates.append(Candidate(name, key, description, unit, terse=key in terse))
    return candidates


def named_columns(
    candidates: Sequence[Candidate], form: Format, options: ReadOptions, label: str
) -> dict[str, Candidate]:
    """The column of each variable that has one."""
    if EVERY_COLUMN in options.variables.values():
        return {}
    names = [candidate.name for candidate in candidates]
    by_words = {spoken(name): name for name in names}
    chosen: dict[str, str | None] = {}
    for role, usual in form.variables.items():
        present = [by_words[words] for words in usual if words in by_words]
        is_wanted = role in QUANTITIES or role in options.auxiliaries
        if is_wanted and present and present[0] not in options.variables.values():
            chosen[role] = present[0]
    found = recognise(candidates, chosen | dict(options.variables), label)
    if found or options.needs_auxiliaries:
        found = with_auxiliaries(found, candidates, options, label)
    for candidate in found.values():
        if names.count(candidate.name) > 1:
            raise InputError(f"{label} has two columns {candidate.name!r}; rename or remove one")
    return found


def titled_role(titles: Titles, form: Format, options: ReadOptions) -> tuple[str, str] | None:
    """The variable of a table whose headers name none, and a note on where that came from."""
    for role, name in options.variables.items():
        if name and name in (EVERY_COLUMN, options.value_column):
            return role, ""
    if form.role:
        return form.role, ""
    titled = titles.role()
    return (titled, "the variable is from the title or file name") if titled else None


def _look_like_stations(names: Sequence[str]) -> bool:
    stems = {re.sub(r"[\d\W_]", "", name) for name in names}
    are_codes = any(re.search(r"[a-z].*[\d_]|^[a-z]{1,2}$", name.lower()) for name in names)
    # Windsor and Lakeview are places.
    other_quantity = rf"\b({OTHER_QUANTITIES})(ity|ure|y|s|speed|depth|point|fall|temp\w*)?\b"
    has_other = any(re.search(other_quantity, spoken(name)) for name in names)
    are_names = all(name[:1].isupper() and name[1:3].islower() for name in names)
    return not has_other and (are_names or not are_codes or (len(stems) == 1 and len(names) > 1))


def stations_role(
    stations: Sequence[str], titles: Titles, form: Format, options: ReadOptions, label: str
) -> tuple[str, str] | None:
    """Like `titled_role`, or None if the headers are more likely codes for variables."""
    stated = set(filter(None, options.variables.values()))
    if EVERY_COLUMN not in stated and (stated or not _look_like_stations(stations)):
        return None
    if titled := titled_role(titles, form, options):
        return titled
    warn(
        f"{label} names no variable, so {listed(stations, 3)} are taken as stations' "
        f"precipitation; confirm or change that with {variable_options('pr', [EVERY_COLUMN])}"
    )
    return DEFAULT_ROLE
