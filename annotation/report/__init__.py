"""Self-contained HTML pages: `page` is a Review's, made of `figures` and `facts`.

May import `core` and the rest of `annotation`.
"""
