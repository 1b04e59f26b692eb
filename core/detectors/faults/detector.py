"""Every kind of fault, on every sensor.

The kinds read recorded time, and neither faults nor labels, so a second run finds the same.
"""

from collections.abc import Callable
from dataclasses import dataclass

from core.detectors.faults.gap import gap
from core.detectors.faults.not_worn import WearRule, not_worn
from core.detectors.interface import Detector, Evidence, Findings, Proposal
from core.intervals import NEVER, Intervals
from core.progress import Progress
from core.signals.sensor import Sensor


@dataclass(frozen=True)
class FaultRule(WearRule):
    """The settings of all kinds: each kind's rule is a base class."""


Kind = Callable[[Sensor, Evidence, FaultRule, Progress], list[Proposal]]

# Where two kinds claim the same time, the earlier has it.
KINDS: tuple[Kind, ...] = (
    gap,
    not_worn,
)


def propose_faults(evidence: Evidence, rule: FaultRule, progress: Progress) -> Findings:
    tracks = {}
    for done, (placement, sensor) in enumerate(evidence.sensors.items()):
        part = progress.part(done / len(evidence.sensors), (done + 1) / len(evidence.sensors))
        faults, taken = [], NEVER
        for kind in KINDS:
            found = kind(sensor, evidence, rule, part)
            for fault in found:
                free = Intervals.span(*fault[:2]) - taken.clipped(*fault[:2])
                faults += [fault._replace(start_us=start, end_us=end) for start, end in free]
            taken |= Intervals.of(fault[:2] for fault in found)
        tracks[f"fault_{placement}"] = sorted(faults)
        part.report(1)
    return Findings(tracks)


FAULT = Detector("fault", "faults", FaultRule, propose_faults)
