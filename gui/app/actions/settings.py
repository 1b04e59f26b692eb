"""The part of the Detect menu that holds the settings."""

from gui.widgets.actions import Action, Entry

ENTRIES: list[Entry] = [Action("settings", "Settings…", "Ctrl+,", lambda w: w.work.settings.edit())]
