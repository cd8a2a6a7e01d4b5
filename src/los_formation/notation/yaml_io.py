"""YAML (and so JSON) to a tree, and back."""

from collections.abc import Iterator
from typing import Any

import yaml

from los_formation.errors import InputError
from los_formation.notation.tree import MAX_DEPTH, Map, Place, Seq

MAX_VALUES = 1_000_000

_NULLS = ("", "~", "null", "Null", "NULL")
_MERGE_KEY = "<<"
_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
# Pasted from a document or a web page, these look like the characters that YAML needs.
_SPACES = str.maketrans(dict.fromkeys("\u00a0\u2007\u2009\u202f", " ") | {"\u200b": None})


def parse_yaml(text: str, source: str, *, numbered: bool = True) -> Any:
    text = text.translate(_SPACES).rstrip("\x1a")
    reader = _Reader(source, numbered)
    try:
        return reader.document(yaml.parse(text, Loader=_Loader))
    except yaml.MarkedYAMLError as error:
        raise InputError(_syntax_message(error, text, reader)) from error
    except yaml.reader.ReaderError as error:
        raise InputError(f"{source}: not a text file: {error.reason}") from error
    except UnicodeError as error:
        raise InputError(f"{source}: not valid Unicode text") from error


class _Reader:
    """Builds the tree from events, so that the limits apply before anything large exists."""

    def __init__(self, source: str, numbered: bool) -> None:
        self._source = source
        self._numbered = numbered
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = 0

    def place(self, mark: Any) -> Place:
        return Place(self._source, mark.line + 1 if self._numbered and mark else 0)

    def _refuse(self, event: Any, problem: str) -> InputError:
        return InputError(f"{self.place(event.start_mark)}: {problem}")

    def document(self, events: Iterator[Any]) -> Any:
        root = None
        for event in events:
            if isinstance(event, yaml.DocumentStartEvent):
                node = self._node(next(events), events, 0)
                if root is not None and node is not None:
                    raise self._refuse(event, "a second document; keep one scenario to a file")
                root = node if root is None else root
        return root

    def _node(self, event: Any, events: Iterator[Any], depth: int) -> Any:
        if depth > MAX_DEPTH:
            raise self._refuse(event, f"nested more than {MAX_DEPTH} deep")
        before = self._values
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._refuse(event, f"*{event.anchor} has no &{event.anchor} before it")
            node, size = self._anchors[event.anchor]
            self._count(event, size)
            return node
        self._count(event, 1)
        if event.tag not in (None, "!") and not event.tag.endswith((":str", ":float", ":int")):
            raise self._refuse(event, f"the tag {event.tag} has no meaning here; remove it")
        if isinstance(event, yaml.ScalarEvent):
            node = None if not event.style and event.value in _NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            node = self._sequence(event, events, depth + 1)
        else:
            node = self._mapping(event, events, depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = (node, self._values - before)
        return node

    def _count(self, event: Any, values: int) -> None:
        self._values += values
        if self._values > MAX_VALUES:
            raise self._refuse(event, f"more than {MAX_VALUES:,} values, with aliases expanded")

    def _sequence(self, start: Any, events: Iterator[Any], depth: int) -> Seq:
        items = Seq(self.place(start.start_mark))
        previous, joined, spaced = None, "", False
        for event in events:
            if isinstance(event, yaml.SequenceEndEvent):
                break
            items.put(self._node(event, events, depth), self.place(event.start_mark))
            if isinstance(event, yaml.ScalarEvent) and isinstance(previous, yaml.ScalarEvent):
                if event.start_mark.index - previous.end_mark.index > 1:  # type: ignore[union-attr]
                    spaced = True
                elif previous.value.lstrip("+-").isdigit() and event.value[:1].isdigit():
                    joined = f"{previous.value},{event.value}"
            previous = event
        if joined and spaced:
            raise self._refuse(
                start,
                f"is '{joined}' one number or two? Use a decimal point, or a space after the comma",
            )
        return items

    def _mapping(self, start: Any, events: Iterator[Any], depth: int) -> Map:
        mapping = Map(self.place(start.start_mark))
        for event in events:
            if isinstance(event, yaml.MappingEndEvent):
                break
            if not isinstance(event, yaml.ScalarEvent):
                raise self._refuse(event, "a key must be plain text")
            if event.value in mapping:
                first = mapping.places[event.value]
                raise self._refuse(event, f"'{event.value}' is given twice; first at {first}")
            value = self._node(next(events), events, depth)
            mapping.put(event.value, value, self.place(event.start_mark))
        if _MERGE_KEY not in mapping:
            return mapping
        merged = mapping[_MERGE_KEY]
        bases = merged if isinstance(merged, Seq) else [merged]
        if not all(isinstance(base, Map) for base in bases):
            raise self._refuse(start, "'<<' merges mappings only")
        return Map(mapping.place).overlaid(*reversed(bases), mapping.without(_MERGE_KEY))


def _syntax_message(error: yaml.MarkedYAMLError, text: str, reader: _Reader) -> str:
    mark = error.problem_mark
    lines = text.splitlines()
    line = lines[mark.line] if mark and mark.line < len(lines) else ""
    if "\t" in line[: len(line) - len(line.lstrip())]:
        return f"{reader.place(mark)}: a tab in the indentation; YAML needs spaces"
    if line.lstrip().startswith("```"):
        return f"{reader.place(mark)}: a Markdown fence; remove the lines of backticks"
    problem = error.problem
    if error.context and error.context_mark:
        problem = f"{problem}, {error.context} that starts at {reader.place(error.context_mark)}"
    return f"{reader.place(mark)}: not valid YAML: {problem}"


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    """Quotes text only where our reader needs it, so that numbers look like numbers."""

    def resolve(self, kind: Any, value: Any, implicit: Any) -> Any:
        if kind is yaml.ScalarNode and value not in (*_NULLS, _MERGE_KEY):
            return self.DEFAULT_SCALAR_TAG
        return super().resolve(kind, value, implicit)

    def ignore_aliases(self, data: Any) -> bool:
        return True


_Dumper.add_representer(Map, lambda dumper, mapping: dumper.represent_dict(mapping))
_Dumper.add_representer(Seq, lambda dumper, items: dumper.represent_list(items))


def dump_yaml(tree: Any) -> str:
    text: str = yaml.dump(
        tree,
        Dumper=_Dumper,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
        width=100,
    )
    return text
