"""Scripts that make the model weights in `resources`; not part of the installed app.

May import `core`, `resources` and the sensor builders in `benchmarks.support`.
"""
