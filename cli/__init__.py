"""The commands, each a few lines over the API, which is imported late for a quick start.

May import everything else; only `main` imports this.
"""
