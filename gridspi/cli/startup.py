"""What the command does for its own process to be quicker, and a library may not do to others'."""

import atexit
import ctypes
import gc
import platform
import sys
from typing import Any

# glibc's M_ARENA_MAX, M_MMAP_THRESHOLD and M_TRIM_THRESHOLD.
_MALLOC_SETTINGS = {-8: 1, -3: 2**25, -1: 2**29}


class _OnceImported:
    """xarray's record of a kind of array, of which none exists until its module is imported."""

    def __init__(self, record_class: Any, name: str, module: str) -> None:
        self._record_class, self._name, self._module = record_class, name, module
        self._record: Any = None

    def __getattr__(self, attribute: str) -> Any:
        if attribute == "type" and self._module not in sys.modules:
            return ()
        if self._record is None:
            self._record = self._record_class(self._name)
        return getattr(self._record, attribute)


def spare_array_libraries() -> None:
    """Keep xarray from importing dask.array and pint only to see that an array is neither's.

    That takes a quarter of a national run. With an xarray that is built otherwise, it does nothing.
    """
    from xarray.namedarray import pycompat

    records = getattr(pycompat, "_cached_duck_array_modules", None)
    record_class = getattr(pycompat, "DuckArrayModule", None)
    if isinstance(records, dict) and record_class is not None:
        for name, module in (("dask", "dask.array"), ("pint", "pint")):
            records.setdefault(name, _OnceImported(record_class, name, module))


def collect_garbage_rarely() -> None:
    """Collecting over the libraries' objects, as they load and at exit, takes a second."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def reuse_memory() -> None:
    """Have a tile use the memory that the last one freed. New pages cost a sixth of a run."""
    if sys.platform == "linux" and platform.libc_ver()[0] == "glibc":
        for setting, value in _MALLOC_SETTINGS.items():
            ctypes.CDLL(None).mallopt(setting, value)
