"""Compares a run with a reference table.

The tables are CSV files in tables/, in SI units unless a heading says otherwise. A cell holds a
number, or a vector's three components. A scalar that names a vector is its Euclidean norm.
"""

import csv
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from importlib.resources import files

from los_formation.reproduce.claims import Claim, near, value_of
from los_formation.reproduce.measures import row_at
from los_formation.results.run import Array, Run

# The absolute difference allowed, given the column, the time in s and the reference value.
Tolerance = Callable[[str, float, float], float]
_RELATIVE = 1e-7


def within(absolute: float | Mapping[str, float]) -> Tolerance:
    """1e-7 of the reference value, plus a floor: one for all columns, or one for each."""

    def tolerance(column: str, time: float, reference: float) -> float:
        floor = absolute[column] if isinstance(absolute, Mapping) else absolute
        return _RELATIVE * abs(reference) + floor

    return tolerance


def read_table(name: str) -> list[dict[str, str]]:
    text = (files("los_formation.reproduce") / "tables" / f"{name}.csv").read_text("utf-8")
    return list(csv.DictReader(text.splitlines()))


def compare_cell(
    run: Run, column: str, time: float, cell: str, series: Array, tolerance: Tolerance
) -> Iterator[Claim]:
    references, computed = cell.split(), series[row_at(run, time)].reshape(-1)
    axes = [""] if len(references) == 1 else [f", {axis}" for axis in "xyzw"[: len(references)]]
    for axis, reference, value in zip(axes, references, computed, strict=True):
        allowed = tolerance(column, time, value_of(reference))
        yield near(f"{column}{axis} at {time:g} s", reference, value, allowed)


def compare_table(
    name: str, run: Run, series: Mapping[str, Array], tolerance: Tolerance, label: str = ""
) -> Iterator[Claim]:
    """Every cell of the table. `series` holds each of its columns over the run's instants."""
    rows = read_table(name)
    for column in list(rows[0])[1:]:
        for row in rows:
            time = float(row["t"])
            for claim in compare_cell(run, column, time, row[column], series[column], tolerance):
                yield replace(claim, text=f"{label}: {claim.text}") if label else claim
