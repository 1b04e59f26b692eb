"""Video files: an index of presentation times, an exact decoder, and a feed that follows a cursor.

May import `core.base`. Only `index` loads without PyAV and OpenCV.
"""
