"""The ROS graph's lockstep rate and memory, once it has started."""

import subprocess
import tempfile
import time
from pathlib import Path

import psutil
from like_work import chain
from measuring import COMMAND, saved

from los_formation.results.folder import time_reached

WINDOW = 20.0  # s of real time, to average over a shared machine's slow spells
DURATION = 200  # s simulated: longer than any window
LONGEST_WAIT = 300.0  # s


def next_row(folder: Path, launcher: subprocess.Popen[bytes]) -> tuple[float, float]:
    """The real and the simulated time at which more rows appear."""
    before, deadline = time_reached(folder), time.monotonic() + LONGEST_WAIT
    while (reached := time_reached(folder)) <= before:
        if launcher.poll() is not None or time.monotonic() > deadline:
            raise RuntimeError("the graph has stopped")
        time.sleep(0.02)
    return time.monotonic(), reached


def measure(label: str, period: float, *arguments: object) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, launched = Path(scratch), time.monotonic()
        command = [
            COMMAND,
            "run",
            "--ros",
            "--no-report",
            "--out",
            scratch,
            "--set",
            f"duration={DURATION}",
        ]
        with subprocess.Popen(
            [*command, *map(str, arguments)], stdout=subprocess.DEVNULL
        ) as launcher:
            try:
                start_up = next_row(folder, launcher)[0] - launched
                time.sleep(1)
                start = next_row(folder, launcher)
                time.sleep(WINDOW)
                end = next_row(folder, launcher)
                nodes = psutil.Process(launcher.pid).children()
                memory = sum(node.memory_full_info().pss for node in nodes) / 2**20
            finally:
                launcher.terminate()
    rate = (end[1] - start[1]) / period / (end[0] - start[0])
    print(f"{label}: {rate:.0f} steps/s, {memory:.0f} MB, started in {start_up:.0f} s", flush=True)


def main() -> None:
    seven = (0.02, "seven_craft_chain")
    measure("7 craft, a process per node (target: 150)", *seven)
    measure("the same, recording every tenth step", *seven, "--set", "record_period=0.2")
    measure("7 craft in 3 processes", *seven, "--processes", 3)
    with tempfile.TemporaryDirectory() as scratch:
        scenario = saved(chain(64, 1, record_period=0.01), Path(scratch, "chain.json"))
        measure("64 craft (targets: 10, and 2,000 MB)", 0.01, scenario)


if __name__ == "__main__":
    main()
