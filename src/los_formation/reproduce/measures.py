"""Figures taken from a run's series."""

import math

import numpy as np

from los_formation.errors import RunError
from los_formation.reproduce.claims import Claim, below
from los_formation.results.run import Array, Run

_SAME_INSTANT = 1e-9  # s
_ROUNDING = 1e-12  # of a Lyapunov function's first value


def row_at(run: Run, time: float) -> int:
    row = int(np.abs(run.t - time).argmin())
    if abs(run.t[row] - time) > _SAME_INSTANT:
        raise RunError(f"the run has no row at t = {time:g} s")
    return row


def at(run: Run, series: Array, time: float) -> float:
    return float(series[row_at(run, time)])


def between(run: Run, series: Array, start: float, end: float) -> Array:
    return series[row_at(run, start) : row_at(run, end) + 1]


def norms(series: Array) -> Array:
    """At each instant, the Euclidean norm over all craft and components."""
    return np.asarray(np.linalg.norm(series.reshape(len(series), -1), axis=1))


def settling_time(run: Run, series: Array, limit: float) -> float:
    """The instant from which the series stays below the limit; infinite if it ends above."""
    outside = np.flatnonzero(~(series < limit))
    return float(np.append(run.t, math.inf)[outside[-1] + 1 if len(outside) else 0])


def never_rises(name: str, lyapunov: Array) -> Claim:
    rise = np.diff(lyapunov).max() / lyapunov[0]
    return below(f"{name} never rises: largest step over {name}(0)", _ROUNDING, rise)
