"""A claim: one reference value beside the value just computed. NaN never passes."""

from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True)
class Claim:
    text: str
    reference: str
    computed: str
    holds: bool
    tolerance: float | None = None  # absolute; a bound has none


def near(text: str, reference: str, computed: float, tolerance: float) -> Claim:
    """A reference such as `<1e-12` says only that the value is negligible, so it counts as zero."""
    gap = abs(float(computed) - value_of(reference))
    return Claim(text, reference, f"{computed:.9g}", gap <= tolerance, tolerance)


def value_of(reference: str) -> float:
    return 0.0 if reference.startswith("<") else float(reference)


def _last_digit(reference: str) -> float:
    return 10.0 ** int(Decimal(reference).as_tuple().exponent)


def rounded(text: str, reference: str, computed: float) -> Claim:
    """For a figure quoted to a few digits: the computed value must round to it."""
    return near(text, reference, computed, _last_digit(reference) / 2)


def settles(text: str, reference: str, computed: float) -> Claim:
    """A settling time is read off a grid and may be rounded up, so it has a whole last digit."""
    return near(f"{text} (s)", reference, computed, _last_digit(reference))


def below(text: str, bound: float, computed: float) -> Claim:
    return Claim(text, f"< {bound:g}", f"{computed:.3g}", bool(computed < bound))


def above(text: str, bound: float, computed: float) -> Claim:
    return Claim(text, f"> {bound:g}", f"{computed:.3g}", bool(computed > bound))
