"""Between records and messages. Numbers pass unchanged, so both runtimes agree bit for bit.

`write_*` fills a message that the caller keeps, which is several times quicker than making one.
`read_*` raises `BadMessage`, and may by then have changed the record.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from geometry_msgs.msg import Quaternion

from los_formation.geometry.quaternion import IDENTITY, UNKNOWN_ATTITUDE, Quat
from los_formation.geometry.triad import relative_attitude_from_lines
from los_formation.laws.interface import Edge
from los_formation.numeric.vectors import UNKNOWN, ZERO, Vec3, is_finite
from los_formation.physics.clock import Clock, time_at
from los_formation.physics.orbit import PointMotion
from los_formation.physics.signals import (
    NO_MOTION,
    OFFSET,
    SIGHT_LINES,
    Command,
    Commands,
    Decision,
    Measurement,
    Sighting,
)
from los_formation.scenario.model import End
from los_formation_msgs import msg

Message = Any
Sightings = Mapping[str, Sighting]  # by target
_NANOSECONDS = 10**9


class BadMessage(ValueError):
    pass


def write_stamp(stamp: Message, time: float) -> None:
    stamp.sec, stamp.nanosec = divmod(round(max(time, 0.0) * _NANOSECONDS), _NANOSECONDS)


def step_of(stamp: Message, clock: Clock) -> int:
    return round((stamp.sec + stamp.nanosec / _NANOSECONDS) / clock.step)  # type: ignore[no-any-return]


def write_vector(message: Message, vector: Vec3) -> bool:
    """Whether it was known. Messages carry zeros and a flag where records carry NaN."""
    known = is_finite(vector)
    message.x, message.y, message.z = vector if known else ZERO
    return known


def write_quaternion(message: Message, q: Quat) -> bool:
    known = math.isfinite(q.w)
    message.x, message.y, message.z, message.w = q if known else IDENTITY
    return known


def read_vector(message: Message, valid: bool = True) -> Vec3:
    vector = Vec3(message.x, message.y, message.z) if valid else UNKNOWN
    if valid and not is_finite(vector):
        raise BadMessage("a number is not finite")
    return vector


def read_quaternion(message: Message, valid: bool = True) -> Quat:
    q = Quat(message.x, message.y, message.z, message.w) if valid else UNKNOWN_ATTITUDE
    if valid and not 0.99 < math.hypot(*q) < 1.01:
        raise BadMessage("a quaternion is not of unit length")
    return q


def _sized(message: Message, field: str, kind: type, length: int) -> Sequence[Message]:
    if len(getattr(message, field)) != length:
        setattr(message, field, [kind() for _ in range(length)])
    items: Sequence[Message] = getattr(message, field)
    return items


def write_measurement(message: Message, measurement: Measurement, sightings: Sightings) -> None:
    write_stamp(message.header.stamp, measurement.time)
    write_stamp(message.sight_stamp, measurement.sight_time)
    # A target that is lost keeps its place among the sight lines, marked as not valid.
    lines = [
        item for item in sightings.items() if is_finite(item[1].direction) or not item[1].valid
    ]
    for line, (target, sighting) in zip(
        _sized(message, "sight_lines", msg.SightLine, len(lines)), lines, strict=True
    ):
        line.target, line.valid = target, write_vector(line.direction, sighting.direction)
    offsets = [item for item in sightings.items() if is_finite(item[1].offset)]
    for state, (target, sighting) in zip(
        _sized(message, "relative_states", msg.RelativeState, len(offsets)), offsets, strict=True
    ):
        state.target, state.offset_valid = target, write_vector(state.offset, sighting.offset)
        state.offset_rate_valid = write_vector(state.offset_rate, sighting.offset_rate)
    message.rate_valid = write_vector(message.rate, measurement.rate)
    message.attitude_valid = write_quaternion(message.attitude, measurement.attitude)
    message.position_valid = write_vector(message.position, measurement.position)
    message.velocity_valid = write_vector(message.velocity, measurement.velocity)


def read_measurement(
    message: Message, measurement: Measurement, sightings: Sightings, clock: Clock
) -> None:
    """Targets that are not among `sightings` are passed over."""
    measurement.time = time_at(clock, step_of(message.header.stamp, clock))
    measurement.sight_time = time_at(clock, step_of(message.sight_stamp, clock))
    for sighting in sightings.values():
        sighting.valid = False
        sighting.direction = sighting.offset = sighting.offset_rate = UNKNOWN
    for line in message.sight_lines:
        if line.valid and line.target in sightings:
            sighting = sightings[line.target]
            sighting.valid, sighting.direction = True, read_vector(line.direction)
            if not 0.99 < math.hypot(*sighting.direction) < 1.01:
                raise BadMessage("a sight line is not of unit length")
    lost = {line.target for line in message.sight_lines if not line.valid}
    for state in message.relative_states:
        if state.offset_valid and state.target in sightings:
            sighting = sightings[state.target]
            sighting.valid, sighting.offset = state.target not in lost, read_vector(state.offset)
            sighting.offset_rate = read_vector(state.offset_rate, state.offset_rate_valid)
    measurement.rate = read_vector(message.rate, message.rate_valid)
    measurement.attitude = read_quaternion(message.attitude, message.attitude_valid)
    measurement.position = read_vector(message.position, message.position_valid)
    measurement.velocity = read_vector(message.velocity, message.velocity_valid)


def _write_setpoint(message: Message, command: Command) -> None:
    has_attitude = math.isfinite(command.attitude.w)
    for turning in _sized(message, "attitude", msg.AttitudeSetpoint, has_attitude):
        write_quaternion(turning.attitude, command.attitude)
        write_vector(turning.rate, command.rate)
        write_vector(turning.acceleration, command.acceleration)
    for field, motion in (("position", command.position), ("direction", command.direction)):
        for point in _sized(message, field, msg.VectorSetpoint, is_finite(motion.value)):
            write_vector(point.value, motion.value)
            write_vector(point.rate, motion.rate)
            write_vector(point.acceleration, motion.acceleration)


def _read_motion(points: Sequence[Message]) -> PointMotion:
    for point in points:
        return PointMotion(*map(read_vector, (point.value, point.rate, point.acceleration)))
    return NO_MOTION


def _read_setpoint(message: Message, command: Command) -> None:
    for turning in message.attitude:
        command.attitude = read_quaternion(turning.attitude)
        command.rate, command.acceleration = map(read_vector, (turning.rate, turning.acceleration))
    command.position, command.direction = map(_read_motion, (message.position, message.direction))


def write_commands(message: Message, commands: Commands, peers: Sequence[str], time: float) -> None:
    write_stamp(message.header.stamp, time)
    _write_setpoint(message.own, commands.own)
    setpoints = _sized(message, "edges", msg.Setpoint, len(peers))
    for setpoint, command, peer in zip(setpoints, commands.edges, peers, strict=True):
        setpoint.relative_to = peer
        _write_setpoint(setpoint, command)
    write_vector(message.formation_rate, commands.formation_rate)
    write_vector(message.formation_acceleration, commands.formation_acceleration)


def read_commands(message: Message, commands: Commands) -> None:
    if len(message.edges) != len(commands.edges) or not all(e.attitude for e in message.edges):
        raise BadMessage("its edges are not this craft's")
    _read_setpoint(message.own, commands.own)
    for setpoint, command in zip(message.edges, commands.edges, strict=True):
        _read_setpoint(setpoint, command)
    commands.formation_rate = read_vector(message.formation_rate)
    commands.formation_acceleration = read_vector(message.formation_acceleration)


def write_wrench(message: Message, decision: Decision) -> None:
    write_vector(message.force, decision.force)
    write_vector(message.torque, decision.torque)


def read_wrench(message: Message, decision: Decision) -> None:
    decision.force, decision.torque = read_vector(message.force), read_vector(message.torque)


def write_decision(message: Message, decision: Decision, peers: Sequence[str], time: float) -> None:
    write_stamp(message.header.stamp, time)
    write_wrench(message.wrench, decision)
    message.payload, message.state = decision.payload, decision.state
    message.dropped_edges = [
        p for p, used in zip(peers, decision.edge_used, strict=True) if not used
    ]


def read_decision(message: Message, decision: Decision, peers: Sequence[str]) -> None:
    if (len(message.payload), len(message.state)) != (len(decision.payload), len(decision.state)):
        raise BadMessage("its payload or state is not of this law's size")
    read_wrench(message.wrench, decision)
    decision.payload[:], decision.state[:] = message.payload, message.state
    decision.edge_used[:] = [float(peer not in message.dropped_edges) for peer in peers]


def write_neighbour(message: Message, edge: Edge, heard: Sightings, with_decision: bool) -> None:
    """`heard` names the sightings of the edge's packet."""
    packet = edge.heard
    message.usable, message.heard = edge.usable, math.isfinite(packet.measurement.time)
    write_measurement(message.packet, packet.measurement, heard)
    for decision in _sized(message, "decision", msg.Decision, with_decision and message.heard):
        write_decision(decision, packet.decision, (), packet.measurement.time)
    lines = (edge.to_peer, edge.to_third, packet.to_me, packet.to_third)
    determined = relative_attitude_from_lines(*(line.direction for line in lines))
    for attitude in _sized(message, "relative_attitude", Quaternion, math.isfinite(determined.w)):
        write_quaternion(attitude, determined)


def read_neighbour(message: Message, edge: Edge, heard: Sightings, clock: Clock) -> None:
    edge.usable = message.usable
    if message.heard:
        read_measurement(message.packet, edge.heard.measurement, heard, clock)
    for decision in message.decision:
        read_decision(decision, edge.heard.decision, ())


def heard_sightings(craft: str, end: End, edge: Edge) -> Sightings:
    """The sightings in a neighbour's packet that this craft's law may hear, by target."""
    heard = {craft: edge.heard.to_me} if end.hears & (SIGHT_LINES | OFFSET) else {}
    if end.edge.third and end.hears & SIGHT_LINES:
        heard[end.edge.third.name] = edge.heard.to_third
    return heard
