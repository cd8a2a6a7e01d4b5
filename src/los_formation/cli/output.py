"""Prints to the terminal. Users' text is never taken as markup or as control codes."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

import click

from los_formation.terminal import table_lines

_CONTROL_CODES = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_COLOURS = {"error": "red", "warning": "yellow", "note": "cyan"}


def printable(text: str) -> str:
    return _CONTROL_CODES.sub("\ufffd", text)


def say(text: str = "") -> None:
    click.echo(printable(text))


def complain(level: str, text: str, *, err: bool = True) -> None:
    click.echo(f"{click.style(level, fg=_COLOURS[level])}: {printable(text)}", err=err)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> None:
    for line in table_lines(headings, rows, left):
        say(line)


@contextmanager
def progress_bar(waiting: str, total: float, unit: str = "s") -> Iterator[Callable[[float], None]]:
    """On a terminal only. It says `waiting` until it is first told of progress."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

    console = Console(stderr=True)
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TimeRemainingColumn())
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(waiting, total=None)

        def update(done: float) -> None:
            if done > 0:
                text = f"{done:.6g} of {total:g} {unit}"
                bar.update(task, total=total, completed=done, description=text)

        yield update
