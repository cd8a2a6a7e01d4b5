"""A campaign's report: one offline page, in the style of a run's."""

import base64
import shlex
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from los_formation import report
from los_formation._version import __version__
from los_formation.campaign import statistics, wording
from los_formation.campaign.folder import read_errors
from los_formation.campaign.histogram import histogram_of
from los_formation.campaign.plan import Plan, plan_text, sweep_labels
from los_formation.campaign.table import Table
from los_formation.campaign.trial import FIGURES, error_times
from los_formation.report.charts import Chart, Line
from los_formation.report.colours import INK, LINES, MUTED
from los_formation.report.page import plotly_script
from los_formation.report.script_data import plot_data
from los_formation.report.wording import DEGREES, legible

_SHARED_ASSETS = Path(report.__file__).with_name("assets")
_ENVELOPE_RUNS = 100_000  # bounds the memory that the page takes to make
_WORST_RUNS, _MOST_INPUTS, _MOST_GRID_POINTS = 10, 20, 500
_PLOT_POINTS, _SCENARIO_CHARACTERS = 60_000, 400_000


def render_page(
    folder: Path, plan: Plan, table: Table, outcome: Mapping[str, Any], asked: int
) -> str:
    """The table must have a run. `asked` is the number of runs that was asked for."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"legible": legible, "percent": wording.percent}
    ranks = statistics.ranks_of(table, plan)
    worst = np.argsort(-ranks, kind="stable")[:_WORST_RUNS].tolist()
    charts, plotly = list(_envelopes(folder, plan, len(table), worst[0])), plotly_script()
    limits = plan.variations.limits
    histograms = {name: histogram_of(table, name, limits.get(name)) for name in FIGURES}
    shown = [name for name in FIGURES if histograms[name] or name in limits]
    return environment.get_template("page.html.jinja").render(
        plan=plan,
        outcome=outcome,
        asked=asked,
        version=__version__,
        interval=wording.interval_text(outcome["passed"], len(table)),
        criteria=wording.criteria_text(plan),
        reasons=wording.reasons_text(outcome),
        default_note=wording.DEFAULT_NOTE,
        charts=charts,
        envelope_runs=min(len(table), _ENVELOPE_RUNS),
        plotly=plotly if charts else None,
        pictures={} if plotly else {chart.key: _picture(chart) for chart in charts},
        data={"plots": {c.key: plot_data([c], _PLOT_POINTS) for c in charts if plotly}},
        histograms=[histogram for histogram in histograms.values() if histogram],
        influences=statistics.influences(table, plan, ranks)[:_MOST_INPUTS],
        ranking=statistics.ranking_figures(plan),
        grid=list(_grid_rows(plan, table)),
        worst_headings=[wording.FIGURE_NAMES[name][0] for name in shown],
        worst=[_worst_row(table, run, shown) for run in worst],
        quoted_folder=shlex.quote(legible(folder, 4096)),
        scenario=legible(plan_text(plan), _SCENARIO_CHARACTERS),
        assets={
            name: (_SHARED_ASSETS / name).read_text(encoding="utf-8")
            for name in ("report.css", "arrays.js", "plots.js")
        },
    )


def _envelopes(folder: Path, plan: Plan, runs: int, worst: int) -> Iterator[Chart]:
    errors, t = read_errors(folder, min(runs, _ENVELOPE_RUNS)), error_times(plan)
    kinds = (
        ("attitude", "Largest attitude error", "deg", DEGREES, "settling_angle"),
        ("position", "Largest position error", "m", 1.0, "settling_distance"),
    )
    for index, (key, title, unit, scale, limit) in enumerate(kinds):
        values = errors[:, :, index].astype(float) * scale
        if not (values > 0).any():
            continue
        values = np.maximum(values, values[values > 0].min())  # zero has no place on a log axis
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "All-NaN")  # a time that no run reached is a gap
            least, median, high, most = np.nanquantile(values, (0, 0.5, 0.95, 1), axis=0)
        lines = [
            Line("least", t, least, MUTED, is_bound=True),
            Line("range of all runs", t, most, MUTED, is_bound=True),
            Line("median", t, median, INK),
            Line("95 % of runs", t, high, LINES[0], is_dashed=True),
        ]
        if worst < len(values):
            lines.append(Line(f"run {worst}, the worst", t, values[worst], LINES[1]))
        yield Chart(key, title, "", unit, lines, True, plan.nominal.values[limit] * scale)


def _picture(chart: Chart) -> str:
    from los_formation.report.figures import chart_picture

    return base64.b64encode(chart_picture(chart)).decode("ascii")


def _grid_rows(plan: Plan, table: Table) -> Iterator[list[str]]:
    labels = [sweep_labels(sweep) for sweep in plan.variations.sweeps]
    for point in range(min(plan.grid_size, len(table), _MOST_GRID_POINTS) if labels else 0):
        passed = table.passed[point :: plan.grid_size]
        values = [own[index] for own, index in zip(labels, plan.grid_point(point), strict=True)]
        yield [
            *(legible(value) if isinstance(value, str) else f"{value:.6g}" for value in values),
            f"{passed.sum():,} of {len(passed):,}",
            wording.percent(passed.mean()),
            wording.interval_text(int(passed.sum()), len(passed)),
        ]


def _worst_row(table: Table, run: int, figures: list[str]) -> dict[str, Any]:
    status, missed, message = (table.texts[name][run] for name in ("status", "missed", "message"))
    return {
        "run": run,
        "outcome": "passed" if table.passed[run] else f"missed {missed}" if missed else status,
        "figures": [wording.figure_text(name, table.numbers[name][run]) for name in figures],
        "message": message,
    }
