"""Compiled kernels on disk, in numba's cache folder.

numba's own entries watch only the kernel's file, so they outlive a change to anything that it calls, and a
damaged one raises. These are named by the kernel's fingerprint and carry a checksum.
"""

import contextlib
import hashlib
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

from roadroute.steiner.compilation import NotCachedError, cached_only_call
from roadroute.steiner.jit.fingerprint import digest, fingerprint

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(FunctionCache):  # type: ignore[misc]
    """A cache that cannot be read or written costs a compilation, and never the answer."""

    def __init__(self, function: Callable[..., Any], options: object) -> None:
        super().__init__(function)
        self._cache_file = _Entries(Path(self.cache_path), function, options)

    def load_overload(self, sig: object, target_context: object) -> object:
        loaded = None
        with contextlib.suppress(Exception):  # unpickling can raise anything
            loaded = super().load_overload(sig, target_context)
        if loaded is None and cached_only_call.get():
            raise NotCachedError(sig, Path(self.cache_path))
        return loaded

    def save_overload(self, sig: object, data: object) -> None:
        with contextlib.suppress(Exception):  # the disk, or a numba that saves in another way
            super().save_overload(sig, data)


class _Entries:
    """One kernel's files, one for each signature: module.function.python.version.signature.nbc."""

    def __init__(self, folder: Path, function: Callable[..., Any], options: object) -> None:
        self._folder = folder
        self._function = function
        self._source = Path(function.__code__.co_filename)
        self._compiler = f"{numba.__version__} {np.__version__} {options}"
        self._prefix = f"{self._source.stem}.{function.__name__}.{sys.implementation.cache_tag}."

    def load(self, key: tuple[Any, ...]) -> object:
        content = self._path(key).read_bytes()
        checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        return pickle.loads(payload) if hashlib.sha256(payload).digest() == checksum else None

    def save(self, key: tuple[Any, ...], compiled: object) -> None:
        # The checksum also catches a write that is cut short, or crosses that of another process.
        path, payload = self._path(key), dumps(compiled)
        path.write_bytes(hashlib.sha256(payload).digest() + payload)
        current = path.name.rsplit(".", 2)[0]
        for entry in self._folder.glob("*.*.nb[ic]"):
            if not entry.name.startswith(current) and self._outdated(entry.name):
                entry.unlink(missing_ok=True)

    def _path(self, key: tuple[Any, ...]) -> Path:
        signature, processor, *_ = key
        version = digest(f"{self._compiler} {fingerprint(self._function)}")
        return self._folder / f"{self._prefix}{version}.{digest(f'{_layout(signature)} {processor}')}.nbc"

    def _outdated(self, entry: str) -> bool:
        """Whether it is another version of this kernel, or of a function or module that is gone."""
        module, function, *_ = entry.split(".")
        if module == self._source.stem:
            return entry.startswith(self._prefix) or function not in self._function.__globals__
        return self._source.exists() and not self._source.with_stem(module).exists()


def _layout(kind: Any) -> str:
    """The types of the arguments. numba's name for a named tuple leaves out its module and its fields."""
    parts = kind if isinstance(kind, tuple) else getattr(kind, "types", None)
    if parts is None:
        return str(kind)
    return f"{getattr(kind, 'instance_class', '')}{getattr(kind, 'fields', '')}{[*map(_layout, parts)]}"
