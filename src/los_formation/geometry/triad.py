"""Attitude from lines of sight.

Warier, Sinha and Sukumar, "Line-of-sight based spacecraft attitude and position tracking
control", equations (34) to (36).
"""

from typing import NamedTuple

from los_formation.geometry.quaternion import Quat, from_matrix, unrotate
from los_formation.numeric.kernel import kernel
from los_formation.numeric.vectors import Mat3, Vec3, cross, unit


class Triad(NamedTuple):
    """Orthonormal axes: along the first line, normal to both lines, and a × n."""

    a: Vec3
    n: Vec3
    m: Vec3


@kernel
def triad(first: Vec3, second: Vec3) -> Triad:
    a = unit(first)
    n = unit(cross(a, second))
    return Triad(a, n, cross(a, n))


@kernel
def facing(partner: Triad) -> Triad:
    """The other end of an edge sees a and n reversed; this turns them back."""
    return Triad(-partner.a, -partner.n, partner.m)


@kernel
def attitude_between(body: Triad, base: Triad) -> Quat:
    """The attitude of `body` in `base`, given one triad in the components of each."""
    return from_matrix(
        Mat3(
            base.a.x * body.a + base.n.x * body.n + base.m.x * body.m,
            base.a.y * body.a + base.n.y * body.n + base.m.y * body.m,
            base.a.z * body.a + base.n.z * body.n + base.m.z * body.m,
        )
    )


@kernel
def relative_attitude_from_lines(b_ij: Vec3, b_ik: Vec3, b_ji: Vec3, b_jk: Vec3) -> Quat:
    """R_j' R_i, from what i and j each see of the other and of k, in their own body axes."""
    return attitude_between(triad(b_ij, b_ik), facing(triad(b_ji, b_jk)))


@kernel
def triad_error(body: Triad, base: Triad, commanded: Quat) -> Vec3:
    """vee(X − X') for the attitude error X, without forming an attitude."""
    return (
        cross(body.a, unrotate(commanded, base.a))
        + cross(body.n, unrotate(commanded, base.n))
        + cross(body.m, unrotate(commanded, base.m))
    )
