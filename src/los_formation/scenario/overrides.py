"""`--set KEY.PATH=VALUE`: replaces one value of a scenario's tree."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from los_formation.errors import InputError, suggestion
from los_formation.notation.limits import MAX_DEPTH
from los_formation.notation.text import printable
from los_formation.notation.tree import Map, Place, Seq, from_python
from los_formation.notation.yaml_io import parse_yaml

# By id: the nodes that were already copied for one new tree, and so may be changed in place.
Copies = dict[int, Any]
_INHERITED = ("defaults", "links")
_INDEX = re.compile("0|[1-9][0-9]{0,17}")  # bounded, since int() refuses very long texts


class Override(NamedTuple):
    path: str
    value: Any  # a tree
    place: Place


def parse_overrides(overrides: Mapping[str, Any] | Iterable[str]) -> list[Override]:
    """From Python values by key path, or from texts of the form KEY.PATH=VALUE."""
    if isinstance(overrides, Mapping):
        place = Place("override")
        return [Override(key, from_python(value, place), place) for key, value in overrides.items()]
    parsed = []
    for text in [overrides] if isinstance(overrides, str) else overrides:
        if not isinstance(text, str):
            raise TypeError(f"overrides are a mapping, or texts such as 'duration=5', not {text!r}")
        path, equals, value = text.partition("=")
        if not equals or not path.strip():
            problem = "expected KEY.PATH=VALUE, such as duration=5"
            raise InputError(printable(f"--set {text}: {problem}"))
        tree = parse_yaml(value, printable(f"--set {path}"), numbered=False)
        parsed.append(Override(path.strip(), tree, Place("--set")))
    return parsed


def apply_overrides(root: Map, overrides: Iterable[Override]) -> Map:
    """A new tree. Nodes on the paths are copied, so that an alias of one keeps its value."""
    copies: Copies = {}
    # What is inherited changes first, since a craft or an edge may then take a copy of it.
    for override in sorted(overrides, key=lambda one: not one.path.startswith(_INHERITED)):
        keys = override.path.split(".")
        if len(keys) > MAX_DEPTH or "" in keys or not override.path.isprintable():
            raise _refusal(override, "not a path of keys")
        if keys[0] == "craft" and len(keys) > 2:
            _require_craft(root, keys[1], override)
        if len(keys) > 3 and isinstance(inherited := _inherited(root, *keys[:3]), Map | Seq):
            copies.clear()  # its nodes are about to be shared
            whole = Override(override.path, inherited, inherited.place)
            root = _replaced(root, keys[:3], whole, copies)
        root = _replaced(root, keys, override, copies)
    return root


def _require_craft(root: Map, name: str, override: Override) -> None:
    if isinstance(fleet := root.get("craft"), Map) and name not in fleet:
        raise _refusal(override, f"no craft is named '{name}'; {suggestion(name, fleet)}")


def _inherited(root: Map, group: str, member: str, key: str) -> Any:
    """What a craft or an edge has under that key only by inheritance, or None."""
    if group == "craft":
        own = _part(root.get(group), member)
        return None if isinstance(own, Map) and key in own else _part(root.get("defaults"), key)
    if group == "edges" and key == "link":
        edge = _part(root.get(group), member)
        return root.get("links") if isinstance(edge, Map) and edge.get(key) is None else None
    return None


def _part(node: Any, key: str) -> Any:
    if isinstance(node, Seq):
        return node[int(key)] if _is_index(node, key) else None
    return node.get(key) if isinstance(node, Map) else None


def _is_index(items: Seq, key: str) -> bool:
    return bool(_INDEX.fullmatch(key)) and int(key) < len(items)


def _replaced(node: Any, keys: list[str], override: Override, copies: Copies) -> Any:
    if not keys:
        return override.value
    key, rest = keys[0], keys[1:]
    if isinstance(node, Seq):
        if not _is_index(node, key):
            raise _refusal(override, f"'{key}' is not an index from 0 to {len(node) - 1}")
        items = node if id(node) in copies else node.copied()
        copies[id(items)] = items
        items[int(key)] = _replaced(node[int(key)], rest, override, copies)
        if not rest:
            items.places[int(key)] = override.place
        return items
    if node is None and key.isdigit():
        raise _refusal(override, "there is no list to index; set the whole list")
    if node is not None and not isinstance(node, Map):
        raise _refusal(override, f"'{node}' is a single value, which has no '{key}'")
    mapping = Map(override.place) if node is None else node
    if id(mapping) not in copies:
        mapping = mapping.overlaid()
        copies[id(mapping)] = mapping
    place = mapping.places[key] if rest and key in mapping else override.place
    mapping.put(key, _replaced(mapping.get(key), rest, override, copies), place)
    return mapping


def _refusal(override: Override, problem: str) -> InputError:
    return InputError(printable(f"{override.place}: {override.path}: {problem}"))
