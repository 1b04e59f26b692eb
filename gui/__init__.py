"""The window. Widgets show state and emit intents; every change goes through the `Document`.

May import `annotation` and `core`. This file and `launch` import no Qt until it is known to load.
"""
