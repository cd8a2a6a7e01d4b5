"""The report that follows a run. Whatever becomes of it, the run's results and status stand."""

from pathlib import Path


def attempt_report(folder: Path) -> tuple[bool, str]:
    """Whether it was written, and a line for the user."""
    try:
        from los_formation.report.write import write_report

        return True, f"Report: {write_report(folder)}"
    except Exception as error:
        return False, f"no report was written: {error}"
