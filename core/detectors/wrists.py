"""Searching the wrists' velocity block by block, for the detectors of arm movements."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

import numpy as np

from core.base.arrays import FloatArray
from core.base.intervals import Intervals
from core.base.placements import SIDES, spoken
from core.base.progress import SILENT, Progress
from core.base.units import to_us
from core.detectors.interface import Evidence, Findings, Proposal
from core.signals.derived import VELOCITY_MPS
from core.signals.sensor import BLOCK_US, OVERHANG_S, SHORTEST_STRETCH_S, Sensor

# No proposal is longer, so each lies whole in a block's overhang, with the rest before it.
LONGEST_S = OVERHANG_S - 5
NO_SENSOR = "there is no sensor on that wrist"

# A movement's first sample, its last, and its confidence.
Found = tuple[int, int, float]
# From the velocity of an unbroken stretch and its rate, the movements in it, in order.
Search = Callable[[FloatArray, int], Iterable[Found]]


def search_wrists(
    evidence: Evidence, search: Search, progress: Progress, note: str = ""
) -> dict[str, list[Proposal]]:
    """Search each wrist that has a velocity, and return the proposals by side."""
    excluded, found = evidence.on("walking") | evidence.on("sleep"), {}
    if evidence.wanted is not None:
        near = evidence.wanted.widened(to_us(OVERHANG_S))
        excluded |= Intervals.span(0, evidence.duration_us) - near
    sides = [side for side in SIDES if not _obstacle(evidence, side)]
    for number, side in enumerate(sides):
        sensor, share = evidence.sensors[f"{side}_wrist"], progress.nth(number, len(sides))
        own = search_between(sensor, 0, sensor.grid.end_us, search, excluded, share)
        found[side] = [each._replace(note=note) for each in own] if note else own
    return found


def findings_of(
    evidence: Evidence, found: Mapping[str, list[Proposal]], track: str, what: str
) -> Findings:
    """Put proposals on `<track>_left` and `<track>_right`, and say why a side was not searched."""
    return Findings(
        {f"{track}_{side}": proposals for side, proposals in found.items()},
        tuple(
            f"No {what} were proposed for the {side} arm: {_obstacle(evidence, side)}."
            for side in SIDES
            if side not in found
        ),
    )


def _obstacle(evidence: Evidence, side: str) -> str | None:
    sensor = evidence.sensors.get(f"{side}_wrist")
    if sensor is None:
        return NO_SENSOR
    why = sensor.motion_obstacle
    return why and f"the sensor on the {spoken(sensor.placement)} {why}"


def search_between(
    sensor: Sensor,
    start_us: int,
    end_us: int,
    search: Search,
    excluded: Intervals,
    progress: Progress = SILENT,
) -> list[Proposal]:
    """The proposals that share time with `[start_us, end_us)` and none with `excluded`."""
    if sensor.motion_obstacle:
        return []
    blocks = sensor.blocks[max(start_us, 0) // BLOCK_US : max(-(-end_us // BLOCK_US), 0)]
    per_block = progress.map(partial(_search_block, sensor, search, excluded), blocks)
    return [
        each for each in stitched(per_block) if start_us < each.end_us and each.start_us < end_us
    ]


def stitched(per_block: Iterable[list[Proposal]]) -> list[Proposal]:
    """One list from those of neighbouring blocks, which both hold what lies across their seam.

    The two may place an edge a sample apart, so a second sighting is known by its middle.
    """
    whole: list[Proposal] = []
    for proposals in per_block:
        taken_us = whole[-1].end_us if whole else 0
        for each in proposals:
            if each.start_us >= taken_us:
                whole.append(each)
            elif each.start_us + each.end_us > 2 * taken_us:
                whole.append(each._replace(start_us=taken_us))
    return whole


def _search_block(
    sensor: Sensor, search: Search, excluded: Intervals, block: int
) -> list[Proposal]:
    """The proposals that share time with a block, each whole thanks to the overhang."""
    start_us, end_us = block * BLOCK_US, (block + 1) * BLOCK_US
    if not sensor.usable.clipped(start_us, end_us) - excluded:
        return []
    motion, step_us = sensor.motion(block), sensor.grid.step_us
    proposals, until = [], motion.first + len(motion.table)
    for first, last in sensor.stretches(motion.first, until, sensor.measurable):
        if last - first < SHORTEST_STRETCH_S * sensor.rate_hz:
            continue
        velocity = motion.rows(first, last)[:, VELOCITY_MPS].astype(np.float64, order="F")
        proposals += [
            Proposal((first + start) * step_us, (first + end) * step_us, confidence)
            for start, end, confidence in search(velocity, sensor.rate_hz)
        ]
    barred = excluded.overlaps(
        [each.start_us for each in proposals], [each.end_us for each in proposals]
    )
    return [
        each
        for each, out in zip(proposals, barred, strict=True)
        if not out and start_us < each.end_us and each.start_us < end_us
    ]
