"""Adds to a scenario what was commanded during its run, so that the scenario repeats the run."""

from los_formation.errors import InputError
from los_formation.geometry.quaternion import Quat, conjugate
from los_formation.notation.tree import Place, Seq, from_python
from los_formation.scenario.build import build_scenario
from los_formation.scenario.model import Scenario
from los_formation.scenario.overrides import Override, apply_overrides


def with_attitude_change(
    scenario: Scenario, craft: str, relative_to: str, attitude: Quat, at: float, over: float
) -> Scenario:
    """Times are in s. Up to and including `at`, every command is exactly as it was."""
    ends = {craft, relative_to}
    edge = next((e for e in scenario.edges if {e.craft, e.relative_to} == ends), None)
    if edge is None:
        raise InputError(f"no edge joins '{craft}' and '{relative_to}'")
    if edge.craft != craft:
        attitude = conjugate(attitude)
    place = Place("request")
    change = from_python({"at": at, "over": over, "attitude": {"quaternion_xyzw": attitude}}, place)
    changes = (scenario.tree["edges"][edge.index].get("changes") or Seq(place)).copied()
    position = sum(
        planned["at"] <= at for planned in scenario.values["edges"][edge.index]["changes"]
    )
    changes.insert(position, change)
    changes.places.insert(position, place)
    override = Override(f"edges.{edge.index}.changes", changes, place)
    tree = apply_overrides(scenario.tree, [override])
    return build_scenario(tree, scenario.name, [craft.law for craft in scenario.craft.values()])
