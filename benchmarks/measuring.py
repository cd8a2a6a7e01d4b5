"""Runs the real command, and measures it from outside."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

COMMAND = str(Path(sys.executable).with_name("los-formation"))


class Cost(NamedTuple):
    seconds: float  # of real time
    cpu: float  # s, with the processes that it waited for
    megabytes: float  # peak resident


def cost_of(*arguments: object, **environment: str) -> Cost:
    command = [COMMAND, *map(str, arguments)]
    start = time.perf_counter()
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, env=os.environ | environment
    ) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{' '.join(command)} failed")
    return Cost(
        time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
    )


def saved(scenario: dict[str, Any], path: Path) -> Path:
    path.write_text(json.dumps(scenario))
    return path
