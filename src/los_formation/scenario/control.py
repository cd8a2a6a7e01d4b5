"""Reads `control`, whose keys depend on the law that it names."""

import functools
from collections.abc import Sequence

from los_formation.errors import InputError
from los_formation.laws.interface import Law
from los_formation.laws.registry import find_law
from los_formation.notation.fields import Key, MappingOf, Section, read
from los_formation.notation.tree import KeyPath, Map, located
from los_formation.scenario.model import Values
from los_formation.scenario.schema import CONTROL_KEYS


def control_section(law: Law) -> Section:
    # A scenario keeps its gains when its law is switched off.
    gains = MappingOf() if law.name == "none" else Section(law.gains)
    return Section({**CONTROL_KEYS, "gains": Key(gains, "The law's gains."), **law.options})


class ControlReader:
    """`common` is the scenario's `control`, without `anchor`."""

    def __init__(self, common: Map, plugins: Sequence[Law]) -> None:
        self._common = common
        self._find_law = functools.cache(lambda name: find_law(name, plugins))
        self._section = functools.cache(lambda name: control_section(self._find_law(name)))

    @functools.cached_property
    def _common_control(self) -> tuple[Law, Values]:
        return self._read(self._common, ("control",))

    def for_craft(self, name: str, own: Map | None) -> tuple[Law, Values]:
        """A craft inherits the common keys, gain by gain, unless it names another law."""
        if not own:
            return self._common_control
        if own.get("law") in (None, self._common.get("law")):
            layers = [layer["gains"] for layer in (self._common, own) if layer.get("gains")]
            own = self._common.overlaid(own)
            if len(layers) == 2 and all(isinstance(layer, Map) for layer in layers):
                own["gains"] = layers[0].overlaid(layers[1])
        return self._read(own, ("craft", name, "control"))

    def _read(self, node: Map, path: KeyPath) -> tuple[Law, Values]:
        if node.get("law") is None and node.get("gains"):
            raise InputError(located(node, ["law"], "missing; name the law for these gains", path))
        name = str(node.get("law") or "none").strip()
        try:
            section = self._section(name)
        except InputError as error:
            raise InputError(located(node, ["law"], str(error), path)) from error
        if node.get("gains") is None:
            node = node.overlaid()
            node.put("gains", Map(node.place), node.place)
        return self._find_law(name), read(section, node, path)
