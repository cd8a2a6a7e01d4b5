"""Whether bags can be written here. It is asked before a run starts."""

import importlib

from los_formation.errors import InputError


def require_rosbags() -> None:
    try:
        importlib.import_module("los_formation.bag.storage")
    except ImportError as error:
        raise InputError(
            f"writing a bag needs the Python package rosbags ({error}); "
            "install it with: pip install 'rosbags>=0.11'"
        ) from error
