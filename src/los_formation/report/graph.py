"""The formation graph on a circle, where even a hundred names have room."""

import math
from dataclasses import dataclass

from los_formation.report.colours import ERROR_SCALE, error_shade
from los_formation.report.subject import Subject
from los_formation.report.wording import legible

_MOST_LEVEL_NAMES = 16
_MOST_NAME_LENGTH = 18


@dataclass(frozen=True)
class Node:
    name: str
    x: float  # on the unit circle, with y up
    y: float
    slant: float  # degrees anticlockwise, of its name

    @property
    def is_on_the_right(self) -> bool:
        return self.x >= 0


@dataclass(frozen=True)
class Arrow:
    """From an edge's `craft` to its `relative_to`, stopping short of both nodes."""

    start: tuple[float, float]
    end: tuple[float, float]
    colour: str  # of its final attitude error


@dataclass(frozen=True)
class Graph:
    nodes: list[Node]
    arrows: list[Arrow]
    node_radius: float
    name_height: float

    @property
    def reach(self) -> float:
        """From the centre to the end of the longest name, at most."""
        longest = max(len(node.name) for node in self.nodes)
        return 1 + 2.2 * self.node_radius + 0.7 * self.name_height * (longest + 1)


def graph_of(subject: Subject) -> Graph:
    run = subject.run
    order = _depth_first(run.craft, run.edges)
    nodes = {}
    for place, name in enumerate(order):
        turn = math.pi - math.tau * place / len(order)
        x, y = math.cos(turn), math.sin(turn)
        slant = math.degrees(math.atan2(y if x >= 0 else -y, abs(x)))
        is_level = len(order) <= _MOST_LEVEL_NAMES
        nodes[name] = Node(legible(name, _MOST_NAME_LENGTH), x, y, 0.0 if is_level else slant)
    radius = min(0.06, 1.2 / len(order))
    errors = run.edge_error[-1] if len(run.t) else [math.nan] * len(run.edges)
    shades = error_shade(errors, subject.limit("settling_angle"))
    arrows = []
    for (craft, other), shade in zip(run.edges, shades, strict=True):
        a, b = nodes[craft], nodes[other]
        share = 1.3 * radius / math.hypot(b.x - a.x, b.y - a.y)
        dx, dy = share * (b.x - a.x), share * (b.y - a.y)
        arrows.append(Arrow((a.x + dx, a.y + dy), (b.x - dx, b.y - dy), ERROR_SCALE[shade]))
    return Graph(list(nodes.values()), arrows, radius, min(0.11, 5.6 / len(order)))


def _depth_first(craft: tuple[str, ...], edges: tuple[tuple[str, str], ...]) -> list[str]:
    """In this order round a circle, no two edges of a chain or a tree cross."""
    neighbours: dict[str, list[str]] = {name: [] for name in craft}
    for first, second in edges:
        neighbours[first].append(second)
        neighbours[second].append(first)
    visited: dict[str, None] = {}
    waiting = list(reversed(craft))
    while waiting:
        name = waiting.pop()
        if name not in visited:
            visited[name] = None
            waiting += reversed(neighbours[name])
    return list(visited)
