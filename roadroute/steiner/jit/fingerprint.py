"""A digest of all that goes into a compiled kernel, from whichever file.

It is taken from the loaded code and not from the files, which an upgrade may have replaced since. So
neither a comment nor a function that the kernel does not reach changes it.
"""

import hashlib
import inspect
from collections.abc import Callable, Iterator, Sequence
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np


def fingerprint(kernel: Callable[..., Any]) -> str:
    """Differs when the kernel does, or any function, constant or class of its package that it reaches."""
    return digest("\n".join(_Reach(kernel.__module__).describe(kernel, ())))


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


class _Reach:
    def __init__(self, module: str) -> None:
        self._package = module.partition(".")[0]
        self._seen: set[object] = set()

    def describe(self, value: Any, names: Sequence[str]) -> Iterator[str]:
        """``names`` are those in the code that uses the value, and so all the attributes it can read."""
        yield type(value).__name__
        if isinstance(value, np.ndarray):
            yield f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
        elif isinstance(value, tuple | list):
            yield f"{len(value)} {getattr(value, '_fields', '')}"
            for item in value:
                yield from self.describe(item, names)
        elif isinstance(value, frozenset):
            yield from sorted(map(repr, value))
        elif isinstance(value, CodeType):
            yield f"{value.co_code.hex()} {value.co_names} {value.co_varnames} {value.co_argcount}"
            yield from self.describe(value.co_consts, ())
        elif isinstance(value, ModuleType) or (callable(value) and hasattr(value, "__name__")):
            yield from self._named(inspect.unwrap(value) if callable(value) else value, names)
        else:
            yield repr(value)

    def _named(self, value: Any, names: Sequence[str]) -> Iterator[str]:
        module = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None) or ""
        yield f"{module} {value.__name__}"
        visit = (id(value), () if isinstance(value, FunctionType) else tuple(names))
        if module.partition(".")[0] != self._package or visit in self._seen:
            return
        self._seen.add(visit)
        if isinstance(value, FunctionType):
            names, scope = _names(value.__code__), value.__globals__
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            parts = [value.__code__, value.__defaults__, list((value.__kwdefaults__ or {}).items()), cells]
        else:  # a module, an enumeration or a named tuple
            scope = vars(value)
            parts = [scope.get("_fields"), list(scope.get("_field_defaults", {}).items())]
        yield from self.describe([parts, [(name, scope[name]) for name in names if name in scope]], names)


def _names(code: CodeType) -> list[str]:
    inner = [
        name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names(constant)
    ]
    return [*code.co_names, *inner]
