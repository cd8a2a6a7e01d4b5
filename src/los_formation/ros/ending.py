"""How a graph's run ended. The plant writes the summary, but another process may know better."""

import signal
from contextlib import suppress
from pathlib import Path

from los_formation.results.summary import UNFINISHED, Summary, read_summary, write_summary

_FAILURE_FILE = ".failure"


def report_failure(folder: Path, message: str) -> None:
    """The first report stands, since the others follow from it."""
    with suppress(OSError), (folder / _FAILURE_FILE).open("x", encoding="utf-8") as file:
        file.write(message)


def exit_message(name: str, status: int) -> str:
    with suppress(ValueError):
        return f"the node {name} was killed by {signal.Signals(-status).name}"
    return f"the node {name} exited early, with status {status}"


def conclude(folder: Path, interrupted: bool) -> Summary:
    """The summary, corrected if need be, once the plant's process has gone."""
    summary, report = read_summary(folder), folder / _FAILURE_FILE
    failure = report.read_text(encoding="utf-8") if report.exists() else None
    report.unlink(missing_ok=True)
    if summary["status"] != "interrupted":
        return summary
    if failure is not None:
        summary |= {"status": "failed", "message": failure}
    elif summary["message"] == UNFINISHED and interrupted:
        summary["message"] = "interrupted"
    with suppress(OSError):  # a full disk may be why it ended
        write_summary(folder, summary)
    return summary
