"""The manual, read in a window of its own, and which of its pages explains each screen.

Imports only `gui.widgets`. Until Help is asked for, `pages`, `view` and `window` are not loaded.
"""
