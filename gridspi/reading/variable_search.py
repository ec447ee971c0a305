"""Finding each variable's parts among the files."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..errors import InputError, listed, warn
from .files.containers import open_containers
from .files.discovery import TABLE_KINDS, File, without_companions
from .fixed_maps import map_among
from .interpretation.auxiliaries import EASTWARD, ELEVATION, EVERY_QUANTITY, NORTHWARD, WIND
from .interpretation.history import operations_in
from .interpretation.quantities import QUANTITIES
from .interpretation.variable_names import (
    Candidate,
    not_found,
    parts_of_rain,
    recognise,
    why_unused,
    with_auxiliaries,
)
from .options import ReadOptions, variable_options
from .stored.cell_layout import in_order_of
from .stored.variable import StoredVariable, stored_variables_of
from .tables import read_tables
from .unused import leave_out

Variables = dict[str, list[StoredVariable]]


class Found(NamedTuple):
    """The parts of each variable, and the elevation if it was looked for and is there."""

    variables: Variables
    elevation: xr.DataArray | None


class _Opened(NamedTuple):
    file: File
    dataset: xr.Dataset
    candidates: list[Candidate]


def _extreme(name: str, dataset: xr.Dataset, label: str) -> str:
    """'minimum' or 'maximum' if the variable is one over time, though its name may not say so."""
    history = str(dataset.attrs.get("history", ""))
    reductions = [step.kind for step in operations_in(history, name) if step.kind in ("min", "max")]
    statements = [
        *re.findall(r"(m..)imum", str(dataset[name].attrs.get("cell_methods", ""))),
        *reductions,
    ]
    if name == "t2m":  # the Climate Data Store's daily statistics
        statements += re.findall(r"daily[-_](m..)", PurePath(label).name)
        statements += re.findall(r"2m_temperature[^,]*, how=(m..)", history)
    return next((f"{word}imum" for word in statements if word in ("min", "max")), "")


def _candidates(dataset: xr.Dataset, label: str) -> list[Candidate]:
    candidates = []
    for key, variable in dataset.data_vars.variables.items():
        name = str(key)
        if variable.dtype.kind not in "fiu" or re.search(r"_(bnds|bounds)$", name):
            continue
        attributes = {key.lower(): str(value) for key, value in variable.attrs.items()}
        described = (
            attributes[key]
            for key in ("long_name", "longname", "standard_name")
            if key in attributes
        )
        extreme = _extreme(name, dataset, label)
        words = f"{next(described, name)} {extreme}".lower().replace("_", " ")
        units, standard_name = attributes.get("units", ""), attributes.get("standard_name", "")
        description = " ".join(words.split())
        candidates.append(Candidate(name, name.lower(), description, units, standard_name, extreme))
    return candidates


def _stored(
    opened: Sequence[_Opened], wanted: Candidate, options: ReadOptions
) -> list[StoredVariable]:
    return [
        part
        for file, dataset, candidates in opened
        if wanted.identity in (candidate.identity for candidate in candidates)
        for part in stored_variables_of(dataset, wanted.name, file.label, options)
    ]


def _summed(components: Sequence[list[StoredVariable]], role: str) -> list[StoredVariable]:
    """The first component's parts, each with the others' parts for the same times added to it."""
    first, *others = components
    sums = []
    for part in first:
        addends = []
        for parts in others:
            twins = (x for x in parts if np.array_equal(x.stamps.days, part.stamps.days))
            twin = next(twins, None)
            space = None if twin is None else in_order_of(part.space, twin.space)
            if (
                twin is None
                or space is None
                or twin.units != part.units
                or len(parts) != len(first)
            ):
                raise InputError(
                    f"{part} and {parts[0]} make up {EVERY_QUANTITY[role].long_name.lower()}, but "
                    "their times, cells or units differ; pass both for the same, or take one alone "
                    "with " + variable_options(role, [part.name])
                )
            addends.append(replace(twin, space=space))
        sums.append(replace(part, addends=tuple(addends), is_vector=bool(addends) and role == WIND))
    return sums


def _account_for_unused(
    opened: Sequence[_Opened], used: set[tuple[str, str]], found: Variables, options: ReadOptions
) -> None:
    """Note what is not read. A file that holds another name for a variable is a question."""
    used_files = {x.file.label for x in opened if used & {c.identity for c in x.candidates}}
    for file, _, candidates in opened:
        if file.label in used_files:
            for candidate in candidates:
                if candidate.identity not in used:
                    leave_out(repr(candidate.name), why_unused(candidate, options.variables))
            continue
        names = [candidate.name for candidate in candidates]
        rivals = recognise(candidates, dict.fromkeys(options.variables), file.label)
        for role, rival in rivals.items():
            choices = [found[role][0].name, rival.name]
            raise InputError(
                f"{rival.name!r} in {file.label} and {found[role][0]} could each be "
                f"{QUANTITIES[role].long_name.lower()}; "
                f"choose with {variable_options(role, choices)}"
            )
        reason = f"it has only {listed(names) or 'coordinates'}"
        if len(candidates) == 1:
            reason += f", and that is {why_unused(candidates[0], options.variables)}"
        if not file.optional and not recognise(candidates, {}, file.label):
            warn(f"{file.label} is not used: {reason}; name what you need of it with --variable")
        leave_out(file.label, reason)


def _without_forecasts(opened: list[_Opened]) -> list[_Opened]:
    """Beside other files, a seasonal forecast is no part of the record."""
    kept = [item for item in opened if "forecastMonth" not in item.dataset.dims]
    for file, dataset, _ in opened if kept else ():
        if "forecastMonth" in dataset.dims:
            if not file.optional:
                raise InputError(
                    f"{file.label} is a seasonal forecast; pass those as one folder or quoted glob "
                    "with --forecast"
                )
            leave_out(file.label, "a seasonal forecast")
    return kept or opened


def _grid_parts(files: Sequence[File], options: ReadOptions) -> Found:
    opened = [
        _Opened(file, dataset, _candidates(dataset, file.label))
        for file, dataset in open_containers(files)
    ]
    opened = _without_forecasts(opened)
    where = listed((file.label for file in files), 3)
    everything = list(dict.fromkeys(candidate for x in opened for candidate in x.candidates))
    components = parts_of_rain(everything, options.variables, where)
    wanted = {**options.variables, "pr": None} if components else options.variables
    recognised = recognise(everything, wanted, where)
    if recognised or components:
        recognised = with_auxiliaries(recognised, everything, options, where)
    chosen = {role: [x] for role, x in recognised.items()}
    if components:
        chosen = {"pr": components} | chosen
    names = [candidate.name for candidate in everything]
    for role, name in options.variables.items():
        if name and role not in chosen:
            raise not_found(role, name, names, where)
    if not chosen:
        raise not_found("pr", None, names, where)
    found = {
        role: _summed([_stored(opened, candidate, options) for candidate in candidates], role)
        for role, candidates in chosen.items()
    }
    elevation = None
    if ELEVATION in options.auxiliaries:
        elevation = map_among(ELEVATION, (item.dataset for item in opened))
    for item in opened:
        item.dataset.close()
    used = {candidate.identity for candidates in chosen.values() for candidate in candidates}
    used |= set() if elevation is None else {(str(elevation.name), "")}
    _account_for_unused(opened, used, found, options)
    return Found(found, elevation)


def _with_speed(found: Variables) -> Variables:
    """Without a speed, each step's u and v make one, before any of them is averaged."""
    components = [found[role] for role in (EASTWARD, NORTHWARD) if role in found]
    found = {role: parts for role, parts in found.items() if role not in (EASTWARD, NORTHWARD)}
    if WIND not in found and len(components) == 2:
        found[WIND] = _summed(components, WIND)
    return found


def find_variables(files: Sequence[File], options: ReadOptions) -> Found:
    """The parts of each variable that was found."""
    files = without_companions(files)
    tables = [file for file in files if file.kind in TABLE_KINDS]
    if not tables:
        found, elevation = _grid_parts(files, options)
    else:
        dataset = read_tables(tables, options)
        if len(tables) < len(files):
            raise InputError(f"{tables[0].label} is a table among grids; pass only one kind")
        label = listed((file.label for file in tables), 3)
        found = {
            role: stored_variables_of(dataset, role, label, ReadOptions())
            for role in EVERY_QUANTITY
            if role in dataset
        }
        elevation = dataset.get(ELEVATION)
    if unused := options.units.keys() - found.keys():
        raise InputError(
            f"a unit was given for {listed(unused)}, which was not found (found: {listed(found)}); "
            "name it with --variable (variables=), or drop the unit"
        )
    return Found(_with_speed(found), elevation)
