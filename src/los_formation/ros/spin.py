"""Runs a process's nodes."""

import time
from collections.abc import Callable, Sequence

from rclpy.executors import SingleThreadedExecutor

from los_formation.ros.node import FormationNode

_LONGEST_WAIT = 0.2  # s between two looks at `should_stop`


class Finished(Exception):
    """Raised by a node when the run is over."""


def spin(nodes: Sequence[FormationNode], should_stop: Callable[[], bool]) -> None:
    executor = SingleThreadedExecutor()
    for node in nodes:
        executor.add_node(node)
    try:
        while not should_stop():
            now = time.monotonic()
            wake = min(node.tick(now) for node in nodes)
            executor.spin_once(min(max(wake - now, 0.0), _LONGEST_WAIT))
    except Finished:
        return
