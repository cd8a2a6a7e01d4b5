"""Lets a run reach a tidy stopping place after Ctrl-C."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


def on_stop_signal(action: Callable[[], None]) -> dict[signal.Signals, Any]:
    """Returns the handlers that it replaced."""
    return {
        number: signal.signal(number, lambda *_: action())
        for number in _SIGNALS
        # nohup has told us to ignore a closed terminal.
        if number.name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN
    }


@contextmanager
def deferred_interrupts() -> Iterator[threading.Event]:
    """Inside, a signal to stop only sets the event. Only the main thread receives signals."""
    interrupted = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield interrupted
        return
    previous = on_stop_signal(interrupted.set)
    try:
        yield interrupted
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
