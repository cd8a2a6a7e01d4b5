"""/NAME/controller: runs the craft's law on its observation. It hears nothing else."""

from geometry_msgs.msg import WrenchStamped

from los_formation.errors import RunError
from los_formation.formation.agent import decide
from los_formation.formation.build_agent import build_agent
from los_formation.formation.collect import broken_wrench_message
from los_formation.formation.wiring import Wiring
from los_formation.numeric.vectors import is_finite
from los_formation.ros import convert, topics
from los_formation.ros.convert import BadMessage, Message
from los_formation.ros.node import FormationNode, Inbox
from los_formation.ros.topics import topic
from los_formation.scenario.model import Scenario
from los_formation_msgs import msg


class ControllerNode(FormationNode):
    def __init__(self, scenario: Scenario, name: str) -> None:
        super().__init__("controller", name)
        wiring = Wiring(scenario)
        self._spec = spec = scenario.craft[name]
        self._steps, self._ports = wiring.clock, wiring.ports(name)
        self._agent = build_agent(wiring, name)
        self._heard = [
            convert.heard_sightings(name, end, edge)
            for end, edge in zip(spec.ends, self._agent.craft.edges, strict=True)
        ]
        self._wrench, self._decision = WrenchStamped(), msg.Decision()
        self._wrench.header.frame_id = self._decision.header.frame_id = topics.body_frame(name)
        self._wrenches = self.publisher(WrenchStamped, topic(name, "wrench"))
        self._decisions = None
        if topics.has_waiting_followers(scenario, spec) or topics.reports_to_plant(scenario, spec):
            self._decisions = self.publisher(msg.Decision, topic(name, "decision"))
        self._observations = Inbox(
            self,
            msg.Observation,
            topic(name, "observation"),
            wiring.clock,
            self._read,
            self._answer,
        )

    def _read(self, observation: Message) -> None:
        craft, clock = self._agent.craft, self._steps
        if [neighbour.name for neighbour in observation.neighbours] != self._spec.peers:
            raise BadMessage("its neighbours are not this craft's")
        convert.read_measurement(
            observation.measurement, craft.measured, self._ports.sightings, clock
        )
        convert.read_commands(observation.command, craft.commands)
        for neighbour, edge, heard in zip(
            observation.neighbours, craft.edges, self._heard, strict=True
        ):
            convert.read_neighbour(neighbour, edge, heard, clock)
        craft.time = craft.measured.time

    def _answer(self) -> None:
        if not self._observations.has_read(self._steps.count):
            return
        self._steps.count += self._steps.control_every
        decide(self._agent)
        decision, time = self._ports.decision, self._agent.craft.time
        if not is_finite(decision.force + decision.torque):
            raise RunError(broken_wrench_message(self._spec, time))
        if self._decisions is not None:
            convert.write_decision(self._decision, decision, self._spec.peers, time)
            self._decisions.publish(self._decision)
        convert.write_stamp(self._wrench.header.stamp, time)
        convert.write_wrench(self._wrench.wrench, decision)
        self._wrenches.publish(self._wrench)
