"""The one table behind the menus, the keys and the key sheet: `table` joins a file per menu.

Imports nothing heavy, since the empty window needs it.
"""
