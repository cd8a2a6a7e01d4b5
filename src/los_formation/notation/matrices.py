"""Symmetric positive definite matrices, such as inertias and stiffnesses."""

import functools
from typing import Any

import numpy as np
import voluptuous as vol

from los_formation.notation.fields import Field, JsonSchema, ListOf, Number, PerAxis, expected
from los_formation.notation.limits import SMALLEST_POSITIVE
from los_formation.numeric.vectors import Mat3, Vec3, mat3

_ROUNDING = 1e-9


@functools.lru_cache(maxsize=1024)
def eigenvalues(matrix: Mat3) -> list[float]:
    """In rising order."""
    return [float(value) for value in np.linalg.eigvalsh(np.array(matrix))]


class PositiveMatrix(Field):
    def __init__(self, unit: str) -> None:
        self._diagonal = PerAxis(Number(unit, above=0))
        self._full = ListOf(ListOf(Number(unit), 3), 3)
        self.unit = unit
        self.label = f"1, 3 or 3×3 × {unit}"

    def __call__(self, node: Any) -> Mat3:
        if isinstance(node, list) and len(node) != 3:
            raise expected("three diagonal values, or three rows of three", node)
        if not (isinstance(node, list) and isinstance(node[0], list)):
            x, y, z = self._diagonal(node)
            return Mat3(Vec3(x, 0.0, 0.0), Vec3(0.0, y, 0.0), Vec3(0.0, 0.0, z))
        half = np.array(self._full(node)) / 2
        if np.abs(half / 2 - half.T / 2).max() > _ROUNDING * np.abs(half).max():
            raise vol.Invalid("the matrix must be symmetric")
        matrix = mat3(half + half.T)
        if not eigenvalues(matrix)[0] >= SMALLEST_POSITIVE:
            raise vol.Invalid(f"must be positive definite; its eigenvalues are {_listed(matrix)}")
        return matrix

    def item_field(self, items: list[Any]) -> Field:
        return (self._full if isinstance(items[0], list) else self._diagonal).item

    def json_schema(self) -> JsonSchema:
        return {"anyOf": [self._diagonal.json_schema(), self._full.json_schema()]}


class Inertia(PositiveMatrix):
    def __init__(self) -> None:
        super().__init__("kg m^2")

    def __call__(self, node: Any) -> Mat3:
        matrix = super().__call__(node)
        least, middle, greatest = eigenvalues(matrix)
        # A flat plate lies on the bound, and stays allowed when rounded to four digits.
        if greatest > (least + middle) * (1 + 1e-3):
            raise vol.Invalid(
                f"no body has the principal moments {_listed(matrix)}: "
                "the largest may not exceed the sum of the other two"
            )
        return matrix


def _listed(matrix: Mat3) -> str:
    return ", ".join(f"{value:.4g}" for value in eigenvalues(matrix))
