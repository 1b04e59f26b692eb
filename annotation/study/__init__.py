"""A Study: a folder of Reviews and a table of clinical scores, as tables, figures and a report.

May import all of `annotation` but `api`. Its workers need neither Qt nor a display.
"""
