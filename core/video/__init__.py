"""Video files: an index of presentation times, an exact decoder, working copies, and feeds.

May import `core.base`. Only `index` loads without PyAV and OpenCV.
"""
