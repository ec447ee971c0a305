"""Which of a file's variables, or a table's columns, is which."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...errors import InputError, listed, suggestion
from ..options import variable_option
from .providers import OTHER_QUANTITIES, QUANTITIES
from .units import temperature_unit, usual_water_unit


class Candidate(NamedTuple):
    """A variable or column. `key` is its name in lower case, without any unit."""

    name: str
    key: str
    description: str
    units: str = ""
    standard_name: str = ""
    terse: bool = False


def _suits(role: str, units: str) -> bool:
    return bool(usual_water_unit(units) if QUANTITIES[role].is_water else temperature_unit(units))


def _evidence(candidate: Candidate, role: str) -> int:
    """4 for the standard name, 2 for a provider's name, or else 1 for a description."""
    known, key = QUANTITIES[role], candidate.key
    if any(key in other.names for name, other in QUANTITIES.items() if name != role):
        return 0
    described = bool(re.search(known.words, candidate.description))
    foreign = bool(re.search(OTHER_QUANTITIES, candidate.description))
    extreme = role == "tas" and any(
        re.search(QUANTITIES[name].words, candidate.description) for name in ("tasmin", "tasmax")
    )
    standard = candidate.standard_name in known.standard_names and not (extreme or foreign)
    terse = key in known.terse_names and (candidate.terse or _suits(role, candidate.units))
    other_kind = "tas" if known.is_water else "pr"
    plausible = described and not foreign and not _suits(other_kind, candidate.units)
    return 4 * standard + 2 * (key in known.names) or int(plausible or terse)


def find_named(candidates: Sequence[Candidate], wanted: str) -> Candidate | None:
    """The candidate that the user means: by its name, else in any case or without its unit."""
    exact = (candidate for candidate in candidates if candidate.name == wanted)
    loose = (c for c in candidates if wanted.strip().lower() in (c.name.lower(), c.key))
    return next(exact, None) or next(loose, None)


def recognise(
    candidates: Sequence[Candidate], chosen: Mapping[str, str | None], where: str
) -> dict[str, Candidate]:
    """The candidate for each role that has one. A role chosen as None or "" is left out."""
    found = {role: find_named(candidates, name) for role, name in chosen.items() if name}
    taken = {candidate.name for candidate in found.values() if candidate}
    free = [candidate for candidate in candidates if candidate.name not in taken]
    for role in (role for role in QUANTITIES if role not in chosen):
        scores = [_evidence(candidate, role) for candidate in free]
        top = max(scores, default=0)
        best = {c.name: c for c, score in zip(free, scores, strict=True) if score == top > 0}
        if len(best) > 1:
            raise InputError(
                f"in {where}, {listed(best)} could each be {QUANTITIES[role].long_name.lower()}; "
                f"choose with {variable_option(role, next(iter(best)))}, or {role}= to leave it out"
            )
        found[role] = next(iter(best.values()), None)
    return {role: candidate for role in QUANTITIES if (candidate := found.get(role))}


def not_found(role: str, wanted: str | None, names: Sequence[str], where: str) -> InputError:
    """The error for a variable that is not there."""
    held = f"it has {listed(dict.fromkeys(names), 30) or 'no variable'}"
    if wanted:
        hint = suggestion(wanted, names)
        return InputError(f"{where} has no variable {wanted!r}; {hint}{held}")
    return InputError(
        f"no precipitation or temperature was recognised in {where}; {held}; "
        f"name one with {variable_option(role)}"
    )
