"""Wu, "Spacecraft Relative Attitude Formation Tracking on SO(3) Based on Line-of-Sight
Measurements": the pendulum, one craft with two stars, and the chain.
"""

import math
from collections.abc import Iterator

import numpy as np

from los_formation.attitude import convert, relative_attitude
from los_formation.geometry.forms import times
from los_formation.reproduce.bench import Bench
from los_formation.reproduce.claims import Claim, above, below, rounded, settles
from los_formation.reproduce.comparison import compare_cell, compare_table, read_table, within
from los_formation.reproduce.measures import at, between, never_rises, norms, row_at, settling_time
from los_formation.results.run import Array, Run, stacked

_TOLERANCE = within(1e-9)


def _angle(q: Array) -> Array:
    """rad, of unit quaternions."""
    return np.asarray(2 * np.arctan2(np.linalg.norm(q[..., :3], axis=-1), np.abs(q[..., 3])))


def _chain_series(run: Run) -> dict[str, Array]:
    return {
        "U": run.lyapunov,
        "sum Ψ": run.tracking["potential"].sum(axis=1),
        "angle": run.edge_error.max(axis=1),
        "rate error": norms(run.tracking["rate_error"]),
        "torque": norms(run.torque),
        **{f"torque on {name}": run.torque[:, k] for k, name in enumerate(run.craft)},
    }


def seven_craft_chain(bench: Bench) -> Iterator[Claim]:
    run = bench.continuous(20)
    series = _chain_series(run)
    yield from compare_table("chain", run, series, _TOLERANCE)
    yield from compare_table("chain_torques", run, series, _TOLERANCE)
    q = run.attitude[:, 3]
    turn = q[:, :3] * np.sign(q[:, 3:]) * 2 / np.sinc(_angle(q) / (2 * math.pi))[:, None]
    reference = "0.072648534 0.296749293 -0.244380984"
    yield from compare_cell(run, "rotation vector of sc4", 20, reference, turn, _TOLERANCE)
    starts = ("0.00", "179.82", "177.41", "51.57", "179.82", "128.61")
    for edge, start, error in zip(run.edges, starts, run.edge_error[0], strict=True):
        yield rounded(f"edge {'–'.join(edge)} starts at (°)", start, math.degrees(error))
    for degrees, time in ((1, "7.2"), (0.1, "11.8"), (0.01, "16.4")):
        settled = settling_time(run, series["angle"], math.radians(degrees))
        yield settles(f"all edges within {degrees}° after", time, settled)
    yield rounded("peak torque on one craft", "22.2", run.tracking["peak_torque"].max())
    yield never_rises("U", run.lyapunov)


def seven_craft_sampled(bench: Bench) -> Iterator[Claim]:
    run = bench.sampled(0.02, 20, step=1e-3)
    yield from compare_table("chain_sampled", run, _chain_series(run), _TOLERANCE, "T = 0.02 s")
    # These maxima depend on the instants compared: the gaps are every 0.1 s, and the residual
    # is at the samples, at most every 0.02 s.
    exact = bench.continuous(20, step=0.005, record=0.1)
    for row in read_table("chain_periods"):
        period = float(row["period"])
        run = bench.sampled(period, 60, step=min(period, 0.01), record=max(period, 0.02))
        shared = [row_at(run, time) for time in exact.t]
        gaps = relative_attitude(run.attitude[shared], exact.attitude)
        rate_gaps = np.linalg.norm(run.rate[shared] - exact.rate, axis=-1)
        for column, span, computed in (
            ("attitude gap", "to continuous, 0–20 s", _angle(gaps)),
            ("rate gap", "to continuous, 0–20 s", rate_gaps),
            ("residual angle", "over 40–60 s", between(run, run.edge_error, 40, 60)),
        ):
            yield rounded(f"T = {period} s: {column} {span}", row[column], computed.max())
    yield below("T = 0.19 s settles: late angle", 0.05, bench.late_error(0.19, 1000, 0.01))
    yield above("T = 0.25 s loses track: late angle", 0.5, bench.late_error(0.25, 400, 0.01))


def two_craft(bench: Bench) -> Iterator[Claim]:
    run = bench.continuous(5)
    yield from compare_table("two_craft", run, _chain_series(run), _TOLERANCE)
    yield never_rises("U", run.lyapunov)


def two_star(bench: Bench) -> Iterator[Claim]:
    run = bench.continuous(40)
    angle = run.tracking["attitude_error"][:, 0]
    series = {
        "U": run.lyapunov,
        "Ψ": run.tracking["potential"],
        "angle": angle,
        "rate error": run.tracking["rate_error"],
        "torque": run.torque,
    }
    yield from compare_table("two_star", run, series, _TOLERANCE)
    yield below("largest angle over 30–40 s", 3.3e-7, between(run, angle, 30, 40).max())
    yield rounded("angle at 40 s", "1.2e-9", at(run, angle, 40))
    yield never_rises("U", run.lyapunov)


def _pendulum_series(run: Run) -> dict[str, Array]:
    return {
        "V": run.lyapunov,
        "angle": run.tracking["attitude_error"][:, 0],
        "rate error": run.tracking["rate_error"],
        "moment": times(convert(run.attitude, "quaternion", "matrix"), run.torque),  # inertial
    }


def pendulum_pd(bench: Bench) -> Iterator[Claim]:
    run = bench.continuous(20)
    yield from compare_table("pendulum_pd", run, _pendulum_series(run), _TOLERANCE)
    yield never_rises("V", run.lyapunov)
    run = bench.continuous(40, "craft.bob.pendulum.disturbance=[7, 1, -3]")
    series = _pendulum_series(run)
    yield from compare_table("pendulum_pd_disturbed", run, series, _TOLERANCE, "disturbed")
    late = between(run, series["angle"], 20, 40)
    yield rounded("disturbed: least angle over 20–40 s", "0.21", late.min())
    yield rounded("disturbed: largest angle over 20–40 s", "0.75", late.max())


def pendulum_pid(bench: Bench) -> Iterator[Claim]:
    run = bench.continuous(40)
    series = _pendulum_series(run)
    yield from compare_table("pendulum_pid", run, series, _TOLERANCE)
    yield rounded("angle at 40 s", "2e-10", at(run, series["angle"], 40))
    integral = stacked(run.tracking, "integral_x", "integral_y", "integral_z")
    yield from compare_cell(run, "integral (Δ/k_i)", 40, "0.7 0.1 -0.3", integral, _TOLERANCE)
    yield never_rises("V", run.lyapunov)
    run = bench.continuous(20, "control.gains.k_integral=1")
    yield rounded("k_i = 1: angle at 20 s", "0.119", at(run, _pendulum_series(run)["angle"], 20))
