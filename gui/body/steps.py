"""The calibration steps in a therapist's words, and the Edit that marks one."""

from annotation.edits.draft import Draft
from annotation.model.contents import Contents, Edit
from annotation.model.labels import ACCEPTED, PROPOSED, Label
from core.body.interface import NEUTRAL, TITLES

TRACK = "calibration"
MISSING = "missing"
# An instruction for each step of Bhagubai et al. 2020, Table 1.
INSTRUCTIONS = {
    "hand_flat": "Hold the hand and fingers flat on a table.",
    "hand_sideways": "Hold the hand on its edge, elbow at 90°.",
    "thumb_flat": "Hold the thumb flat on a table, nail up.",
    "thumb_sideways": "Hold the thumb on its side, palm down.",
    "palm_down": "Hold the forearm level, palm down.",
    "pronation": "Turn the forearm from palm up to palm down.",
    "shoulder_adducted": "Hold the upper arm at the side, elbow bent.",
    "shoulder_abducted": "Hold the upper arm out at 90°, elbow bent.",
    NEUTRAL: "Stand straight and still, arms along the body.",
    "hip_flexion": "Bow from the hips, arms moving with the trunk.",
}


def labels_of(contents: Contents, step: str) -> list[Label]:
    return [label for label in contents.labels[TRACK].live if label.value == step]


def state_of(labels: list[Label]) -> str:
    if not labels:
        return MISSING
    return ACCEPTED if all(label.state == ACCEPTED for label in labels) else PROPOSED


def mark_step(contents: Contents, step: str, start_us: int, end_us: int) -> Edit:
    """It replaces the step's labels that it touches. Others stay: each arm may have its own."""
    draft = Draft(contents)
    old = [x for x in labels_of(contents, step) if x.start_us < end_us and x.end_us > start_us]
    new = Label(TRACK, start_us, end_us, step, rater=contents.recording.rater)
    draft.remove(old)
    draft.place([draft.instead_of(new, old)])
    return draft.edit(f"Marked the calibration step “{TITLES[step]}”")
