"""The part of the Clean menu that repairs faults."""

from gui.actions.entries import Entry

ENTRIES: list[Entry] = []
