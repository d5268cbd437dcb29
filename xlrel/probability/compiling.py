"""Compiling plain functions with numba, and keeping the result on disk."""

import hashlib
import inspect
from collections.abc import Callable, Container, Iterable
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from numba import njit
from numba.extending import register_jitable

# They allocate nothing, and counting references to their arrays would take most of their time.
OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}


def compiled(
    kernels: Iterable[Any],
    parts: Iterable[Callable[..., Any]],
    sources: Iterable[ModuleType],
    inlined: Container[Callable[..., Any]] = (),
) -> list[Any]:
    """The `kernels`, which may call the `parts`. `sources` are the modules that they rest on.

    A call copies every field of every array that it is handed, unless its part is `inlined`.
    """
    for part in parts:
        register_jitable(forceinline=part in inlined, **OPTIONS)(part)
    # The disk cache watches only a kernel's own file, and fails on an entry whose types have since
    # moved. Its files are named after the functions, so the names carry the version of the sources.
    digest = hashlib.sha256()
    for module in sources:
        digest.update(module.__name__.encode() + Path(inspect.getfile(module)).read_bytes())
    found = []
    for kernel in kernels:
        twin = FunctionType(kernel.__code__, kernel.__globals__, None, kernel.__defaults__)
        twin.__qualname__ = f"{kernel.__name__}_{digest.hexdigest()[:8]}"
        found.append(njit(cache=True, nogil=True, **OPTIONS)(twin))
    return found
