"""Which of a file's variables, or a table's columns, is which."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...errors import InputError, listed, suggestion
from ..options import ReadOptions, variable_options
from ..stored.station_names import folded_name
from .auxiliaries import AUXILIARIES, EVERY_QUANTITY, WIND, name_and_unit, wind_height
from .quantities import (
    DERIVED,
    LIQUID,
    OTHER_QUANTITIES,
    PARTS_OF_RAIN,
    PREFERRED_NAMES,
    QUANTITIES,
    SNOW,
)
from .units import temperature_unit, usual_water_unit

Chosen = Mapping[str, str | None]

_EXTREMES = {"minimum": "tasmin", "maximum": "tasmax"}
# Units that no amount of water or temperature has.
_FOREIGN_UNITS = r"h|hrs?|hours?|days?|%|percent|count|1"


class Candidate(NamedTuple):
    """A variable or column. `key` is its name in lower case, without any unit."""

    name: str
    key: str
    description: str
    units: str = ""
    standard_name: str = ""
    # "minimum" or "maximum", if it is one over time.
    extreme: str = ""
    terse: bool = False

    @property
    def identity(self) -> tuple[str, str]:
        """Equal for the same variable in other files."""
        return self.name, self.extreme


def _suits(role: str, units: str) -> bool:
    return bool(usual_water_unit(units) if QUANTITIES[role].is_water else temperature_unit(units))


def _role_by_name(candidate: Candidate) -> str | None:
    for role, quantity in QUANTITIES.items():
        if candidate.key in quantity.names:
            return _EXTREMES.get(candidate.extreme, role) if role == "tas" else role
    return None


def _likeness(candidate: Candidate, role: str) -> int:
    """4 for the standard name, 2 for a provider's name, or else 1 for a description."""
    quantity, description, named = QUANTITIES[role], candidate.description, _role_by_name(candidate)
    if named not in (None, role) or re.search(DERIVED, description):
        return 0
    is_foreign = bool(re.search(OTHER_QUANTITIES, description))
    is_extreme = role == "tas" and any(
        re.search(QUANTITIES[other].words, description) for other in _EXTREMES.values()
    )
    score = 2 if named == role else 0
    if candidate.standard_name in quantity.standard_names and not (is_extreme or is_foreign):
        score += 4
    if score:
        return score
    if candidate.key in quantity.terse_names and (candidate.terse or _suits(role, candidate.units)):
        return 1
    other_kind = "tas" if quantity.is_water else "pr"
    if _suits(other_kind, candidate.units) or re.fullmatch(_FOREIGN_UNITS, candidate.units.lower()):
        return 0
    return int(bool(re.search(quantity.words, description)) and not is_foreign)


def _is_liquid(candidate: Candidate) -> bool:
    is_total = re.search(r"total prec|rainf_f", f"{candidate.description} {candidate.key}")
    return bool(re.search(LIQUID, candidate.description)) and not is_total


def _best(candidates: Sequence[Candidate], role: str) -> list[Candidate]:
    """The likeliest for a role: none, one, or several that are as likely as each other."""
    scores = [_likeness(candidate, role) for candidate in candidates]
    top = max(scores, default=0)
    pairs = zip(candidates, scores, strict=True)
    best = list({c.identity: c for c, score in pairs if score == top > 0}.values())
    keys = {candidate.key for candidate in best}
    outranked = {second for first, second in PREFERRED_NAMES if first in keys}
    best = [candidate for candidate in best if candidate.key not in outranked]
    if role == "pr":
        return [candidate for candidate in best if not _is_liquid(candidate)] or best
    return best


def find_named(candidates: Sequence[Candidate], wanted: str, role: str = "") -> Candidate | None:
    """The candidate that the user means: by its name, else in any case or without its unit."""
    exact = [candidate for candidate in candidates if candidate.name == wanted]
    loose = [c for c in candidates if folded_name(wanted.strip()) in (folded_name(c.name), c.key)]
    matches = exact or loose
    # The minimum, the maximum and the mean may share a name.
    apt = [match for match in matches if _EXTREMES.get(match.extreme, "tas") == role]
    return next(iter(apt or matches), None)


def _only_one(best: Sequence[Candidate], role: str, where: str) -> Candidate | None:
    if len(best) > 1:
        names = [candidate.name for candidate in best]
        raise InputError(
            f"in {where}, {listed(names)} could each be {EVERY_QUANTITY[role].long_name.lower()}; "
            f"choose with {variable_options(role, names)}, or leave it out with --variable {role}="
        )
    return best[0] if best else None


def recognise(candidates: Sequence[Candidate], chosen: Chosen, where: str) -> dict[str, Candidate]:
    """The candidate for each role that has one. A role chosen as None or "" is left out."""
    found = {role: find_named(candidates, name, role) for role, name in chosen.items() if name}
    taken = {candidate.identity for candidate in found.values() if candidate}
    free = [candidate for candidate in candidates if candidate.identity not in taken]
    for role in (role for role in QUANTITIES if role not in chosen):
        best = _best(free, role)
        found[role] = _only_one(best, role, where)
    return {role: candidate for role in EVERY_QUANTITY if (candidate := found.get(role))}


def with_auxiliaries(
    found: dict[str, Candidate], candidates: Sequence[Candidate], options: ReadOptions, where: str
) -> dict[str, Candidate]:
    """What `recognise` has found, and the auxiliaries, by their names or else by CF's."""
    found = dict(found)
    wanted = {*options.auxiliaries, *options.units} - options.variables.keys()
    for role, auxiliary in AUXILIARIES.items():
        if role not in wanted or role in found:
            continue
        taken = {candidate.name for candidate in found.values()}
        free = [x for x in candidates if x.name not in taken]
        free = [x for x in free if not re.search(DERIVED, x.description)]
        best = [x for x in free if name_and_unit(role, x.key) and not x.extreme]
        best = best or [
            x for x in free if x.standard_name in auxiliary.standard_names and not x.extreme
        ]
        if role in ("hursmin", "hursmax"):
            best = best or [x for x in free if name_and_unit(role, x.key)]
        heights = {x: wind_height(x.name, x.description) or 0 for x in best}
        if role == WIND and all(heights.values()):
            # The formula wants the wind at 2 m, so the lowest needs the least correction.
            best = [x for x in best if heights[x] == min(heights.values())]
        if candidate := _only_one(list({x.identity: x for x in best}.values()), role, where):
            found[role] = candidate
    return found


def snow_beside(rain: Candidate, candidates: Sequence[Candidate]) -> Candidate | None:
    """The snowfall that a variable of liquid rain leaves out."""
    if not _is_liquid(rain):
        return None
    for candidate in candidates:
        is_lying = re.search(
            r"depth|melt|cover|gr(ou)?nd|pack|days|frac|sublim", candidate.description
        )
        if re.search(SNOW, candidate.description) and not is_lying:
            return candidate
    return None


def parts_of_rain(candidates: Sequence[Candidate], chosen: Chosen, where: str) -> list[Candidate]:
    """The variables that add up to precipitation, where it is not one: "A+B", or a model's own."""
    if "pr" in chosen:
        wanted = chosen["pr"] or ""
        if "+" not in wanted or find_named(candidates, wanted):
            return []
        parts = []
        for name in wanted.split("+"):
            part = find_named(candidates, name.strip())
            if part is None:
                raise not_found("pr", name, [candidate.name for candidate in candidates], where)
            parts.append(part)
        return parts
    best, by_key = _best(candidates, "pr"), {c.key: c for c in candidates}
    in_parts = {key for keys in PARTS_OF_RAIN for key in keys}
    if not {candidate.key for candidate in best} - in_parts:
        for large_scale, convective in PARTS_OF_RAIN:
            if large_scale in by_key and convective in by_key:
                return [by_key[large_scale], by_key[convective]]
        # A model that resolves its storms has no convective part.
        return [by_key["rainnc"]] if "rainnc" in by_key else []
    snow = snow_beside(best[0], candidates) if len(best) == 1 else None
    return [best[0], snow] if snow and snow.units == best[0].units else []


def why_unused(candidate: Candidate, chosen: Chosen) -> str:
    """For a candidate that no role took."""
    for role, quantity in QUANTITIES.items():
        if _likeness(candidate, role):
            if role in chosen:
                return f"not what --variable chose for {role}"
            return f"less likely than another to be {quantity.long_name.lower()}"
    if re.search(DERIVED, candidate.description):
        return "an anomaly or another statistic, and not the weather itself"
    if any(name_and_unit(role, candidate.key) for role in AUXILIARIES):
        return "of use only to Penman-Monteith or SSI"
    return "not recognised as precipitation, temperature or PET"


def not_found(role: str, wanted: str | None, names: Sequence[str], where: str) -> InputError:
    """The error for a variable that is not there."""
    held = f"it has {listed(dict.fromkeys(names), 30) or 'no variable'}"
    if wanted:
        hint = suggestion(wanted, names)
        return InputError(f"{where} has no variable {wanted!r}; {hint}{held}")
    return InputError(
        f"no precipitation or temperature was recognised in {where}; {held}; "
        f"name one with {variable_options(role)}"
    )
