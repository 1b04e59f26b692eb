"""A Study: a folder of Reviews and a table of clinical scores, as tables, figures and a report.

It may import `annotation` and `core`. Its workers need neither Qt nor a display.
"""
