"""Scenario files: their schema, their loading and the formation graph."""
