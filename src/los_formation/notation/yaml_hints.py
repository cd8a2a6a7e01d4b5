"""Says in a person's words what a line has wrong, when YAML's own message would not."""

import re
from collections.abc import Callable
from typing import Any

_KEY = r"\s*(?:-\s+)?\w+"
# The first that matches the start of a line is its cause.
_CAUSES = (
    (r"[ ]*\t", "a tab in the indentation; YAML needs spaces"),
    (r"\s*```", "a Markdown fence; remove the lines of backticks"),
    (r"\s*(//|/\*|%\s)", "a comment starts with #"),
    (r"\s*[–—−•]\s", "a list's item starts with a plain hyphen, -"),
    (rf"{_KEY}\s*[=：]", "write key: value, with a plain colon and a space"),
    (rf"{_KEY}:\S", "put a space after the colon"),
    (r".*\]\s*[A-Za-z°][\w/^° ]*([,}#]|$)", "a unit goes on each number, as in [1 km, 2 km, 0]"),
    (rf"{_KEY}:\s+([@`%]|[^\s\[{{\"'&][^#,]*:(\s|$))", "put this text in quotes"),
)
_LONGEST_LINE, _MOST_LINES_BACK = 1000, 50  # that are looked at


def explained(error: Any, text: str, place_of: Callable[[int], object]) -> tuple[int, str]:
    """The line of a YAML error, counted from zero, and its cause."""
    found, problem = error.problem_mark.line, error.problem
    if "quoted scalar" in (error.context or "") and re.search("escape|hex", problem):
        return found, "inside \" \", a backslash starts an escape; write it twice, or use ' '"
    lines, is_json = text.splitlines()[: found + 1], text.lstrip().startswith("{")
    # A slip often shows only on the next line with content, when the text that it began runs on.
    nearby = range(len(lines) - 1, max(found - _MOST_LINES_BACK, -1), -1)
    for number in [n for n in nearby if lines[n].strip()[:1] not in ("", "#")][:2]:
        line = lines[number][:_LONGEST_LINE]
        for sign, cause in _CAUSES:
            if re.match(sign, line.lstrip() if is_json else line):
                return number, cause
    if error.context and error.context_mark:
        problem += f", {error.context} that starts at {place_of(error.context_mark.line)}"
    if not is_json and re.search("mapping values|block", problem):
        problem += "; check the indentation"
    return found, f"not valid YAML: {problem}"
