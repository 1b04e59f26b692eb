"""The Clean menu: the faults queue."""

from gui.actions.entries import Entry

ENTRIES: list[Entry] = []
