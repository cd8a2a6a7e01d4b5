"""The embedded runtime: one process, compiled, no ROS."""
