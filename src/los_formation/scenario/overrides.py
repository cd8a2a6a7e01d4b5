"""`--set KEY.PATH=VALUE`: replaces one value of a scenario's tree."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from los_formation.errors import InputError, suggestion
from los_formation.notation.limits import MAX_DEPTH
from los_formation.notation.text import printable
from los_formation.notation.tree import Map, Place, Seq, from_python
from los_formation.notation.yaml_io import parse_yaml

# By id: the nodes that were already copied for one new tree, and so may be changed in place.
Copies = dict[int, Any]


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
    for override in overrides:
        keys = override.path.split(".")
        if len(keys) > MAX_DEPTH or "" in keys or not override.path.isprintable():
            raise _refusal(override, "not a path of keys")
        if keys[0] == "craft" and len(keys) > 2:
            root = _prepare_craft(root, keys, override, copies)
        root = _replaced(root, keys, override, copies)
    return root


def _prepare_craft(root: Map, keys: list[str], override: Override, copies: Copies) -> Map:
    fleet, defaults = root.get("craft"), root.get("defaults")
    if not isinstance(fleet, Map):
        return root
    if keys[1] not in fleet:
        raise _refusal(override, f"no craft is named '{keys[1]}'; {suggestion(keys[1], fleet)}")
    default = defaults.get(keys[2]) if isinstance(defaults, Map) else None
    if len(keys) > 3 and isinstance(default, Seq) and keys[2] not in (fleet[keys[1]] or ()):
        # One item of a list means nothing without the others.
        copies.clear()  # the list is about to be shared
        root = _replaced(root, keys[:3], override._replace(value=default), copies)
    return root


def _replaced(node: Any, keys: list[str], override: Override, copies: Copies) -> Any:
    if not keys:
        return override.value
    key, rest = keys[0], keys[1:]
    if isinstance(node, Seq):
        if key not in map(str, range(len(node))):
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
