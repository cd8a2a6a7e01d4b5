import signal

from colcon_support import sourced, workspace  # noqa: F401

# A shell's background job ignores Ctrl-C, and so would Gazebo.
signal.signal(signal.SIGINT, signal.default_int_handler)
