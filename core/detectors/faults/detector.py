"""Every kind of fault, on every sensor.

The kinds read recorded time, and neither faults nor labels, so a second run finds the same.
Where two kinds claim the same time, the one that is searched for first has it.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from core.base.intervals import NEVER, Intervals
from core.base.progress import Progress
from core.base.units import SECOND_US
from core.detectors.faults.clipped import ClipRule, clipped
from core.detectors.faults.gap import gap
from core.detectors.faults.inverted import inverted
from core.detectors.faults.noise import NoiseRule, noise
from core.detectors.faults.not_worn import not_worn, taken_off
from core.detectors.faults.redonning import DonningRule
from core.detectors.faults.stuck import StuckRule, stuck
from core.detectors.faults.swapped import swapped
from core.detectors.interface import Detector, Evidence, Findings, Proposal
from core.detectors.walking.detector import WalkingRule, propose_walking
from core.signals.sensor import Sensor


@dataclass(frozen=True)
class FaultRule(DonningRule, ClipRule, NoiseRule, StuckRule):
    """The settings of all kinds: each kind's rule is a base class."""


Kind = Callable[[Sensor, Evidence, FaultRule, Progress], list[Proposal]]

# The kinds that leave no signal to find walks in. The others follow, and use the walks.
KINDS: tuple[Kind, ...] = (gap, stuck, not_worn, noise)


@dataclass
class _Track:
    sensor: Sensor
    faults: list[Proposal] = field(default_factory=list)
    taken: Intervals = NEVER

    @property
    def free(self) -> Intervals:
        return self.sensor.grid.recorded - self.taken

    @property
    def breaks(self) -> Intervals:
        """When the sensor may have been off the body."""
        off = Intervals.of(f[:2] for f in self.faults if f.value in ("gap", "not_worn"))
        return off | self.sensor.grid.standby

    def claim(self, found: Iterable[Proposal]) -> None:
        for fault in found:
            free = Intervals.span(*fault[:2]) - self.taken.clipped(*fault[:2])
            self.faults += [fault._replace(start_us=start, end_us=end) for start, end in free]
            self.taken |= free


def propose_faults(evidence: Evidence, rule: FaultRule, progress: Progress) -> Findings:
    tracks = {
        placement: _unmarked(sensor, evidence.marked_faulty.get(placement, NEVER))
        for placement, sensor in evidence.sensors.items()
    }
    evidence = replace(evidence, sensors={p: track.sensor for p, track in tracks.items()})

    def without_walks(track: _Track, part: Progress) -> None:
        for kind in KINDS:
            track.claim(kind(track.sensor, evidence, rule, part))
        part.report(1)

    progress.part(0, 0.4).each(without_walks, list(tracks.values()))
    walks = _walks(evidence, tracks, progress.part(0.4, 0.7))
    for placement, left in tracks.items():
        if placement.startswith("left_") and (right := tracks.get(f"right_{placement[5:]}")):
            progress.check()
            sound, breaks = walks & left.free & right.free, left.breaks | right.breaks
            swaps = swapped(left.sensor, right.sensor, sound, breaks, rule)
            left.claim(swaps)
            right.claim(swaps)

    def with_walks(track: _Track) -> None:
        turned = inverted(track.sensor, walks & track.free, track.breaks, rule)
        looks_inverted = Intervals.of(fault[:2] for fault in turned) - track.taken
        if turned and (off := taken_off(track.sensor, looks_inverted, evidence, rule, progress)):
            track.claim(off)
            # Those are now breaks in wear, which place the edges better.
            turned = inverted(track.sensor, walks & track.free, track.breaks, rule)
        track.claim(turned)
        track.claim(clipped(track.sensor.grid, track.taken, walks, rule))

    progress.part(0.7, 1).map(with_walks, list(tracks.values()))
    progress.report(1)
    return Findings({f"fault_{p}": sorted(track.faults) for p, track in tracks.items()})


def _unmarked(sensor: Sensor, marked: Intervals) -> _Track:
    """The sensor without the time that a person marked faulty, so that it decides nothing."""
    if not marked:
        return _Track(sensor)
    grid, unseen = sensor.grid, marked.widened(SECOND_US // 2)
    starts = np.arange(len(grid.sd_per_second)) * SECOND_US
    blank = unseen.overlaps(starts, starts + SECOND_US)[:, None]
    grid = replace(
        grid,
        mean_per_second=np.where(blank, np.nan, grid.mean_per_second),
        sd_per_second=np.where(blank, np.nan, grid.sd_per_second),
    )
    return _Track(replace(sensor, grid=grid), taken=unseen)


def _walks(evidence: Evidence, tracks: dict[str, _Track], progress: Progress) -> Intervals:
    """Found afresh, since the walking track is empty at first and has its pauses filled later.

    The shipped model and thresholds judge, as the faults' own thresholds were set with them.
    """
    sensors = {p: replace(track.sensor, faults=track.taken) for p, track in tracks.items()}
    rule = WalkingRule(fill_beyond_h=math.inf)
    found = propose_walking(replace(evidence, sensors=sensors), rule, progress)
    return Intervals.of(walk[:2] for walk in found.tracks.get("walking", ()))


FAULT = Detector("fault", "faults", FaultRule, propose_faults, method=2)
