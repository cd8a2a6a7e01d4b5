"""The processes of a ROS graph, as plain data. The launch file and `run --ros` both start them."""

import json
import math
import os
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from los_formation.errors import InputError
from los_formation.scenario.model import Scenario

RUNTIME = "ros"
PLANT, VISUALISER = "plant", "formation/visualiser"
# Discovery on one machine is sure to join only the first 32 participants of a domain. This leaves
# room for the visualiser, viewers and users' nodes.
MOST_PROCESSES = 25


@dataclass(frozen=True)
class GraphOptions:
    pace: float = 0.0  # simulated seconds per real second; zero is as fast as it goes
    timeout: float = 60.0  # s of real time that the plant waits for one step; zero is for ever
    processes: int = 0  # zero: one for each node, up to MOST_PROCESSES; the visualiser's is extra
    paused: bool = False  # at the start, until /formation/resume
    discovery: str = "localhost"  # or `subnet`
    plugins: tuple[str, ...] = ()
    bag: bool = False  # the plant also writes a bag

    def __post_init__(self) -> None:
        for name in ("pace", "timeout", "processes"):
            if not 0 <= getattr(self, name) < math.inf:
                raise InputError(f"{name}: must be zero or more, not {getattr(self, name)}")
        if self.discovery not in ("localhost", "subnet"):
            raise InputError(f"discovery: must be localhost or subnet, not '{self.discovery}'")


@dataclass(frozen=True)
class Process:
    nodes: tuple[str, ...]  # such as `plant` or `sc1/controller`
    arguments: tuple[str, ...]  # for `los_formation.ros.main`

    @property
    def name(self) -> str:
        more = f" and {len(self.nodes) - 1} more" if len(self.nodes) > 1 else ""
        return f"/{self.nodes[0]}{more}"

    @property
    def is_needed(self) -> bool:
        """Whether the run ends with it."""
        return VISUALISER not in self.nodes


def require_graph_can_fly(scenario: Scenario) -> None:
    if scenario.timing.control_every == 0:
        raise InputError(
            scenario.located(
                ["control_period"], "continuous control is embedded only; give a period in seconds"
            )
        )


def plan_processes(scenario: Scenario, folder: Path, options: GraphOptions) -> list[Process]:
    """The plant's comes first. Nodes that talk most share a process, when they must share.

    The visualiser's comes last, and is never shared, so that drawing cannot hold up a step.
    """
    nodes = [
        f"{craft.name}/{role}"
        for craft in scenario.leaders_first
        for role in (("spacecraft",) if craft.is_external else ("spacecraft", "controller"))
    ]
    groups = [[PLANT]]
    count = min((options.processes or MOST_PROCESSES) - 1, len(nodes))
    if count == 0:
        groups[0] += nodes
    groups += [nodes[len(nodes) * k // count : len(nodes) * (k + 1) // count] for k in range(count)]
    groups.append([VISUALISER])
    options = replace(options, plugins=tuple(str(Path(file).resolve()) for file in options.plugins))
    shared = (str(folder.resolve()), json.dumps(asdict(options)))
    return [Process(tuple(group), (*shared, *group)) for group in groups]


def node_environment(options: GraphOptions) -> dict[str, str]:
    """What every process needs on top of the launcher's own environment."""
    environment = {
        "LOS_FORMATION_LAUNCHER": str(os.getpid()),
        "ROS_AUTOMATIC_DISCOVERY_RANGE": options.discovery.upper(),
        "OPENBLAS_NUM_THREADS": "1",
    }
    if options.discovery == "localhost":
        environment["ROS_STATIC_PEERS"] = ""
    return environment
