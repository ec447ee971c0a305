"""One variable of one file, read a few steps at a time."""

import math
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

import numpy as np
import xarray as xr

from ..files.archives import damaged
from ..files.lazy_arrays import as_slice
from ..interpretation.history import Operation, operations_in
from ..interpretation.providers import Provider, is_reanalysis_depth, provider_of
from ..options import ReadOptions, units_option
from ..screening.impossible_values import equal_to_any
from .cell_layout import CellLayout, cell_layout_of
from .time_stamps import TimeStamps, read_stamps

Cells = Sequence[np.ndarray]

_EXPERIMENT, _PRELIMINARY = "expver", 5
# A coordinate along time that is 1 where a step may still be revised, as fetched files have.
PRELIMINARY_FLAG = "preliminary"
SAMPLE_VALUES, _FEWEST_SAMPLED_CELLS = 2**18, 25
_DEFAULT_FILLS = {"i2": -32767, "u2": 65535, "i4": -2147483647}
_RANGE_ATTRIBUTES = ("valid_range", "valid_min", "valid_max")
# What gridspi wrote of a source, and credits, which name other providers.
_UNTELLING_ATTRIBUTES = (
    r"source_(files|units|variable)|reading_notes|reference.*|acknowledg.*|summary"
)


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
    operations: tuple[Operation, ...] = ()
    # The user's codes for "missing".
    missing: tuple[float, ...] = ()
    # Variables that are added to it as it is read, such as snow to rain.
    addends: tuple["StoredVariable", ...] = ()
    # All of `variable`'s values, if they have been read.
    in_memory: xr.Variable | None = None
    # Whether it and its addend are a vector's two components, of which the length is read.
    is_vector: bool = False

    def loaded(self) -> "StoredVariable":
        """With its values in memory."""
        addends = tuple(addend.loaded() for addend in self.addends)
        return replace(self, in_memory=self._stored({}), addends=addends)

    def unloaded(self) -> "StoredVariable":
        """The inverse of `loaded`."""
        return replace(self, in_memory=None, addends=tuple(x.unloaded() for x in self.addends))

    def on_cells(self, space: CellLayout) -> "StoredVariable":
        """With some of its cells, or the same ones in another order."""
        addends = []
        for addend in self.addends:
            orders = {}
            for dim, order in space.orders.items():
                ours = self.space.orders[dim]
                sorter = np.argsort(ours)
                orders[dim] = addend.space.orders[dim][sorter[np.searchsorted(ours[sorter], order)]]
            addends.append(
                replace(addend, space=CellLayout(addend.space.sources, orders, space.coords))
            )
        return replace(self, space=space, addends=tuple(addends))

    @property
    def is_loaded(self) -> bool:
        """Whether reading it costs nothing."""
        return self.in_memory is not None

    @property
    def can_be_sampled(self) -> bool:
        """An index function must not compute its lazy argument."""
        return not self.is_argument or self.variable.chunks is None

    @property
    def title(self) -> str:
        """Its name in the file."""
        names = (str(x.variable.attrs.get("column", x.name)) for x in (self, *self.addends))
        return "+".join(names)

    def how_to_state(self, role: str, *units: str) -> str:
        """How the user can say what its unit is, to follow "with"."""
        if self.is_argument:
            return f"its 'units' attribute, as {' or '.join(map(repr, units))}"
        return units_option(role, *units)

    def __str__(self) -> str:
        if self.is_argument:
            return self.label
        return f"{self.title!r} in {self.label}"

    @property
    def units(self) -> str:
        """The unit as the file spells it."""
        return str(self.variable.attrs.get("units", self.variable.attrs.get("Units", ""))).strip()

    @property
    def quantum(self) -> float:
        """The step between packed values, or 0. Floats are not packed, whatever their scale."""
        if self._stored_type.kind not in "iu":
            return 0.0
        return abs(float(self.variable.encoding.get("scale_factor", 0.0)))

    @property
    def _stored_type(self) -> np.dtype[Any]:
        return np.dtype(self.variable.encoding.get("dtype", self.variable.dtype))

    def _unpacked(self, number: float) -> float:
        encoding = self.variable.encoding
        # In place, to round as xarray does.
        value = np.array([number], np.result_type(self.variable.dtype, np.float32))
        value *= encoding.get("scale_factor", 1)
        value += encoding.get("add_offset", 0)
        return float(value[0])

    @property
    def default_fills(self) -> tuple[float, ...]:
        """What NetCDF leaves in an integer that was never written, if no other is declared."""
        fill = _DEFAULT_FILLS.get(self._stored_type.str[1:])
        if fill is None or "_FillValue" in self.variable.encoding:
            return ()
        return (self._unpacked(fill),)

    @property
    def valid_range(self) -> tuple[float, float] | None:
        """The declared range of its unpacked values."""
        attributes = self.variable.attrs
        apart = (attributes.get("valid_min", -np.inf), attributes.get("valid_max", np.inf))
        ends = np.ravel(attributes.get("valid_range", apart))
        if ends.dtype.kind not in "fiu" or len(ends) != 2 or np.isinf(ends).all() or self.addends:
            return None
        declared = (attributes[key] for key in _RANGE_ATTRIBUTES if key in attributes)
        # CF has the range packed as the values are; older files have it as floats, unpacked.
        if self.quantum and np.asarray(next(declared)).dtype.kind in "iu":
            ends = np.sort([self._unpacked(end) for end in ends])
        return float(ends[0]) - 2 * self.quantum, float(ends[1]) + 2 * self.quantum

    @property
    def is_double(self) -> bool:
        """Whether the file holds more digits than float32 does."""
        return self._stored_type == np.float64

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

    def _stored(self, box: Mapping[Any, Any]) -> xr.Variable:
        if self.in_memory is not None:
            return self.in_memory.isel(box)
        try:
            return _computed(self.variable.isel(box))
        except (OSError, RuntimeError, ValueError, EOFError) as error:
            raise damaged(self.label, error) from error

    def read(self, steps: np.ndarray, cells: Cells) -> np.ndarray:
        """The (steps, *cells) values, unpacked but in the file's own unit."""
        dims = list(self.space.sources.values())
        wanted = [order[c] for order, c in zip(self.space.orders.values(), cells, strict=True)]
        box: dict[Any, Any] = dict.fromkeys(self.variable.dims, 0)
        box |= {dim: slice(w.min(), w.max() + 1) for dim, w in zip(dims, wanted, strict=True)}
        time = [self.stamps.dim] if self.stamps.dim else []
        box |= dict.fromkeys(time, as_slice(steps))
        values = self._stored(box).transpose(*time, *dims).values
        values = values if time else np.broadcast_to(values, (len(steps), *values.shape))
        for axis, indices in enumerate(wanted, start=1):
            if len(indices) != values.shape[axis] or (np.diff(indices) != 1).any():
                values = values[(slice(None),) * axis + (as_slice(indices - indices.min()),)]
        values = values if values.dtype.kind == "f" else values.astype(np.float64)
        if self.missing:
            values = np.where(equal_to_any(values, self.missing), np.nan, values)
        for addend in self.addends:
            other = addend.read(steps, cells)
            values = np.hypot(values, other) if self.is_vector else values + other
        return values

    def sample_cells(self, steps: int, values: int = SAMPLE_VALUES) -> Cells:
        """The cells that hold about so many values in so many steps.

        They are spread over the grid if it is in memory, and are its middle if it is in a file.
        """
        sizes = list(self.space.sizes.values())
        cells = max(values // steps, _FEWEST_SAMPLED_CELLS)
        share = min(1.0, cells / math.prod(sizes)) ** (1 / max(len(sizes), 1))
        kept = [max(1, round(size * share)) for size in sizes]
        pairs = list(zip(kept, sizes, strict=True))
        if self.is_loaded:
            return [
                np.arange(n) * (size // n) + (size - (n - 1) * (size // n)) // 2
                for n, size in pairs
            ]
        return [np.arange(n) + (size - n) // 2 for n, size in pairs]


def marks_of(label: str, *attributes: Mapping[Any, Any]) -> str:
    """A file's name and attributes as one text."""
    pairs = [PurePath(label).name]
    for key, value in (item for mapping in attributes for item in mapping.items()):
        if not re.fullmatch(_UNTELLING_ATTRIBUTES, str(key).lower()):
            # A list of sources is a list of credits too.
            text = re.split(r"[,;]", str(value))[0] if key == "source" else str(value)[:2000]
            pairs.append(f"{key}={text}")
    return " ".join(pairs).replace("\n", " ").lower()


def is_preliminary_version(expver: np.ndarray) -> np.ndarray:
    """Which of ERA5's flat versions, as text or as numbers, are ERA5T's."""
    return np.isin(np.char.lstrip(expver.astype(str).ravel(), "0"), ("5", "5.0"))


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
    time_attributes = dataset[stamps.name].attrs if stamps.name in dataset.variables else {}
    marks = marks_of(label, dataset.attrs, variable.attrs, time_attributes)
    provider = provider_of(marks, space.spacing, is_reanalysis_depth(name, variable.attrs))
    versions = np.ones(1)
    if _EXPERIMENT in dataset.variables:
        versions = np.where(is_preliminary_version(dataset[_EXPERIMENT].values), _PRELIMINARY, 1)
    flags = np.zeros(len(stamps.days), bool)
    if PRELIMINARY_FLAG in dataset.coords and dataset[PRELIMINARY_FLAG].size == flags.size:
        flags |= dataset[PRELIMINARY_FLAG].values.ravel() == 1
    part = StoredVariable(label, name, variable, stamps, space, provider, marks, flags)
    operations = operations_in(str(dataset.attrs.get("history", "")), name)
    part = replace(part, operations=operations, missing=options.missing_numbers)
    if _EXPERIMENT in variable.dims:
        return _split_experiments(part, np.resize(versions, variable.sizes[_EXPERIMENT]))
    if versions.size in (1, flags.size):
        flags |= versions == _PRELIMINARY
    return [part]
