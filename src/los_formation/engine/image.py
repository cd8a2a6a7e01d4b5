"""A copy of a graph of records in one block of memory, for compiled kernels to work on."""

import functools
import typing
from collections import deque
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from los_formation.engine.layout import WORD_BYTES, is_value_tuple, members, slots, words_in


class Image:
    """What two records share in Python, they share here. A list is its length, then its items."""

    def __init__(self, root: object, address_of: Callable[[Callable[..., Any]], int]) -> None:
        packer = _Packer(address_of)
        packer.pack(root)
        self._root = root  # keeps the ids in _offsets alive
        self._offsets = packer.offsets
        self._floats = np.array(packer.words, dtype=np.float64)
        self._integers = self._floats.view(np.int64)
        self.address: int = self._floats.ctypes.data
        self._integers[list(packer.integers)] = list(packer.integers.values())
        self._integers[list(packer.pointers)] = [
            self.address + WORD_BYTES * self._offsets[target] for target in packer.pointers.values()
        ]

    def floats(self, values: list[float]) -> NDArray[np.float64]:
        """A live view of a list."""
        start = self._offsets[id(values)] + 1
        return self._floats[start : start + len(values)]

    def pull(self, record: object) -> None:
        """Bring a record's plain numbers back to Python."""
        for name, memory, index, kind in self._numbers(record):
            setattr(record, name, kind(memory[index]))

    def follower(self, roots: Iterable[object], only: str | None = None) -> Callable[[], None]:
        """What brings these records back to Python whole, with all that they lead to.

        With `only`, it brings back just that field of each.
        """
        floats, integers = self._floats.data, self._integers.data
        fields: list[tuple[object, str, _Reader]] = []
        lists: list[tuple[list[float], NDArray[np.float64]]] = []
        waiting: list[Any] = list(roots)
        seen = set()
        while waiting:
            item = waiting.pop()
            if item is None or id(item) in seen:
                continue
            seen.add(id(item))
            if isinstance(item, list):
                if item and isinstance(item[0], float | int):
                    lists.append((item, self.floats(item)))
                else:
                    waiting += item
                continue
            for name, (kind, offset) in slots(item.__class__).items():
                if only not in (None, name) or typing.get_origin(kind) is Callable:
                    continue
                if kind in (float, int, bool) or is_value_tuple(kind):
                    word = self._offsets[id(item)] + offset
                    fields.append((item, name, _reader(kind, word, floats, integers)))
                else:
                    waiting.append(getattr(item, name))

        def follow() -> None:
            for record, name, read in fields:
                setattr(record, name, read())
            for values, view in lists:
                values[:] = view.tolist()

        return follow

    def push(self, record: object) -> None:
        for name, memory, index, _ in self._numbers(record):
            memory[index] = getattr(record, name)

    def _numbers(self, record: Any) -> list[tuple[str, NDArray[Any], int, type]]:
        start = self._offsets[id(record)]
        return [
            (name, self._floats if kind is float else self._integers, start + offset, kind)
            for name, (kind, offset) in slots(record.__class__).items()
            if kind in (float, int, bool)
        ]


_Reader = Callable[[], Any]


def _reader(kind: Any, word: int, floats: memoryview, integers: memoryview) -> _Reader:
    if not is_value_tuple(kind):
        memory = floats if kind is float else integers
        return lambda: kind(memory[word])
    if members(kind) == [float] * words_in(kind):
        return functools.partial(tuple.__new__, kind, floats[word : word + words_in(kind)])
    readers = []
    for member in members(kind):
        readers.append(_reader(member, word, floats, integers))
        word += words_in(member)
    return lambda: kind(*[read() for read in readers])


class _Packer:
    def __init__(self, address_of: Callable[[Callable[..., Any]], int]) -> None:
        self.words: list[float] = []
        self.integers: dict[int, int] = {}  # by word
        self.pointers: dict[int, int] = {}  # the id of the target, by word
        self.offsets: dict[int, int] = {}  # by id
        self._waiting: deque[Any] = deque()
        self._address_of = address_of

    def pack(self, root: object) -> None:
        self._waiting.append(root)
        while self._waiting:
            item = self._waiting.pop()
            if id(item) in self.offsets:
                continue
            self.offsets[id(item)] = len(self.words)
            if isinstance(item, list):
                self._list(item)
            else:
                for name, write in _writers(item.__class__):
                    write(self, getattr(item, name))

    def _list(self, items: list[Any]) -> None:
        self.integer(len(items))
        if items and isinstance(items[0], float | int):
            self.words.extend(items)
        else:
            for item in items:
                self.pointer(item)

    def number(self, value: float) -> None:
        self.words.append(value)

    def numbers(self, values: tuple[float, ...]) -> None:
        self.words.extend(values)

    def integer(self, value: int) -> None:
        self.integers[len(self.words)] = int(value)
        self.words.append(0.0)

    def function(self, kernel: Callable[..., Any]) -> None:
        self.integer(self._address_of(kernel))

    def pointer(self, target: object) -> None:
        if target is not None:
            self.pointers[len(self.words)] = id(target)
            self._waiting.append(target)
        self.words.append(0.0)


_Writer = Callable[[_Packer, Any], None]


@functools.cache
def _writers(record: type) -> list[tuple[str, _Writer]]:
    return [(name, _writer(slot.annotation)) for name, slot in slots(record).items()]


def _writer(annotation: Any) -> _Writer:
    if annotation is float:
        return _Packer.number
    if annotation in (int, bool):
        return _Packer.integer
    if typing.get_origin(annotation) is Callable:
        return _Packer.function
    if not is_value_tuple(annotation):
        return _Packer.pointer
    if members(annotation) == [float] * words_in(annotation):
        return _Packer.numbers
    writers = [_writer(member) for member in members(annotation)]

    def write_members(packer: _Packer, values: tuple[Any, ...]) -> None:
        for write, value in zip(writers, values, strict=True):
            write(packer, value)

    return write_members
