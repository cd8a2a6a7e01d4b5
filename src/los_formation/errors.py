"""The errors that users are expected to meet. Each prints as a short message."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class FormationError(Exception):
    """The base of every error that this package raises on purpose."""


class InputError(FormationError):
    """A scenario, an argument or a stored run cannot be used as given."""


class RunError(FormationError):
    """A run could not start, or stopped before its end."""


@contextmanager
def writing_to(place: object, comfort: str = "") -> Iterator[None]:
    """Inside, the system's refusal to write becomes a RunError. `comfort` says what is kept."""
    try:
        yield
    except OSError as error:
        problem = f"{place}: cannot write: {error.strerror}"
        raise RunError(f"{problem}; {comfort}" if comfort else problem) from error


def suggestion(unknown: str, known: Iterable[str]) -> str:
    """The remedy for a misspelt name: the nearest known one, or else the choices."""
    names = list(known)
    nearest = difflib.get_close_matches(unknown, names, n=1)
    if nearest:
        return f"did you mean '{nearest[0]}'?"
    if not names:
        return "none is expected here"
    return "choose from " + ", ".join(names[:24]) + (", ..." if len(names) > 24 else "")
