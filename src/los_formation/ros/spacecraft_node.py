"""/NAME/spacecraft: shares its sight lines, hears its neighbours, and makes the observation."""

import math
import time
from functools import partial

from geometry_msgs.msg import WrenchStamped

from los_formation.formation.agent import observe
from los_formation.formation.build_agent import build_agent
from los_formation.formation.wiring import Wiring
from los_formation.numeric.vectors import clip_axes
from los_formation.physics.signals import DECISION
from los_formation.ros import convert, topics
from los_formation.ros.convert import Message
from los_formation.ros.node import FormationNode, Inbox
from los_formation.ros.topics import topic
from los_formation.scenario.model import Scenario
from los_formation_msgs import msg

_REPEAT_PERIOD = 0.25  # s


class SpacecraftNode(FormationNode):
    def __init__(self, scenario: Scenario, name: str) -> None:
        super().__init__("spacecraft", name)
        self._wiring = wiring = Wiring(scenario)
        self._spec = spec = scenario.craft[name]
        self._ports, self._agent = wiring.ports(name), build_agent(wiring, name)
        self._step = 0  # the sample being gathered
        self._shared_step = -1
        self._repeat_at = math.inf

        self._los = self.publisher(msg.Measurement, topic(name, "los"))
        self._observations = self.publisher(msg.Observation, topic(name, "observation"))
        self._observation = msg.Observation()
        self._observation.header.frame_id = topics.body_frame(name)
        self._observation.neighbours = [
            msg.Neighbour(
                name=end.peer,
                third=end.edge.third.name if end.edge.third else "",
                is_leader=end.peer == spec.leader,
            )
            for end in spec.ends
        ]
        self._heard = [
            convert.heard_sightings(name, end, edge)
            for end, edge in zip(spec.ends, self._agent.craft.edges, strict=True)
        ]

        inbox = partial(Inbox, self, clock=wiring.clock, on_arrival=self._proceed)
        self._sensors = inbox(msg.Measurement, topic(name, "sensors"), read=self._read_sensors)
        read_commands = partial(convert.read_commands, commands=self._ports.commands)
        self._commands = inbox(msg.Command, topic(name, "command"), read=read_commands)
        self._others = [self._commands]
        for end in spec.ends:
            read = partial(self._read_packet, end.peer)
            self._others.append(inbox(msg.Measurement, topic(end.peer, "los"), read=read))
            if end.hears & DECISION:
                read = partial(self._read_decision, end.peer)
                self._others.append(inbox(msg.Decision, topic(end.peer, "decision"), read=read))
        if spec.is_external and topics.has_waiting_followers(scenario, spec):
            self._decisions = self.publisher(msg.Decision, topic(name, "decision"))
            self.subscribe(WrenchStamped, topic(name, "wrench"), self._relay, topics.FROM_ANYONE)

    def _read_sensors(self, message: Message) -> None:
        self._read_packet(self._spec.name, message)
        in_range = [float(end.peer not in message.out_of_range) for end in self._spec.ends]
        self._ports.measurement.in_range[:] = in_range

    def _read_packet(self, sender: str, message: Message) -> None:
        ports = self._wiring.ports(sender)
        convert.read_measurement(message, ports.measurement, ports.sightings, self._wiring.clock)

    def _read_decision(self, sender: str, message: Message) -> None:
        peers = self._wiring.scenario.craft[sender].peers
        convert.read_decision(message, self._wiring.ports(sender).decision, peers)

    def _proceed(self) -> None:
        if not self._sensors.has_read(self._step):
            return
        if self._shared_step != self._step:
            self._shared_step, self._repeat_at = self._step, math.inf
            self._los.publish(self._sensors.message)
        if all(inbox.has_read(self._step) for inbox in self._others):
            self._wiring.clock.count = self._step
            self._step += self._wiring.clock.control_every
            observe(self._agent)
            self._publish_observation()

    def _publish_observation(self) -> None:
        observation = self._observation
        observation.header.stamp = self._sensors.message.header.stamp
        observation.measurement, observation.command = self._sensors.message, self._commands.message
        for message, end, edge, heard in zip(
            observation.neighbours,
            self._spec.ends,
            self._agent.craft.edges,
            self._heard,
            strict=True,
        ):
            convert.write_neighbour(message, edge, heard, bool(end.hears & DECISION))
        self._observations.publish(observation)
        if self._spec.is_external:
            self._repeat_at = time.monotonic() + _REPEAT_PERIOD

    def tick(self, now: float) -> float:
        """A user's node may keep no history, so it is asked again until the run moves on."""
        if now >= self._repeat_at:
            self._repeat_at = now + _REPEAT_PERIOD
            self._observations.publish(self._observation)
        return self._repeat_at

    def _relay(self, message: Message) -> None:
        """Tells the followers what a user's node decided, so that it need only send a wrench."""
        decision, spec = self._ports.decision, self._spec
        if convert.step_of(message.header.stamp, self._wiring.clock) != self._wiring.clock.count:
            return
        try:
            convert.read_wrench(message.wrench, decision)
        except convert.BadMessage as error:
            self.drop(topic(spec.name, "wrench"), str(error))
            return
        decision.force = clip_axes(decision.force, spec.max_force)
        decision.torque = clip_axes(decision.torque, spec.max_torque)
        relayed = msg.Decision()
        convert.write_decision(relayed, decision, spec.peers, self._agent.craft.time)
        self._decisions.publish(relayed)
