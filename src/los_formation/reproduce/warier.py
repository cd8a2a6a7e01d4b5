"""Warier, Sinha and Sukumar, "Line-Of-Sight Based Spacecraft Attitude and Position Tracking
Control": a leader with two followers, and consensus.
"""

from collections.abc import Iterator

import numpy as np

from los_formation.reproduce.bench import Bench
from los_formation.reproduce.claims import Claim, rounded, settles
from los_formation.reproduce.comparison import compare_table, within
from los_formation.reproduce.measures import at, never_rises, norms, settling_time

_TOLERANCE = within(1e-8)
_KM = 1000.0  # m; the paper's unit of length


def leader_follower(bench: Bench) -> Iterator[Claim]:
    run = bench.continuous(30, "defaults.mass=1")  # so that the force is the paper's acceleration
    series = {"V": run.lyapunov, "rate error": norms(run.tracking["rate_error"])}
    for k, name in enumerate(run.craft):
        series[f"Ψ of {name}"] = run.tracking["psi"][:, k]
        series[f"torque on {name}"] = run.torque[:, k]
        series[f"position error of {name} (km)"] = run.tracking["position_error"][:, k] / _KM
        series[f"thrust of {name} (km/s²)"] = norms(run.force[:, k]) / _KM
    for table in ("attitudes", "torques", "positions"):
        yield from compare_table(f"leader_follower_{table}", run, series, _TOLERANCE)
    angles = np.degrees(run.tracking["attitude_error"])
    for name, reference, angle in zip(run.craft, ("5.57", "0.70", "2.46"), angles.T, strict=True):
        yield rounded(f"angle of {name} at 10 s (°)", reference, at(run, angle, 10))
    for degrees, time in ((1, "14.7"), (0.1, "21.5")):
        settled = settling_time(run, angles.max(axis=1), degrees)
        yield settles(f"all attitudes within {degrees}° after", time, settled)
    yield never_rises("V", run.lyapunov)


def los_consensus(bench: Bench) -> Iterator[Claim]:
    run = bench.continuous(60, step=0.002, record=0.1)
    series = {
        "V": run.lyapunov,
        "angle": run.edge_error.max(axis=1),
        "rate": norms(run.rate),
        "torque on sc2": run.torque[:, 1],
    }
    yield from compare_table("consensus", run, series, _TOLERANCE)
    yield rounded("angle at 60 s", "1.4e-7", at(run, series["angle"], 60))
    yield never_rises("V", run.lyapunov)
