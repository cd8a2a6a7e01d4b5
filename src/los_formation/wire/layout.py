"""A message whose names and list lengths are fixed for a run, as one `struct` in ROS 2's CDR.

rclpy builds a Python object for every nested message, which would take most of a lockstep step.
A layout instead moves a record's numbers to and from bytes in one call. Its fields must be added
in the order of the .msg file; the tests compare every layout with rclpy's own serialiser.
"""

import math
import struct
from collections.abc import Callable, Sequence
from typing import Any

from los_formation.physics.clock import Clock, time_at

_LITTLE_ENDIAN_CDR = b"\0\1"
_PREAMBLE = 4  # bytes, which do not count towards alignment
_STAMP = struct.Struct("<iI")
_NANOSECONDS = 10**9

Values = list[Any]


class BadMessage(ValueError):
    pass


class OtherShape(BadMessage):
    """Its names, lengths or flags are not this layout's, though it may be a good message."""


def stamp_of(time: float) -> tuple[int, int]:
    return divmod(round(max(time, 0.0) * _NANOSECONDS), _NANOSECONDS)


def step_at(seconds: int, nanoseconds: int, clock: Clock) -> int:
    return round((seconds + nanoseconds / _NANOSECONDS) / clock.step)


def step_of(data: bytes, clock: Clock) -> int:
    """That of the header with which a serialised message starts."""
    if len(data) < _PREAMBLE + _STAMP.size or not data.startswith(_LITTLE_ENDIAN_CDR):
        raise BadMessage("it is not little-endian CDR")
    seconds, nanoseconds = _STAMP.unpack_from(data, _PREAMBLE)
    return step_at(seconds, nanoseconds, clock)


def checked(value: Any, is_unit: bool = False) -> Any:
    size = math.hypot(*value)
    if not size < math.inf:
        raise BadMessage("a number is not finite")
    if is_unit and not 0.99 < size < 1.01:
        raise BadMessage("a direction or quaternion is not of unit length")
    return value


class Layout:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._codes, self._size = "<2s2x", 0
        self._values: Values = [_LITTLE_ENDIAN_CDR]
        self._fixed = [0]  # the values that every message of this shape has
        self._writers: list[Callable[[Values], None]] = []
        self._readers: list[Callable[[Sequence[Any]], None]] = []
        self._struct = struct.Struct(self._codes)

    def encode(self) -> bytes:
        values = self._values
        for write in self._writers:
            write(values)
        return self._struct.pack(*values)

    def decode(self, data: bytes) -> None:
        """Into the records. After a BadMessage, they may hold a part of it."""
        if len(data) < self._struct.size:
            raise OtherShape("it is too short")
        values, expected = self._struct.unpack_from(data), self._values
        for index in self._fixed:
            if values[index] != expected[index]:
                raise OtherShape("its names or lengths are not those of this scenario")
        for read in self._readers:
            read(values)

    def _add(self, code: str, values: Sequence[Any]) -> slice:
        width = struct.calcsize(f"<{code}")
        alignment = 1 if code.endswith("s") or not values else width
        padding = -self._size % alignment
        self._codes += "x" * padding + code * len(values)
        self._size += padding + width * len(values)
        self._struct = struct.Struct(self._codes)
        self._values += values
        return slice(len(self._values) - len(values), len(self._values))

    def fixed(self, code: str, *values: Any) -> None:
        """Values that never change, and that a message must have in order to be read."""
        span = self._add(code, values)
        self._fixed += range(span.start, span.stop)

    def length(self, count: int) -> None:
        self.fixed("I", count)

    def text(self, text: str) -> None:
        encoded = text.encode() + b"\0"
        self.length(len(encoded))
        self.fixed(f"{len(encoded)}s", encoded)

    def zeros(self, count: int) -> None:
        """Numbers that mean nothing here."""
        self._add("d", [0.0] * count)

    def field(
        self,
        code: str,
        count: int,
        get: Callable[[], Sequence[Any]],
        put: Callable[[Sequence[Any]], None] | None = None,
    ) -> None:
        span = self._add(code, [0] * count)
        if count:
            self._writers.append(lambda values: values.__setitem__(span, get()))
        if count and put:
            self._readers.append(lambda values: put(values[span]))

    def stamp(self, record: Any, name: str) -> None:
        """A time in s. It is read back as the nearest step's, exactly as the sender had it."""
        start, clock = self._add("i", (0, 0)).start, self._clock

        def write(values: Values) -> None:
            values[start], values[start + 1] = stamp_of(getattr(record, name))

        def read(values: Sequence[Any]) -> None:
            setattr(record, name, time_at(clock, step_at(values[start], values[start + 1], clock)))

        self._writers.append(write)
        self._readers.append(read)

    def vector(self, record: Any, name: str, *, flagged: bool = False, unit: bool = False) -> None:
        """A Vec3 or a Quat. If flagged, a bool comes first, which is false where it is NaN."""
        kind = type(getattr(record, name))
        unknown = kind(*[math.nan] * len(kind._fields))
        flag = self._add("?", [False] * flagged).start
        span = self._add("d", unknown)

        def write(values: Values) -> None:
            value = values[span] = getattr(record, name)
            if flagged:
                values[flag] = value[0] == value[0]

        def read(values: Sequence[Any]) -> None:
            is_known = not flagged or values[flag]
            value = tuple.__new__(kind, checked(values[span], unit)) if is_known else unknown
            setattr(record, name, value)

        self._writers.append(write)
        self._readers.append(read)

    def after_reading(self, action: Callable[[], None]) -> None:
        self._readers.append(lambda values: action())
