"""Where the craft are expected to be over a run, and how good their triangles are there.

A craft that follows a position command goes straight from its start to where it is told to be.
Any other coasts under point-mass gravity. Both are closed forms, sampled evenly over the run.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from los_formation.numeric.vectors import ZERO, vec3
from los_formation.physics.orbit import PointMotion, from_hill, origin_of
from los_formation.scenario.model import CraftSpec, EdgeSpec, Scenario
from los_formation.scenario.placement import Path
from los_formation.scenario.schema import Reference

Array = NDArray[np.float64]

_SAMPLES_PER_ORBIT = 64
_FEWEST_SAMPLES, _MOST_SAMPLES = 65, 513


class Worst(NamedTuple):
    value: float
    time: float  # s


class Nominal:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.times = np.linspace(0.0, scenario.duration, self._sample_count())
        self._origins = [origin_of(scenario.orbit, float(time)) for time in self.times]
        self._earth = -np.array([origin.position for origin in self._origins])
        self.positions: dict[str, Array] = {}  # (times, 3), m from the origin, inertial axes
        for craft in scenario.leaders_first:
            self.positions[craft.name] = self._track(craft)

    def _sample_count(self) -> int:
        scenario = self._scenario
        if scenario.orbit:
            orbits = scenario.duration * scenario.orbit.mean_motion / math.tau
            return int(np.clip(orbits * _SAMPLES_PER_ORBIT, _FEWEST_SAMPLES, _MOST_SAMPLES))
        moves = any(
            craft.start.velocity != ZERO or self._command(craft)
            for craft in scenario.craft.values()
        )
        return _FEWEST_SAMPLES if moves else 1

    @staticmethod
    def _command(craft: CraftSpec) -> Path | None:
        if "edge position" in craft.setup.follows and craft.leader:
            return craft.ends[0].edge.command.position
        return craft.command.position if "position" in craft.setup.follows else None

    def _track(self, craft: CraftSpec) -> Array:
        path = self._command(craft)
        if path is None:
            return self._coast(craft)
        if path is craft.command.position or craft.leader is None:
            track = self._along(path)
        else:
            sign = -1.0 if craft.ends[0].is_reversed else 1.0
            track = self.positions[craft.leader] + sign * self._along(path)
        track[0] = craft.start.position
        return track

    def _along(self, path: Path) -> Array:
        points = []
        for origin in self._origins:
            try:
                point = vec3(part.at(origin.time) for part in path.components)
            except (ArithmeticError, ValueError):
                point = vec3([math.nan] * 3)
            motion = PointMotion(point, ZERO, ZERO)
            points.append(from_hill(origin, motion).value if path.in_hill_frame else point)
        return np.array(points)

    def _coast(self, craft: CraftSpec) -> Array:
        start, origin = craft.start, self._origins[0]
        if origin.mu == 0:
            return np.asarray(np.array(start.position) + np.outer(self.times, start.velocity))
        position, velocity = origin.position + start.position, origin.velocity + start.velocity
        track = _kepler(origin.mu, np.array(position), np.array(velocity), self.times)
        return np.asarray(track + self._earth)

    def _lines(self, name: str, targets: Sequence[Reference]) -> Array:
        """(targets, times, 3), from that craft."""
        lines = np.empty((len(targets), len(self.times), 3))
        for index, target in enumerate(targets):
            if target.kind in ("star", "beacon"):
                lines[index] = target.vector
            else:
                lines[index] = (
                    self._earth if target.kind == "earth" else self.positions[target.name]
                )
        lines[[target.kind != "star" for target in targets]] -= self.positions[name]
        return lines

    def triangle_angles(self, edge: EdgeSpec, thirds: Sequence[Reference]) -> list[Worst]:
        """For each, the least angle in rad, at either end, between the edge and the third line."""
        along = self.positions[edge.relative_to] - self.positions[edge.craft]
        lines = np.array([self._lines(name, thirds) for name in (edge.craft, edge.relative_to)])
        normals = _cross(along, lines)
        angles = np.arctan2(np.sqrt(_dot(normals, normals)), np.abs(_dot(along, lines))).min(axis=0)
        # A normal that turns over between two samples has passed through zero, or close to it.
        angles[:, 1:][_dot(normals[0, :, 1:], normals[0, :, :-1]) < 0] = 0.0
        worst = np.where(np.isnan(angles), math.pi, angles).argmin(axis=1)
        least = angles[np.arange(len(thirds)), worst]
        return list(map(Worst, least.tolist(), self.times[worst].tolist()))

    def distance(self, first: str, second: str) -> Worst:
        """The closest approach in m, taking the motion between two samples as straight."""
        gap = self.positions[first] - self.positions[second]
        if len(gap) == 1:
            return Worst(float(np.linalg.norm(gap)), 0.0)
        move = np.diff(gap, axis=0)
        share = np.clip(-_dot(gap[:-1], move) / np.maximum(_dot(move, move), 1e-300), 0, 1)
        distances = np.linalg.norm(gap[:-1] + share[:, None] * move, axis=1)
        worst = int(np.argmin(np.nan_to_num(distances, nan=math.inf)))
        return Worst(float(distances[worst]), float((worst + share[worst]) * self.times[1]))


def _dot(a: Array, b: Array) -> Array:
    return np.asarray((a * b).sum(axis=-1))


def _cross(a: Array, b: Array) -> Array:
    """Several times quicker than np.cross on short arrays."""
    return a[..., [1, 2, 0]] * b[..., [2, 0, 1]] - a[..., [2, 0, 1]] * b[..., [1, 2, 0]]


def _kepler(mu: float, position: Array, velocity: Array, times: Array) -> Array:
    """Lagrange's f and g in the change of eccentric anomaly. NaN for a craft that escapes."""
    radius = float(np.linalg.norm(position))
    energy = 2 / radius - velocity @ velocity / mu if radius else 0.0
    if energy <= 0:
        return np.full((len(times), 3), math.nan)
    a = 1 / energy
    mean_motion = math.sqrt(mu / a**3)
    e_cos, e_sin = 1 - radius / a, position @ velocity / math.sqrt(mu * a)
    start, e = math.atan2(e_sin, e_cos), math.hypot(e_sin, e_cos)
    mean = start - e_sin + mean_motion * times
    anomaly = mean + 0.85 * e * np.sign(np.sin(mean))
    for _ in range(60):
        correction = (mean - anomaly + e * np.sin(anomaly)) / (1 - e * np.cos(anomaly))
        anomaly += correction
        if np.abs(correction).max() < 1e-10:
            break
    change = anomaly - start
    f = 1 - a / radius * (1 - np.cos(change))
    g = times - (change - np.sin(change)) / mean_motion
    return np.asarray(np.outer(f, position) + np.outer(g, velocity))
