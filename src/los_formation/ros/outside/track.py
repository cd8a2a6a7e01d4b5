"""One craft's state, from the poses that have come. Nothing here needs ROS."""

import math

from los_formation.geometry.quaternion import (
    IDENTITY,
    Quat,
    nearest_sign,
    normalised,
    relative,
    rotate,
    rotation_angle,
    unrotate,
    vector_part,
)
from los_formation.numeric.vectors import ZERO, Vec3, cross, norm, reciprocal
from los_formation.physics.rigid_body import State
from los_formation.scenario.model import Values
from los_formation.wire.layout import BadMessage, checked

_SETTLING = 3  # lags, before an estimated rate is trusted

Twist = tuple[Vec3, Vec3]  # m/s and rad/s


class _Slope:
    """A rate of change from unevenly spaced differences, about `lag` s late.

    It has two first-order stages. One would pass each pose's noise straight on, and sampling that
    at the control period makes it slow noise, which the craft follow.
    """

    def __init__(self, lag: float) -> None:
        self._time_constant = lag / 2
        self._rough = self._smooth = ZERO

    def after(self, change: Vec3, elapsed: float) -> Vec3:
        gain = -math.expm1(-elapsed / self._time_constant)
        self._rough += gain * (change * (1 / elapsed) - self._rough)
        self._smooth += gain * (self._rough - self._smooth)
        return self._smooth


class Track:
    """`pose`, `world` and `safety` are those sections of the mapping."""

    def __init__(self, pose: Values, world: Values, safety: Values) -> None:
        self._pose, self._world, self._safety = pose, world, safety
        self.state: State | None = None  # of the centre of mass, in the scenario's frames
        self.stamp = -math.inf  # s, of the last pose
        self.is_settled = False
        self._first_stamp, self._smoothing = 0.0, pose["smoothing"]
        self._velocity, self._rate = _Slope(self._smoothing), _Slope(self._smoothing)

    def forget(self) -> None:
        self.state, self.stamp, self.is_settled = None, -math.inf, False

    def add(self, stamp: float, position: Vec3, attitude: Quat, twist: Twist | None) -> None:
        """Takes a pose later than the last, as published. Raises BadMessage if it is not sane."""
        for part in (position, *(twist or ())):
            checked(part)
        tracked = self._world["attitude"] @ normalised(checked(attitude, is_unit=True))
        arm = rotate(tracked, self._pose["body"]["position"])
        position = self._world["position"] + rotate(self._world["attitude"], position) + arm
        attitude = tracked @ self._pose["body"]["attitude"]
        velocity = rate = ZERO
        if last := self.state:
            attitude, elapsed = nearest_sign(attitude, last.attitude), stamp - self.stamp
            moved, turned = position - last.position, relative(attitude, last.attitude)
            self._require_no_jump(last, norm(moved), rotation_angle(turned), elapsed)
            velocity = self._velocity.after(moved, elapsed)
            rate = self._rate.after(_rotation_vector(turned), elapsed)
        else:
            self._first_stamp = stamp
            self._velocity, self._rate = _Slope(self._smoothing), _Slope(self._smoothing)
        if twist:
            axes = tracked if self._pose["twist"] == "body" else self._world["attitude"]
            spin = rotate(axes, twist[1])
            velocity, rate = rotate(axes, twist[0]) + cross(spin, arm), unrotate(attitude, spin)
        self.state, self.stamp = State(position, velocity, attitude, rate), stamp
        watched = stamp - self._first_stamp
        self.is_settled = bool(twist) or watched >= _SETTLING * self._smoothing

    def _require_no_jump(self, last: State, distance: float, angle: float, elapsed: float) -> None:
        if distance > self._safety["max_jump"] + norm(last.velocity) * elapsed:
            raise BadMessage(f"the position jumped by {distance:.3g} m")
        if angle > self._safety["max_turn"] + norm(last.rate) * elapsed:
            raise BadMessage(f"the attitude jumped by {math.degrees(angle):.3g} deg")


def _rotation_vector(turn: Quat) -> Vec3:
    axis = vector_part(nearest_sign(turn, IDENTITY))
    return axis * (rotation_angle(turn) * reciprocal(norm(axis))) if norm(axis) else ZERO


def on_table(state: State, height: float) -> State:
    """Its x, y and yaw alone, at that height in m."""
    position, velocity, attitude, rate = state
    yaw = Quat(0.0, 0.0, attitude.z, attitude.w)
    return State(
        position._replace(z=height),
        velocity._replace(z=0.0),
        normalised(yaw) if attitude.z or attitude.w else IDENTITY,
        Vec3(0.0, 0.0, rotate(attitude, rate).z),
    )
