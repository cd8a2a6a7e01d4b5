"""The scales of colour and length that RViz, the replay and the figures share."""

import math

import numpy as np

# Within the settling limit, half-way on a logarithmic scale, and far off.
_ERROR_COLOURS = np.array([(26, 178, 140), (245, 184, 46), (232, 62, 62)]) / 255


def error_colour(level: float) -> tuple[float, float, float]:
    """Red, green and blue from 0 to 1. `level` is 0 if settled, and 1 or more if far off."""
    red, green, blue = (float(np.interp(level, (0, 0.5, 1), part)) for part in _ERROR_COLOURS.T)
    return red, green, blue


def round_length(at_most: float) -> float:
    """The greatest that is 1, 2 or 5 times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(at_most))
    return max(step * decade for step in (1, 2, 5) if step == 1 or step * decade <= at_most)
