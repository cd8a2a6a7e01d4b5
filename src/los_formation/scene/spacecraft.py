"""The craft model as the points and colours that markers take."""

import numpy as np

from los_formation.scene.craft_model import AXIS_LENGTH, FACES, OUTLINE
from los_formation.wire.scene_messages import Array

# Viewers do not light triangles that have their own colours, so the shading is painted on.
_LIGHT = np.array([0.35, 0.55, 0.76])
_GHOST_SCALE = 1.1


def solid() -> tuple[Array, Array]:
    """The corners of its triangles, and a colour for each corner."""
    corners, colours = [], []
    for points, colour in FACES:
        face = np.array(points)
        normal = np.cross(face[1] - face[0], face[2] - face[0])
        shade = 0.5 + 0.5 * abs(normal @ _LIGHT) / np.linalg.norm(normal)
        for k in range(2, len(face)):
            corners += [face[0], face[k - 1], face[k]]
            colours += [(*(shade * part / 255 for part in colour), 1.0)] * 3
    return np.array(corners), np.array(colours)


def outline() -> Array:
    """The ends of its lines. It is a little larger than the solid, so that it shows around it."""
    lines = [(loop[k - 1], loop[k]) for loop in OUTLINE for k in range(len(loop))]
    return np.array(np.multiply(_GHOST_SCALE, lines), dtype=float).reshape(-1, 3)


def axes() -> tuple[Array, Array]:
    """The ends of the body axes, and their colours: x red, y green, z blue."""
    ends = np.array([end for axis in np.eye(3) for end in (0 * axis, AXIS_LENGTH * axis)])
    colours = np.array([(1.0, 0.25, 0.25, 1.0), (0.3, 0.9, 0.3, 1.0), (0.35, 0.55, 1.0, 1.0)])
    return ends, np.repeat(colours, 2, axis=0)
