"""The colours that the page and the exported figures share."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from los_formation.scene.scales import error_colour

# Okabe and Ito's palette, which survives colour blindness, and three more.
LINES = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"),
    *("#56b4e9", "#5d3a9b", "#8c564b", "#999933", "#222222"),
)
INK, MUTED = "#1c2430", "#7b8594"
BODY_AXES = ("#e5484d", "#30a46c", "#3e7bfa")  # x, y, z, as in RViz

_FAR_ANGLE = np.pi / 2  # rad
_SHADES = 32
# From settled to far off, and last the colour of an error that does not exist.
ERROR_SCALE = (
    *(
        "#" + "".join(f"{round(255 * part):02x}" for part in error_colour(level))
        for level in np.linspace(0, 1, _SHADES).tolist()
    ),
    MUTED,
)


def far_angle(settling_angle: float) -> float:
    """In rad: the error at the red end of the scale."""
    return max(_FAR_ANGLE, 2 * settling_angle)


def error_shade(error: ArrayLike, settling_angle: float) -> NDArray[np.uint8]:
    """Indexes ERROR_SCALE, which is logarithmic upward from the settling angle. Angles in rad."""
    ratio = np.maximum(np.asarray(error, dtype=float) / settling_angle, 1.0)
    level = np.minimum(np.log(ratio) / np.log(far_angle(settling_angle) / settling_angle), 1.0)
    return np.where(np.isnan(level), _SHADES, np.ceil(level * (_SHADES - 1))).astype(np.uint8)
