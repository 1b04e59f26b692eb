"""Starting the program, the main window and its action table, and an open Review's page.

May import all of `gui`, and nothing there imports it. `launch` and `system` import no Qt.
"""
