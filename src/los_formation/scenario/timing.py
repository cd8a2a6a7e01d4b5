"""Turns a scenario's times into whole numbers of steps."""

import voluptuous as vol

from los_formation.physics.clock import Clock
from los_formation.scenario.model import Values

MAX_STEPS = 10**12
MAX_ROWS = 10**9


def multiple(time: float, of: float, of_what: str, *path: str | int) -> int:
    count = round(min(time / of, MAX_STEPS + 1))
    if count > MAX_STEPS:
        raise vol.Invalid(f"more than {MAX_STEPS:.0e} times {of_what}", list(path))
    if count < 1 or abs(time / of - count) > 1e-9 + 1e-12 * count:
        lower = max(int(time / of), 1)
        raise vol.Invalid(
            f"{time:.12g} s is not a multiple of {of_what}, {of:.12g} s; "
            f"use {lower * of:.12g} or {(lower + 1) * of:.12g}, or change {of_what}",
            list(path),
        )
    return count


def read_timing(values: Values) -> Clock:
    step = values["step"]

    def steps_in(key: str) -> int:
        return multiple(values[key], step, "step", key)

    control_every = 1 if values["control_period"] is None else 0
    if values["control_period"]:
        control_every = steps_in("control_period")
    record_every = steps_in("record_period") if values["record_period"] else control_every or 1
    clock = Clock(step, steps_in("duration"), control_every, record_every)
    rows = clock.last // record_every * len(values["craft"])
    if rows > MAX_ROWS:
        raise vol.Invalid(
            f"{rows:.3g} rows are past the limit of {MAX_ROWS:.0e}; record less often",
            ["record_period"],
        )
    return clock
