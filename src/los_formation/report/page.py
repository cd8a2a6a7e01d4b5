"""Puts the page together, and keeps it under its size limit."""

import base64
import difflib
import importlib.util
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2

from los_formation.errors import InputError
from los_formation.report import script_data, wording
from los_formation.report.charts import DETERMINED, Chart, charts_of
from los_formation.report.colours import ERROR_SCALE, LINES, far_angle
from los_formation.report.event_list import event_list
from los_formation.report.graph import graph_of
from los_formation.report.subject import Subject
from los_formation.report.verdict import craft_table, edge_table, verdict_of

MAX_BYTES = 9_900_000

_ASSETS = Path(__file__).with_name("assets")
# What a page holds at most. All of these shrink together until it fits.
_PLOT_POINTS = 60_000  # for each plot, over all its views
_VIEWS = 256  # of each plot
_POSES = 24_000
_EVENTS = 200_000
_TABLE_ROWS = 2_000
_SCENARIO_CHARACTERS = 400_000
_SHRINKING = (1.0, 0.6, 0.35, 0.2, 0.1, 0.03, 0.01)
# Stills are slow to make, so a plot gets one, but for the attitudes of the first edges.
_EDGE_PICTURES = 8


def plotly_script() -> str | None:
    """plotly.js from the installed Python package, which is itself slow to import."""
    package = importlib.util.find_spec("plotly")
    if package is None or package.origin is None:
        return None
    path = Path(package.origin).with_name("package_data") / "plotly.min.js"
    return path.read_text(encoding="utf-8") if path.is_file() else None


def render_page(subjects: Sequence[Subject]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_ASSETS),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"legible": wording.legible, "angle": wording.angle}
    template = environment.get_template("page.html.jinja")
    plots: dict[str, list[Chart]] = {}
    for chart in charts_of(subjects):
        plots.setdefault(chart.key, []).append(chart)
    plotly = plotly_script() if plots else None
    pictures = {} if plotly else {key: _pictures(views) for key, views in plots.items()}
    fixed = {
        "plotly": plotly,
        "pictures": pictures,
        "assets": {
            name: (_ASSETS / name).read_text(encoding="utf-8")
            for name in ("report.css", "arrays.js", "plots.js", "scene.js", "replay.js")
        },
        "error_scale": ERROR_SCALE[:-1],
        "run_colours": LINES,
    }
    for share in _SHRINKING:
        shown = {
            key: views[: round(_VIEWS * share) if plotly else len(pictures[key])]
            for key, views in plots.items()
        }
        each = share / len(subjects)
        data = {
            "model": script_data.MODEL,
            "replays": [
                script_data.replay_data(subject, round(_POSES * each))
                for subject in subjects
                if len(subject.run.t)
            ],
            "plots": {
                key: script_data.plot_data(views, round(_PLOT_POINTS * share))
                for key, views in (shown if plotly else {}).items()
            },
        }
        runs = [_run_sections(subject, subjects[0], each) for subject in subjects]
        page = template.render(fixed, runs=runs, plots=shown, all_plots=plots, data=data)
        if len(page.encode()) <= MAX_BYTES:
            return page
    raise InputError(f"{subjects[0].folder}: too many craft or runs for one page of 10 MB")


def _run_sections(subject: Subject, first: Subject, share: float) -> dict[str, Any]:
    run, most_rows = subject.run, max(round(_TABLE_ROWS * share), 1)
    is_drawable = bool(run.edges) and len(run.craft) <= most_rows
    most_characters = round(_SCENARIO_CHARACTERS * share)
    changes = difflib.unified_diff(
        first.run.scenario_yaml.splitlines(),
        run.scenario_yaml.splitlines(),
        first.label,
        subject.label,
        lineterm="",
    )
    return {
        "subject": subject,
        "verdict": verdict_of(subject),
        "far_angle": far_angle(subject.limit("settling_angle")),
        "tables": [table for table in (edge_table(subject), craft_table(subject)) if table.rows],
        "most_rows": most_rows,
        "graph": graph_of(subject) if is_drawable else None,
        "events": event_list(run.events, round(_EVENTS * share)),
        "scenario": wording.legible(run.scenario_yaml, most_characters),
        "changes": "" if subject is first else wording.legible("\n".join(changes), most_characters),
    }


def _pictures(views: Sequence[Chart]) -> list[str]:
    """Stills in base64, for where there is no Plotly: rosdep has no key for it."""
    from los_formation.report.figures import chart_picture

    return [
        base64.b64encode(chart_picture(chart)).decode("ascii")
        for chart in views[: _EDGE_PICTURES if views[0].key == DETERMINED else 1]
    ]
