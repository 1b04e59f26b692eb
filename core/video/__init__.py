"""Video files: an index of presentation times, an exact decoder, and a feed that follows a cursor.

May import the modules directly in `core`. Only `index` loads without PyAV and OpenCV.
"""
