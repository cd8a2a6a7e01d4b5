"""/formation/arming: the services that let wrenches out, and stop them."""

from collections.abc import Callable
from typing import Any

from rclpy.executors import SingleThreadedExecutor
from std_srvs.srv import Trigger

from los_formation.ros.node import FormationNode


class Arming(FormationNode):
    """It is served by the plant, so nothing needs a lock. An action returns why it refused."""

    def __init__(self, arm: Callable[[], str], stop: Callable[[], str]) -> None:
        super().__init__("arming", "formation")
        self._offer("arm", arm, "armed")
        self._offer("stop", stop, "stopped")
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self)

    def serve(self) -> None:
        self._executor.spin_once(0)

    def destroy_node(self) -> None:
        self._executor.shutdown()
        super().destroy_node()

    def _offer(self, name: str, act: Callable[[], str], done: str) -> None:
        def respond(_: Any, response: Any) -> Any:
            refusal = act()
            response.success, response.message = not refusal, refusal or done
            return response

        self.create_service(Trigger, f"/formation/{name}", respond)
