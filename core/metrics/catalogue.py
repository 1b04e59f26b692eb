"""Every metric: its key, title, unit and source."""

from core.base.plugins import PLUGINS
from core.metrics import time_use
from core.metrics.activity import ACTIVITY
from core.metrics.arm_use import ARM_USE
from core.metrics.fugl_meyer import FUGL_MEYER
from core.metrics.gait import GAIT
from core.metrics.interface import Metric
from core.metrics.movements import P2P_MOVEMENTS, REACHES
from core.metrics.plugins import family_of
from core.metrics.reaching_space import REACHING_SPACE
from core.metrics.standard import STANDARD, STANDARD_OF_BOTH
from core.metrics.symmetry import SYMMETRY
from core.metrics.valid_days import VALID_DAYS

ARM_FAMILIES = (ARM_USE, REACHES, P2P_MOVEMENTS, *STANDARD)
PAIR_FAMILIES = (SYMMETRY, STANDARD_OF_BOTH)
BODY_FAMILIES = (
    ACTIVITY,
    REACHING_SPACE,
    GAIT,
    FUGL_MEYER,
    VALID_DAYS,
    *(family_of(plugin) for plugin in PLUGINS.values() if plugin.measure),
)
BODY_FAMILY_OF = {metric: family.name for family in BODY_FAMILIES for metric in family.metrics}

OF_WRIST = (*(m for family in ARM_FAMILIES for m in family.metrics), *time_use.OF_ARM)
OF_ARM = (*OF_WRIST, *(metric for family in BODY_FAMILIES for metric in family.of_side))
OF_PAIR = tuple(metric for family in PAIR_FAMILIES for metric in family.metrics)
OF_RECORDING = (*time_use.OF_RECORDING, *(m for family in BODY_FAMILIES for m in family.of_whole))


def ends_in_ratio(metric: Metric) -> bool:
    """Whether the last of its `Evaluation.columns` is a ratio, and so has no unit."""
    return metric.stem.startswith("ratio.") or metric not in (*OF_RECORDING, *OF_PAIR)
