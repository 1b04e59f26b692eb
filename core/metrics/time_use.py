"""How much time the other metrics rest on."""

from core.metrics.interface import Metric

GROUP = "Time"


def _of_recording(stem: str, title: str, definition: str) -> Metric:
    return Metric(stem, "s", title, "s", GROUP, definition, follows_walking=False)


OF_RECORDING = (
    _of_recording("duration", "Selected", "The time asked about, within the Recording."),
    _of_recording("valid", "Valid", "Time that at least one sensor recorded without a fault."),
    Metric("awake", "s", "Awake", "s", GROUP, "Valid time less sleep."),
    _of_recording("walking", "Walking", "Walking in valid time. Within sleep it counts as sleep."),
    _of_recording("sleep", "Sleep", "Sleep in valid time."),
    Metric(
        "unreviewed_share",
        "",
        "Unreviewed share",
        "",
        GROUP,
        "The share of the labels behind these numbers that are untouched proposals.",
        follows_walking=False,
    ),
)
OF_ARM = (
    Metric(
        "valid",
        "s",
        "Valid at the wrist",
        "s",
        GROUP,
        "Time that this wrist's sensor recorded, less its faults.",
        has_ratio=False,
        follows_walking=False,
    ),
    Metric(
        "awake",
        "s",
        "Awake at the wrist",
        "s",
        GROUP,
        "This wrist's valid time less sleep: what its other metrics are taken over.",
        has_ratio=False,
    ),
)
