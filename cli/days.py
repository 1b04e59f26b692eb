"""Wear time and metrics by day and by hour."""

COMMANDS = ()
