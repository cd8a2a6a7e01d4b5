"""How a record lies in memory: 8-byte words, in the order of its fields."""

import dataclasses
import functools
import typing
from typing import Any, NamedTuple

WORD_BYTES = 8


class Slot(NamedTuple):
    annotation: Any
    offset: int  # words


def is_value_tuple(annotation: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, tuple)


@functools.cache
def members(value_tuple: type) -> list[Any]:
    return list(typing.get_type_hints(value_tuple).values())


@functools.cache
def words_in(annotation: Any) -> int:
    """Value tuples lie in place. Records, lists and kernels are pointers."""
    return sum(map(words_in, members(annotation))) if is_value_tuple(annotation) else 1


@functools.cache
def slots(record: type) -> dict[str, Slot]:
    annotations = typing.get_type_hints(record)
    found, offset = {}, 0
    for field in dataclasses.fields(record):
        found[field.name] = Slot(annotations[field.name], offset)
        offset += words_in(annotations[field.name])
    return found
