"""What our nodes have in common: lean construction, and inboxes ordered by stamp."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile

from los_formation.physics.clock import Clock
from los_formation.ros import topics
from los_formation.ros.convert import BadMessage, Message, step_of

_MOST_WAITING = 8  # messages from steps still to come, in one inbox


class FormationNode(Node):  # type: ignore[misc]
    """It has no parameters and does not listen to /clock: stamps alone drive it."""

    def __init__(self, name: str, namespace: str = "/") -> None:
        # Every endpoint left out is one that each other process need not discover.
        super().__init__(
            name,
            namespace=namespace,
            enable_rosout=False,
            start_parameter_services=False,
            parameter_overrides=[Parameter("start_type_description_service", value=False)],
        )
        self.dropped: Counter[str] = Counter()  # messages, by topic

    def publisher(self, kind: type, topic: str, qos: QoSProfile = topics.LOCKSTEP) -> Any:
        quiet = PublisherEventCallbacks(use_default_callbacks=False)
        return self.create_publisher(kind, topic, qos, event_callbacks=quiet)

    def subscribe(
        self, kind: type, topic: str, callback: Callable[[Message], None], qos: QoSProfile
    ) -> None:
        quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
        self.create_subscription(kind, topic, callback, qos, event_callbacks=quiet)

    def drop(self, topic: str, reason: str | None = None) -> None:
        """Only the first on each topic is logged, so that a flood costs little."""
        self.dropped[topic] += 1
        if reason and self.dropped[topic] == 1:
            self.get_logger().warning(f"dropped a message on {topic}: {reason}")

    def tick(self, now: float) -> float:
        """Called between messages with the steady clock. Returns when to call it next, in s."""
        return float("inf")

    def close(self) -> None:
        """Called once, when the process is about to end."""


class Inbox:
    """One topic's messages by step. Each step is read once, and earlier ones are then stale."""

    def __init__(
        self,
        node: FormationNode,
        kind: type,
        topic: str,
        clock: Clock,
        read: Callable[[Message], None],
        on_arrival: Callable[[], None],
        qos: QoSProfile = topics.LOCKSTEP,
    ) -> None:
        self.topic = topic
        self.step = -1  # of the message last read
        self.message: Message = None
        self._node, self._clock, self._read, self._on_arrival = node, clock, read, on_arrival
        self._waiting: dict[int, Message] = {}
        node.subscribe(kind, topic, self._receive, qos)

    def _receive(self, message: Message) -> None:
        step = step_of(message.header.stamp, self._clock)
        if step <= self.step or step in self._waiting:
            self._node.drop(self.topic)
        elif step % self._clock.control_every:
            self._node.drop(self.topic, "its stamp is not that of a sample")
        else:
            self._waiting[step] = message
            if len(self._waiting) > _MOST_WAITING:
                del self._waiting[max(self._waiting)]
                self._node.drop(self.topic, "its stamp is far ahead of the run")
            self._on_arrival()

    def has_read(self, step: int) -> bool:
        """Reads that step's message into its record, if it has come and has not been read."""
        if step in self._waiting:
            message = self._waiting.pop(step)
            try:
                self._read(message)
            except BadMessage as error:
                self._node.drop(self.topic, str(error))
                return False
            self.step, self.message = step, message
            for stale in [earlier for earlier in self._waiting if earlier < step]:
                del self._waiting[stale]
                self._node.drop(self.topic)
        return self.step == step
