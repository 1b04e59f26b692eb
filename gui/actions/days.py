"""The part of the Clean menu that shows the days."""

from gui.actions.entries import Entry

ENTRIES: list[Entry] = []
