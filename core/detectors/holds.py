"""The hold of the target posture within each Fugl-Meyer item, for the arm that does it."""

import numpy as np

from core.base.arrays import FloatArray
from core.base.intervals import Intervals
from core.base.placements import SIDES
from core.base.progress import Progress
from core.base.units import SECOND_US
from core.body.interface import Body
from core.body.protocol_items import ITEM_TABLE, HoldRule, Item, holds_in
from core.detectors.interface import Detector, Evidence, Findings, Proposal

LONGEST_ITEM_S = 600
SHORTEST_HOLD_US = 100_000


def _propose(evidence: Evidence, rule: HoldRule, progress: Progress) -> Findings:
    tasks, body = evidence.valued.get("task", {}), evidence.body
    labels = [
        (a, b, name)
        for name in ITEM_TABLE
        if name in tasks
        for a, b in zip(*tasks[name], strict=True)
    ]
    had_holds = any(evidence.on(f"hold_{side}") for side in SIDES)
    if not labels:
        return Findings({f"hold_{side}": [] for side in SIDES if had_holds})
    whys = [body.obstacle(f"{side}_shoulder_flexion") for side in SIDES] if body else []
    if body is None or all(whys):
        why = whys[0] if whys else "They need sensors on the trunk, upper arm and wrist."
        return Findings({}, (f"The items' target postures were not searched for. {why}",))
    found: dict[str, list[Proposal]] = {
        side: [] for side, why in zip(SIDES, whys, strict=True) if not why
    }
    step_us = SECOND_US // body.rate_hz
    for done, (start_us, end_us, name) in enumerate(sorted(labels)):
        progress.report(done / len(labels))
        first = max(-(-int(start_us) // step_us), 0)
        last = min(int(end_us) // step_us, first + LONGEST_ITEM_S * body.rate_hz, body.samples)
        rises = {side: _rise(body, side, ITEM_TABLE[name], first, last) for side in found}
        sizes = {
            side: np.nanmax(x) - np.nanmin(x) for side, x in rises.items() if np.isfinite(x).any()
        }
        least = max(
            rule.least_rise_deg, rule.other_arm_share * max(sizes.values(), default=0), 1e-6
        )
        for side in (side for side, size in sizes.items() if size >= least):
            holds = Intervals.of(
                ((first + a) * step_us, (first + b) * step_us)
                for a, b in holds_in(rises[side], rule)
            )
            note = f"The {side} arm rises by {sizes[side]:.0f}°."
            found[side] += [
                Proposal(a, b, min(0.5 + (b - a) / SECOND_US / 4, 0.95), name, note)
                for a, b in holds.at_least(SHORTEST_HOLD_US)
            ]
    return Findings({f"hold_{side}": proposals for side, proposals in found.items()})


def _rise(body: Body, side: str, item: Item, first: int, last: int) -> FloatArray:
    names = [name for angle in item.rising if not body.obstacle(name := f"{side}_{angle}")]
    if not names or last <= first:
        return np.empty(0)
    return np.asarray(np.mean([body.series(name, first, last)[:, 0] for name in names], axis=0))


HOLD = Detector("hold", "target postures", HoldRule, _propose)
