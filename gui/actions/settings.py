"""The part of the Detect menu that holds the settings."""

from gui.actions.entries import Action, Entry

ENTRIES: list[Entry] = [Action("settings", "Settings…", "Ctrl+,", lambda w: w.work.settings.edit())]
