"""Lets many variants of one document be read without reading again what they share.

A variant shares every node that is off the paths of its changes, and trees are read-only, so
the very same node gives the same value.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

Read = Callable[[Any], Any]


class Memory:
    """It learns from the first document only, and so does not grow."""

    def __init__(self) -> None:
        # The reader and the node are kept, so that their ids stay theirs.
        self._known: dict[tuple[int, int], tuple[Any, Read, Any]] = {}
        self._is_learning = True

    @contextmanager
    def in_use(self) -> Iterator[None]:
        token = _IN_USE.set(self)
        try:
            yield
        finally:
            _IN_USE.reset(token)
            self._is_learning = False

    def value(self, read: Read, node: Any) -> Any:
        if known := self._known.get((id(read), id(node))):
            return known[0]
        value = read(node)
        if self._is_learning:
            self._known[id(read), id(node)] = value, read, node
        return value


_IN_USE: ContextVar[Memory | None] = ContextVar("memory", default=None)


def recalled(read: Read, node: Any) -> Any:
    """`read(node)`, from the memory in use if there is one."""
    memory = _IN_USE.get()
    return read(node) if memory is None else memory.value(read, node)
