"""Starting the program, and the main window, which puts the features together.

May import all of `gui`. This file and `launch` import no Qt until it is known to load.
"""
