"""Joint angles in the target postures of Fugl-Meyer items (Bhagubai et al. 2020).

Each label on `hold_<side>` is one repetition. These are angles, and no clinical score.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from core.base.intervals import Intervals
from core.base.placements import SIDES, spoken
from core.base.units import SECOND_US
from core.body.interface import Body
from core.body.protocol_items import ARM_ANGLES, ITEM_TABLE
from core.metrics.inputs import BodyFamily, BodyResult, MetricInputs
from core.metrics.interface import Metric, Missing, Value

SOURCE, GROUP = "Bhagubai et al. 2020", "Fugl-Meyer items"
WRIST_RANGE = "wrist_range"
NO_BODY = Missing("It needs sensors on the trunk, upper arm and wrist, and their calibration.")


class Repetition(NamedTuple):
    item: str
    side: str
    number: int
    start_us: int
    end_us: int
    angles_deg: Mapping[str, Value]  # the median of each of `ARM_ANGLES`, and `WRIST_RANGE`


def repetitions(inputs: MetricInputs, time: Intervals) -> list[Repetition]:
    """The repetitions whose middle is in `time`, sorted by item, arm and time."""
    found = []
    checked = {side: inputs.checked_part(time, f"hold_{side}") for side in SIDES}
    for item in ITEM_TABLE:
        for side, seen in checked.items():
            holds = inputs.valued.get(f"hold_{side}", {}).get(item)
            if not holds or isinstance(seen, Missing):
                continue
            spans = zip(*(x.tolist() for x in holds.centred_in(seen)), strict=True)
            for number, (start_us, end_us) in enumerate(spans, 1):
                angles = _angles(inputs.body, side, start_us, end_us)
                found.append(Repetition(item, side, number, start_us, end_us, angles))
    return found


def measures_of(item: str) -> tuple[str, ...]:
    return (*ARM_ANGLES, WRIST_RANGE) if item == "B" else ARM_ANGLES


def _angles(body: Body | None, side: str, start_us: int, end_us: int) -> dict[str, Value]:
    if body is None:
        return dict.fromkeys((*ARM_ANGLES, WRIST_RANGE), NO_BODY)
    first = -(-start_us * body.rate_hz // SECOND_US)
    last = max(-(-end_us * body.rate_hz // SECOND_US), first + 1)
    angles: dict[str, Value] = {}
    for angle in ARM_ANGLES:
        name = f"{side}_{angle}"
        why = body.obstacle(name)
        if not why and not body.usable(name).covers(start_us, end_us):
            why = "The hold touches a fault, or time when the body model is not to be trusted."
        values = np.empty(0) if why else body.series(name, first, last)[:, 0]
        values = values[np.isfinite(values)]
        missing = Missing(why or "The hold has no usable sample.")
        angles[angle] = float(np.median(values)) if len(values) else missing
        if angle == "wrist_flexion":
            angles[WRIST_RANGE] = float(np.ptp(values)) if len(values) else missing
    return angles


def _compute(inputs: MetricInputs, _: Intervals) -> BodyResult:
    found = repetitions(inputs, inputs.selection - inputs.time_on("sleep"))  # also during a walk
    sides: dict[str, dict[str, Value]] = {side: {} for side in SIDES}
    for item in ITEM_TABLE:
        for side, values in sides.items():
            own = [each for each in found if (each.item, each.side) == (item, side)]
            none = _why_none(inputs, item, side)
            values[_stem(item, "count")] = len(own) or none
            for measure in measures_of(item):
                angles = [each.angles_deg[measure] for each in own]
                numbers = [angle for angle in angles if not isinstance(angle, Missing)]
                values[_stem(item, measure)] = (
                    float(np.mean(numbers)) if numbers else (*angles, none)[0]
                )
    return BodyResult(sides, detail=found)


def _why_none(inputs: MetricInputs, item: str, side: str) -> Missing:
    if inputs.body is None:
        return NO_BODY
    if why := inputs.body.obstacle(f"{side}_shoulder_flexion"):
        return Missing(why)
    if item not in inputs.valued.get("task", {}):
        return Missing(f"No label on `task` has the value {item}.")
    if isinstance(unchecked := inputs.checked.get(f"hold_{side}"), Missing):
        return unchecked
    return Missing(
        f"`hold_{side}` has no hold of {item} here. Detect target postures, or draw one."
    )


def _applies(inputs: MetricInputs) -> bool:
    tracks = ("task", *(f"hold_{side}" for side in SIDES))
    return any(item in inputs.valued.get(track, {}) for track in tracks for item in ITEM_TABLE)


def _stem(item: str, measure: str) -> str:
    return f"fma_{item.lower()}_{measure}"


def _metrics(item: str) -> list[Metric]:
    spec, metrics = ITEM_TABLE[item], []
    counted = f"The holds of item {item} ({spec.title.lower()})."
    for measure in ("count", *measures_of(item)):
        is_angle, target = measure != "count", spec.targets_deg.get(measure)
        over = "range" if measure == WRIST_RANGE else "median"
        definition = f"The {over} over each hold of item {item}, averaged over the repetitions."
        definition += "" if target is None else f" The target is {target:g}°."
        metrics.append(
            Metric(
                _stem(item, measure),
                "deg" * is_angle,
                f"{item} {spoken(measure) if is_angle else 'repetitions'}",
                "°" * is_angle,
                GROUP,
                definition if is_angle else counted,
                SOURCE,
                has_ratio=False,
                follows_walking=False,
            )
        )
    return metrics


FUGL_MEYER = BodyFamily(
    "fugl_meyer", tuple(m for item in ITEM_TABLE for m in _metrics(item)), (), _applies, _compute
)
