"""Where a craft has been, and where its nose has lately pointed."""

from collections import deque

from los_formation.numeric.vectors import Vec3, norm

_PATH_POINTS, _SWEEP_POINTS = 150, 45
_PATH_SPACING = 0.1  # craft sizes between the points of a path
_LONGEST_SWEEP_STEP = 0.6  # craft sizes; a longer chord would say nothing of the way it turned


class Trail:
    """Points are in the formation frame, as drawn."""

    def __init__(self, craft_size: float) -> None:
        self._size = craft_size
        self.path: deque[Vec3] = deque(maxlen=_PATH_POINTS)
        self.sweep: deque[Vec3] = deque(maxlen=_SWEEP_POINTS)  # from the craft's centre

    def extend(self, position: Vec3, nose: Vec3) -> None:
        if not self.path or norm(position - self.path[-1]) > _PATH_SPACING * self._size:
            self.path.append(position)
        if self.sweep and norm(nose - self.sweep[-1]) > _LONGEST_SWEEP_STEP * self._size:
            self.sweep.clear()
        self.sweep.append(nose)
