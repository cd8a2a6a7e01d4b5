"""Builds the plant for a scenario, at t = 0."""

import math
from array import array
from typing import cast

from los_formation.formation import recorder
from los_formation.formation.build_actuators import build_actuators
from los_formation.formation.build_agent import build_view
from los_formation.formation.build_body import build_body
from los_formation.formation.build_guidance import build_guidance
from los_formation.formation.build_sensors import Bodies, build_flaws, build_target, perfect_sensors
from los_formation.formation.faults import can_drop_edges
from los_formation.formation.guidance import update_commands
from los_formation.formation.monitor import EdgeWatch, Outcome, Triangle, has_collapsed
from los_formation.formation.plant import Plant
from los_formation.formation.recorder import EdgeJudge, Judge, Recorder
from los_formation.formation.wiring import Wiring
from los_formation.laws.interface import Assessment
from los_formation.numeric.kernel import UNUSED
from los_formation.numeric.vectors import ZERO
from los_formation.physics.actuators import Actuators
from los_formation.physics.events import EVENT_WIDTH, EventLog
from los_formation.physics.links import Link
from los_formation.physics.orbit import Origin, origin_of
from los_formation.physics.signals import ALL_MEASUREMENTS, Command
from los_formation.scenario.model import CraftSpec, Scenario

_BATCH_ROWS = 2048  # rows that wait before they are collected; this bounds a run's memory
_BATCH_EVENTS = 256


def signal_names(scenario: Scenario) -> list[str]:
    """The laws' own signals, each once."""
    laws = {craft.law.name: craft.law for craft in scenario.craft.values()}
    return list(dict.fromkeys(name for law in laws.values() for name in law.signals))


def _buffer(size: int) -> list[float]:
    """Kernels index it as they do a list, and it is far quicker to make and to copy."""
    return cast(list[float], array("d", [math.nan]) * size)


def build_plant(wiring: Wiring, batch_rows: int = _BATCH_ROWS) -> Plant:
    scenario, clock = wiring.scenario, wiring.clock
    fleet, origin = scenario.craft.values(), origin_of(scenario.orbit)
    events_in_a_step = sum(len(craft.targets) + 2 * len(craft.ends) + 1 for craft in fleet)
    log = EventLog(clock, _buffer(EVENT_WIDTH * (_BATCH_EVENTS + events_in_a_step)), _BATCH_EVENTS)
    bodies = {craft.name: build_body(scenario, craft, clock) for craft in fleet}
    sensors, actuators, watches = [], [], []
    for craft in fleet:
        ports = wiring.ports(craft.name)
        sensors.append(perfect_sensors(craft.name, craft.senses, ports, bodies))
        sensors[-1].flaws += build_flaws(scenario, craft, bodies, log)
        actuators.append(build_actuators(scenario, craft, bodies[craft.name], ports.decision, log))
        if can_drop_edges(scenario, craft.name):
            watches.append(EdgeWatch(craft.index, ports.decision, [1.0] * len(craft.ends)))
    triangles = [
        Triangle(
            edge.index, bodies[edge.craft], bodies[edge.relative_to], build_target(third, bodies)
        )
        for edge, third in scenario.triangles()
    ]
    for triangle in triangles:
        has_collapsed(triangle, origin)  # notes which way it faces at the start
    return Plant(
        clock=clock,
        origin=origin,
        bodies=list(bodies.values()),
        sensors=sensors,
        actuators=actuators,
        guidance=build_guidance(wiring, origin),
        triangles=triangles,
        edge_watches=watches,
        recorder=_recorder(wiring, origin, bodies, actuators, batch_rows),
        log=log,
        outcome=Outcome(),
        update_commands=update_commands,
        record=recorder.record,
    )


def _recorder(
    wiring: Wiring, origin: Origin, bodies: Bodies, actuators: list[Actuators], batch_rows: int
) -> Recorder:
    scenario, clock, signals = wiring.scenario, wiring.clock, signal_names(wiring.scenario)
    judges = [
        _judge(wiring, craft, bodies, actuators[craft.index], signals)
        for craft in scenario.craft.values()
    ]
    edges = [
        EdgeJudge(
            bodies[edge.craft],
            bodies[edge.relative_to],
            command,
            wiring.ports(edge.craft).packet(edge, edge.relative_to),
            wiring.ports(edge.relative_to).packet(edge, edge.craft),
        )
        for edge, (command, _) in zip(scenario.edges, wiring.edge_commands(), strict=True)
    ]
    width = recorder.SIGNAL_START + len(signals)
    instants = min(max(batch_rows // len(judges), 1), clock.last // clock.record_every + 2)
    return Recorder(
        origin,
        judges,
        edges,
        width,
        times=_buffer(instants),
        craft_rows=_buffer(instants * len(judges) * width),
        edge_rows=_buffer(instants * len(edges) * recorder.EDGE_WIDTH),
    )


def _judge(
    wiring: Wiring, spec: CraftSpec, bodies: Bodies, actuators: Actuators, signals: list[str]
) -> Judge:
    ports, follows = wiring.perfect_ports(spec.name), spec.setup.follows
    craft = build_view(wiring.scenario, spec, wiring.perfect_ports, perfect=True)
    links = [
        Link(
            wiring.perfect_ports(end.peer).packet(end.edge, spec.name),
            edge.heard,
            ALL_MEASUREMENTS,
            UNUSED,
        )
        for end, edge in zip(spec.ends, craft.edges, strict=True)
    ]

    pendulum = spec.values["pendulum"]

    def followed(part: str) -> tuple[Command, bool]:
        if spec.leader and f"edge {part}" in follows:
            return ports.commands.edges[0], True
        return ports.commands.own if part in follows else Command(), False

    (attitude, attitude_is_relative), (position, position_is_relative) = map(
        followed, ("attitude", "position")
    )
    return Judge(
        sensors=perfect_sensors(spec.name, ALL_MEASUREMENTS, ports, bodies),
        links=links,
        craft=craft,
        assess=spec.law.assess,
        parameters=spec.setup.parameters,
        result=Assessment(
            [math.nan] * len(spec.law.signals), pendulum["disturbance"] if pendulum else ZERO
        ),
        signal_columns=[float(recorder.SIGNAL_START + signals.index(n)) for n in spec.law.signals],
        actuators=actuators,
        leader=bodies[spec.leader] if spec.leader else UNUSED,
        attitude=attitude,
        position=position,
        attitude_is_relative=attitude_is_relative,
        position_is_relative=position_is_relative,
    )
