"""Makes scenarios of any size: a chain, a star or a tree, from a random start."""

import math
from collections.abc import Callable
from typing import Any

from los_formation.notation.tree import Place, from_python
from los_formation.notation.yaml_io import dump_yaml
from los_formation.numeric.streams import named_stream, normal_vector
from los_formation.scenario.load import read_scenario
from los_formation.scenario.schema import FORMAT

_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
_BRANCHES = 3

Point = tuple[float, float, float]


def _on_helix(index: int, count: int) -> Point:
    return 0.6 * (index - (count - 1) / 2), 0.5 * math.cos(1.9 * index), 0.5 * math.sin(1.9 * index)


def _on_sphere(index: int, count: int, radius: float) -> Point:
    """Spread evenly, along a Fibonacci spiral."""
    z = 1 - (2 * index + 1) / count
    ring, angle = radius * math.sqrt(1 - z * z), _GOLDEN_ANGLE * index
    return ring * math.cos(angle), ring * math.sin(angle), radius * z


def _in_star(index: int, count: int) -> Point:
    return _on_sphere(index - 1, count - 1, max(math.sqrt(count) / 3, 1)) if index else (0, 0, 0)


def _in_tree(index: int, count: int) -> Point:
    """Each generation has a shell of its own."""
    first, size, depth = 0, 1, 0
    while index >= first + size:
        first, size, depth = first + size, size * _BRANCHES, depth + 1
    return _on_sphere(index - first, size, depth * max(math.sqrt(size) / 6, 1))


# By shape: where a craft is, in spacings, and the index of its leader.
SHAPES: dict[str, tuple[Callable[[int, int], Point], Callable[[int], int]]] = {
    "chain": (_on_helix, lambda index: index - 1),
    "star": (_in_star, lambda index: 0),
    "tree": (_in_tree, lambda index: (index - 1) // _BRANCHES),
}


def generate_scenario(shape: str, count: int, spacing: float = 10.0, seed: int = 0) -> str:
    """The scenario's text. Neighbours are about `spacing` m apart."""
    place, leader = SHAPES[shape]
    names = [f"sc{index + 1}" for index in range(count)]
    craft = {
        name: {
            "position": [round(spacing * part, 6) + 0.0 for part in place(index, count)],
            "attitude": {"rotation_vector": _random_turn(seed, name)},
        }
        for index, name in enumerate(names)
    }
    third: Any = "auto" if count > 2 else {"star": [1, 2, 3]}
    edges = [
        {"craft": names[index], "relative_to": names[leader(index)], "third": third}
        for index in range(1, count)
    ]
    scenario = {
        "format": FORMAT,
        "name": f"{shape}_{count}",
        "duration": 60,
        "step": 0.01,
        "control_period": 0.02,
        "record_period": 0.2,
        "defaults": {"mass": 1, "inertia": [3, 2, 1]},
        "craft": craft,
        "edges": edges,
        "control": {
            "law": "los_relative_attitude",
            "gains": {"k_omega": 7, "k_alpha": 25, "k_beta": 25.1},
        },
    }
    # Chosen here, once, rather than every time that the file is read.
    for edge, chosen in zip(edges, read_scenario(scenario).tree["edges"], strict=True):
        edge["third"] = chosen["third"]
    return dump_yaml(from_python(scenario, Place(shape)))


def _random_turn(seed: int, name: str) -> list[float]:
    return [round(0.5 * part, 4) for part in normal_vector(named_stream(seed, "start", name), 0)]
