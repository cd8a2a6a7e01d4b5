"""The errors that users are expected to meet. Each prints as a short message."""

import difflib
from collections.abc import Iterable


class FormationError(Exception):
    """The base of every error that this package raises on purpose."""


class InputError(FormationError):
    """A scenario, an argument or a stored run cannot be used as given."""


class RunError(FormationError):
    """A run could not start, or stopped before its end."""


def suggestion(unknown: str, known: Iterable[str]) -> str:
    """The remedy for a misspelt name: the nearest known one, or else the choices."""
    names = list(known)
    nearest = difflib.get_close_matches(unknown, names, n=1)
    if nearest:
        return f"did you mean '{nearest[0]}'?"
    if not names:
        return "none is expected here"
    return "choose from " + ", ".join(names[:24]) + (", ..." if len(names) > 24 else "")
