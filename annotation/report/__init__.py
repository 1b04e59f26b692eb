"""Self-contained HTML pages: `page` is a Review's, and `drawing` puts a chart on paper.

May import `core` and the rest of `annotation`.
"""
