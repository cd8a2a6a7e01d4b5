"""Simulation time, which is a count of steps."""

import math
from dataclasses import dataclass
from fractions import Fraction

from los_formation.numeric.kernel import kernel


@dataclass(slots=True)
class Clock:
    step: float  # s
    last: int  # the count at which the run ends
    control_every: int  # steps; 0 for continuous control
    record_every: int  # steps
    count: int = 0
    # The step as a ratio, so that step 3 of 0.1 s is at 0.3 s and not at 0.30000000000000004 s.
    numerator: float = 0.0
    denominator: float = 1.0

    def __post_init__(self) -> None:
        ratio = Fraction(self.step).limit_denominator(10**9)
        if float(ratio) == self.step:
            self.numerator, self.denominator = float(ratio.numerator), float(ratio.denominator)
        else:
            self.numerator = self.step

    @property
    def control_period(self) -> float:
        """In s; zero for continuous control."""
        return time_at(self, self.control_every)

    def first_count_from(self, time: float) -> int:
        """The first step that starts at `time` or later, or one past the last."""
        return math.ceil(min(time / self.step - 1e-6, self.last + 1))


@kernel
def time_at(clock: Clock, count: float) -> float:
    return count * clock.numerator / clock.denominator


@kernel
def is_sample_step(clock: Clock) -> bool:
    return clock.control_every == 0 or clock.count % clock.control_every == 0


@kernel
def is_record_step(clock: Clock) -> bool:
    return clock.count % clock.record_every == 0 or clock.count == clock.last


@dataclass(slots=True)
class Window:
    """The steps from `start` up to, but not including, `end`."""

    start: int
    end: int


@kernel
def is_within(windows: list[Window], count: int) -> bool:
    inside = False
    for window in windows:
        inside = inside or window.start <= count < window.end
    return inside
