"""The whole command's time for 10,000 random starts of the seven-craft chain, on two workers."""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

COMMAND = [sys.executable, str(Path(__file__).resolve().parents[1] / "scripts" / "los-formation")]


def time_campaign(runs: int, workers: int) -> tuple[float, float, str]:
    """Wall and CPU time in s, the workers' included, and the line with the pass rate."""
    with tempfile.TemporaryDirectory() as out:
        options = ["--runs", str(runs), "--workers", str(workers), "--out", out]
        start, cpu_start = time.perf_counter(), _children_cpu()
        result = subprocess.run(
            [*COMMAND, "campaign", "seven_craft_chain", *options], capture_output=True, text=True
        )
        wall, cpu = time.perf_counter() - start, _children_cpu() - cpu_start
    if result.returncode:
        sys.exit(result.stderr)
    return wall, cpu, next(line for line in result.stdout.splitlines() if "runs passed" in line)


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10_000)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    time_campaign(1, 1)  # compiles, if this is the first run ever
    wall, cpu, outcome = time_campaign(options.runs, options.workers)
    print(outcome)
    print(
        f"{options.runs:,} runs on {options.workers} workers: {wall:.1f} s (target for 10,000 on "
        f"two: 60 s), {1000 * cpu / options.runs:.1f} ms of CPU a run"
    )


if __name__ == "__main__":
    main()
