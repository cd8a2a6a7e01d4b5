"""Reads a plant mapping, and checks it against a scenario. Nothing here needs ROS."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from los_formation.errors import InputError, suggestion
from los_formation.gazebo.world import require_gazebo_can_fly
from los_formation.notation.documents import (
    find_document,
    parse_document,
    require_format,
    shipped_documents,
)
from los_formation.notation.fields import read
from los_formation.notation.limits import MAX_FILE_BYTES
from los_formation.notation.text import read_text
from los_formation.notation.tree import Map, located
from los_formation.numeric.vectors import UNLIMITED, Vec3, is_finite
from los_formation.ros.outside.mapping_schema import FORMAT, MAPPING, NAME, ROBOT
from los_formation.scenario.model import CraftSpec, Scenario, Values
from los_formation.wire.topics import topic

MAPPING_FILE = "outside_plant.yaml"  # the run folder's copy, which the nodes read
SAMPLED_SENSORS = "sampled_sensors"  # takes the place of `sensors` where a user's node has that
_GRAPH_TOPICS = ("wrench", "sensors", SAMPLED_SENSORS, "los", "observation", "command", "decision")
_SIMULATED_ONLY = ("actuators", "disturbance_torque", "random_torque", "pendulum")


@dataclass(frozen=True)
class Robot:
    """How one craft of the scenario appears outside."""

    name: str
    pose: Values
    imu: Values | None
    wrench: Values
    has_own_sensors: bool
    max_force: Vec3  # N per body axis: the tighter of the scenario's and the mapping's
    max_torque: Vec3  # N m, likewise

    @property
    def samples_topic(self) -> str:
        return topic(self.name, SAMPLED_SENSORS if self.has_own_sensors else "sensors")


@dataclass(frozen=True)
class PlantMapping:
    text: str
    follows_stamps: bool
    arms_itself: bool
    simulator: str | None
    safety: Values
    world: Values
    robots: dict[str, Robot]


def read_mapping(name: str | Path, scenario: Scenario) -> PlantMapping:
    path = find_document(str(name), shipped_documents("config/plants"), "plant mapping")
    text = read_text(path, MAX_FILE_BYTES)
    tree = parse_document(text, path, "plant mapping", "format and defaults")
    require_format(tree, FORMAT)
    values = read(MAPPING, tree)
    for craft in values["craft"]:
        if craft not in scenario.craft:
            problem = f"the scenario has no such craft; {suggestion(craft, scenario.craft)}"
            raise InputError(located(tree, ["craft", craft], problem))
    stop_within, period = values["safety"]["stop_within"], scenario.timing.control_period
    if values["clock"] == "real" and stop_within < 2 * period:
        problem = f"must be at least two control periods, {2 * period:g} s, not {stop_within:g}"
        raise InputError(located(tree, ["safety", "stop_within"], problem))
    if values["simulator"]:
        require_gazebo_can_fly(scenario)
    taken = {topic(c, name): "the graph" for c in scenario.craft for name in _GRAPH_TOPICS}
    return PlantMapping(
        text,
        values["clock"] == "stamps",
        values["arm"] == "auto",
        values["simulator"],
        values["safety"],
        values["world"],
        {name: _robot(tree, craft, taken) for name, craft in scenario.craft.items()},
    )


def _merged(tree: Map, name: str) -> Map:
    """The defaults under the craft's own keys, a section at a time."""
    defaults = tree.get("defaults") or Map(tree.place)
    own = (tree.get("craft") or {}).get(name) or Map(tree.place)
    if not isinstance(own, Map):
        raise InputError(located(tree, ["craft", name], "expected keys such as pose and wrench"))
    merged = defaults.overlaid(own)
    for key, section in own.items():
        if isinstance(section, Map) and isinstance(defaults.get(key), Map):
            merged[key] = defaults[key].overlaid(section)
    return merged


def _robot(tree: Map, craft: CraftSpec, taken: dict[str, str]) -> Robot:
    """`taken` says who uses each topic so far, and gains this craft's."""
    merged, prefix = _merged(tree, craft.name), ("craft", craft.name)
    values = read(ROBOT, merged, prefix)
    for key in ("pose", "imu", "wrench"):
        if not (section := values[key]):
            continue
        for text in ("topic", "frame_id"):
            if section.get(text):
                section[text] = section[text].replace(NAME, craft.name)
        if section.get("type") == "EntityWrench":  # it names its model, so craft share a topic
            if section["frame"] != "world":
                problem = "Gazebo takes an EntityWrench in the world frame; write frame: world"
                raise InputError(located(merged, [key, "frame"], problem, prefix))
        elif user := taken.get(section["topic"]):
            problem = f"{section['topic']} is already used by {user}; choose another, or use {NAME}"
            raise InputError(located(merged, [key, "topic"], problem, prefix))
        taken[section["topic"]] = f"the {key} of {craft.name}"
    wrench = values["wrench"]
    return Robot(
        craft.name,
        values["pose"],
        values["imu"],
        wrench,
        values["sight_lines"] == "sensors",
        Vec3(*map(min, craft.max_force, wrench["max_force"] or UNLIMITED)),
        Vec3(*map(min, craft.max_torque, wrench["max_torque"] or UNLIMITED)),
    )


def mapping_warnings(mapping: PlantMapping, scenario: Scenario) -> Iterator[str]:
    if scenario.orbit:
        yield scenario.located(
            ["orbit"],
            "poses are taken as offsets from this orbit's point, and the laws expect its gravity",
        )
    for key in _SIMULATED_ONLY:
        if craft := next((c for c in scenario.craft.values() if c.values[key]), None):
            problem = "only the built-in plant simulates this; an outside plant has its own"
            yield scenario.located(["craft", craft.name, key], problem)
    unlimited = [
        robot.name
        for robot in mapping.robots.values()
        if not (is_finite(robot.max_force) and is_finite(robot.max_torque))
    ]
    if unlimited and not mapping.follows_stamps:
        yield f"max_force or max_torque is not set for {', '.join(unlimited)}; hardware needs both"
