"""Opens a run folder, also one whose run was killed while it was writing."""

import csv
import io
import math
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from los_formation.errors import InputError
from los_formation.formation import judges
from los_formation.formation.collect import Event
from los_formation.notation.text import encoding_of, read_text
from los_formation.results.run import Array, Run
from los_formation.results.summary import read_summary
from los_formation.results.tables import EVENTS_FILE, SCENARIO_FILE
from los_formation.scenario.load import MAX_FILE_BYTES

_BLOCK_ROWS = 8192


def open_run(folder: str | os.PathLike[str]) -> Run:
    """The run stored in a folder. An instant that was only partly written is left out."""
    folder = Path(folder).expanduser()
    summary = read_summary(folder)
    is_whole = summary["status"] == "completed"
    craft = [(name,) for name in summary["metrics"]["craft"]]
    edges = [(edge["craft"], edge["relative_to"]) for edge in summary["metrics"]["edges"]]
    tables = [
        _read_table(folder / f"{name}.csv", labels, label_columns, required, is_whole)
        for name, labels, label_columns, required in (
            ("states", craft, ("craft",), judges.STATE_COLUMNS),
            ("commands", craft, ("craft",), judges.COMMAND_COLUMNS),
            ("tracking", craft, ("craft",), judges.TRACKING_COLUMNS),
            ("edges", edges, ("craft", "relative_to"), judges.EDGE_COLUMNS),
        )
    ]
    lengths = [len(table["t"]) for table in tables if table["t"].shape[1]]
    instants = min(lengths)
    times = tables[0]["t"][:instants, 0]
    if is_whole and (max(lengths) != instants or summary.get("end_time") not in times[-1:]):
        raise InputError(f"{folder}: the run was completed, but rows are missing from its tables")
    states, commands, tracking, edge_tracking = (
        {
            name: column[:instants] if column.shape[1] else np.empty((instants, 0))
            for name, column in table.items()
            if name != "t"
        }
        for table in tables
    )
    return Run(
        summary=summary,
        scenario_yaml=read_text(folder / SCENARIO_FILE, 16 * MAX_FILE_BYTES),
        folder=folder,
        t=times,
        states=states,
        commands=commands,
        tracking=tracking,
        edge_tracking=edge_tracking,
        events=tuple(_read_events(folder / EVENTS_FILE, is_whole)),
    )


def _csv_rows(path: Path, is_whole: bool) -> Iterator[tuple[int, list[str]]]:
    """With their line numbers. In an unfinished run, a last line without an end is dropped."""
    try:
        with path.open("rb") as raw:
            text = io.TextIOWrapper(raw, encoding=encoding_of(raw.peek(4)[:4]))
            reader = csv.reader(line for line in text if is_whole or line.endswith("\n"))
            for row in reader:
                if any(row):
                    yield reader.line_num, row
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    except (UnicodeError, csv.Error) as error:
        raise InputError(f"{path}: not a table as a run writes it: {error}") from error


def _header(
    path: Path, rows: Iterator[tuple[int, list[str]]], expected: Sequence[str]
) -> list[str]:
    line, header = next(rows, (1, []))
    if header[: len(expected)] != list(expected):
        raise InputError(
            f"{path}:{line}: expected a header that starts {','.join(expected[:5])}, with commas "
            "between the columns as the run wrote it; was it saved from a spreadsheet?"
        )
    return header


def _read_table(
    path: Path,
    labels: Sequence[tuple[str, ...]],
    label_columns: tuple[str, ...],
    required: tuple[str, ...],
    is_whole: bool,
) -> dict[str, Array]:
    """Each column, and t, as (instants, labels)."""
    rows = _csv_rows(path, is_whole)
    header = _header(path, rows, ("t", *label_columns, *required))
    first = 1 + len(label_columns)
    names = ["t", *header[first:]]
    blocks, block = [], []
    for index, (line, row) in enumerate(rows):
        label = labels[index % len(labels)] if labels else ()
        if len(row) != len(header) or tuple(row[1:first]) != label:
            raise InputError(
                f"{path}:{line}: expected a row of {len(header)} values for {', '.join(label)}"
            )
        try:
            block.append([float(row[0]), *(float(x) if x else math.nan for x in row[first:])])
        except ValueError as error:
            raise InputError(f"{path}:{line}: {error}") from error
        if len(block) == _BLOCK_ROWS:
            blocks.append(np.array(block))
            block = []
    values = np.concatenate([*blocks, np.array(block).reshape(-1, len(names))])
    instants = len(values) // max(len(labels), 1)
    values = values[: instants * len(labels)].reshape(instants, len(labels), len(names))
    return {name: values[:, :, index] for index, name in enumerate(names)}


def _read_events(path: Path, is_whole: bool) -> Iterator[Event]:
    rows = _csv_rows(path, is_whole)
    _header(path, rows, Event._fields)
    for line, row in rows:
        try:
            time, craft, event, subject, detail = row
            yield Event(float(time), craft, event, subject, detail)
        except ValueError as error:
            raise InputError(f"{path}:{line}: not an event: {error}") from error
