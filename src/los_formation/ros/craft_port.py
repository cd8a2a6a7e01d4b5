"""The plant's side of one craft's topics."""

from collections.abc import Callable
from functools import partial

from geometry_msgs.msg import WrenchStamped
from nav_msgs.msg import Odometry

from los_formation.formation.wiring import Wiring
from los_formation.geometry.quaternion import unrotate
from los_formation.physics.orbit import Origin
from los_formation.physics.rigid_body import State
from los_formation.ros import convert, topics
from los_formation.ros.node import FormationNode, Inbox
from los_formation.ros.topics import topic
from los_formation.scenario.model import CraftSpec
from los_formation_msgs import msg


class CraftPort:
    def __init__(
        self, node: FormationNode, wiring: Wiring, spec: CraftSpec, on_answer: Callable[[], None]
    ) -> None:
        name = spec.name
        self._peers, self._ports = spec.peers, wiring.ports(name)
        self._measurement, self._command, self._odometry = (
            msg.Measurement(),
            msg.Command(),
            Odometry(),
        )
        self._measurement.header.frame_id = self._odometry.child_frame_id = topics.body_frame(name)
        self._odometry.header.frame_id = topics.WORLD_FRAME
        self._sensors = node.publisher(msg.Measurement, topic(name, "sensors"))
        self._commands = node.publisher(msg.Command, topic(name, "command"))
        self._odometries = node.publisher(Odometry, topic(name, "odom"), topics.FOR_VIEWERS)

        decision = self._ports.decision
        inbox = partial(Inbox, node, clock=wiring.clock, on_arrival=on_answer)
        self.inboxes = [
            inbox(
                WrenchStamped,
                topic(name, "wrench"),
                read=lambda message: convert.read_wrench(message.wrench, decision),
                qos=topics.FROM_ANYONE if spec.is_external else topics.LOCKSTEP,
            )
        ]
        if topics.reports_to_plant(wiring.scenario, spec):
            read = partial(convert.read_decision, decision=decision, peers=spec.peers)
            self.inboxes.append(inbox(msg.Decision, topic(name, "decision"), read=read))

    def publish_sample(self) -> None:
        measurement = self._ports.measurement
        convert.write_measurement(self._measurement, measurement, self._ports.sightings)
        self._measurement.out_of_range = [
            peer for peer, near in zip(self._peers, measurement.in_range, strict=True) if not near
        ]
        convert.write_commands(self._command, self._ports.commands, self._peers, measurement.time)
        self._commands.publish(self._command)
        self._sensors.publish(self._measurement)

    def publish_odometry(self, state: State, origin: Origin) -> None:
        """The twist is in the body frame, as Odometry asks."""
        if not self._odometries.get_subscription_count():
            return
        pose, twist = self._odometry.pose.pose, self._odometry.twist.twist
        convert.write_stamp(self._odometry.header.stamp, origin.time)
        convert.write_vector(pose.position, origin.position + state.position)
        convert.write_quaternion(pose.orientation, state.attitude)
        convert.write_vector(
            twist.linear, unrotate(state.attitude, origin.velocity + state.velocity)
        )
        convert.write_vector(twist.angular, state.rate)
        self._odometries.publish(self._odometry)
