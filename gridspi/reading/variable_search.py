"""Finding each variable's parts among the files."""

import re
from collections.abc import Sequence

import xarray as xr

from ..errors import InputError, listed
from .files.containers import open_container
from .files.discovery import TABLE_KINDS, File, Source, find_files
from .interpretation.providers import QUANTITIES
from .interpretation.variable_names import Candidate, not_found, recognise
from .options import ReadOptions, variable_option
from .stored.variable import StoredVariable, stored_variables_of
from .tables import read_tables


def _candidates(dataset: xr.Dataset) -> list[Candidate]:
    candidates = []
    for name, variable in dataset.data_vars.items():
        if variable.dtype.kind in "fiu" and not re.search(r"_(bnds|bounds)$", str(name)):
            attributes = {key.lower(): str(value) for key, value in variable.attrs.items()}
            words = attributes.get("long_name", attributes.get("longname", str(name)))
            words += " " + " ".join(re.findall(r"m..imum", attributes.get("cell_methods", "")))
            candidates.append(
                Candidate(
                    str(name),
                    str(name).lower(),
                    " ".join(words.lower().replace("_", " ").split()),
                    attributes.get("units", ""),
                    attributes.get("standard_name", ""),
                )
            )
    return candidates


def _grid_parts(files: Sequence[File], options: ReadOptions) -> dict[str, list[StoredVariable]]:
    opened = [(file, dataset) for file in files for dataset in open_container(file)]
    candidates = [_candidates(dataset) for _, dataset in opened]
    where = listed((file.label for file in files), 3)
    everything = list(dict.fromkeys(candidate for own in candidates for candidate in own))
    chosen = recognise(everything, options.variables, where)
    names = [candidate.name for candidate in everything]
    for role, wanted in options.variables.items():
        if wanted and role not in chosen:
            raise not_found(role, wanted, names, where)
    if not chosen:
        raise not_found("pr", None, names, where)
    found: dict[str, list[StoredVariable]] = {role: [] for role in chosen}
    for file, dataset in opened:
        for role, candidate in chosen.items():
            if candidate.name in dataset.data_vars:
                found[role] += stored_variables_of(dataset, candidate.name, file.label, options)
        dataset.close()
    used = {part.label for parts in found.values() for part in parts}
    for file in (file for file in files if file.label not in used):
        own = [c for (f, _), cs in zip(opened, candidates, strict=True) if f is file for c in cs]
        rivals = recognise(own, dict.fromkeys(options.variables), file.label)
        if not file.optional and not recognise(own, {}, file.label):
            raise not_found("pr", None, [candidate.name for candidate in own], file.label)
        for role, rival in rivals.items():
            raise InputError(
                f"{rival.name!r} in {file.label} and {found[role][0]} could each be "
                f"{QUANTITIES[role].long_name.lower()}; "
                f"choose with {variable_option(role, rival.name)}"
            )
    return found


def find_variables(source: Source, options: ReadOptions) -> dict[str, list[StoredVariable]]:
    """The parts of each variable that was found."""
    files = find_files(source, options.scratch)
    tables = [file for file in files if file.kind in TABLE_KINDS]
    if not tables:
        found = _grid_parts(files, options)
    else:
        dataset = read_tables(tables, options)
        if len(tables) < len(files):
            raise InputError(f"{tables[0].label} is a table among grids; pass only one kind")
        label = listed((file.label for file in tables), 3)
        plain = ReadOptions()
        found = {
            role: stored_variables_of(dataset, role, label, plain)
            for role in QUANTITIES
            if role in dataset
        }
    if unused := options.units.keys() - found.keys():
        raise InputError(
            f"a unit was given for {listed(unused)}, which was not found (found: {listed(found)}); "
            "name it with --variable (variables=), or drop the unit"
        )
    return found
