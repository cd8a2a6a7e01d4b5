"""Judges the formation from its true state, and gathers the rows of the run's tables."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from los_formation.formation.agent import deliver_at_once
from los_formation.geometry.quaternion import (
    Quat,
    nearest_sign,
    put_quaternion,
    relative,
    rotation_angle,
)
from los_formation.geometry.triad import relative_attitude_from_lines
from los_formation.laws.interface import Assessment, Craft
from los_formation.numeric.kernel import kernel
from los_formation.numeric.vectors import norm, put_vector
from los_formation.physics.actuators import Actuators
from los_formation.physics.links import Link, Packet
from los_formation.physics.orbit import Origin
from los_formation.physics.rigid_body import Body
from los_formation.physics.sensors import Sensors, sense
from los_formation.physics.signals import Command

STATE_COLUMNS = (
    *("x", "y", "z", "vx", "vy", "vz", "qx", "qy", "qz", "qw", "wx", "wy", "wz"),
    *("fx", "fy", "fz", "tx", "ty", "tz"),
)
COMMAND_COLUMNS = ("x", "y", "z", "qx", "qy", "qz", "qw", "dx", "dy", "dz")
TRACKING_COLUMNS = (
    *("attitude_error", "rate_error", "position_error", "velocity_error", "lyapunov"),
    *("peak_force", "peak_torque", "torque_effort", "delta_v", "hx", "hy", "hz"),
)
EDGE_COLUMNS = (
    *("attitude_error", "position_error", "distance"),
    *("command_qx", "command_qy", "command_qz", "command_qw"),
    *("determined_qx", "determined_qy", "determined_qz", "determined_qw"),
)
# A craft's row is its state, its command, its tracking, and then the laws' signals.
COMMAND_START = len(STATE_COLUMNS)
TRACKING_START = COMMAND_START + len(COMMAND_COLUMNS)
SIGNAL_START = TRACKING_START + len(TRACKING_COLUMNS)
EDGE_WIDTH = len(EDGE_COLUMNS)


@dataclass(slots=True)
class Judge:
    """One craft as it would be with perfect sensors and links."""

    sensors: Sensors
    links: list[Link]
    craft: Craft
    assess: Callable[[Craft, Any, Assessment], None]
    parameters: Any
    result: Assessment
    signal_columns: list[float]  # where each of its law's signals goes in the row
    actuators: Actuators
    leader: Body
    attitude: Command  # the commands that it follows: its own, or those on its leader's edge
    position: Command
    attitude_is_relative: bool
    position_is_relative: bool


@dataclass(slots=True)
class EdgeJudge:
    craft: Body
    relative_to: Body
    command: Command
    craft_sees: Packet  # the real measurements of the two ends
    other_sees: Packet


@dataclass(slots=True)
class Recorder:
    origin: Origin
    judges: list[Judge]
    edges: list[EdgeJudge]
    craft_width: int
    times: list[float]
    craft_rows: list[float]
    edge_rows: list[float]
    count: int = 0  # instants that wait to be collected


@kernel
def record(recorder: Recorder) -> None:
    origin = recorder.origin
    for judge in recorder.judges:
        sense(judge.sensors, origin)
    start = recorder.count * len(recorder.judges) * recorder.craft_width
    for judge in recorder.judges:
        _judge_craft(judge, origin, recorder.craft_rows, start)
        start += recorder.craft_width
    start = recorder.count * len(recorder.edges) * EDGE_WIDTH
    for edge in recorder.edges:
        _judge_edge(edge, recorder.edge_rows, start)
        start += EDGE_WIDTH
    recorder.times[recorder.count] = origin.time
    recorder.count += 1


@kernel
def _angle_between(attitude: Quat, other: Quat) -> float:
    return rotation_angle(relative(attitude, other))


@kernel
def _judge_craft(judge: Judge, origin: Origin, row: list[float], start: int) -> None:
    body, true, result = judge.sensors.body, judge.craft.measured, judge.result
    put_vector(row, start, true.position)
    put_vector(row, start + 3, true.velocity)
    put_quaternion(row, start + 6, true.attitude)
    put_vector(row, start + 10, true.rate)
    put_vector(row, start + 13, body.force)
    put_vector(row, start + 16, body.torque)

    attitude, (position, velocity, _) = judge.attitude.attitude, judge.position.position
    if judge.attitude_is_relative:
        attitude = judge.leader.state.attitude @ attitude
    position_error, velocity_error = true.position - position, true.velocity - velocity
    if judge.position_is_relative:
        position_error = body.state.position - judge.leader.state.position - position
        velocity_error = body.state.velocity - judge.leader.state.velocity - velocity
        position = true.position - position_error
    put_vector(row, start + COMMAND_START, position)
    put_quaternion(row, start + COMMAND_START + 3, attitude)
    put_vector(row, start + COMMAND_START + 7, judge.craft.commands.own.direction.value)

    for link in judge.links:
        deliver_at_once(link)
    judge.craft.time = origin.time
    result.attitude_error = _angle_between(true.attitude, attitude)
    result.position_error, result.velocity_error = norm(position_error), norm(velocity_error)
    result.rate_error = result.lyapunov = math.nan
    judge.assess(judge.craft, judge.parameters, result)

    actuators, tracking = judge.actuators, start + TRACKING_START
    row[tracking] = result.attitude_error
    row[tracking + 1] = result.rate_error
    row[tracking + 2] = result.position_error
    row[tracking + 3] = result.velocity_error
    row[tracking + 4] = result.lyapunov
    row[tracking + 5] = max(actuators.peak_force, norm(body.force))
    row[tracking + 6] = max(actuators.peak_torque, norm(body.torque))
    row[tracking + 7] = actuators.torque_effort
    row[tracking + 8] = actuators.impulse / body.mass
    put_vector(row, tracking + 9, actuators.wheel_momentum)
    for index in range(len(result.signals)):
        row[start + int(judge.signal_columns[index])] = result.signals[index]


@kernel
def _judge_edge(edge: EdgeJudge, row: list[float], start: int) -> None:
    state, base = edge.craft.state, edge.relative_to.state
    attitude, offset = relative(state.attitude, base.attitude), state.position - base.position
    row[start] = _angle_between(attitude, edge.command.attitude)
    row[start + 1] = norm(offset - edge.command.position.value)
    row[start + 2] = norm(offset)
    put_quaternion(row, start + 3, edge.command.attitude)
    determined = relative_attitude_from_lines(
        edge.craft_sees.to_me.direction,
        edge.craft_sees.to_third.direction,
        edge.other_sees.to_me.direction,
        edge.other_sees.to_third.direction,
    )
    put_quaternion(row, start + 7, nearest_sign(determined, attitude))
