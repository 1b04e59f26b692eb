"""Thresholds, and the walking model."""

COMMANDS = ()
