"""Arrays that xarray can index without reading them."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from xarray.backends import BackendArray
from xarray.core import indexing


def as_slice(indices: np.ndarray) -> Any:
    """Evenly spaced indices as a slice, which the file libraries read far faster."""
    steps = np.diff(indices)
    if steps.size and (steps[0] < 1 or (steps != steps[0]).any()):
        return indices
    return slice(int(indices[0]), int(indices[-1]) + 1, int(steps[0]) if steps.size else 1)


class LazyArray(BackendArray, ABC):
    """A subclass sets `shape` and `dtype`, and reads what is asked for."""

    shape: tuple[int, ...]
    dtype: np.dtype[Any]

    @abstractmethod
    def read(self, indices: list[np.ndarray]) -> np.ndarray:
        """The values at every combination of the indices, of which each axis has one or more."""

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._at)

    def _at(self, key: tuple[Any, ...]) -> np.ndarray:
        chosen = [np.arange(size)[part] for size, part in zip(self.shape, key, strict=True)]
        shape = [len(indices) for indices in chosen if np.ndim(indices)]
        if 0 in shape:
            return np.empty(shape, self.dtype)
        return self.read(list(map(np.atleast_1d, chosen))).reshape(shape)
