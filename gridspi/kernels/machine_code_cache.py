"""Compiled kernels on disk. Whatever is wrong with the cache costs only the time to compile.

Numba's own numbers its files in an index, so two processes that compile at once, for different
types or processors, can leave each other's code under a key. Here the key names the file.
"""

import hashlib
import pickle
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

_DIGEST_BYTES = 32


class MachineCodeCache(FunctionCache):
    """A file for each version of the sources, signature and processor, with a checksum."""

    def __init__(self, function: Any, version: str) -> None:
        super().__init__(function)
        self._version = version

    def _path(self, signature: Any, codegen: Any) -> Path:
        key = repr((self._version, numba.__version__, str(signature), codegen.magic_tuple()))
        name = f"{self._impl.filename_base}.{hashlib.sha256(key.encode()).hexdigest()[:20]}.nbc"
        return Path(self.cache_path, name)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would first import its whole library of functions, which only compiling needs.
        try:
            stored = self._path(sig, target_context.codegen()).read_bytes()
        except OSError:
            return None
        checksum, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
        if checksum != hashlib.sha256(content).digest():
            return None
        return self._impl.rebuild(target_context, pickle.loads(content))

    def save_overload(self, sig: Any, data: Any) -> None:
        if not self._impl.check_cachable(data):
            return
        content, path = dumps(self._impl.reduce(data)), self._path(sig, data.codegen)
        draft = path.with_suffix(f".{uuid.uuid4().hex}.tmp")
        with suppress(OSError):
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(hashlib.sha256(content).digest() + content)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
