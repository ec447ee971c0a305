"""Numba's options, in one place."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import codegen, config, event

from .machine_code_cache import MachineCodeCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Threads come from dask alone: parallel=True can abort under dask's threads.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
# Kernels allocate nothing, and counting references to their arrays would cost in every loop.
_OPTIONS["_nrt"] = False


def _source_digest() -> str:
    folder = Path(__file__).parent
    sources = sorted([*folder.rglob("*.py"), *folder.rglob("*.json")])
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:10]


DIGEST = _source_digest()
_CHOSEN = getattr(config, "CPU_FEATURES", None)
_FEATURES = codegen.get_host_cpu_features() if _CHOSEN is None else _CHOSEN
HAS_MASK_REGISTERS = "+avx512f" in _FEATURES


def kernel(function: Function) -> Function:
    """Compile on first call from Python, and keep the machine code on disk if possible."""
    compiled = numba.njit(**_OPTIONS)(function)
    # A changed callee in another file changes the code too, so all the sources are its version.
    with suppress(RuntimeError, OSError):  # no cache folder can be written
        compiled._cache = MachineCodeCache(function, DIGEST)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """Compile into the kernels that call it. It cannot be called from Python."""
    options = {"forceinline": True, "no_cpython_wrapper": True, **_OPTIONS}
    return cast(Function, numba.njit(**options)(function))


def intrinsic(definition: Callable[..., Any]) -> Callable[..., Any]:
    """Emit LLVM code in place. Callers leave out the definition's first argument."""
    return numba.extending.intrinsic(definition)


@contextmanager
def on_first_compile(callback: Callable[[], None]) -> Iterator[None]:
    """Call back once if any thread compiles, and not if all comes from the cache."""
    pending = [callback]

    class Listener(event.Listener):
        def on_start(self, _: object) -> None:
            while pending:
                pending.pop()()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
