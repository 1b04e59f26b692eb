"""The Body menu: the figure and its tracks."""

from gui.actions.entries import Entry

ENTRIES: list[Entry] = []
