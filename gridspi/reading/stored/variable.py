"""One variable of one file, read a few steps at a time."""

import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

import numpy as np
import xarray as xr

from ..files.archives import damaged
from ..interpretation.providers import Provider, is_reanalysis_depth, provider_of
from ..options import ReadOptions, units_option
from .cell_layout import CellLayout, cell_layout_of
from .time_stamps import TimeStamps, read_stamps

Cells = Sequence[np.ndarray]

_EXPERIMENT, _PRELIMINARY = "expver", 5
_SAMPLE_VALUES = 2**22


def _as_slice(indices: np.ndarray) -> Any:
    """Evenly spaced indices as a slice, which the file libraries read far faster."""
    steps = np.diff(indices)
    if steps.size and (steps[0] < 1 or (steps != steps[0]).any()):
        return indices
    return slice(int(indices[0]), int(indices[-1]) + 1, int(steps[0]) if steps.size else 1)


def _computed(variable: xr.Variable) -> xr.Variable:
    """The values. This may be inside a dask task, which must not wait for other workers."""
    if variable.chunks is None:
        return variable.compute()
    distributed = sys.modules.get("distributed")
    if distributed and distributed.futures_of(variable.data):  # persisted on a cluster
        return variable.compute()
    return variable.compute(scheduler="synchronous")


@dataclass(frozen=True, eq=False)
class StoredVariable:
    """A lazy variable, with its time, its cells and what its file says about it."""

    label: str
    name: str
    variable: xr.Variable
    stamps: TimeStamps
    space: CellLayout
    provider: Provider
    # The file's name and attributes as one text in lower case, for providers' patterns.
    marks: str
    preliminary: np.ndarray
    # Passed to an index function, which has no option for units and must not stop to ask.
    is_argument: bool = False

    def how_to_state(self, role: str, *units: str) -> str:
        """How the user can say what its unit is, to follow "with"."""
        if self.is_argument:
            return f"its 'units' attribute, as {' or '.join(map(repr, units))}"
        return units_option(role, *units)

    def __str__(self) -> str:
        if self.is_argument:
            return self.label
        return f"{self.variable.attrs.get('column', self.name)!r} in {self.label}"

    @property
    def units(self) -> str:
        """The unit as the file spells it."""
        return str(self.variable.attrs.get("units", self.variable.attrs.get("Units", ""))).strip()

    @property
    def quantum(self) -> float:
        """The step between packed values, or 0."""
        return abs(float(self.variable.encoding.get("scale_factor", 0.0)))

    @property
    def is_double(self) -> bool:
        """Whether the file holds more digits than float32 does."""
        return bool(self.variable.encoding.get("dtype", self.variable.dtype) == np.float64)

    @property
    def _chunk_sizes(self) -> dict[Any, int]:
        if self.variable.chunks is not None:
            return {dim: max(sizes) for dim, sizes in self.variable.chunksizes.items()}
        return dict(self.variable.encoding.get("preferred_chunks") or {})

    @property
    def is_chunked(self) -> bool:
        """Whether the file stores it in chunks, each of which is read whole."""
        return bool(self._chunk_sizes)

    @property
    def storage(self) -> tuple[int, ...]:
        """The (steps, *cells) that the file stores, and so decompresses, together."""
        stored = self._chunk_sizes
        sizes = self.space.sizes
        if not stored:
            return (len(self.stamps.days), *(1 for _ in sizes))
        cells = (min(stored.get(self.space.sources[dim], 1), size) for dim, size in sizes.items())
        return (min(stored.get(self.stamps.dim, 1), len(self.stamps.days)), *cells)

    def read(self, steps: np.ndarray, cells: Cells) -> np.ndarray:
        """The (steps, *cells) values, unpacked but in the file's own unit."""
        dims = list(self.space.sources.values())
        wanted = [order[c] for order, c in zip(self.space.orders.values(), cells, strict=True)]
        box: dict[Any, Any] = dict.fromkeys(self.variable.dims, 0)
        box |= {dim: slice(w.min(), w.max() + 1) for dim, w in zip(dims, wanted, strict=True)}
        time = [self.stamps.dim] if self.stamps.dim else []
        box |= dict.fromkeys(time, _as_slice(steps))
        try:
            values = _computed(self.variable.isel(box)).transpose(*time, *dims).values
        except (OSError, RuntimeError, ValueError, EOFError) as error:
            raise damaged(self.label, error) from error
        values = values if time else values[None]
        for axis, indices in enumerate(wanted, start=1):
            if len(indices) != values.shape[axis] or (np.diff(indices) != 1).any():
                values = values.take(indices - indices.min(), axis)
        return values if values.dtype.kind == "f" else values.astype(np.float64)

    def sample_cells(self, steps: int) -> Cells:
        """The middle of the grid, as much of it as is cheap to read for so many steps."""
        sizes = list(self.space.sizes.values())
        depth = max(steps, self.storage[0]) if self.is_chunked else steps
        share = min(1.0, _SAMPLE_VALUES / (depth * math.prod(sizes))) ** (1 / max(len(sizes), 1))
        kept = [max(1, round(size * share)) for size in sizes]
        return [np.arange(n) + (size - n) // 2 for n, size in zip(kept, sizes, strict=True)]

    def sample(self, steps: int) -> np.ndarray:
        """The first steps over `sample_cells`, as (steps, cells)."""
        first = np.sort(np.argsort(self.stamps.days, kind="stable")[:steps])
        return self.read(first, self.sample_cells(len(first))).reshape(len(first), -1)


def marks_of(label: str, *attributes: Mapping[Any, Any]) -> str:
    """A file's name and attributes as one text. What gridspi wrote of its source is left out."""
    pairs = (
        f"{key}={str(value)[:2000]}"
        for own in attributes
        for key, value in own.items()
        if key not in ("source_files", "source_units", "source_variable")
    )
    return " ".join([PurePath(label).name, *pairs]).replace("\n", " ").lower()


def _split_experiments(part: StoredVariable, versions: np.ndarray) -> list[StoredVariable]:
    """The final and the preliminary side of ERA5's `expver` dimension, each blank in turn."""
    parts = []
    for place, version in enumerate(versions):
        side = part.variable.isel({_EXPERIMENT: place})
        flags = np.full(len(part.stamps.days), version == _PRELIMINARY)
        parts.append(replace(part, variable=side, preliminary=flags))
    return parts


def stored_variables_of(
    dataset: xr.Dataset, name: str, label: str, options: ReadOptions
) -> list[StoredVariable]:
    """A variable as parts: one, or two where final and preliminary data share it."""
    variable = dataset.variables[name]
    stamps = read_stamps(dataset, name, label)
    space = cell_layout_of(dataset, name, {str(stamps.dim), _EXPERIMENT}, label, options.lat)
    marks = marks_of(label, dataset.attrs, variable.attrs, dataset[stamps.name].attrs)
    provider = provider_of(marks, space.spacing, is_reanalysis_depth(name, variable.attrs))
    versions = np.ones(1)
    if _EXPERIMENT in dataset.variables:
        texts = np.char.lstrip(dataset[_EXPERIMENT].values.astype(str).ravel(), "0")
        versions = np.where(np.isin(texts, ("5", "5.0")), _PRELIMINARY, 1)
    flags = np.zeros(len(stamps.days), bool)
    part = StoredVariable(label, name, variable, stamps, space, provider, marks, flags)
    if _EXPERIMENT in variable.dims:
        return _split_experiments(part, np.resize(versions, variable.sizes[_EXPERIMENT]))
    if versions.size in (1, flags.size):
        flags |= versions == _PRELIMINARY
    return [part]
