"""`report`: writes a run's report again, overlays runs, and exports figures."""

from pathlib import Path

import click

from los_formation.cli.output import say
from los_formation.errors import InputError


@click.command("report")
@click.argument("runs", metavar="RUN_DIR...", nargs=-1, required=True)
@click.option(
    "--out",
    metavar="FILE",
    help="The page. Default: report.html in the run folder or, of several runs, comparison.html.",
)
@click.option(
    "--figures",
    "formats",
    multiple=True,
    metavar="FORMATS",
    help="Also export every figure, as png, svg or pdf, or a list such as png,pdf.",
)
@click.option(
    "--figures-dir",
    metavar="DIR",
    help="Where figures go. Default: figures/ in the run folder or, of several runs, "
    "comparison-figures/ beside the page.",
)
@click.option(
    "--at", type=float, metavar="SECONDS", help="The time of the 3D figure. Default: the end."
)
def report_command(
    runs: tuple[str, ...],
    out: str | None,
    formats: tuple[str, ...],
    figures_dir: str | None,
    at: float | None,
) -> None:
    """Write a run's report, or overlay several runs in one."""
    from los_formation.notation.documents import user_path
    from los_formation.report.write import REPORT_FILE, export_figures, write_comparison

    if not formats and (figures_dir is not None or at is not None):
        raise InputError(f"{'--figures-dir' if at is None else '--at'} needs --figures")
    folders = [user_path(run) for run in runs]
    is_single = len(folders) == 1
    page = folders[0] / REPORT_FILE if is_single else Path("comparison.html")
    if out is not None:
        page = user_path(out)
        if page.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"--out {out}: give the page's file name, ending in .html")
    if formats:
        beside = folders[0] / "figures" if is_single else page.with_name(f"{page.stem}-figures")
        directory = beside if figures_dir is None else user_path(figures_dir)
        names = [name.strip().lower() for given in formats for name in given.split(",")]
        written = export_figures(folders, directory, names, at)
        say(f"Figures: {len(written)} files in {directory}")
    say(f"Report: {write_comparison(folders, page)}")
