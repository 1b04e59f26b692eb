"""What people decided: labels, their history and their store, and the live results over them.

May import `core`, and never Qt.
"""
