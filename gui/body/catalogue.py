"""Each body family's chart, by the family's name."""

from collections.abc import Callable

from gui.body.charts import BodyChart

CHARTS: dict[str, Callable[[], BodyChart]] = {}
