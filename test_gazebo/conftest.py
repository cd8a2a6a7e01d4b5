from colcon_support import sourced, workspace  # noqa: F401
