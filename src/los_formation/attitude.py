"""Attitude determination from sight lines, and relative attitude kinematics and dynamics.

After Warier, Sinha and Sukumar, and after Xing and Parvez. docs/attitude.md has the
conventions: an attitude maps body components to base components, and a quaternion is Hamilton,
x y z w.
"""

from los_formation.geometry.determination import (
    attitude_from_sight_lines,
    relative_attitude_from_sight_lines,
)
from los_formation.geometry.forms import convert
from los_formation.geometry.relative_motion import (
    relative_acceleration,
    relative_attitude,
    relative_attitude_derivative,
    relative_rate,
)

__all__ = [
    "attitude_from_sight_lines",
    "convert",
    "relative_acceleration",
    "relative_attitude",
    "relative_attitude_derivative",
    "relative_attitude_from_sight_lines",
    "relative_rate",
]
