"""The cameras' pictures, which follow the cursor, and the commands that add and arrange them.

May import `gui.state` and `gui.widgets`.
"""
