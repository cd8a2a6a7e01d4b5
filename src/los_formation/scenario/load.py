"""Finds a scenario, reads it and applies overrides."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from los_formation.errors import InputError, suggestion
from los_formation.laws.plugins import Plugin, load_plugins
from los_formation.locations import data_path
from los_formation.notation.text import read_text
from los_formation.notation.tree import Map, Place, from_python
from los_formation.notation.yaml_io import parse_yaml
from los_formation.scenario.build import build_scenario
from los_formation.scenario.model import Scenario
from los_formation.scenario.overrides import apply_overrides, parse_overrides

MAX_FILE_BYTES = 16 * 2**20

Source = str | os.PathLike[str] | Mapping[str, Any]
Overrides = Mapping[str, Any] | Iterable[str]


def shipped_scenarios() -> dict[str, Path]:
    return {path.stem: path for path in sorted(data_path("config").glob("*.yaml"))}


def find_scenario(name: str | os.PathLike[str]) -> Path:
    """A file or a run folder at that path, or else the shipped scenario of that name."""
    text = os.fspath(name)
    path, shipped = Path(os.path.expanduser(text)), shipped_scenarios()  # noqa: PTH111
    if os.path.exists(path) and not os.path.isdir(path):  # noqa: PTH110, PTH112
        return path
    if text in shipped:
        return shipped[text]
    if os.path.exists(path / "scenario.yaml"):  # noqa: PTH110
        return path / "scenario.yaml"
    raise InputError(
        f"{text}: no such file, and no shipped scenario of that name; {suggestion(text, shipped)}"
    )


def read_tree(source: Source) -> tuple[Map, str]:
    """The tree, and the name that the scenario has unless it gives its own."""
    if isinstance(source, Mapping):
        return from_python(source, Place("scenario")), "scenario"
    path = find_scenario(source)
    tree = parse_yaml(read_text(path, MAX_FILE_BYTES), str(path))
    if not isinstance(tree, Map):
        raise InputError(
            f"{path}: not a scenario; expected keys such as format, duration and craft"
        )
    return tree, path.stem.encode(errors="replace").decode()


def read_overridden(source: Source, overrides: Overrides) -> tuple[Map, str]:
    tree, name = read_tree(source)
    return apply_overrides(tree, parse_overrides(overrides)), name


def read_scenario(
    source: Source, overrides: Overrides = (), plugins: Iterable[Plugin] = ()
) -> Scenario:
    tree, name = read_overridden(source, overrides)
    laws = load_plugins(plugins)
    scenario = build_scenario(tree, name, laws)
    if scenario.values["campaign"]:
        from los_formation.scenario.variations import read_variations

        read_variations(tree, scenario, laws)
    return scenario
