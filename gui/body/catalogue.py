"""Each body family's chart, by the family's name."""

from collections.abc import Callable

from gui.body.charts import BodyChart
from gui.body.gait_chart import GaitChart
from gui.body.items_chart import ItemsChart

CHARTS: dict[str, Callable[[], BodyChart]] = {
    "gait": GaitChart,
    "fugl_meyer": ItemsChart,
}
