"""Bringing all of the variables' parts onto one set of cells."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ...errors import InputError, counted, warn
from ..unused import leave_out
from .cell_layout import CellLayout, in_order_of
from .variable import StoredVariable


def _differing(one: StoredVariable, other: StoredVariable) -> InputError:
    return InputError(
        f"the grids differ: {one} is on {one.space}, and {other} is on {other.space}; "
        "pass files of one grid, or regrid them first"
    )


def aligned_to(parts: Sequence[StoredVariable], to: StoredVariable) -> list[StoredVariable]:
    """The parts with their cells in the order of another's, which must be the same ones."""
    aligned = []
    for part in parts:
        space = in_order_of(to.space, part.space)
        if space is None:
            raise _differing(to, part)
        aligned.append(part.on_cells(space))
    return aligned


def _is_among(labels: np.ndarray, others: np.ndarray, dim: str) -> np.ndarray:
    if labels.dtype.kind != "f" or others.dtype.kind != "f":
        return np.isin(labels.astype(str), others.astype(str))
    steps = [float(np.abs(np.diff(axis)).min()) for axis in (labels, others) if len(axis) > 1]
    # A coarse grid's centres may be among a fine one's, but its cells are other cells.
    if steps and not math.isclose(min(steps), max(steps), rel_tol=0.01):
        return np.zeros(len(labels), bool)
    apart = labels[:, None] - others
    if dim == "lon":
        apart = (apart + 180) % 360 - 180
    return np.asarray(np.abs(apart).min(axis=1) <= max(0.01 * min(steps, default=0), 1e-4))


def _shared_places(space: CellLayout, others: Sequence[CellLayout]) -> dict[str, np.ndarray] | None:
    """Along each dimension, where `space` has cells that all the others have."""
    places = {}
    for dim, size in space.sizes.items():
        is_shared = np.ones(size, bool)
        for other in others:
            if other.sizes.keys() != space.sizes.keys():
                return None
            if dim in space.coords and dim in other.coords:
                is_shared &= _is_among(space.coords[dim].values, other.coords[dim].values, dim)
        if not is_shared.any():
            return None
        places[dim] = np.flatnonzero(is_shared)
    return places


def on_one_grid(variables: Mapping[str, list[StoredVariable]]) -> dict[str, list[StoredVariable]]:
    """Each variable's files must have the same cells. Variables keep those that they share."""
    aligned = {role: aligned_to(parts, parts[0]) for role, parts in variables.items()}
    firsts = [parts[0] for parts in aligned.values()]
    if not all(in_order_of(firsts[0].space, part.space) for part in firsts):
        for role, parts in aligned.items():
            space = parts[0].space
            places = _shared_places(space, [first.space for first in firsts])
            if places is None:
                odd = next(x for x in firsts if not in_order_of(firsts[0].space, x.space))
                raise _differing(firsts[0], odd)
            aligned[role] = [part.on_cells(part.space.cut(places)) for part in parts]
            total = math.prod(space.sizes.values())
            if lost := total - math.prod(map(len, places.values())):
                cells = f"{lost:,} of the {counted(total, 'cell')} of {parts[0]}"
                leave_out(cells, "the other variables lack them")
                if role == "pr":
                    warn(f"{cells} are left out, since the other variables lack them")
    reference = next(iter(aligned.values()))[0]
    return {role: aligned_to(parts, reference) for role, parts in aligned.items()}
