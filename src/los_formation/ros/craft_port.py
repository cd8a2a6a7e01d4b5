"""The plant's side of one craft's lockstep topics."""

from functools import partial

from geometry_msgs.msg import WrenchStamped

from los_formation.formation.wiring import Wiring
from los_formation.ros import foreign
from los_formation.ros.node import FormationNode, Inbox, Outbox
from los_formation.wire import messages
from los_formation.wire.topics import reports_to_plant, topic
from los_formation_msgs import msg


class CraftPort:
    def __init__(
        self, node: FormationNode, wiring: Wiring, name: str, samples_topic: str | None = None
    ) -> None:
        samples_topic = samples_topic or topic(name, "sensors")
        command = messages.command_layout(wiring, name)
        measurement = messages.measurement_layout(wiring, name)
        self.command = Outbox(node, msg.Command, topic(name, "command"), command)
        self.sensors = Outbox(node, msg.Measurement, samples_topic, measurement)
        wrench = messages.wrench_layout(wiring, name)
        read_any = partial(foreign.read_wrench, wiring, name)
        self.inboxes = [
            Inbox(node, WrenchStamped, topic(name, "wrench"), wiring.clock, wrench, read_any)
        ]
        if reports_to_plant(wiring.scenario, wiring.scenario.craft[name]):
            decision = messages.decision_layout(wiring, name)
            self.inboxes.append(
                Inbox(node, msg.Decision, topic(name, "decision"), wiring.clock, decision)
            )
