"""What the `reachmark` module offers: `Review`, `Study` and the functions that make Reviews.

May import all of `annotation`. Each public docstring has a summary, a `name: meaning` line for each
parameter, a `Returns:` line and an example; `tests/test_api_docs.py` checks and runs them.
"""
