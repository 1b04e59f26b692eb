"""How each kind of signal is titled, scaled and sized on the timeline."""

from typing import NamedTuple

from core.body.interface import HAND_POSITION


class TraceStyle(NamedTuple):
    title: str
    unit: str
    below: float  # how far the row reaches under zero, as a share of its scale
    scales: tuple[float, ...]
    usual_scale: float  # the least that is chosen unasked
    height: int
    shown: bool = True

    def span_text(self, scale: float) -> str:
        top = f"{scale:g}{self.unit}" if self.unit == "°" else f"{scale:g} {self.unit}".rstrip()
        if self.below == 1:
            return f"±{top}"
        return f"−{scale * self.below:g} to {top}" if self.below else f"0 to {top}"


def _angle(title: str, below: float = 1 / 3, shown: bool = False) -> TraceStyle:
    """The style of a joint angle. Most joints bend far more one way than the other."""
    return TraceStyle(title, "°", below, (45, 90, 135, 180), 90, 40, shown)


SENSOR_TRACES = {
    "speed": TraceStyle("Speed", "m/s", 0, (0.1, 0.25, 0.5, 1, 1.5, 2, 3, 5), 1, 46),
    "elevation": TraceStyle("Elevation", "°", 1, (45, 90), 90, 46, shown=False),
    "activity": TraceStyle("Activity", "g", 0, (0.1, 0.25, 0.5, 1, 2, 4), 0.5, 40, shown=False),
    "counts": TraceStyle("Counts", "per s", 0, (25, 50, 100, 200, 400, 800), 200, 40, shown=False),
    "gmac": TraceStyle("GMAC use", "", 0, (1,), 1, 22, shown=False),
    "acc": TraceStyle("Acceleration", "m/s²", 1, (2, 5, 12, 15, 20, 30, 40, 80, 160), 15, 46),
    "gyr": TraceStyle("Angular rate", "°/s", 1, (10, 50, 100, 200, 300, 500, 1000, 2000), 100, 42),
}
BODY_TRACES = {
    HAND_POSITION: TraceStyle("Hand to pelvis", "m", 0, (0.5, 0.75, 1, 1.25, 1.5), 1, 40),
    "shoulder_flexion": _angle("Shoulder flexion", shown=True),
    "shoulder_abduction": _angle("Shoulder abduction", shown=True),
    "elbow_flexion": _angle("Elbow flexion", shown=True),
    "pronation": _angle("Pronation", 1),
    "wrist_flexion": _angle("Wrist flexion", 1),
    "thumb_flexion": _angle("Thumb flexion"),
    "index_flexion": _angle("Index flexion"),
    "middle_flexion": _angle("Middle finger flexion"),
    "knee_flexion": _angle("Knee flexion", shown=True),
}
TRACES = SENSOR_TRACES | BODY_TRACES
