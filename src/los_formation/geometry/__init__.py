"""Rotations, lines of sight and relative kinematics."""
