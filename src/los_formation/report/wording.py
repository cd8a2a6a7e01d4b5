"""Numbers and users' text, as the page and the figures show them."""

import math

from los_formation.notation.text import printable

DEGREES = math.degrees(1.0)  # in a radian
MISSING = "–"


def legible(text: object, most: int = 200) -> str:
    whole = str(text)
    return printable(whole if len(whole) <= most else whole[: most - 1] + "…")


def amount(value: float | None, unit: str) -> str:
    """To three significant figures."""
    if value is None:
        return MISSING
    return f"{float(f'{value:.3g}'):g}{'' if unit == '°' else ' '}{unit}"


def angle(radians: float | None) -> str:
    return amount(None if radians is None else radians * DEGREES, "°")


def length(metres: float | None) -> str:
    if metres is not None and metres >= 1000:
        return amount(metres / 1000, "km")
    return amount(metres, "m")


def instant(seconds: float) -> str:
    return f"{seconds:.9g} s"


def edge_name(craft: str, relative_to: str) -> str:
    return f"{craft} → {relative_to}"
