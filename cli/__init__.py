"""The commands, each a few lines over the API, which is imported late for a quick start.

May import `reachmark` and every package; only `main` imports this.
"""
