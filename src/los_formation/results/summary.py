"""summary.json"""

import json
from pathlib import Path
from typing import Any, Literal

from los_formation._version import __version__
from los_formation.errors import InputError
from los_formation.notation.text import read_text
from los_formation.results.metrics import Metrics
from los_formation.results.tables import FORMAT, SUMMARY_FILE
from los_formation.scenario.model import Scenario

Status = Literal["completed", "interrupted", "failed"]
Summary = dict[str, Any]

UNFINISHED = "the run has not finished, or was killed"
_MAX_BYTES = 256 * 2**20


def summary_of(
    scenario: Scenario, runtime: str, metrics: Metrics, status: Status, message: str
) -> Summary:
    return {
        "format": FORMAT,
        "status": status,
        "message": message,
        "runtime": runtime,
        "version": __version__,
        "name": scenario.name,
        "seed": scenario.values["seed"],
        "duration": scenario.duration,
        "end_time": metrics.end_time,
        "metrics": metrics.figures(),
        "event_counts": dict(metrics.event_counts),
        "events": [event._asdict() for event in metrics.events],
    }


def replace_file(path: Path, text: str) -> None:
    """A reader finds the old text or the new, never a part."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        partial.write_text(text, encoding="utf-8")
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_summary(folder: Path, summary: Summary) -> None:
    replace_file(folder / SUMMARY_FILE, json.dumps(summary, indent=2, allow_nan=False) + "\n")


def read_summary(folder: Path) -> Summary:
    path = folder / SUMMARY_FILE
    if not path.is_file():
        raise InputError(f"{folder}: not a run folder: it has no {SUMMARY_FILE}")
    try:
        summary = json.loads(read_text(path, _MAX_BYTES))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}:{error.lineno}: not valid JSON: {error.msg}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not a run's summary") from error
    if not isinstance(summary, dict) or "format" not in summary:
        raise InputError(f"{path}: not a run's summary: it has no format")
    if summary["format"] != FORMAT:
        raise InputError(
            f"{path}: this version reads run folder format {FORMAT}, not {summary['format']!r}"
        )
    try:
        names = [*summary["metrics"]["craft"].keys(), summary["status"], summary["name"]]
        names += [
            edge[end] for edge in summary["metrics"]["edges"] for end in ("craft", "relative_to")
        ]
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: damaged: an entry is missing or misshapen ({error})") from error
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"{path}: damaged: a name is not text")
    return summary
