"""How large a document may be. docs/scenarios.md states these."""

from typing import Any, NamedTuple

MAX_FILE_BYTES = 16 * 2**20
MAX_DEPTH = 32
MAX_TEXT = 50_000  # characters in one key or value
# These two count an alias as all that it stands for.
MAX_NODES = 1_000_000
MAX_CHARACTERS = MAX_FILE_BYTES
# In SI. Products and quotients of a few such numbers stay finite.
SMALLEST_POSITIVE, LARGEST = 1e-30, 1e30

TOO_DEEP = f"nested more than {MAX_DEPTH} deep"
TOO_LONG = f"a text may have at most {MAX_TEXT:,} characters"
TOO_MANY = f"more than {MAX_NODES:,} keys and values"


class Size(NamedTuple):
    nodes: int  # keys and values
    characters: int

    @property
    def excess(self) -> str | None:
        if self.nodes > MAX_NODES:
            return TOO_MANY
        if self.characters > MAX_CHARACTERS:
            return f"more than {MAX_CHARACTERS // 2**20} MiB of text"
        return None


def size_of(node: Any, known: dict[int, Size] | None = None) -> Size:
    """With every shared node written out, though each is visited once."""
    if not isinstance(node, dict | list):
        return Size(1, len(node or ""))
    known = {} if known is None else known
    if id(node) not in known:
        nodes, characters = 1, 0
        if isinstance(node, dict):
            nodes, characters = 1 + len(node), sum(map(len, node))
        for part in node.values() if isinstance(node, dict) else node:
            size = size_of(part, known)
            nodes, characters = nodes + size.nodes, characters + size.characters
        known[id(node)] = Size(nodes, characters)
    return known[id(node)]
