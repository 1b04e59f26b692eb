"""Choosing to repair an inverted or swapped stretch, or to leave it out after all."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace

from annotation.edits import editing
from annotation.edits.detection_inputs import repaired_otherwise
from annotation.edits.draft import Draft, carved, check_span, trim_overlapped
from annotation.live import detection
from annotation.live.live_review import LiveReview
from annotation.model.contents import Contents, Edit
from annotation.model.faults import is_fault, is_repair, swap_obstacle, time_of, twin_of, with_twins
from annotation.model.labels import ACCEPTED, Label
from annotation.model.tracks import (
    REPAIRS,
    fault_kind,
    fault_track,
    faulted_placement,
    repair_value,
)
from core.base.errors import ReachmarkError
from core.base.intervals import NEVER, Intervals
from core.base.placements import is_wrist, spoken
from core.base.progress import SILENT, Progress
from core.base.units import SECOND_US
from core.detectors.forearm_axis import NO_MOVEMENT, guess_forearm_axis
from core.signals import mounting
from core.signals.grid import Grid
from core.signals.sensor import MARGIN_S

REPAIRABLE = ("inverted", "swapped")
Grids = Mapping[str, Grid]


def repair(
    live: LiveReview,
    ids: Collection[int],
    repair: bool = True,
    about: str | None = None,
    progress: Progress = SILENT,
) -> Edit:
    """Repair faults or exclude them again. `about` is the turn's axis: None estimates, "" skips."""
    live.require_editable()
    if not repair:
        return _with_detection(live, lambda contents: excluding(contents, ids), progress)
    grids = live.signals.grids(live.refresh(), progress.part(0, 0.1))
    return _with_detection(live, lambda c: repairing(c, grids, ids, about), progress.part(0.1, 1))


def mark_fault(
    live: LiveReview,
    placements: Sequence[str],
    start_us: int,
    end_us: int,
    kind: str = "other",
    note: str = "",
    repair: bool = False,
    about: str | None = None,
    progress: Progress = SILENT,
) -> Edit:
    """Mark a fault, and repair it if asked, as one undo step."""
    if not repair:
        return live.change(editing.mark_fault, placements, start_us, end_us, kind, note)
    live.require_editable()
    grids = live.signals.grids(live.refresh(), progress.part(0, 0.1))

    def marking(contents: Contents) -> Edit:
        check_span(contents, start_us, end_us)
        tracks = [fault_track(contents.recording.sensor(name).placement) for name in placements]
        wanted = [Label(track, start_us, end_us, kind, note=note) for track in tracks]
        return _repaired(contents, grids, wanted, about)

    return _with_detection(live, marking, progress.part(0.1, 1))


def _with_detection(live: LiveReview, make: Callable[[Contents], Edit], progress: Progress) -> Edit:
    """Change repairs and detect in that time, which would else be valid but have no labels."""
    before = live.refresh()
    planned = make(before)
    after, time = before.after(planned), NEVER
    for name in before.recording.placements:
        time |= repaired_otherwise(*(c.fault_state.repairs.get(name, ()) for c in (before, after)))
    if not time:
        return live.change(make)
    # The filters restart at a fault's edges, so the signals beside it change too.
    time = time.widened(MARGIN_S * SECOND_US)
    detected = detection.detect_within(after, live.signals, time, progress)

    def both(contents: Contents) -> Edit:
        edit = planned if contents is before else make(contents)
        proposed = detection.proposing(contents.after(edit), detected)
        is_news = proposed.added or proposed.removed
        return edit.followed_by(proposed if is_news else replace(proposed, description=""))

    return live.change(both)


def repairing(
    contents: Contents, grids: Grids, ids: Collection[int], about: str | None = None
) -> Edit:
    """Accept and repair faults. One that is repaired already changes only if `about` is given."""
    labels = [x for x in editing.found(contents, ids) if about is not None or not is_repair(x)]
    return _repaired(contents, grids, labels, about) if labels else Edit("")


def excluding(contents: Contents, ids: Collection[int]) -> Edit:
    chosen = with_twins(contents.fault_state, editing.found(contents, ids))
    old, draft = [label for label in chosen if is_repair(label)], Draft(contents)
    draft.remove(old)
    rater = contents.recording.rater
    draft.place([x._replace(value=fault_kind(x.value), rater=rater) for x in old])
    return draft.edit(f"Excluded {_spoken(old)} instead of repairing it") if old else Edit("")


def next_turn(contents: Contents, label: Label) -> str:
    """The axis to try after the one that this repair has."""
    kind, about = REPAIRS[label.value]
    choices = [""] * (kind == "swapped") + turns(contents, faulted_placement(label.track) or "")
    return choices[(choices.index(about) + 1) % len(choices)] if about in choices else choices[0]


def turns(contents: Contents, placement: str) -> list[str]:
    """The axes about which a half turn can have reversed the limb's long axis."""
    along = contents.recording.sensor(placement).forearm_axis[1] if is_wrist(placement) else ""
    return [axis for axis in "zyx" if axis != along]


def advice(before: Contents, after: Contents) -> list[str]:
    """Warn of a wrist that is now mostly repaired, since its forearm axis may then be wrong."""
    sentences = []
    for name in filter(is_wrist, after.fault_state.repairs):
        was, now = (c.fault_state.repaired(name).total_s for c in (before, after))
        if now > was and now > after.recording.duration_us / 2e6:
            sentences.append(
                f"Most of the {spoken(name)} is repaired, and its forearm axis was set before "
                "that. Check the axis in the Recording's details."
            )
    return sentences


def _repaired(contents: Contents, grids: Grids, labels: list[Label], about: str | None) -> Edit:
    if about not in (None, "", "x", "y", "z"):
        raise ReachmarkError(f"`{about}` is not an axis of the sensor. Use x, y or z.")
    draft, new = Draft(contents), list[Label]()
    wanted = [(label, _placement(contents, label)) for label in labels]
    for label, placement in list(wanted):
        if fault_kind(label.value) == "swapped":
            twin = twin_of(placement)
            wanted.append((Label(fault_track(twin), *label[1:3], "swapped", note=label.note), twin))
    draft.remove(label for label in labels if label.id)
    for label, placement in wanted:
        kind, live = fault_kind(label.value), contents.labels[label.track].live
        near = [x for x in live.overlapping(label.start_us, label.end_us) if x not in labels]
        # Other faults stay, proposed ones too: a repair does not mend what they found.
        others = [x for x in near if fault_kind(x.value) != kind]
        others += [x for x in new if x.track == label.track]
        free = Intervals.span(label.start_us, label.end_us) - time_of(others)
        if not free:
            continue
        turn = _turn(contents, grids, placement, label) if about is None else about
        if kind == "inverted" and turn not in turns(contents, placement):
            raise ReachmarkError(
                f"That turn would not reverse the {spoken(placement)}. "
                f"Turn it about {' or '.join(turns(contents, placement))}."
            )
        alike = [x for x in near if fault_kind(x.value) == kind]
        if not label.id and len(alike) == 1 and alike[0][1:3] == label[1:3]:
            label = alike[0]  # the twin's own label, which keeps its note and origin
        new += carved(
            label._replace(
                value=repair_value(kind, turn), state=ACCEPTED, rater=contents.recording.rater
            ),
            free,
        )
        draft.remove(x for x in alike if x.id == label.id)
    if not new:
        raise ReachmarkError("That time is already marked with another fault.")
    trim_overlapped(draft, new, labels)
    draft.place(new)
    axes = sorted({REPAIRS[label.value][1] for label in new} - {""})
    turned = f", with a half turn about {' and '.join(axes)}" if axes else ""
    return draft.edit(f"Repaired {_spoken(new)}{turned}")


def _placement(contents: Contents, label: Label) -> str:
    kind = fault_kind(label.value)
    if not is_fault(label) or kind not in REPAIRABLE:
        raise ReachmarkError(
            "Only an inverted or a swapped fault can be repaired, and this is "
            + (f"“{spoken(kind)}”." if is_fault(label) else f"a label on `{label.track}`.")
        )
    placement = contents.recording.sensor(faulted_placement(label.track) or "").placement
    if kind == "swapped" and (why := swap_obstacle(contents.recording, placement)):
        raise ReachmarkError(f"{why} Leave this time excluded.")
    return placement


def _turn(contents: Contents, grids: Grids, placement: str, label: Label) -> str:
    """Estimate from the signals the axis of the half turn that mends a fault, or "" for none."""
    source = twin_of(placement) if fault_kind(label.value) == "swapped" else placement
    span, faults = Intervals.span(label.start_us, label.end_us), contents.fault_state
    ordinary = grids[placement].recorded - span - time_of(faults.labels.get(placement, []))
    axis = contents.recording.sensor(placement).forearm_axis
    if source != placement:
        if not is_wrist(placement):
            return ""
        # The limb may decide the mounting, or the device's strap, so the signals are asked.
        own = guess_forearm_axis(grids[placement], ordinary)
        then = guess_forearm_axis(grids[source], span)
        if not (own.weak or then.weak):
            axis = own.axis
        elif (
            then.reason == NO_MOVEMENT
            or then.axis != contents.recording.sensor(source).forearm_axis
        ):
            return ""
        if then.axis == axis:
            return ""
        if then.axis[1] != axis[1]:
            raise ReachmarkError(
                f"In this stretch the {spoken(placement)} may have {then.axis} to the hand "
                f"instead of its usual {axis}, which no half turn mends. Leave this time excluded."
            )
    awake = ordinary - contents.labels["sleep"].live.time
    usual = mounting.poses(grids[placement], awake or ordinary)
    seen = mounting.poses(grids[source], span)
    along = axis[1] if is_wrist(placement) else mounting.long_axis(usual if len(usual) else seen)
    return mounting.likeliest_turn(seen, usual, along)


def _spoken(labels: list[Label]) -> str:
    kinds = {fault_kind(label.value) for label in labels}
    if kinds == {"swapped"} and len(time_of(labels)) == 1:
        return "a swap"
    return "an inverted stretch" if len(labels) == 1 else f"{len(labels):,} faults"
