"""Each body family's chart, by the family's name."""

from collections.abc import Callable

from gui.body.activity_chart import ActivityChart
from gui.body.charts import BodyChart
from gui.body.gait_chart import GaitChart
from gui.body.items_chart import ItemsChart
from gui.body.reaching_chart import ReachingChart

CHARTS: dict[str, Callable[[], BodyChart]] = {
    "activity": ActivityChart,
    "reaching_space": ReachingChart,
    "gait": GaitChart,
    "fugl_meyer": ItemsChart,
}
