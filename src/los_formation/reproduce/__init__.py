"""Flies the papers' examples, and compares them with independent reference values."""
