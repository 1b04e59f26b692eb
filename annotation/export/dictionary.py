"""What every column of an export means."""

from annotation.export.classes import ESCAPE, NONE, NOT_CHECKED
from annotation.export.plan import ExportPlan
from annotation.results.body_tables import body_columns
from annotation.results.tables import SIGNAL_COLUMNS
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
LABELS = {
    "track": "The track that the label is on.",
    "start_s": f"The label's start, {_CLOCK}.",
    "end_s": "Its end, which is not part of it.",
    "value": "What the label says.",
    "state": "Accepted by a person, or proposed and not yet decided.",
    "origin": "Detected, manual or imported.",
    "rater": "Who decided it.",
    "confidence": "The detector's confidence, from 0 to 1.",
    "note": "Free text.",
}
MOVEMENTS = {
    **{name: LABELS[name] for name in ("track", "start_s", "end_s")},
    **{v.column: f"{v.title}{v.unit and f' ({v.unit})'}. {v.definition}" for v in VARIABLES},
    "placement": "The sensor that measured it.",
    **{name: LABELS[name] for name in ("value", "state")},
    "unavailable": "Why any of the row's cells are empty.",
    "doubtful": "True for a P2P movement whose distance is uncertain by more than the share "
    "`kinematics.doubtful_share` of it.",
}
ITEMS = {
    "item": "The Fugl-Meyer item.",
    "side": "The arm that did it.",
    "affected": "Whether that is the affected arm.",
    "repetition": "Its number for that item and arm.",
    "start_s": f"The start of the hold of the target posture, {_CLOCK}.",
    "end_s": LABELS["end_s"],
    **{f"{angle}_deg": "The median over the hold, in degrees." for angle in ARM_ANGLES},
    "wrist_range_deg": "The range of wrist flexion over the hold, in degrees.",
    "targets": "The angles that the item asks for, in degrees.",
    "unavailable": MOVEMENTS["unavailable"],
}
CLIPS = {
    "file": "The clip. Its name begins with the label's row in labels.tsv.",
    **{name: LABELS[name] for name in ("track", "start_s", "end_s", "value")},
    "camera": "The camera, numbered from 1.",
    "first_frame_s": f"When the clip's first frame appeared, {_CLOCK}.",
    "frames": "The number of frames: all that were on show during the label.",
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
    f"`{NONE}` is time that a person marked as checked and that has no label. `{NOT_CHECKED}` is "
    "all other time without one: do not train on it as a negative. A value that is spelt like "
    f"one of these two begins with `{ESCAPE}`."
)


def signal_columns(plan: ExportPlan) -> dict[str, str]:
    has_gyro = any(sensor.grid.has_gyro for sensor in plan.sensors.values())
    columns = {n: text for n, text in SIGNALS.items() if has_gyro or not n.startswith("gyr")}
    for track, name in plan.track_names.items() if plan.options.label_columns else ():
        columns |= _class_columns(plan, name, f"The class on the track “{track}”.")
    return columns


def joint_columns(plan: ExportPlan) -> dict[str, str]:
    angle = "In degrees: zero in the neutral pose, positive in flexion, abduction and pronation."
    place = "The hand, in metres from the pelvis: x is forwards, y to the left and z up."
    names = [name for names in body_columns(plan.inputs.body).values() for name in names]
    return {name: angle if name.endswith("_deg") else place for name in names}


def window_columns(plan: ExportPlan) -> dict[str, str]:
    columns = {"start_s": f"The window's start, {_CLOCK}.", "end_s": LABELS["end_s"]}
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
