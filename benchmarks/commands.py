"""Whole commands: their time and memory, and how those grow."""

import tempfile
from pathlib import Path
from statistics import median

from like_work import chain
from measuring import cost_of, saved

ROUNDS = 5


def main(scratch: Path) -> None:
    run = ("run", "--no-report", "--force", "--out", scratch / "run")
    cache = {"XDG_CACHE_HOME": str(scratch / "cache")}
    print(
        f"first ever run: {cost_of(*run, 'seven_craft_chain', **cache).seconds:.1f} s (target: 20)"
    )
    for name, arguments, target in (
        ("warm run", (*run, "seven_craft_chain"), 2),
        ("--help", ("--help",), 0.7),
        ("list", ("list",), 0.7),
        ("check", ("check", "seven_craft_chain"), 0.7),
    ):
        seconds = median(cost_of(*arguments, **cache).seconds for _ in range(ROUNDS))
        print(f"{name}: {seconds:.2f} s (target: {target})", flush=True)

    short, long = (
        cost_of(*run, "seven_craft_chain", "--set", f"duration={d}", **cache) for d in (20, 200)
    )
    print(
        f"ten times the duration: {short.megabytes:.0f} MB, then {long.megabytes:.0f} MB: "
        f"{long.megabytes / short.megabytes - 1:+.0%} (target: 20%)"
    )
    small, large = (
        cost_of(*run, saved(chain(n, 1), scratch / "s.json"), **cache) for n in (1000, 10_000)
    )
    print(
        f"1,000 craft for 1 s: {small.seconds:.1f} s, {small.megabytes:.0f} MB; "
        f"10,000: {large.seconds:.1f} s, {large.megabytes:.0f} MB: "
        f"{large.seconds / small.seconds:.1f} and "
        f"{large.megabytes / small.megabytes:.1f} times (target: 12)"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
