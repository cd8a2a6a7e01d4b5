"""Rigid bodies, gravity, sensors, links and actuators."""
