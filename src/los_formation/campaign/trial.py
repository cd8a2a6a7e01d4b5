"""Flies one run of a campaign, and judges it."""

import threading
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from los_formation.campaign.plan import Case, Plan
from los_formation.engine.embedded import EmbeddedRun, require_embeddable, why_not_compiled
from los_formation.errors import InputError, RunError
from los_formation.formation.checks import finding_text, first_error
from los_formation.formation.collect import Batch
from los_formation.formation.plant import Plant
from los_formation.results.metrics import Metrics, errors_in
from los_formation.scenario.campaign_schema import PASS
from los_formation.scenario.model import Scenario

FIGURES = tuple(PASS.keys)
ERROR_INSTANTS = 101
ERRORS_SHAPE = (ERROR_INSTANTS, 2)  # the largest attitude error in rad, and position error in m
ERRORS_TYPE = np.dtype("<f4")

_LARGEST = float(np.finfo(ERRORS_TYPE).max)
_COMPILING = threading.Lock()  # a cluster's worker may have several threads


class Trial(NamedTuple):
    status: str  # completed, failed or refused
    missed: list[str]  # the criteria that a completed run did not meet
    figures: Mapping[str, Any]
    message: str
    errors: NDArray[np.float32]


def error_times(plan: Plan) -> NDArray[np.float64]:
    """In s: when each run's errors are kept."""
    return np.linspace(0.0, plan.nominal.duration, ERROR_INSTANTS)


def flyable_scenario(plan: Plan, case: Case) -> Scenario:
    """Raises InputError for what `run` would refuse."""
    scenario = plan.scenario(case)
    _require_no_error(scenario)
    return scenario


def _require_no_error(scenario: Scenario, plant: Plant | None = None) -> None:
    require_embeddable(scenario)
    if error := first_error(scenario, plant):
        raise InputError(finding_text(scenario, error))


def fly_case(plan: Plan, case: Case, times: NDArray[np.float64]) -> Trial:
    """Whatever becomes of the run is its result. `times` are the plan's `error_times`."""
    errors = np.full(ERRORS_SHAPE, np.nan, ERRORS_TYPE)
    try:
        scenario = plan.scenario(case)
        with _COMPILING:
            run = EmbeddedRun(scenario, compiled=why_not_compiled(scenario) is None)
        _require_no_error(scenario, run.plant)
    except InputError as refusal:
        return Trial("refused", [], {}, str(refusal), errors)
    metrics = Metrics(scenario)
    # So that a time which is a record's, but for rounding, finds that record.
    times = times + 1e-6 * scenario.timing.step
    try:
        for batch in run.batches():
            metrics.add(batch)
            _sample_errors(batch, times, errors)
    except RunError as failure:
        status, message = "failed", str(failure)
    else:
        status, message = "completed", ""
    if metrics.end_time is not None:
        errors[times > metrics.end_time + scenario.timing.step / 2] = np.nan
    figures = {"end_time": metrics.end_time, **metrics.overall()}
    missed = _missed(figures, plan.variations.limits) if status == "completed" else []
    return Trial(status, missed, figures, message, errors)


def _sample_errors(batch: Batch, times: NDArray[np.float64], errors: NDArray[np.float32]) -> None:
    """Each time gets the last row at or before it; a later batch writes over the later times."""
    if not len(batch.times):
        return
    first = times.searchsorted(batch.times[0])
    rows = batch.times.searchsorted(times[first:], side="right") - 1
    # Transposed, because NumPy is slow to reduce along a short last axis.
    both = np.concatenate([part[rows].T for part in errors_in(batch)], axis=1)
    errors[first:] = np.minimum(np.fmax.reduce(np.ascontiguousarray(both), axis=1), _LARGEST).T


def _missed(figures: Mapping[str, Any], limits: Mapping[str, float]) -> list[str]:
    if limits:
        return [
            name for name, limit in limits.items() if figures[name] is None or figures[name] > limit
        ]
    finals = figures["final_attitude_error"], figures["final_position_error"]
    return ["settling_time"] if finals != (None, None) and figures["settling_time"] is None else []
