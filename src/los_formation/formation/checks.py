"""Design checks: what can be told about a scenario without flying it."""

import functools
import itertools
import math
from collections.abc import Callable, Iterable, Iterator

from los_formation.errors import InputError
from los_formation.formation import monitor
from los_formation.formation.build_guidance import build_guidance
from los_formation.formation.build_plant import build_plant
from los_formation.formation.build_recorder import overview_recorder, table_recorder
from los_formation.formation.guidance import INTACT, update_commands
from los_formation.formation.plant import Plant
from los_formation.formation.recorder import record
from los_formation.formation.wiring import Wiring
from los_formation.geometry.quaternion import IDENTITY, relative, rotation_angle
from los_formation.laws.interface import Finding, Law, Member
from los_formation.numeric.vectors import ZERO, is_finite, norm
from los_formation.physics.clock import Clock, time_at
from los_formation.physics.orbit import move_origin, origin_of
from los_formation.physics.sensors import STAR, offset_to
from los_formation.scenario.model import CommandSpec, CraftSpec, EdgeSpec, Scenario
from los_formation.scenario.nominal import Nominal
from los_formation.scenario.schema import Reference

POOR_ANGLE = math.radians(5)
_COMMAND_SAMPLES = 251  # a prime, so that the samples seldom beat with a periodic command
_CYCLE_ANGLE, _CYCLE_DISTANCE = 1e-3, 1e-3  # rad and m by which a cycle may fail to close
_ALL_PAIRS_UP_TO = 64  # craft; beyond, only neighbours are compared
_MOST_OF_A_KIND = 10


def review_scenario(scenario: Scenario) -> list[Finding]:
    """Errors first. Where there is one, the rest may be missing."""
    wiring = Wiring(scenario)
    plant = build_plant(wiring, overview_recorder)
    errors = list(itertools.islice(_start_errors(scenario, plant), _MOST_OF_A_KIND))
    if errors:
        return errors
    members = _members_by_law(wiring, plant)
    if errors := list(_law_findings(scenario, members, _objections)):
        return errors
    period = scenario.timing.control_period
    nominal = Nominal(scenario)
    findings = [
        *_law_findings(scenario, members, lambda law, group: law.review(group, period)),
        *itertools.islice(_unused_commands(scenario), _MOST_OF_A_KIND),
        *_triangle_findings(scenario, nominal),
        *_approach_findings(scenario, nominal),
        *_cycle_findings(scenario),
    ]
    return sorted(findings, key=lambda finding: ("error", "warning", "note").index(finding.level))


def first_error(wiring: Wiring, plant: Plant) -> Finding | None:
    """The first that `review_scenario` would give, without the work that can only warn.

    The plant has not flown yet, and can still be flown afterwards.
    """
    scenario = wiring.scenario
    if error := next(_start_errors(scenario, plant), None):
        return error
    can_object = any(craft.law.objections for craft in scenario.craft.values())
    members = _members_by_law(wiring, plant) if can_object else []
    findings = itertools.chain(
        _law_findings(scenario, members, _objections), _cycle_findings(scenario)
    )
    return next((finding for finding in findings if finding.level == "error"), None)


def finding_text(scenario: Scenario, finding: Finding) -> str:
    return scenario.located(finding.key, finding.text) if finding.key else finding.text


def require_flyable(scenario: Scenario) -> list[Finding]:
    """The warnings and notes, or an InputError that lists the errors."""
    findings = review_scenario(scenario)
    if errors := [finding for finding in findings if finding.level == "error"]:
        raise InputError("\n".join(finding_text(scenario, error) for error in errors))
    return findings


def warnings_of(scenario: Scenario) -> list[str]:
    """As text, or an InputError that lists the errors."""
    findings = require_flyable(scenario)
    return [finding_text(scenario, finding) for finding in findings if finding.level == "warning"]


def _corners(edge: EdgeSpec, third: Reference) -> str:
    return f"{edge.craft}, {edge.relative_to} and {third.name}"


def _start_errors(scenario: Scenario, plant: Plant) -> Iterator[Finding]:
    for (edge, third), triangle in zip(scenario.triangles(), plant.triangles, strict=True):
        ends = {edge.craft: triangle.first, edge.relative_to: triangle.second}
        gaps = {tuple(ends): triangle.first.state.position - triangle.second.state.position}
        if triangle.third.kind != STAR:
            for name, body in ends.items():
                gaps[name, third.name] = offset_to(triangle.third, body, plant.origin)
        pair = min(gaps, key=lambda names: norm(gaps[names]))
        if norm(gaps[pair]) < monitor.COINCIDENT_DISTANCE:
            problem = "are coincident, so there is no sight line; give them different positions"
            yield Finding("error", f"{' and '.join(pair)} {problem}", ("edges", edge.index))
        elif monitor.has_collapsed(triangle, plant.origin):
            yield Finding(
                "error",
                f"{_corners(edge, third)} are collinear, so the turn about their line cannot be "
                "seen; choose a third off that line: another craft, earth, a star or a beacon",
                ("edges", edge.index, "third"),
            )
    if plant.guidance.broken != INTACT:
        name = scenario.craft_names[plant.guidance.broken]
        problem = "a command of this craft or its edge has no finite derivatives at t = 0"
        yield Finding("error", problem, ("craft", name))


def _members_by_law(wiring: Wiring, plant: Plant) -> list[list[Member]]:
    scenario = wiring.scenario
    recorder = table_recorder(wiring, plant.origin, plant.aims, plant.actuators)
    recorder.subject.edges = []  # laws review only their craft
    record(recorder)
    peaks = functools.cache(lambda: _peak_command_rates(scenario))
    members: dict[str, list[Member]] = {}
    for craft, judge in zip(scenario.craft.values(), recorder.subject.craft, strict=True):
        peak = functools.partial(lambda name: peaks()[name], craft.name)
        member = Member(craft.name, craft.peers, judge.craft, judge.parameters, judge.result, peak)
        members.setdefault(craft.law.name, []).append(member)
    return list(members.values())


def _objections(law: Law, members: list[Member]) -> Iterable[Finding]:
    return law.objections(members) if law.objections else ()


def _law_findings(
    scenario: Scenario,
    members_by_law: list[list[Member]],
    ask: Callable[[Law, list[Member]], Iterable[Finding]],
) -> Iterator[Finding]:
    for members in members_by_law:
        law = scenario.craft[members[0].name].law
        for finding in ask(law, members):
            text = finding.text if len(members_by_law) == 1 else f"{law.name}: {finding.text}"
            yield Finding(finding.level, text, finding.key)


def _parts(command: CommandSpec) -> Iterator[str]:
    turning = "rate" if command.rate else "attitude"
    given = {
        turning: command.attitude,
        "position": command.position,
        "direction": command.direction,
    }
    return (part for part, value in given.items() if value)


def _unused_commands(scenario: Scenario) -> Iterator[Finding]:
    def ignored(craft: CraftSpec, part: str, *key: str | int) -> Iterator[Finding]:
        if craft.law.name != "none":
            yield Finding("warning", f"{craft.law.name} on {craft.name} ignores this {part}", key)

    for craft in scenario.craft.values():
        for part in _parts(craft.command):
            if part not in craft.setup.follows:
                yield from ignored(craft, part, "craft", craft.name, "command")
    for edge in scenario.edges:
        ends = [scenario.craft[name] for name in (edge.craft, edge.relative_to)]
        if edge.command.position and all("edge position" not in c.setup.follows for c in ends):
            yield from ignored(ends[0], "position", "edges", edge.index, "position")


def _triangle_findings(scenario: Scenario, nominal: Nominal) -> Iterator[Finding]:
    worst = sorted(
        (
            (nominal.triangle_angle(edge, third), edge, third)
            for edge, third in scenario.triangles()
        ),
        key=lambda entry: entry[0],
    )
    for rank, (angle, edge, third) in enumerate(worst[:_MOST_OF_A_KIND]):
        where = f"{math.degrees(angle.value):.3g}° from collinear at t = {angle.time:.6g} s"
        if angle.value < POOR_ANGLE:
            yield Finding(
                "warning",
                f"{_corners(edge, third)} are nearly collinear ({where}), which magnifies "
                "sensor errors; choose another third, or auto",
                ("edges", edge.index, "third"),
            )
        elif rank == 0:
            yield Finding("note", f"the worst triangle is {_corners(edge, third)}, {where}")


def _approach_findings(scenario: Scenario, nominal: Nominal) -> Iterator[Finding]:
    pairs, among = [(edge.craft, edge.relative_to) for edge in scenario.edges], " of neighbours"
    if len(scenario.craft) <= _ALL_PAIRS_UP_TO:
        pairs, among = list(itertools.combinations(scenario.craft, 2)), ""
    approaches = [(nominal.distance(*pair), pair) for pair in pairs]
    approaches = [entry for entry in approaches if math.isfinite(entry[0].value)]
    if not approaches:
        return

    def clearance(entry: tuple[tuple[float, float], tuple[str, str]]) -> float:
        return float(entry[0][0] - sum(scenario.craft[name].values["radius"] for name in entry[1]))

    closest = min(approaches, key=clearance)
    (distance, time), (first, second) = closest
    text = f"{distance:.4g} m, between {first} and {second} at t = {time:.6g} s"
    if clearance(closest) < 0:
        yield Finding(
            "warning", f"craft collide: their centres come within {text}", ("craft", first)
        )
    else:
        yield Finding("note", f"the closest approach{among} is {text}")


def _commands_over_run(scenario: Scenario) -> Iterator[tuple[float, Wiring]]:
    """Times in s, with a wiring that then holds the commands."""
    wiring, origin = Wiring(scenario), origin_of(scenario.orbit)
    wiring.clock = Clock(scenario.duration / _COMMAND_SAMPLES, _COMMAND_SAMPLES, 1, 1)
    guidance = build_guidance(wiring, origin)
    for count in range(_COMMAND_SAMPLES + 1 if guidance.sources else 1):
        move_origin(origin, time_at(wiring.clock, count))
        update_commands(guidance)
        yield origin.time, wiring


def _peak_command_rates(scenario: Scenario) -> dict[str, float]:
    peaks = dict.fromkeys(scenario.craft, 0.0)
    for _, wiring in _commands_over_run(scenario):
        for name in peaks:
            commands = wiring.ports(name).commands
            peaks[name] = max(
                peaks[name], norm(commands.own.rate), norm(commands.own.direction.rate)
            )
    return peaks


def _cycle_findings(scenario: Scenario) -> Iterator[Finding]:
    closing = [edge for edge in scenario.edges if edge.closes_cycle]
    if not closing:
        return
    for time, wiring in _commands_over_run(scenario):
        commands = wiring.edge_commands()
        poses = {scenario.leaders_first[0].name: (IDENTITY, ZERO)}
        for craft in scenario.leaders_first:
            if craft.leader:
                command, (attitude, place) = (
                    wiring.ports(craft.name).commands.edges[0],
                    poses[craft.leader],
                )
                poses[craft.name] = attitude @ command.attitude, place + command.position.value
        for edge in closing:
            command, own, base = commands[edge.index][0], poses[edge.craft], poses[edge.relative_to]
            angle = rotation_angle(relative(own[0], base[0] @ command.attitude))
            gap = own[1] - base[1] - command.position.value
            if angle > _CYCLE_ANGLE or (is_finite(gap) and norm(gap) > _CYCLE_DISTANCE):
                miss = (
                    f"{math.degrees(angle):.3g}°" if angle > _CYCLE_ANGLE else f"{norm(gap):.3g} m"
                )
                yield Finding(
                    "error",
                    f"this edge closes a cycle whose commands disagree by {miss} at "
                    f"t = {time:.4g} s; remove an edge, or make them compose to the identity",
                    ("edges", edge.index),
                )
                return
    yield Finding(
        "warning",
        "this edge closes a cycle; its commands are consistent, but convergence from almost "
        "every start is proved for trees only",
        ("edges", closing[0].index),
    )
