"""From fault labels to the time that is left out and the time that is repaired.

A fault label describes the samples in its sensor's file (the device). A repaired swap gives those
samples to the other limb, so there a fault on the left track takes out the right limb's time.
"""

from collections import defaultdict
from dataclasses import dataclass, field

from annotation.model.labels import ACCEPTED, Label, LabelSet
from annotation.model.recording import Recording
from annotation.model.tracks import REPAIRS, fault_kind, faulted_placement
from core.base.intervals import Intervals
from core.base.placements import other_side, side_of, spoken
from core.signals.repair import Repair


def twin_of(placement: str) -> str:
    """The same placement on the other side. One that has no side is its own twin."""
    side = side_of(placement)
    return placement.replace(side, other_side(side)) if side else placement


def swap_obstacle(recording: Recording, placement: str) -> str | None:
    """Say why this sensor's samples cannot be swapped with its twin's, or None if they can."""
    twin = twin_of(placement)
    if twin == placement:
        return f"The {spoken(placement)} has no left and right to swap."
    if not {placement, twin} <= set(recording.placements):
        return f"A swap needs sensors on both the {spoken(placement)} and the {spoken(twin)}."
    a, b = recording.sensor(placement), recording.sensor(twin)
    if (a.has_gyro, a.has_gravity) != (b.has_gyro, b.has_gravity):
        return f"The {spoken(placement)} and the {spoken(twin)} did not record the same signals."
    return None


def is_repair(label: Label) -> bool:
    """Whether a label is an accepted repair. A proposed one only excludes, like any fault."""
    return label.value in REPAIRS and label.state == ACCEPTED and is_fault(label)


def _is_swap(label: Label) -> bool:
    return is_repair(label) and fault_kind(label.value) == "swapped"


def is_fault(label: Label) -> bool:
    return faulted_placement(label.track) is not None


def time_of(labels: list[Label]) -> Intervals:
    return Intervals.of((label.start_us, label.end_us) for label in labels)


@dataclass(frozen=True)
class Faults:
    """The faulty and the repaired time of every sensor, worked out from the labels."""

    labels: dict[str, list[Label]]  # those not rejected, by placement
    repairs: dict[str, tuple[Repair, ...]]  # sorted and not overlapping, by placement
    _known: dict[tuple[str, bool], Intervals] = field(default_factory=dict)  # caches `of_device`

    @classmethod
    def of(cls, recording: Recording, labels: LabelSet) -> "Faults":
        live: dict[str, list[Label]] = defaultdict(list)
        for name in sorted(labels.lanes):
            if placement := faulted_placement(name):
                live[placement] += labels[name].live
        repairs = {name: _repairs(recording, name, live) for name in recording.placements}
        return cls(dict(live), {name: found for name, found in repairs.items() if found})

    def repaired(self, placement: str) -> Intervals:
        return Intervals.of(repair[:2] for repair in self.repairs.get(placement, ()))

    def swapped(self, placement: str) -> Intervals:
        return Intervals.of(r[:2] for r in self.repairs.get(placement, ()) if r.source != placement)

    def of_device(self, placement: str, accepted_only: bool = False) -> Intervals:
        """The time to leave out of this sensor's file, including repairs that cannot be made."""
        if (key := (placement, accepted_only)) not in self._known:
            labels = self.labels.get(placement, [])
            counted = [x for x in labels if x.state == ACCEPTED or not accepted_only]
            asked = time_of([label for label in counted if is_repair(label)])
            plain = time_of([label for label in counted if not is_repair(label)])
            # A swap that is marked on the twin alone makes this sensor's samples doubtful too.
            theirs = [x for x in self.labels.get(twin_of(placement), []) if _is_swap(x)]
            unmatched = time_of(theirs) - self.swapped(placement)
            self._known[key] = plain | (asked - self.repaired(placement)) | unmatched
        return self._known[key]

    def of_limb(self, placement: str, accepted_only: bool = False) -> Intervals:
        """The time to leave out for this limb. In a repaired swap, the twin's faults apply."""
        own, swapped = self.of_device(placement, accepted_only), self.swapped(placement)
        if not swapped:
            return own
        return (own - swapped) | (self.of_device(twin_of(placement), accepted_only) & swapped)


def _repairs(
    recording: Recording, placement: str, live: dict[str, list[Label]]
) -> tuple[Repair, ...]:
    twin = twin_of(placement)
    here, there = _asked(live[placement]), _asked(live[twin])
    if not here and not there:
        return ()
    found = [
        Repair(*span, placement, REPAIRS[value][1])
        for value, time in here.items()
        if REPAIRS[value][0] == "inverted"
        for span in time
    ]
    if not swap_obstacle(recording, placement):
        # Both sensors must agree to a swap, unless one is out of use at the time.
        agreed = _out_of_use(live[twin])
        for value, time in there.items():
            if REPAIRS[value][0] == "swapped":
                agreed |= time
                alone = time & _out_of_use(live[placement])
                found += [Repair(*span, twin, REPAIRS[value][1]) for span in alone]
        for value, time in here.items():
            if REPAIRS[value][0] == "swapped":
                found += [Repair(*span, twin, REPAIRS[value][1]) for span in time & agreed]
    return tuple(sorted(found))


def _asked(labels: list[Label]) -> dict[str, Intervals]:
    """The time of each kind of repair, without time for which imported labels give two kinds."""
    asked = [label for label in labels if is_repair(label)]
    return {
        value: time_of([x for x in asked if x.value == value])
        - time_of([x for x in asked if x.value != value])
        for value in dict.fromkeys(label.value for label in asked)
    }


def _out_of_use(labels: list[Label]) -> Intervals:
    others = [x for x in labels if not is_repair(x) and fault_kind(x.value) != "swapped"]
    return time_of(others) - time_of([label for label in labels if is_repair(label)])


def with_twins(faults: Faults, labels: list[Label]) -> list[Label]:
    """Add to these labels the other sensor's half of each repaired swap among them."""
    whole = list(labels)
    for label in whole:  # grows as it goes
        if _is_swap(label):
            whole += [
                x
                for x in faults.labels.get(twin_of(faulted_placement(label.track) or ""), [])
                if _is_swap(x) and x not in whole
                if x.start_us < label.end_us and x.end_us > label.start_us
            ]
    return whole
