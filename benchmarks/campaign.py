"""The whole command's time for 10,000 random starts of the seven-craft chain, on two workers."""

import argparse
import json
import tempfile
from pathlib import Path

from measuring import Cost, cost_of


def campaign(runs: int, workers: int) -> tuple[Cost, int]:
    """Its cost, and how many runs passed."""
    with tempfile.TemporaryDirectory() as out:
        options = ("--runs", runs, "--workers", workers, "--out", out)
        cost = cost_of("campaign", "seven_craft_chain", *options)
        return cost, json.loads(Path(out, "campaign.json").read_text())["passed"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10_000)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    campaign(1, 1)  # compiles, if this is the first run ever
    cost, passed = campaign(options.runs, options.workers)
    print(
        f"{options.runs:,} runs on {options.workers} workers: {cost.seconds:.1f} s (target for "
        f"10,000 on two: 60 s), {1000 * cost.cpu / options.runs:.1f} ms of CPU a run; "
        f"{passed:,} passed"
    )


if __name__ == "__main__":
    main()
