"""Xing and Parvez, "Alternate forms of relative attitude kinematics and dynamics equations"."""

import math
from collections.abc import Iterator

from los_formation.reproduce.bench import Bench
from los_formation.reproduce.claims import Claim, above, below, rounded, settles
from los_formation.reproduce.comparison import compare_cell, compare_table, within
from los_formation.reproduce.measures import at, never_rises, norms, settling_time
from los_formation.results.run import stacked

_TOLERANCE = within(1e-11)
_CHASER = 1
_AXIS = tuple(part / math.sqrt(14) for part in (1, 2, 3))  # of the scenario's initial turn


def eo1_landsat7(bench: Bench) -> Iterator[Claim]:
    run = bench.continuous(600, step=0.05, record=0.1)
    p = stacked(run.tracking, "mrp_x", "mrp_y", "mrp_z")[:, _CHASER]
    series = {
        "MRP norm": norms(p),
        "rate error": run.tracking["rate_error"][:, _CHASER],
        "torque": norms(run.torque[:, _CHASER]),
        "V": run.lyapunov,
        "effort": run.tracking["torque_effort"][:, _CHASER],
    }
    yield from compare_table("mrp", run, series, _TOLERANCE)
    signs = "3.90343004e-02 -9.83802426e-03 7.11589800e-02"
    yield from compare_cell(run, "MRP", 100, signs, p, _TOLERANCE)
    for degrees, time in ((1, "271"), (0.01, "546")):
        settled = settling_time(run, run.edge_error[:, 0], math.radians(degrees))
        yield settles(f"within {degrees}° after", time, settled)
    yield rounded("peak torque", "0.367", run.tracking["peak_torque"].max())
    yield never_rises("V", run.lyapunov)

    for degrees, reference in ((179, "39"), (250, "96"), (350, "1835")):
        half = math.radians(degrees) / 2
        q = [*(math.sin(half) * part for part in _AXIS), math.cos(half)]
        start = f"craft.eo1.attitude={{quaternion_xyzw: {q}}}"
        run = bench.continuous(1000, start, step=0.01, record=100)
        effort = at(run, run.tracking["torque_effort"][:, _CHASER], 1000)
        yield rounded(f"effort from {degrees}°", reference, effort)
    yield below("T = 39.5 s converges: late angle", 1e-3, bench.late_error(39.5, 1000, 0.5))
    yield above("T = 40.5 s does not: late angle", 0.1, bench.late_error(40.5, 1000, 0.5))
