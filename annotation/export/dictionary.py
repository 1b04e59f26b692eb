"""What every column of an export means."""

from collections.abc import Collection, Iterator

from annotation.export.classes import ESCAPE, NONE, NOT_CHECKED
from annotation.export.plan import ExportPlan
from annotation.model.scheme import ATTRIBUTE, CHOICE, COME_BACK, NUMBER, TEXT, YES_NO
from annotation.results.body_tables import body_columns
from annotation.results.tables import SIGNAL_COLUMNS
from core.base.placements import SIDES
from core.body.protocol_items import ARM_ANGLES
from core.metrics import catalogue
from core.metrics.variables import VARIABLES

_CLOCK = "in seconds from the Recording's start"
SIGNALS = {
    "time_s": f"The sample's time, {_CLOCK}.",
    **{n: f"Acceleration along the sensor's {n[4]} axis, in m/s²." for n in SIGNAL_COLUMNS[:3]},
    **{
        n: f"Angular rate about the sensor's {n[4]} axis, in °/s, with its bias left in."
        for n in SIGNAL_COLUMNS[3:]
    },
    "valid": "False where nothing was recorded, and in faults as far as resampling spreads them.",
}
_PLACE = {
    "track": "The track that the label is on.",
    "start_s": f"The label's start, {_CLOCK}.",
    "end_s": "Its end, which is not part of it.",
}
LABELS = {
    "track": "The track that the label is on. Labels on `checked:<track>` mark the time that a "
    "person has gone through for that track, and those on `checked` for all tracks.",
    "start_s": _PLACE["start_s"],
    "end_s": "Its end, which is not part of it. A point ends where it starts.",
    "value": "What the label says.",
    "state": "Accepted by a person, or proposed and not yet decided.",
    "origin": "Detected, manual or imported.",
    "rater": "Who decided it.",
    "confidence": "The detector's confidence, from 0 to 1.",
    "note": "Free text.",
}
MOVEMENTS = {
    **_PLACE,
    **{v.column: f"{v.title}{v.unit and f' ({v.unit})'}. {v.definition}" for v in VARIABLES},
    "placement": "The sensor that measured it.",
    **{name: LABELS[name] for name in ("value", "state")},
    "unavailable": "Why any of the row's cells are empty.",
    "doubtful": "True for a P2P movement whose distance is uncertain by more than the share "
    "`kinematics.doubtful_share` of it.",
    **{name: LABELS[name] for name in ("rater", "note")},
    "task": "The value of the label on `task` that its middle lies in.",
}
ITEMS = {
    "item": "The Fugl-Meyer item.",
    "side": "The arm that did it.",
    "affected": "Whether that is the affected arm.",
    "repetition": "Its number for that item and arm.",
    "start_s": f"The start of the hold of the target posture, {_CLOCK}.",
    "end_s": _PLACE["end_s"],
    **{f"{angle}_deg": "The median over the hold, in degrees." for angle in ARM_ANGLES},
    "wrist_range_deg": "The range of wrist flexion over the hold, in degrees.",
    "targets": "The angles that the item asks for, in degrees.",
    "unavailable": MOVEMENTS["unavailable"],
}
CLIPS = {
    "file": "The clip. Its name begins with the label's row in labels.tsv.",
    **_PLACE,
    "value": LABELS["value"],
    "camera": "The camera, numbered from 1.",
    "first_frame_s": f"When the clip's first frame appeared, {_CLOCK}.",
    "frames": "The number of frames: all that were on show during the label.",
}
EPOCHS = {
    "start_s": f"The epoch's start, {_CLOCK}.",
    "local_time": "The same as a date and time of day, where that is known.",
    **{
        f"{side}.{name}": text
        for side in SIDES
        for name, text in {
            **{f"counts_{x}": f"ActiGraph counts on the device's {x} axis, summed." for x in "xyz"},
            "counts_vm": "The vector magnitude of those three sums.",
            "enmo_mg": "Mean ENMO: the acceleration's norm less 1 g, where positive, in mg.",
            "gmac_s": "Seconds of arm use by GMAC: the forearm is raised, and the arm moves.",
            "valid": "1 if all of the epoch is recorded and free of faults. At 0, this wrist's "
            "other cells are empty.",
        }.items()
    },
    **{
        track: f"The share of the epoch that is labelled as {track}, from 0 to 1. Empty if that "
        "track was never searched or labelled."
        for track in ("sleep", "walking")
    },
    "left_out": "The share of the epoch in a day that was left out of the metrics. Only a "
    "Recording with such a day has this column.",
}
BIDS = {
    "latency": "Motion files: seconds from the first row. The channels file names each column.",
    "onset": "Events: the label's start, in seconds from the motion files' first row.",
    "duration": "Events: its length in seconds.",
    "trial_type": "Events: its track. The other columns are those of labels.tsv, on one line.",
    "participant_id": "Participants: the participant, in letters and digits.",
    "affected_side": "Participants: the more affected side.",
    "filename": "Scans: a motion file.",
    "acq_time": "Scans: the time of its first row, where that is known.",
}
METRICS = {
    metric.key(): f"{metric.title}{metric.unit and f' ({metric.unit})'}. {metric.definition}"
    for metric in (*catalogue.OF_RECORDING, *catalogue.OF_PAIR, *catalogue.OF_ARM)
}
CLASSES = (
    "A label column holds the label's value, or the track's name where it has no value. "
    f"`{NONE}` is time that a person has checked for that track, and that has no label on it. "
    f"`{NOT_CHECKED}` is all other time without one: do not train on it as a negative. A value "
    f"that is spelt like one of these two begins with `{ESCAPE}`. A point is no sample's class."
)
_KINDS = {CHOICE: "A choice.", YES_NO: "Yes or no.", NUMBER: "A number.", TEXT: "Free text."}


def attribute_columns(plan: ExportPlan) -> dict[str, str]:
    columns = {}
    for name in plan.attribute_names:
        known = [each for x in plan.contents.scheme.tracks if (each := x.attribute(name))]
        meanings = dict.fromkeys(f"{_KINDS[x.kind]} {x.definition}".strip() for x in known)
        other = "Yes if the rater meant to come back to it." if name == COME_BACK else _KINDS[TEXT]
        columns[ATTRIBUTE + name] = " ".join(meanings) or other
    return columns


def scheme_rows(plan: ExportPlan) -> Iterator[tuple[str, str, str, str]]:
    """The track, attribute, value and definition of each part of the scheme."""
    for entry in plan.scheme.tracks:
        tracks = ", ".join(entry.tracks)
        if entry.definition:
            yield tracks, "", "", entry.definition
        yield from ((tracks, "", value.name, value.definition) for value in entry.values)
        for each in entry.attributes:
            yield tracks, each.name, "", f"{_KINDS[each.kind]} {each.definition}"
            yield from ((tracks, each.name, x.name, x.definition) for x in each.choices)


def signal_columns(plan: ExportPlan) -> dict[str, str]:
    has_gyro = any(sensor.grid.has_gyro for sensor in plan.sensors.values())
    columns = {n: text for n, text in SIGNALS.items() if has_gyro or not n.startswith("gyr")}
    for track, name in plan.track_names.items() if plan.options.label_columns else ():
        columns |= _class_columns(plan, name, f"The class on the track “{track}”.")
    return columns


def epoch_columns(placements: Collection[str]) -> dict[str, str]:
    absent = tuple(f"{side}." for side in SIDES if f"{side}_wrist" not in placements)
    return {name: text for name, text in EPOCHS.items() if not name.startswith(absent)}


def joint_columns(plan: ExportPlan) -> dict[str, str]:
    angle = "In degrees: zero in the neutral pose, positive in flexion, abduction and pronation."
    place = "The hand, in metres from the pelvis: x is forwards, y to the left and z up."
    names = [name for names in body_columns(plan.inputs.body).values() for name in names]
    return {name: angle if name.endswith("_deg") else place for name in names}


def window_columns(plan: ExportPlan) -> dict[str, str]:
    columns = {"start_s": f"The window's start, {_CLOCK}.", "end_s": _PLACE["end_s"]}
    for name in plan.sensors:
        columns[f"row_{name}"] = "The number of that sensor's rows before the window's first."
    for track, name in plan.track_names.items():
        columns |= _class_columns(plan, name, f"The class on “{track}” that covers most of it.")
        columns[f"share_{name}"] = "The share of the window that this class covers, up to 1."
    return columns


def _class_columns(plan: ExportPlan, name: str, meaning: str) -> dict[str, str]:
    if plan.options.format != "mat":
        return {f"label_{name}": meaning}
    return {
        f"label_{name}": f"{meaning} It is an index into classes_{name}.",
        f"classes_{name}": "The names of the classes.",
    }
