"""A spacecraft's likeness in body axes: a bus, a telescope along x, wings along y, a dish on z.

Its unit is the distance from the centre to the tip of a wing. No turn maps it onto itself.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from los_formation.wire.scene_messages import Array

_GOLD, _BLUE, _WHITE, _DARK = (
    (1, 0.76, 0.26),
    (0.2, 0.38, 0.92),
    (0.93, 0.94, 0.97),
    (0.3, 0.36, 0.5),
)
_BUS = 0.24  # half of its side
_WING_ROOT, _WING_HALF_WIDTH, _PANELS = 0.34, 0.21, 3
_NOSE = 0.5
_SIDES = 10
# Viewers do not light triangles that have their own colours, so the shading is painted on.
_LIGHT = np.array([0.35, 0.55, 0.76])
AXIS_LENGTH = 1.15

Face = tuple[Array, tuple[float, float, float]]  # its corners in order, and its colour


def _bus(half: float) -> Iterator[Array]:
    for axis, side in itertools.product(range(3), (-1, 1)):
        square = [(side, -1, -1), (side, 1, -1), (side, 1, 1), (side, -1, 1)]
        yield half * np.roll(square, axis, axis=1)


def _plate(half_width: float, start: float, end: float) -> Array:
    corners = [(-half_width, start), (half_width, start), (half_width, end), (-half_width, end)]
    return np.array([(x, y, 0.0) for x, y in corners])


def _ring(axis: int, along: float, radius: float) -> Array:
    angles = np.linspace(0.0, math.tau, _SIDES, endpoint=False)
    ring = np.stack([np.full(_SIDES, along), radius * np.cos(angles), radius * np.sin(angles)], 1)
    return np.roll(ring, axis, axis=1)


def _faces() -> Iterator[Face]:
    yield from ((square, _GOLD) for square in _bus(_BUS))
    width = (1 - _WING_ROOT) / _PANELS
    for side in (-1, 1):
        yield _plate(0.03, side * _BUS, side * _WING_ROOT), _WHITE
        for start in _WING_ROOT + width * np.arange(_PANELS):
            yield _plate(_WING_HALF_WIDTH, side * start, side * (start + 0.9 * width)), _BLUE
    base, mouth, rim = _ring(0, _BUS, 0.12), _ring(0, _NOSE, 0.15), _ring(2, 0.42, 0.2)
    yield mouth, _DARK
    for k in range(_SIDES):
        yield np.array([base[k - 1], base[k], mouth[k], mouth[k - 1]]), _WHITE
        yield np.array([(0.0, 0.0, _BUS), rim[k - 1], rim[k]]), _WHITE


def solid() -> tuple[Array, Array]:
    """The corners of its triangles, and a colour for each corner."""
    corners, colours = [], []
    for face, colour in _faces():
        normal = np.cross(face[1] - face[0], face[2] - face[0])
        shade = 0.4 + 0.6 * abs(normal @ _LIGHT) / np.linalg.norm(normal)
        for k in range(2, len(face)):
            corners += [face[0], face[k - 1], face[k]]
            colours += [(*(shade * part for part in colour), 1.0)] * 3
    return np.array(corners), np.array(colours)


def outline() -> Array:
    """The ends of its lines. It is a little larger than the solid, so that it shows around it."""
    loops = [face for face in _bus(_BUS + 0.04) if face[0, 2] == face[2, 2]]
    lines = list(zip(*loops, strict=True))
    loops += [_plate(_WING_HALF_WIDTH + 0.04, side * 0.3, side * 1.02) for side in (-1, 1)]
    loops += [_ring(0, _NOSE + 0.02, 0.18), _ring(2, 0.44, 0.23)]
    lines += [(loop[k - 1], loop[k]) for loop in loops for k in range(len(loop))]
    return np.array(lines).reshape(-1, 3)


def axes() -> tuple[Array, Array]:
    """The ends of the body axes, and their colours: x red, y green, z blue."""
    ends = np.array([end for axis in np.eye(3) for end in (0 * axis, AXIS_LENGTH * axis)])
    colours = np.array([(1.0, 0.25, 0.25, 1.0), (0.3, 0.9, 0.3, 1.0), (0.35, 0.55, 1.0, 1.0)])
    return ends, np.repeat(colours, 2, axis=0)
