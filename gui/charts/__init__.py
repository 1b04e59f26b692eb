"""Shows a chart from `annotation.results.chart`: `view` is the widget, and `canvas` draws in it.

Within `gui`, may import `gui.widgets` only.
"""
