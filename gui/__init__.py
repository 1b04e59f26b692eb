"""The window. Widgets show state and emit intents; every change goes through the `Document`.

Layers, highest first: app, the features, context, timeline, video, state, charts, widgets. Each
may import those below it, `annotation` and `core`. This file imports no Qt.
"""
