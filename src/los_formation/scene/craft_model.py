"""The spacecraft that is drawn: a bus, two solar wings along y, and a telescope along +x.

In body axes, and in units of half its wingspan. RViz, the replay and the figures all draw it.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

Point = tuple[float, float, float]
Corners = tuple[Point, ...]

AXIS_LENGTH = 1.25
NAME_HEIGHT = 0.8  # above its centre, on the screen
BUS = 0.3  # half its side
_GOLD, _BLUE, _SILVER, _LENS = (255, 194, 66), (58, 104, 196), (214, 220, 230), (30, 36, 52)
_WING_SECTIONS = ((0.36, 0.66), (0.69, 1.0))  # from and to, along y
_WING_HALF_WIDTH = 0.27
_TELESCOPE_END, _TELESCOPE_SIDES = 0.62, 6


class Face(NamedTuple):
    corners: Corners
    colour: tuple[int, int, int]


def _bus() -> Iterator[Corners]:
    square = ((-BUS, -BUS), (BUS, -BUS), (BUS, BUS), (-BUS, BUS))
    for side in (-BUS, BUS):
        yield tuple((side, a, b) for a, b in square)
        yield tuple((a, side, b) for a, b in square)
        yield tuple((a, b, side) for a, b in square)


def _wings() -> Iterator[Corners]:
    x = _WING_HALF_WIDTH
    for side in (-1, 1):
        for root, tip in _WING_SECTIONS:
            near, far = side * root, side * tip
            yield (-x, near, 0), (x, near, 0), (x, far, 0), (-x, far, 0)


def _ring(x: float, radius: float) -> Corners:
    turns = (math.tau * side / _TELESCOPE_SIDES for side in range(_TELESCOPE_SIDES))
    return tuple((x, radius * math.cos(turn), radius * math.sin(turn)) for turn in turns)


_BASE, _MOUTH = _ring(BUS, 0.11), _ring(_TELESCOPE_END, 0.19)
OUTLINE = (*_bus(), *_wings())  # of a ghost
FACES = (
    *(Face(corners, _GOLD) for corners in _bus()),
    *(Face(corners, _BLUE) for corners in _wings()),
    *(
        Face((_BASE[side - 1], _BASE[side], _MOUTH[side], _MOUTH[side - 1]), _SILVER)
        for side in range(_TELESCOPE_SIDES)
    ),
    Face(_MOUTH, _LENS),
)
