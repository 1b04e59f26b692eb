"""Holes in a sensor's file."""

from core.base.progress import Progress
from core.base.wording import counted
from core.detectors.faults.time_of_day import spoken_length
from core.detectors.interface import Evidence, Proposal
from core.signals.sensor import Sensor


def gap(sensor: Sensor, evidence: Evidence, rule: object, progress: Progress) -> list[Proposal]:
    """Every hole that is not standby. The grid's rule has already said which those are."""
    gaps = sensor.grid.gaps
    others = [other.grid for other in evidence.sensors.values() if other is not sensor]
    running = [grid.recorded.covers(gaps.starts, gaps.ends) for grid in others]
    proposals = []
    for index, (start, end) in enumerate(gaps):
        note = f"The file has no samples for {spoken_length(end - start)}"
        if count := sum(bool(covered[index]) for covered in running):
            note += f", while {counted(count, 'other sensor')} kept recording"
        proposals.append(Proposal(start, end, 1.0, "gap", f"{note}."))
    return proposals
