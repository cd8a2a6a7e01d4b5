"""/plant for an outside plant: samples its poses, and lets wrenches out only while that is safe.

The craft's nodes get the same consecutive samples as in lockstep. Their time is that for which the
run has been armed, so it stands still after a stop.
"""

import time
from collections.abc import Sequence
from pathlib import Path

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from nav_msgs.msg import Odometry

from los_formation.errors import RunError
from los_formation.formation import monitor
from los_formation.formation.build_plant import build_plant
from los_formation.formation.collect import failure_message
from los_formation.formation.wiring import Wiring
from los_formation.laws.shared import listed
from los_formation.numeric.vectors import ZERO
from los_formation.physics.clock import time_at
from los_formation.ros.diagnostics import diagnose
from los_formation.ros.ending import reported_failure
from los_formation.ros.exchange import Exchange
from los_formation.ros.logbook import Logbook
from los_formation.ros.node import Finished, FormationNode, Waitable
from los_formation.ros.outside.arming import Arming
from los_formation.ros.outside.inputs import CraftInputs
from los_formation.ros.outside.mapping import PlantMapping
from los_formation.ros.outside.mirror import Mirror
from los_formation.ros.outside.outputs import make_output
from los_formation.ros.plan import GraphOptions
from los_formation.ros.snapshot_feed import SnapshotFeed
from los_formation.ros.viewer_topics import ViewerTopics
from los_formation.scenario.model import Scenario
from los_formation.wire.topics import topic
from los_formation.wire.viewer_messages import odometry_encoder

# Shares of stop_within: the silence that is a fault, and the time between two looks. What is left
# over is for the zero to reach the robot.
_SILENCE, _LOOK = 0.7, 0.05
_LONGEST_LOOK, _LONGEST_REPEAT, _DIAGNOSTIC_PERIOD = 0.01, 0.25, 0.5  # s
_ZERO_PERIOD = 0.02  # s between zeros, while stopped
_LAST_ZEROS = 5  # since a best-effort subscriber may miss one
_STAMP_TOLERANCE = 1e-6  # s
_PATIENCE = 5.0  # s before it says what it is waiting for


class OutsidePlantNode(FormationNode):
    def __init__(
        self, scenario: Scenario, folder: Path, options: GraphOptions, mapping: PlantMapping
    ) -> None:
        super().__init__("plant")
        self._wiring = wiring = Wiring(scenario)
        self._folder, self._options, self._mapping = folder, options, mapping
        self._plant = plant = build_plant(wiring)
        self._logbook = Logbook(wiring, plant, folder, options.runtime)
        self._mirror = Mirror(wiring, plant, mapping, self._logbook)
        robots = mapping.robots
        self._inputs = [CraftInputs(self, wiring, mapping, robot) for robot in robots.values()]
        self._outputs = [make_output(self, mapping, robot, scenario) for robot in robots.values()]
        samples_topics = {name: robot.samples_topic for name, robot in robots.items()}
        self._exchange = Exchange(self, wiring, samples_topics)
        heard = {robot.pose["topic"] for robot in robots.values()}
        self._viewed = ViewerTopics(self)
        for name, body in zip(scenario.craft, plant.bodies, strict=True):
            if topic(name, "odom") not in heard:
                encode = odometry_encoder(plant.clock, plant.origin, name, body)
                self._viewed.add(Odometry, topic(name, "odom"), encode)
        self._diagnostics = self.publisher(DiagnosticArray, "/diagnostics")
        self._snapshots = SnapshotFeed(self, scenario, plant)
        self._arming = Arming(self._arm, self._stop_on_request)
        if options.bag:
            self._logbook.open_bag(self, self._exchange)

        self._longest_silence = _SILENCE * mapping.safety["stop_within"]
        self._look_period = min(_LOOK * mapping.safety["stop_within"], _LONGEST_LOOK)
        self._is_armed = self._was_armed = self._was_answered = False
        self._cause = ""  # of the stop that is in force
        self._said = ""  # while it waits to be armed
        self._start = 0.0  # s on the outside plant's clock, at which the run's time was zero
        # In s on the steady clock:
        self._changed_at = self._asked_at = time.monotonic()
        self._look_at = self._repeat_at = self._zero_at = self._diagnose_at = 0.0

    def proceed(self) -> Sequence[Waitable]:
        now = time.monotonic()
        for inputs in self._inputs:
            fault = inputs.take(now)
            if self._is_armed and (cause := fault or inputs.problem(now, self._longest_silence)):
                self._stop(cause)
        if now >= self._look_at:
            self._look_at = now + self._look_period
            self._arming.serve()
            if not self._is_armed:
                self._stand_by(now)
        if self._exchange.take_answers():
            self._let_wrenches_out(now)
        if self._is_armed:
            self._require_answers_in_time(now)
        if self._exchange.is_open and now >= self._repeat_at:
            self._exchange.ask_again()
            self._schedule_repeat(now)
        elif self._is_armed and not self._exchange.is_open and self._until_due(now) <= 0:
            self._sample(now)
        self._report(now)
        return self._wait(now)

    def _wait(self, now: float) -> Sequence[Waitable]:
        self.wake_at = self._look_at
        if self._exchange.is_open or not self._is_armed:
            return self._exchange.next_awaited
        if self._mapping.follows_stamps and self._until_due(now) > 0:
            return [min(self._inputs, key=lambda inputs: inputs.track.stamp).poses]
        self.wake_at = min(self.wake_at, now + self._until_due(now))
        return ()

    def _outside_time(self, now: float) -> float:
        if self._mapping.follows_stamps:
            return min(inputs.track.stamp for inputs in self._inputs)
        return now

    def _until_due(self, now: float) -> float:
        due = self._start + time_at(self._plant.clock, self._mirror.next_count)
        return due - self._outside_time(now) - _STAMP_TOLERANCE

    # Samples and answers

    def _sample(self, now: float) -> None:
        self._mirror.sample([inputs.state for inputs in self._inputs])
        if not self._mirror.is_flying:
            raise Finished
        for inputs in self._inputs:
            inputs.overlay_own_sensors()
        self._exchange.ask()
        self._asked_at = now
        self._schedule_repeat(now)
        self._snapshots.note_sample()
        self._viewed.publish()

    def _schedule_repeat(self, now: float) -> None:
        self._repeat_at = now + min(self._longest_silence / 4, _LONGEST_REPEAT)

    def _unanswered(self) -> str:
        silent = self._exchange.silent_topics()
        return f"no answer on {listed(silent)}" if silent else ""

    def _is_overdue(self, now: float) -> bool:
        """Whether the wrench that is to go out next would be too old."""
        age = -self._until_due(now)
        period = self._plant.clock.control_period
        if self._mapping.follows_stamps:
            waited = now - self._asked_at if self._exchange.is_open else 0.0
            return bool(max(age - period, waited) > self._longest_silence)
        # A controller may have died just after its last answer, a period before this sample.
        return bool(age + period > self._longest_silence)

    def _require_answers_in_time(self, now: float) -> None:
        if not self._was_answered:  # the nodes may still be finding each other; nothing is out yet
            if self._exchange.is_open and 0 < self._options.timeout < now - self._asked_at:
                raise RunError(f"{self._unanswered()} for {self._options.timeout:g} s")
        elif self._is_overdue(now):
            silence = self._unanswered() or "samples are late"
            self._stop(f"a controller is dead or too slow: {silence}")

    def _let_wrenches_out(self, now: float) -> None:
        is_fresh = self._is_armed and not self._is_overdue(now)
        if self._is_armed and not self._was_answered:
            self._start = self._outside_time(now)
        elif self._is_armed and not is_fresh:
            self._stop("a controller is dead or too slow: its answer came late")
        self._was_answered = True
        self._mirror.hold(is_commanded=is_fresh)
        if self._is_armed:
            self._send(is_zero=False)
        self._mirror.record()
        if not self._mirror.is_flying:
            raise Finished

    def _send(self, is_zero: bool) -> None:
        for output, inputs, body in zip(
            self._outputs, self._inputs, self._plant.bodies, strict=True
        ):
            stamp = inputs.poses.stamp if self._mapping.follows_stamps else time.time()
            force, torque = (ZERO, ZERO) if is_zero else (body.force, body.torque)
            output.send(force, torque, body.state.attitude, stamp, inputs.frame_id)

    # Arming and stopping

    def _obstacle(self, now: float) -> str:
        """Why the run cannot be armed, if it cannot."""
        problems = [inputs.problem(now, self._longest_silence) for inputs in self._inputs]
        problems += [output.problem() for output in self._outputs]
        wrenches = (topic(craft.name, "wrench") for craft in self._wiring.scenario.leaders_first)
        problems += [
            f"no controller publishes {name}"
            for name in wrenches
            if not self.count_publishers(name)
        ]
        if self._exchange.is_open:
            problems.append(self._unanswered() or "the last sample is still being answered")
        found = list(dict.fromkeys(filter(None, problems)))
        return "; ".join(found[:4]) + (f"; and {len(found) - 4} more" if len(found) > 4 else "")

    def _arm(self) -> str:
        now = time.monotonic()
        if self._is_armed:
            return "already armed"
        if obstacle := self._obstacle(now):
            return f"not armed: {obstacle}"
        self._start = self._outside_time(now) - time_at(self._plant.clock, self._mirror.next_count)
        self._is_armed = self._was_armed = True
        self._cause = ""
        self._mirror.expect_any_arrangement()
        self._note("armed", "")
        self.get_logger().info("armed")
        return ""

    def _stop(self, cause: str) -> None:
        self._is_armed, self._cause = False, cause
        if self._was_armed:
            self._send(is_zero=True)
        self._note("stopped", cause)
        self.get_logger().error(f"stopped, with zero wrench: {cause}")

    def _stop_on_request(self) -> str:
        if not self._cause:
            self._stop("a stop was requested")
        return ""

    def _note(self, event: str, detail: str) -> None:
        self._logbook.note(event, detail)
        self._changed_at, self._diagnose_at = time.monotonic(), 0.0

    def _stand_by(self, now: float) -> None:
        waited = now - self._changed_at
        has_timed_out = 0 < self._options.timeout < waited
        if self._cause:
            if self._was_armed and now >= self._zero_at:
                self._zero_at = now + _ZERO_PERIOD
                self._send(is_zero=True)
            if has_timed_out and self._mapping.arms_itself:  # nobody may be there to re-arm it
                raise RunError(f"stopped, and not re-armed in {waited:.0f} s: {self._cause}")
        elif obstacle := self._obstacle(now):
            if has_timed_out:
                hint = "; for other hosts, set discovery to subnet"
                hint *= self._options.discovery == "localhost"
                raise RunError(f"not ready after {waited:.0f} s: {obstacle}{hint}")
            if waited > _PATIENCE:
                self._say_once(f"waiting: {obstacle}")
        elif self._mapping.arms_itself:
            self._arm()
        else:
            self._changed_at = now
            self._say_once("ready; arm with: ros2 service call /formation/arm std_srvs/srv/Trigger")

    def _say_once(self, text: str) -> None:
        """Of each kind in a row, since the details keep changing."""
        if text.split()[0] != self._said:
            self._said = text.split()[0]
            self.get_logger().info(text)

    # Results

    def _report(self, now: float) -> None:
        if now >= self._diagnose_at:
            self._diagnose(now)
        self._logbook.write_if_due(now, self._exchange.is_open)
        self._snapshots.send_if_due(now)

    def _diagnose(self, now: float) -> None:
        self._diagnose_at = now + _DIAGNOSTIC_PERIOD
        if not self._diagnostics.get_subscription_count():
            return
        level, text = DiagnosticStatus.OK, "armed"
        if self._cause:
            level, text = DiagnosticStatus.ERROR, f"stopped: {self._cause}"
        elif not self._mirror.is_flying:
            text = "the run is complete"
        elif not self._is_armed:
            level, text = DiagnosticStatus.WARN, f"not armed: {self._obstacle(now) or 'ready'}"
        figures = self._logbook.metrics.figures()
        array = diagnose(self, self._wiring, figures, self._plant.origin.time)
        array.status.append(
            DiagnosticStatus(
                level=level, name="formation: safety", message=text, hardware_id="plant"
            )
        )
        self._diagnostics.publish(array)

    def close(self) -> None:
        """Whatever ends the process, short of SIGKILL, comes through here."""
        for _ in range(_LAST_ZEROS if self._was_armed else 0):
            self._send(is_zero=True)
            time.sleep(self._look_period)
        is_complete = self._plant.outcome.status == monitor.COMPLETED
        failure = failure_message(self._wiring.scenario, self._plant)
        earlier = f", stopped because {self._cause}" if self._cause else ""
        if self._is_armed and not is_complete:
            self._stop(failure or reported_failure(self._folder) or "shutdown")
        self._is_armed = False
        self._diagnose(time.monotonic())
        for output in self._outputs:
            output.flush()
        super().close()
        self._arming.destroy_node()
        self._snapshots.close()
        self._logbook.close(earlier)
