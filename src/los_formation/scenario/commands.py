"""Turns the command keys of a craft or an edge into expressions."""

from collections.abc import Iterator
from contextlib import contextmanager

import voluptuous as vol

from los_formation.geometry.quaternion import IDENTITY
from los_formation.notation import expression as ex
from los_formation.notation.expression import Expression
from los_formation.physics.orbit import Elements
from los_formation.scenario.model import CommandSpec, Values
from los_formation.scenario.placement import path_of

LEVEL = tuple(map(ex.constant, IDENTITY))


@contextmanager
def under(*keys: str | int) -> Iterator[None]:
    """A fault found inside belongs to this key."""
    try:
        yield
    except vol.Invalid as error:
        error.prepend(list(keys))
        raise


def read_command(values: Values, orbit: Elements | None) -> CommandSpec:
    attitude, rate = values["attitude"], values["rate"] or values["rate_in_base"]
    changes = values.get("changes", ())
    if values["rate"] and values["rate_in_base"]:
        raise vol.Invalid("give rate or rate_in_base, not both", ["rate_in_base"])
    if rate:
        attitude = attitude or LEVEL
        if changes or not all(part.is_constant for part in attitude):
            raise vol.Invalid(
                "with a commanded rate, the attitude is only the start, and may not change",
                ["changes" if changes else "attitude"],
            )
    for index, change in enumerate(changes):
        with under("changes", index):
            if index and change["at"] < changes[index - 1]["at"]:
                raise vol.Invalid("list the changes in order of time", ["at"])
            attitude = _blended(attitude, change["attitude"], change["at"], change["over"])
    with under("position"):
        position = values["position"] and path_of(values["position"], orbit)
    return CommandSpec(
        attitude, rate, bool(values["rate_in_base"]), position, values.get("direction")
    )


def _blended(
    old: tuple[Expression, ...], new: tuple[Expression, ...], start: float, duration: float
) -> tuple[Expression, ...]:
    """Exactly `old` until the start, then `new`, with no jump in rate or acceleration."""
    try:
        agreement = sum(a.at(start) * b.at(start) for a, b in zip(old, new, strict=True))
    except (ArithmeticError, ValueError) as error:
        raise vol.Invalid(f"the command has no value at t = {start:g} s") from error
    short_way = 1.0 if agreement >= 0 else -1.0
    elapsed = ex.T - start
    x = ex.select(
        elapsed - duration, ex.constant(1), ex.select(elapsed, elapsed, LEVEL[0]) / duration
    )
    share = x * x * x * (10.0 + x * (6.0 * x - 15.0))
    mixed = ex.direction_of(
        tuple(a * (1.0 - share) + b * share * short_way for a, b in zip(old, new, strict=True))
    )
    return tuple(ex.select(-elapsed, a, b) for a, b in zip(old, mixed, strict=True))
