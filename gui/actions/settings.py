"""The part of the Detect menu that holds the settings."""

from gui.actions.entries import Entry

ENTRIES: list[Entry] = []
