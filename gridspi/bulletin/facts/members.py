"""One member of an ensemble, to stand for it.

The members' median would not do: their droughts come in different years, so it has almost none.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import collect_warnings
from ...geography.footprints import Footprint
from ...maps.atlas import Atlas
from .drought import DroughtFacts
from .places import places_of


class Ensemble(NamedTuple):
    """The label of the member that is shown, and every member's share in drought."""

    label: str
    shares: np.ndarray


def _of_member(atlas: Atlas, member: dict[str, int]) -> Atlas:
    files = atlas.run.files.items()
    chosen = {key: file.isel(member, missing_dims="ignore", drop=True) for key, file in files}
    return Atlas(replace(atlas.run, files=chosen), atlas.scheme, atlas.language)


def middle_member(atlas: Atlas, name: str, position: int) -> tuple[Atlas, Ensemble | None]:
    """The member whose share in drought is the median in one month. Other runs stay as they are."""
    index = atlas.run.indices[name]
    cells = Footprint.of(index, "a bulletin").dims if index.ndim > 2 else index.dims
    sizes = {str(dim): size for dim, size in index.sizes.items() if dim not in ("time", *cells)}
    if not sizes:
        return atlas, None
    members = [dict(zip(sizes, numbers, strict=True)) for numbers in np.ndindex(*sizes.values())]
    atlases = [_of_member(atlas, member) for member in members]
    with collect_warnings():
        places = places_of(atlases[0], atlases[0].run.indices[name])
    month = slice(position, position + 1)
    facts = [DroughtFacts(x, name, places, month) for x in atlases]
    shares = np.array([x.drought[0, position] for x in facts])
    order = np.lexsort(([x.wetness[position] for x in facts], -shares))
    middle = order[np.isfinite(shares).sum() // 2]
    label = ", ".join(f"{dim} {index[dim].values[n]}" for dim, n in members[middle].items())
    return atlases[middle], Ensemble(label, shares) if len(members) > 1 else None
