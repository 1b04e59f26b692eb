"""A Review's joint angles and Fugl-Meyer repetitions as tables."""

import math

import numpy as np
import pandas as pd

from core.base.errors import ReachmarkError
from core.base.placements import SIDES
from core.base.units import SECOND_US, to_s
from core.body.interface import ANGLES, HAND_POSITION, Body
from core.body.protocol_items import ARM_ANGLES, ITEM_TABLE
from core.metrics.fugl_meyer import NO_BODY, WRIST_RANGE, repetitions
from core.metrics.inputs import MetricInputs
from core.metrics.interface import Missing

_MEASURES = (*ARM_ANGLES, WRIST_RANGE)
ITEM_COLUMNS = (
    *("item", "side", "affected", "repetition", "start_s", "end_s"),
    *(f"{measure}_deg" for measure in _MEASURES),
    *("targets", "unavailable"),
)


def body_columns(body: Body | None) -> dict[str, list[str]]:
    """The columns of each series that the body has."""
    angles = {f"{side}_{a}": [f"{side}_{a}_deg"] for side in SIDES for a in ANGLES}
    hands = {f"{s}_{HAND_POSITION}": [f"{s}_hand_{x}_m" for x in "xyz"] for s in SIDES}
    return {name: x for name, x in (angles | hands).items() if body and not body.obstacle(name)}


def body_table(body: Body, first: int, last: int) -> pd.DataFrame:
    """The body's series from sample `first` to `last`. NaN in faults and where it is unreliable."""
    table = {"time_s": np.arange(first, last) / body.rate_hz}
    for name, columns in body_columns(body).items():
        values = body.series(name, first, last) if last > first else np.empty((0, len(columns)))
        table |= dict(zip(columns, values.astype(np.float32).T, strict=True))
    return pd.DataFrame(table)


def joint_angle_table(inputs: MetricInputs, review_name: str) -> pd.DataFrame:
    """`body_table` over the selection. Raises, with the reason, where there is no angle."""
    body = inputs.body
    if body is None or not body_columns(body):
        why = body.obstacle("left_elbow_flexion") if body else NO_BODY.reason
        raise ReachmarkError(f"`{review_name}` has no joint angles. {why}")
    first, last = (-(-t * body.rate_hz // SECOND_US) for t in next(iter(inputs.selection)))
    return body_table(body, first, last)


def item_table(inputs: MetricInputs) -> pd.DataFrame:
    """Tabulate the Fugl-Meyer items, with a row per repetition and arm."""
    rows = []
    for each in repetitions(inputs, inputs.selection):
        values = [each.angles_deg[measure] for measure in _MEASURES]
        targets = ITEM_TABLE[each.item].targets_deg.items()
        rows.append(
            (
                each.item,
                each.side,
                "" if inputs.affected is None else "yes" if each.side == inputs.affected else "no",
                each.number,
                to_s(each.start_us),
                to_s(each.end_us),
                *(math.nan if isinstance(value, Missing) else value for value in values),
                ", ".join(f"{angle} {deg:g}" for angle, deg in targets if deg is not None),
                " ".join(dict.fromkeys(v.reason for v in values if isinstance(v, Missing))),
            )
        )
    return pd.DataFrame(rows, columns=list(ITEM_COLUMNS))
