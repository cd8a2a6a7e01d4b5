"""The graph's topic names, frames and quality of service."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from los_formation.formation.faults import can_drop_edges
from los_formation.scenario.model import CraftSpec, Scenario

WORLD_FRAME = "world"

# A late joiner is handed the last message, so step 0 is never lost and nothing sleeps at start-up.
LOCKSTEP = QoSProfile(
    depth=2, reliability=ReliabilityPolicy.RELIABLE, durability=DurabilityPolicy.TRANSIENT_LOCAL
)
# Hears any publisher, whatever its own settings, but may miss a message.
FROM_ANYONE = QoSProfile(depth=10, reliability=ReliabilityPolicy.BEST_EFFORT)
FOR_VIEWERS = QoSProfile(depth=10)


def topic(craft: str, name: str) -> str:
    return f"/{craft}/{name}"


def body_frame(craft: str) -> str:
    return f"{craft}/base_link"


def has_waiting_followers(scenario: Scenario, craft: CraftSpec) -> bool:
    peers = (scenario.craft[end.peer] for end in craft.ends)
    return any(peer.leader == craft.name and peer.awaits_leader for peer in peers)


def reports_to_plant(scenario: Scenario, craft: CraftSpec) -> bool:
    """Whether the run's record needs more of this craft's decision than its wrench."""
    needed = bool(craft.setup.state) or can_drop_edges(scenario, craft.name)
    return needed and not craft.is_external
