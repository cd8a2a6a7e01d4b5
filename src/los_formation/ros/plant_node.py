"""/plant: integrates every craft in lockstep with the controllers, and writes the run folder."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock

from los_formation.formation import monitor
from los_formation.formation.build_guidance import build_guidance
from los_formation.formation.build_plant import build_plant
from los_formation.formation.checks import require_flyable
from los_formation.formation.collect import Collector, Event, failure_message
from los_formation.formation.guidance import INTACT
from los_formation.formation.plant import needs_collecting, sample, step_with_held_decisions
from los_formation.formation.wiring import Wiring
from los_formation.geometry.quaternion import Quat
from los_formation.physics.clock import is_sample_step
from los_formation.results.folder import RunWriter
from los_formation.results.summary import replace_file
from los_formation.results.tables import SCENARIO_FILE
from los_formation.ros.craft_port import CraftPort
from los_formation.ros.diagnostics import diagnose
from los_formation.ros.live_control import LiveControl
from los_formation.ros.node import Finished, FormationNode, Inbox
from los_formation.ros.pacer import Pacer
from los_formation.ros.plan import RUNTIME, GraphOptions
from los_formation.ros.snapshot_feed import SnapshotFeed
from los_formation.ros.watchdog import Watchdog
from los_formation.scenario.amend import with_attitude_change
from los_formation.scenario.model import Scenario
from los_formation.wire.topics import topic
from los_formation.wire.viewer_messages import clock_encoder, odometry_encoder

if TYPE_CHECKING:
    from los_formation.bag.recorder import BagRecorder

_SERVICE_PERIOD, _WRITE_PERIOD, _DIAGNOSTIC_PERIOD = 0.05, 0.25, 1.0  # s of real time


class PlantNode(FormationNode):
    def __init__(self, scenario: Scenario, folder: Path, options: GraphOptions) -> None:
        super().__init__("plant")
        wiring = Wiring(scenario)
        self._wiring, self._folder = wiring, folder
        self._pacer = Pacer(scenario.timing.control_period, options.pace, options.paused)
        self._plant = plant = build_plant(wiring)
        self._collector = Collector(scenario, plant)
        self._writer = RunWriter(scenario, RUNTIME, folder)
        ports = [CraftPort(self, wiring, craft.name) for craft in scenario.leaders_first]
        self._outboxes = [port.command for port in ports] + [port.sensors for port in ports]
        self._inboxes = [inbox for port in ports for inbox in port.inboxes]
        self._viewed = [(self.publisher(Clock, "/clock"), clock_encoder(plant.clock, plant.origin))]
        for name, body in zip(scenario.craft, plant.bodies, strict=True):
            encode = odometry_encoder(plant.clock, plant.origin, name, body)
            self._viewed.append((self.publisher(Odometry, topic(name, "odom")), encode))
        self._awaited: list[Inbox] = []
        self._watchdog = Watchdog(options.timeout, self.get_logger().warning)
        self._live = LiveControl(self._pacer, self._change_attitude, self._note)
        self._diagnostics = self.publisher(DiagnosticArray, "/diagnostics")
        self._write_at = self._serve_at = self._diagnose_at = time.monotonic()
        self._snapshots = SnapshotFeed(self, scenario, plant)
        self._bag = self._open_bag() if options.bag else None

    def _open_bag(self) -> "BagRecorder":
        from los_formation.bag.recorder import BagRecorder
        from los_formation.ros.bag_taps import tap_onboard_topics

        inboxes, signals = tap_onboard_topics(self, self._wiring)
        self._inboxes[:0] = inboxes  # the last are waited for first, and wrenches come last
        return BagRecorder(self._folder, self._wiring, self._plant, signals)

    def proceed(self) -> Sequence[Inbox]:
        if self._awaited and self._has_all_answers():
            self._watchdog.answered(time.monotonic())
            self._advance()
        now = time.monotonic()
        if now >= self._serve_at:
            self._serve_at = now + _SERVICE_PERIOD
            self._live.serve()
        # Events of a step under way wait, or those scheduled for it would be written after them.
        if now >= self._write_at and not (self._awaited and self._plant.log.count):
            self._write_at = now + _WRITE_PERIOD
            self._writer.add(self._collector.collect())
            self._diagnose(now)
        if not self._awaited and self._pacer.may_sample(now):
            self._publish_sample(now)
        elif self._awaited and now >= self._watchdog.repeat_at:
            self._repeat_sample(now)
        self._snapshots.send_if_due(now)
        due = self._watchdog.repeat_at if self._awaited else self._pacer.due
        self.wake_at = min(due, self._serve_at)
        return self._awaited[-1:]

    def _diagnose(self, now: float) -> None:
        if now >= self._diagnose_at and self._diagnostics.get_subscription_count():
            self._diagnose_at = now + _DIAGNOSTIC_PERIOD
            figures, time = self._writer.metrics.figures(), self._plant.origin.time
            self._diagnostics.publish(diagnose(self._wiring, figures, time, self.dropped))

    def _note(self, event: str, detail: str) -> float:
        self._collector.noted.append(Event(self._plant.origin.time, "", event, "", detail))
        return self._plant.origin.time

    def _change_attitude(self, craft: str, relative_to: str, attitude: Quat, over: float) -> float:
        """Returns the time in s at which the change starts."""
        plant, wiring = self._plant, self._wiring
        now = plant.origin.time
        scenario = with_attitude_change(wiring.scenario, craft, relative_to, attitude, now, over)
        require_flyable(scenario)
        replace_file(self._folder / SCENARIO_FILE, scenario.to_yaml())
        wiring.scenario = self._collector.scenario = scenario
        plant.guidance = build_guidance(wiring, plant.origin)
        return now

    def _has_all_answers(self) -> bool:
        while self._awaited and self._awaited[-1].has_read(self._plant.clock.count):
            self._awaited.pop()
        return not self._awaited

    def _publish_sample(self, now: float) -> None:
        sample(self._plant)
        if self._plant.guidance.broken != INTACT:
            self._advance()  # stops the run, with the reason
        for publisher, encode in self._viewed:
            if publisher.get_subscription_count():
                publisher.publish(encode())
        for outbox in self._outboxes:
            outbox.send()
        self._snapshots.note_sample()
        self._awaited = list(self._inboxes)
        self._watchdog.asked(now)

    def _repeat_sample(self, now: float) -> None:
        step = self._plant.clock.count
        silent = [inbox.topic for inbox in self._awaited if not inbox.has_read(step)]
        self._watchdog.still_waiting(now, self._plant.origin.time, silent)
        for outbox in self._outboxes:
            outbox.repeat()

    def _advance(self) -> None:
        """To the next sample."""
        plant = self._plant
        bag = self._bag if plant.guidance.broken == INTACT else None  # else no sample was sent
        while True:
            if bag:
                bag.before_step()
            step_with_held_decisions(plant)
            if bag:
                bag.after_step()
            if plant.outcome.status != monitor.FLYING:
                raise Finished
            if needs_collecting(plant):
                self._writer.add(self._collector.collect())
            if is_sample_step(plant.clock):
                return

    def close(self) -> None:
        super().close()
        self._live.destroy_node()
        self._snapshots.close()
        try:
            self._writer.add(self._collector.collect())
        finally:
            if self._bag:
                self._bag.close()
        if self._plant.outcome.status == monitor.COMPLETED:
            self._writer.finish("completed")
        elif failure := failure_message(self._wiring.scenario, self._plant):
            self._writer.finish("failed", failure)
        else:
            reached = f"interrupted at t = {self._plant.origin.time:.9g} s"
            self._writer.finish("interrupted", reached)
