"""Three-vectors and 3×3 matrices as values: no allocation when compiled, quick when not."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from los_formation.numeric.kernel import kernel

# `made(Vec3, (x, y, z))` is `Vec3(x, y, z)` in half the time, for the helpers that nodes call most.
made = tuple.__new__

Three = tuple[float, float, float]  # a Vec3, or its bare components


class Vec3(NamedTuple):
    x: float
    y: float
    z: float

    def __add__(self, other: Vec3) -> Vec3:  # type: ignore[override]
        return made(Vec3, (self.x + other.x, self.y + other.y, self.z + other.z))

    def __sub__(self, other: Vec3) -> Vec3:
        return made(Vec3, (self.x - other.x, self.y - other.y, self.z - other.z))

    def __neg__(self) -> Vec3:
        return made(Vec3, (-self.x, -self.y, -self.z))

    def __mul__(self, factor: float) -> Vec3:  # type: ignore[override]
        return made(Vec3, (factor * self.x, factor * self.y, factor * self.z))

    def __rmul__(self, factor: float) -> Vec3:  # type: ignore[override]
        return made(Vec3, (factor * self.x, factor * self.y, factor * self.z))


class Mat3(NamedTuple):
    """A matrix, by rows."""

    x: Vec3
    y: Vec3
    z: Vec3

    def __matmul__(self, vector: Three) -> Vec3:
        (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = self
        x, y, z = vector
        return made(
            Vec3, (xx * x + xy * y + xz * z, yx * x + yy * y + yz * z, zx * x + zy * y + zz * z)
        )


ZERO = Vec3(0.0, 0.0, 0.0)
UNKNOWN = Vec3(math.nan, math.nan, math.nan)
UNLIMITED = Vec3(math.inf, math.inf, math.inf)


def vec3(components: Iterable[float]) -> Vec3:
    return Vec3(*map(float, components))


def mat3(rows: Iterable[Iterable[float]]) -> Mat3:
    return Mat3(*map(vec3, rows))


@kernel
def dot(a: Vec3, b: Vec3) -> float:
    return a.x * b.x + a.y * b.y + a.z * b.z


@kernel
def cross(a: Vec3, b: Vec3) -> Vec3:
    return made(Vec3, (a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x))


@kernel
def squared(a: Vec3) -> float:
    return a.x * a.x + a.y * a.y + a.z * a.z


@kernel
def norm(a: Vec3) -> float:
    return math.sqrt(a.x * a.x + a.y * a.y + a.z * a.z)


@kernel
def reciprocal(value: float) -> float:
    """NaN for zero, where plain Python would raise and compiled code would not."""
    return 1.0 / value if value != 0.0 else math.nan


@kernel
def unit(a: Vec3) -> Vec3:
    x, y, z = a
    scale = reciprocal(math.sqrt(x * x + y * y + z * z))
    return made(Vec3, (scale * x, scale * y, scale * z))


@kernel
def angle_between(a: Vec3, b: Vec3) -> float:
    return math.atan2(norm(cross(a, b)), dot(a, b))


@kernel
def is_finite(a: Vec3) -> bool:
    return math.isfinite(a.x + a.y + a.z)


@kernel
def clip(value: float, limit: float) -> float:
    """NaN stays NaN, so that a limit never hides a broken law."""
    if value > limit:
        return limit
    return -limit if value < -limit else value


@kernel
def clip_axes(a: Vec3, limit: Vec3) -> Vec3:
    if abs(a.x) <= limit.x and abs(a.y) <= limit.y and abs(a.z) <= limit.z:
        return a
    return Vec3(clip(a.x, limit.x), clip(a.y, limit.y), clip(a.z, limit.z))


@kernel
def inverse(m: Mat3) -> Mat3:
    a, b, c = cross(m.y, m.z), cross(m.z, m.x), cross(m.x, m.y)
    scale = reciprocal(dot(m.x, a))
    return Mat3(
        scale * Vec3(a.x, b.x, c.x), scale * Vec3(a.y, b.y, c.y), scale * Vec3(a.z, b.z, c.z)
    )


@kernel
def vector_at(values: list[float], start: int) -> Vec3:
    return Vec3(values[start], values[start + 1], values[start + 2])


@kernel
def put_vector(values: list[float], start: int, a: Vec3) -> None:
    values[start] = a.x
    values[start + 1] = a.y
    values[start + 2] = a.z
