"""Finds a ROS domain that nothing else on this machine is using."""

import os
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from los_formation.errors import RunError

# Low numbers are the ones that people pick. Above 101, ports run into Linux's ephemeral range.
_CANDIDATES = range(101, 19, -1)
_BASE_PORT, _PORTS_PER_DOMAIN = 7400, 250
_DISCOVERY_PORTS = (0, *range(10, 74, 2))  # multicast, then the first participants' unicast


@contextmanager
def free_domain() -> Iterator[int]:
    """A TCP port, bound but never listened on, marks it as ours until this process ends."""
    for domain in _CANDIDATES:
        if str(domain) == os.environ.get("ROS_DOMAIN_ID"):
            continue
        base = _BASE_PORT + _PORTS_PER_DOMAIN * domain
        with ExitStack() as held:
            try:
                held.enter_context(socket.socket()).bind(("127.0.0.1", base))
                for offset in _DISCOVERY_PORTS:
                    with socket.socket(type=socket.SOCK_DGRAM) as probe:
                        probe.bind(("127.0.0.1", base + offset))
            except OSError:
                continue
            yield domain
            return
    raise RunError("no ROS domain is free on this machine; choose one with --domain")
