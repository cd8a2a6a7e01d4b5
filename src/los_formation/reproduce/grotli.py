"""Grøtli and Gravdahl, "Output attitude tracking of a formation of spacecraft"."""

from collections.abc import Iterator
from functools import partial

from los_formation.reproduce.bench import Bench
from los_formation.reproduce.claims import Claim, above, below, rounded, settles
from los_formation.reproduce.comparison import compare_table
from los_formation.reproduce.measures import at, between, settling_time

_STEP = 1e-4  # s; the tolerances below are for Runge-Kutta at this step


def _tolerance(craft: str, column: str, time: float, reference: float) -> float:
    """Saturation is not smooth, so a fixed step errs most while the torque is clipped."""
    if time <= 5:
        quaternion, rate, effort = 2e-4, 2e-3, 1e-2
    elif craft == "leader":
        quaternion, rate, effort = 1e-9, 1e-8, 1e-2
    elif time <= 10:
        quaternion, rate, effort = 1e-2, 5e-2, 5e-2
    else:
        quaternion, rate, effort = 1e-9, 1e-8, 0.5
    return {"rate error": rate, "effort": effort}.get(column, quaternion)


def attitude_observer(bench: Bench) -> Iterator[Claim]:
    yield from _transient(bench)
    yield from _first_demands(bench)
    yield from _residual(bench)
    yield from _sampling(bench)


def _transient(bench: Bench) -> Iterator[Claim]:
    run = bench.continuous(30, step=_STEP)
    for k, name in enumerate(run.craft):
        series = {
            "tracking ε": run.tracking["eps_tracking"][:, k],
            "rate error": run.tracking["rate_error"][:, k],
            "estimate ε": run.tracking["eps_estimate"][:, k],
            "effort": run.tracking["torque_effort"][:, k],
        }
        yield from compare_table(f"observer_{name}", run, series, partial(_tolerance, name), name)
    run = bench.continuous(16, step=_STEP / 2)  # the full step delays the follower by 0.08 s
    for k, (name, time) in enumerate(zip(run.craft, ("5.2", "13.9"), strict=True)):
        settled = settling_time(run, run.tracking["eps_tracking"][:, k], 1e-3)
        yield settles(f"{name}: ε below 1e-3 after", time, settled)


def _first_demands(bench: Bench) -> Iterator[Claim]:
    run = bench.continuous(1e-8, "defaults.max_torque=1e9", step=1e-8, record=1e-8)
    demands = (("-73236.5070", "-84958.7080", "-311364.350"), ("-407692", "-85303", "-96376"))
    for name, references, torque in zip(run.craft, demands, run.torque[0], strict=True):
        for axis, reference, computed in zip("xyz", references, torque, strict=True):
            yield rounded(f"{name}: unclipped torque, {axis} at 0 s", reference, computed)


def _residual(bench: Bench) -> Iterator[Claim]:
    """The leader's motion disturbs the follower, the less the higher the follower's gains."""

    def peak(start: float, end: float, *changes: str) -> float:
        run = bench.continuous(end, *changes, step=5e-4)
        return float(between(run, run.tracking["eps_tracking"][:, 1], start, end).max())

    yield rounded("follower: peak ε over 30–94 s", "7.8e-5", peak(30, 94))
    at_rest = ["control.initial_z=[0, 0, 0]", "craft.leader.control={}"]
    for name in ("leader", "follower"):
        at_rest += [f"craft.{name}.attitude={{}}", f"craft.{name}.rate=[0, 0, 0]"]
    peaks = {}
    for n in (1, 2, 4):
        gains = f"{{k_p: 24*{n}, k_v: 426*{n}, l_p: 144*{n}, l_v: 2700*{n}}}"
        peaks[n] = peak(3, 12, *at_rest, f"craft.follower.control={{gains: {gains}}}")
    for n in (2, 4):
        yield rounded(f"follower: gains × {n} divide its peak ε by", f"{n}.0", peaks[1] / peaks[n])


def _sampling(bench: Bench) -> Iterator[Claim]:
    run = bench.sampled(1e-3, 10, record=1)
    for instant, reference in ((2, "0.9666"), (10, "0.521")):
        computed = at(run, run.tracking["eps_tracking"][:, 1], instant)
        yield rounded(f"T = 1 ms: follower's ε at {instant} s", reference, computed)
    yield below("T = 4 ms converges: late angle", 1e-3, bench.late_error(4e-3, 10_000, 1e-3))
    yield above("T = 4.5 ms does not: late angle", 0.1, bench.late_error(4.5e-3, 10_000, 1.5e-3))
