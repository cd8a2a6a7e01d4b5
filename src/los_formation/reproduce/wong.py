"""Wong, Pan and Kapila, "Output feedback control for spacecraft formation flying with coupled
translation and attitude dynamics".
"""

from collections.abc import Iterator

from los_formation.attitude import relative_attitude
from los_formation.reproduce.bench import Bench
from los_formation.reproduce.claims import Claim, above, below, rounded, settles
from los_formation.reproduce.comparison import compare_cell, compare_table, within
from los_formation.reproduce.measures import at, never_rises, norms, settling_time
from los_formation.results.run import stacked

_FOLLOWER = 1
_MASS = 410.0  # kg
_TOLERANCE = within(
    {
        "position error": 1e-9,
        "velocity error": 1e-9,
        "force": 1e-5,
        "impulse": 0.0,
        "tracking ε": 1e-11,
        "error quaternion": 1e-11,
        "rate error": 1e-10,
        "torque": 1e-8,
        "effort": 0.0,
    }
)


def output_feedback_6dof(bench: Bench) -> Iterator[Claim]:
    run = bench.continuous(20, step=5e-4)
    own = {name: column[:, _FOLLOWER] for name, column in run.tracking.items()}
    force, torque = run.force[:, _FOLLOWER], run.torque[:, _FOLLOWER]
    series = {
        "position error": own["position_error"],
        "velocity error": own["velocity_error"],
        "force": norms(force),
        "impulse": _MASS * own["delta_v"],
        "tracking ε": own["eps_tracking"],
        "rate error": own["rate_error"],
        "torque": norms(torque),
        "effort": own["torque_effort"],
    }
    yield from compare_table("six_dof_position", run, series, _TOLERANCE)
    yield from compare_table("six_dof_attitude", run, series, _TOLERANCE)
    commanded = stacked(run.commands, "qx", "qy", "qz", "qw")[:, _FOLLOWER]
    error = relative_attitude(run.attitude[:, _FOLLOWER], commanded)
    for column, cell, values in (
        ("error quaternion", "-0.332363663 0.246606025 0.434954487 0.799708983", error),
        ("force", "10507.0088 16247.2896 -1192.72483", force),
        ("torque", "8.73241142 -18.0643886 -28.7176863", torque),
    ):
        yield from compare_cell(run, column, 0, cell, values, _TOLERANCE)
    yield settles("within 1 cm after", "7.9", settling_time(run, own["position_error"], 0.01))
    yield settles("ε below 1e-3 after", "4.6", settling_time(run, own["eps_tracking"], 1e-3))
    yield rounded("peak force", "2.53e4", own["peak_force"][-1])
    yield rounded("peak torque", "83", own["peak_torque"][-1])
    yield rounded("velocity change", "66", own["delta_v"][-1])
    yield never_rises("V", run.lyapunov)

    for period, reference in ((0.01, "5.481"), (0.001, "5.529")):
        run = bench.sampled(period, 2, step=1e-3)
        computed = at(run, run.tracking["position_error"][:, _FOLLOWER], 2)
        yield rounded(f"T = {period} s: position error at 2 s", reference, computed)
    yield below("T = 32 ms converges: late angle", 1e-3, bench.late_error(0.032, 1000, 0.002))
    yield above("T = 34 ms does not: late angle", 0.1, bench.late_error(0.034, 1000, 0.002))
