"""Marks the functions that the embedded engine may compile.

A kernel is plain Python and runs as it stands; marking it imports no compiler. It may use floats,
ints, bools, `Vec3`, `Mat3`, `Quat`, `math`, other kernels, and the fields of records. A record is
a dataclass whose fields are of those types, records, lists of floats or of records, or kernels.
A kernel neither makes records nor resizes lists. docs/architecture.md has the reasons.
"""

from collections.abc import Callable
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])

KERNELS: list[Callable[..., Any]] = []

# For a field of record type that no kernel will read.
UNUSED: Any = None


def kernel(function: _Function) -> _Function:
    KERNELS.append(function)
    return function
