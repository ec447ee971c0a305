"""Arrays kept on disk in patches, a file to each, which any process can write or read.

A file holds its patch of each array in turn, then notes as JSON, then the notes' length. It gets
its name only when it is complete. A blank patch holds the notes alone.
"""

import itertools
import json
import math
import uuid
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...results.netcdf import Spec

Window = dict[str, slice]

_TRAILER = 8


@dataclass(frozen=True, eq=False)
class PatchStore:
    """`shape` is a patch's length along the dimensions that are cut, and `sizes` the whole.

    Every array has those dimensions.
    """

    folder: Path
    specs: Mapping[Any, Spec]
    shape: Mapping[str, int]
    sizes: Mapping[str, int]

    @property
    def _counts(self) -> list[int]:
        return [math.ceil(self.sizes[dim] / length) for dim, length in self.shape.items()]

    def __len__(self) -> int:
        return math.prod(self._counts)

    def _path(self, number: int) -> Path:
        return self.folder / f"{number}.patch"

    def window(self, number: int) -> Window:
        """Where a patch lies."""
        places = np.unravel_index(number, self._counts) if self.shape else ()
        return {
            dim: slice(int(place) * length, min((int(place) + 1) * length, self.sizes[dim]))
            for (dim, length), place in zip(self.shape.items(), places, strict=True)
        }

    def _shape_in(self, key: Hashable, window: Window) -> tuple[int, ...]:
        sizes = self.specs[key].sizes
        return tuple(window[d].stop - window[d].start if d in window else sizes[d] for d in sizes)

    def _offset(self, key: Hashable | None, window: Window) -> int:
        before = itertools.takewhile(lambda other: other != key, self.specs)
        return sum(
            math.prod(self._shape_in(k, window)) * self.specs[k].dtype.itemsize for k in before
        )

    @property
    def total_bytes(self) -> int:
        """The size on disk if no patch is blank."""
        return self._offset(None, {})

    def write(self, number: int, arrays: Mapping[Any, np.ndarray], notes: dict[str, Any]) -> None:
        """Store a patch of every array, or of none for a blank one."""
        text = json.dumps(notes).encode()
        # A task may run twice at once, when its first worker was wrongly given up for dead.
        unfinished = self.folder / f"{number}.{uuid.uuid4().hex}.unfinished"
        try:
            with unfinished.open("wb") as file:
                for key, spec in self.specs.items() if arrays else ():
                    file.write(np.ascontiguousarray(arrays[key], spec.dtype).data)
                file.write(text + len(text).to_bytes(_TRAILER, "little"))
            unfinished.replace(self._path(number))
        finally:
            unfinished.unlink(missing_ok=True)

    def notes(self, number: int) -> dict[str, Any] | None:
        """A patch's notes, or None unless it is whole."""
        try:
            with self._path(number).open("rb") as file:
                file.seek(-_TRAILER, 2)
                length = int.from_bytes(file.read(), "little")
                if file.seek(-_TRAILER - length, 2) in (0, self._offset(None, self.window(number))):
                    return dict(json.loads(file.read(length)))
        except (OSError, ValueError):
            pass
        return None

    def read(self, key: Hashable, window: Window, blank: Any = np.nan) -> np.ndarray:
        """A window on an array. Blank patches take `blank`, broadcast along the cut dimensions."""
        spec = self.specs[key]
        wanted = {dim: window.get(dim, slice(0, spec.sizes[dim])) for dim in spec.dims}
        result = np.empty(self._shape_in(key, wanted), spec.dtype)
        places = [
            range(wanted[dim].start // length, math.ceil(wanted[dim].stop / length))
            for dim, length in self.shape.items()
        ]
        for place in itertools.product(*places):
            number = int(np.ravel_multi_index(place, self._counts)) if place else 0
            patch = self.window(number)
            source, target = [], []
            for dim, ours in wanted.items():
                theirs = patch.get(dim, slice(0, spec.sizes[dim]))
                start, stop = max(ours.start, theirs.start), min(ours.stop, theirs.stop)
                source.append(slice(start - theirs.start, stop - theirs.start))
                target.append(slice(start - ours.start, stop - ours.start))
            result[tuple(target)] = self._read_patch(number, key, patch, tuple(source), blank)
        return result

    def _read_patch(
        self, number: int, key: Hashable, patch: Window, slices: Any, blank: Any
    ) -> Any:
        with self._path(number).open("rb") as file:
            end = file.seek(-_TRAILER, 2)
            if int.from_bytes(file.read(), "little") == end:
                return blank
            shape, offset = self._shape_in(key, patch), self._offset(key, patch)
            if shape and slices[1:] == tuple(slice(0, size) for size in shape[1:]):
                # Reading whole rows costs less than the page faults of mapping them.
                rows = np.empty(
                    (slices[0].stop - slices[0].start, *shape[1:]), self.specs[key].dtype
                )
                file.seek(offset + slices[0].start * rows[0].nbytes)
                file.readinto(rows.data)
                return rows
            flat = np.memmap(file, self.specs[key].dtype, "r", offset, math.prod(shape))
        return flat.reshape(shape)[slices]
