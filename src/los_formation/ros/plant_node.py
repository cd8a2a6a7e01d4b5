"""/plant: integrates every craft in lockstep with the controllers, and writes the run folder."""

import math
import time
from pathlib import Path

from rosgraph_msgs.msg import Clock

from los_formation.errors import RunError
from los_formation.formation import monitor
from los_formation.formation.build_plant import build_plant
from los_formation.formation.collect import Collector, failure_message
from los_formation.formation.guidance import INTACT
from los_formation.formation.plant import needs_collecting, sample, step_with_held_decisions
from los_formation.formation.wiring import Wiring
from los_formation.laws.shared import listed
from los_formation.physics.clock import is_sample_step
from los_formation.results.folder import RunWriter
from los_formation.ros import convert, topics
from los_formation.ros.craft_port import CraftPort
from los_formation.ros.node import FormationNode, Inbox
from los_formation.ros.plan import RUNTIME, GraphOptions
from los_formation.ros.spin import Finished
from los_formation.scenario.model import Scenario

_WRITE_PERIOD = 0.25  # s of real time
_PATIENCE = 15.0  # s of silence before it is mentioned
_MOST_CATCHING_UP = 0.25  # s; a paced run that falls further behind does not hurry to make it up


class PlantNode(FormationNode):
    def __init__(self, scenario: Scenario, folder: Path, options: GraphOptions) -> None:
        super().__init__("plant")
        wiring = Wiring(scenario)
        self._scenario, self._options, self._plant = scenario, options, build_plant(wiring)
        self._collector = Collector(scenario, self._plant)
        self._writer = RunWriter(scenario, RUNTIME, folder)
        self._ticks, self._tick = self.publisher(Clock, "/clock", topics.FOR_VIEWERS), Clock()
        self._craft = [
            CraftPort(self, wiring, spec, self._gather) for spec in scenario.craft.values()
        ]
        self._awaited: list[Inbox] = []
        # On the steady clock:
        self._sample_at = self._sampled_at = self._write_at = time.monotonic()
        self._has_complained = False

    def tick(self, now: float) -> float:
        if now >= self._write_at:
            self._write_at = now + _WRITE_PERIOD
            self._writer.add(self._collector.collect())
        if self._awaited:
            self._watch(now - self._sampled_at)
        elif now >= self._sample_at:
            self._publish_sample(now)
        return self._write_at if self._awaited else min(self._write_at, self._sample_at)

    def _publish_sample(self, now: float) -> None:
        plant = self._plant
        sample(plant)
        if plant.guidance.broken != INTACT:
            self._advance()  # stops the run, with the reason
        convert.write_stamp(self._tick.clock, plant.origin.time)
        self._ticks.publish(self._tick)
        for craft in self._craft:
            craft.publish_sample()
        for craft, body in zip(self._craft, plant.bodies, strict=True):
            craft.publish_odometry(body.state, plant.origin)
        self._awaited = [inbox for craft in self._craft for inbox in craft.inboxes]
        self._sampled_at, self._has_complained = now, False

    def _gather(self) -> None:
        if not self._awaited:
            return
        while self._awaited and self._awaited[-1].has_read(self._plant.clock.count):
            self._awaited.pop()
        if self._awaited:
            return
        self._advance()
        period = self._plant.clock.control_period / (self._options.pace or math.inf)
        self._sample_at = max(self._sample_at + period, time.monotonic() - _MOST_CATCHING_UP)

    def _advance(self) -> None:
        """To the next sample."""
        plant = self._plant
        while True:
            step_with_held_decisions(plant)
            if plant.outcome.status != monitor.FLYING:
                raise Finished
            if needs_collecting(plant):
                self._writer.add(self._collector.collect())
            if is_sample_step(plant.clock):
                return

    def _watch(self, waited: float) -> None:
        timed_out = 0 < self._options.timeout < waited
        if not timed_out and (waited < _PATIENCE or self._has_complained):
            return
        step = self._plant.clock.count
        silent = listed([inbox.topic for inbox in self._awaited if not inbox.has_read(step)])
        problem = (
            f"at t = {self._plant.origin.time:.9g} s nothing came on {silent} for {waited:.0f} s"
        )
        if timed_out:
            raise RunError(f"{problem}; each observation needs a wrench with the same stamp")
        self._has_complained = True
        self.get_logger().warning(f"{problem}; still waiting")

    def close(self) -> None:
        self._writer.add(self._collector.collect())
        if self._plant.outcome.status == monitor.COMPLETED:
            self._writer.finish("completed")
        elif failure := failure_message(self._scenario, self._plant):
            self._writer.finish("failed", failure)
        else:
            self._writer.finish(
                "interrupted", f"interrupted at t = {self._plant.origin.time:.9g} s"
            )
