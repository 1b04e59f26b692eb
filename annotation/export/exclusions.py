"""What an export leaves out or has changed, and why."""

from typing import NamedTuple

from annotation.export.options import FAULTY_CHOICES
from annotation.export.plan import ExportPlan
from annotation.model.faults import time_of, twin_of
from annotation.model.labels import ACCEPTED
from annotation.model.tracks import fault_kind
from core.base.clock import duration_text
from core.base.placements import spoken
from core.base.units import to_s


class Stretch(NamedTuple):
    placement: str
    start_us: int
    end_us: int
    why: str


def summary(plan: ExportPlan) -> list[str]:
    """A sentence for each thing that the export leaves out or has repaired."""
    contents, options, sentences = plan.contents, plan.options, []
    if sensors := [name for name in contents.recording.placements if name not in plan.sensors]:
        sentences.append(f"Sensors left out: {', '.join(map(spoken, sensors))}.")
    if tracks := [name for name in contents.track_names if name not in plan.tracks]:
        sentences.append(f"Tracks left out: {', '.join(tracks)}.")
    start_us, end_us = plan.span_us
    if (start_us, end_us) != (0, contents.recording.duration_us):
        sentences.append(f"Time outside {to_s(start_us):.3f} to {to_s(end_us):.3f} s is left out.")
    lanes = [contents.labels[track] for track in plan.tracks]
    proposed = sum(
        int((~contents.labels[track].live.overlapping(*plan.span_us).accepted).sum())
        for track in filter(plan.scope.leaves_out_proposals, plan.tracks)
    )
    if options.accepted_only:
        sentences.append(
            f"Undecided proposals left out: {proposed:,}. Proposed faults count as valid, and "
            "proposed sleep as awake."
        )
    elif options.accepted_movements:
        sentences.append(f"Undecided P2P movements and reaches left out: {proposed:,}.")
    if rejected := sum(len(lane.rejected.overlapping(*plan.span_us)) for lane in lanes):
        sentences.append(f"Rejected labels left out: {rejected:,}.")
    for name in plan.sensors:
        sensor = spoken(name).capitalize()
        if invalid := plan.time(name) - plan.valid(name):
            treatment = FAULTY_CHOICES[options.faulty]
            sentences.append(
                f"{sensor}: {duration_text(invalid.total_s)} faulty or missing, {treatment}."
            )
        if repaired := plan.time(name) & contents.fault_state.repaired(name):
            sentences.append(f"{sensor}: {duration_text(repaired.total_s)} repaired.")
    if options.anonymous:
        sentences.append(
            "Dates, names, paths, notes and attributes of free text are removed. The names of "
            "tracks, the values of labels and the scheme stay, so check that they name nobody."
        )
    return sentences


def stretches(plan: ExportPlan) -> list[Stretch]:
    """The faulty, missing and repaired time of each sensor."""
    found: list[Stretch] = []
    state, accepted_only = plan.contents.fault_state, plan.options.accepted_only
    for name, sensor in plan.sensors.items():
        time, swapped = plan.time(name), state.swapped(name)
        faulty = time & state.of_limb(name, accepted_only)
        unexplained = faulty
        # In a repaired swap, the samples and so their faults are the other sensor's.
        for device, when in ((name, faulty - swapped), (twin_of(name), faulty & swapped)):
            labels = [
                x for x in state.labels.get(device, []) if x.state == ACCEPTED or not accepted_only
            ]
            for label in labels:
                why = f"fault: {spoken(fault_kind(label.value))} ({label.state})"
                found += [Stretch(name, *x, why) for x in when.clipped(*label[1:3])]
            unexplained -= time_of(labels) & when
        found += [Stretch(name, *x, "fault: swapped, on the other sensor") for x in unexplained]
        found += [Stretch(name, *x, "not recorded") for x in time - sensor.grid.recorded]
        for repair in state.repairs.get(name, ()):
            done = [f"samples from the {spoken(repair.source)}"] * (repair.source != name)
            done += [f"turned half about {repair.about}"] * bool(repair.about)
            why = f"repaired: {', '.join(done)}"
            found += [Stretch(name, *x, why) for x in time.clipped(repair.start_us, repair.end_us)]
    return sorted(found)
