"""Flies a scenario in this process, compiled where it can be."""

import ctypes
import importlib.util
import os
from collections.abc import Iterator

from los_formation.engine.flight import Flight, LawState, fly
from los_formation.engine.image import Image
from los_formation.errors import InputError, RunError
from los_formation.formation import monitor
from los_formation.formation.build_agent import build_agent
from los_formation.formation.build_plant import build_plant
from los_formation.formation.collect import Batch, Collector, failure_message
from los_formation.formation.wiring import Wiring
from los_formation.physics.clock import time_at
from los_formation.scenario.model import Scenario

# Craft-steps between two looks at the keyboard and the progress bar: about 0.1 s either way.
_COMPILED_WORK, _PLAIN_WORK = 200_000, 1_000


def why_not_compiled(scenario: Scenario) -> str | None:
    if importlib.util.find_spec("numba") is None:
        return "numba is not installed"
    if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
        return "NUMBA_DISABLE_JIT is set"
    plain = next((c.law for c in scenario.craft.values() if not c.law.compiled), None)
    return f"the law {plain.name} is plain Python" if plain else None


def require_embeddable(scenario: Scenario) -> None:
    for craft in scenario.craft.values():
        if craft.is_external:
            raise InputError(
                scenario.located(
                    ("craft", craft.name, "external_controller"),
                    "an external controller is a ROS node; fly with --ros, or set this to false",
                )
            )


class EmbeddedRun:
    """Making one compiles what is not yet in the cache."""

    def __init__(self, scenario: Scenario, compiled: bool) -> None:
        wiring = Wiring(scenario)
        self._scenario, self._plant = scenario, build_plant(wiring)
        agents = [build_agent(wiring, craft.name) for craft in scenario.leaders_first]
        law_states = [
            LawState(craft.state, craft.state_rate, list(craft.state), list(craft.state))
            for craft in (agent.craft for agent in agents)
            if craft.state and wiring.clock.control_every == 0
        ]
        work = _COMPILED_WORK if compiled else _PLAIN_WORK
        self._flight = Flight(self._plant, agents, law_states, max(work // len(agents), 1))
        self._image: Image | None = None
        self._collector = Collector(scenario, self._plant)
        if compiled:
            from los_formation.engine.compiler import address_of

            self._image = Image(self._flight, address_of)
            self._fly = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(address_of(fly))
            self._collector = Collector(scenario, self._plant, self._image.floats)

    @property
    def time(self) -> float:
        """s"""
        return time_at(self._plant.clock, self._plant.clock.count)

    def batches(self) -> Iterator[Batch]:
        """The run's rows as they come. After the last, raises RunError if the run stopped early."""
        while self._plant.outcome.status == monitor.FLYING:
            try:
                self._advance()
            except RunError:
                yield self._collector.collect()
                raise
            yield self._collector.collect()
        if message := failure_message(self._scenario, self._plant):
            raise RunError(message)

    def _advance(self) -> None:
        plant = self._plant
        if self._image is None:
            fly(self._flight)
            return
        self._image.push(plant.recorder)
        self._image.push(plant.log)
        self._fly(self._image.address)
        for record in (plant.clock, plant.outcome, plant.recorder, plant.log):
            self._image.pull(record)
