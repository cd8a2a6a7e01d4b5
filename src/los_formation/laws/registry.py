"""Finds a law by its name."""

import importlib
import pkgutil
from collections.abc import Sequence

from los_formation import laws
from los_formation.errors import InputError, suggestion
from los_formation.laws.interface import Law

_SUPPORT_MODULES = {"interface", "plugins", "registry", "shared", "user_law"}


def shipped_law_names() -> list[str]:
    """Each other module in this package is a law, and has the law's name."""
    return sorted(
        {module.name for module in pkgutil.iter_modules(laws.__path__)} - _SUPPORT_MODULES
    )


def find_law(name: str, plugins: Sequence[Law] = ()) -> Law:
    for law in plugins:
        if law.name == name:
            return law
    shipped = shipped_law_names()
    if name in shipped:
        shipped_law: Law = importlib.import_module(f"{laws.__name__}.{name}").LAW
        return shipped_law
    raise InputError(f"unknown law '{name}'; {suggestion(name, shipped)}")
