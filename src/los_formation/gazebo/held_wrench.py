"""Holds a changing wrench with gz-sim's ApplyLinkWrench, which has no message that replaces one.

Persistent wrenches add up, and a clear also removes a replacement that was sent just after it. So
only differences are sent. Gazebo walks them all at every step, so they must not pile up: they go to
two slots in turn, and a slot is cleared half-way through its rest, when it sums to zero.
"""

from los_formation.geometry.quaternion import rotate
from los_formation.numeric.vectors import ZERO, Vec3
from los_formation.scenario.model import CraftSpec

CHANGES_PER_TURN = 24

Addition = tuple[int, Vec3, Vec3]  # the slot, and a force in N and a torque in N m, world frame


class HeldWrench:
    def __init__(self) -> None:
        self._force = self._torque = ZERO
        self._changes = 0

    def change_to(self, force: Vec3, torque: Vec3) -> tuple[list[Addition], int | None]:
        """The persistent wrenches to send, in order, and the slot to clear, if any."""
        old_force, old_torque = self._force, self._torque
        if (force, torque) == (old_force, old_torque):
            return [], None
        self._force, self._torque = force, torque
        self._changes += 1
        turn, place = divmod(self._changes, CHANGES_PER_TURN)
        slot, resting = turn % 2, 1 - turn % 2
        if place == 0:
            return [(resting, -old_force, -old_torque), (slot, force, torque)], None
        cleared = resting if place == CHANGES_PER_TURN // 2 else None
        return [(slot, force - old_force, torque - old_torque)], cleared


def starting_kick(craft: CraftSpec, step: float) -> tuple[Vec3, Vec3] | None:
    """The world-frame force and torque that, in one step of `step` s, give the starting motion."""
    start = craft.start
    if start.velocity == ZERO and start.rate == ZERO:
        return None
    momentum = rotate(start.attitude, craft.inertia @ start.rate)
    return start.velocity * (craft.mass / step), momentum * (1 / step)
