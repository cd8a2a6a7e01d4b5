"""Thins a long series without losing what the eye would look for."""

import numpy as np
from numpy.typing import NDArray

from los_formation.results.run import Array


def peak_indices(values: Array, most: int) -> NDArray[np.intp]:
    """At most `most` (five or more): both ends, and each stretch's least, greatest and any gap."""
    count = len(values)
    if count > 2 and (values == values[0]).all():
        return np.array([0, count - 1])
    if count <= most:
        return np.arange(count)
    has_gaps = bool(np.isnan(values).any())
    width = -(-count // ((most - 2) // (3 if has_gaps else 2)))
    stretches = np.pad(values, (0, -count % width), mode="edge").reshape(-1, width)
    gaps = np.isnan(stretches)
    picks = [
        np.where(gaps, np.inf, stretches).argmin(axis=1),
        np.where(gaps, -np.inf, stretches).argmax(axis=1),
    ]
    if has_gaps:
        picks.append(gaps.argmax(axis=1))
    indices = np.array(picks) + width * np.arange(len(stretches))
    return np.unique(np.append(indices, (0, count - 1)))
