"""The chart of an automatic sync: the two curves that were matched."""

import numpy as np

from annotation.assist.sync_finding import SyncFinding
from annotation.results.chart import Axis, Chart, Colour, Line, Plot
from core.signals.motion_curve import RATE_HZ, Curve

_NAMES = {
    "motion": ("Picture", "Sensors"),
    "sensor": ("This sensor", "Other sensors"),
    "sound": ("This camera's sound", "The other camera's sound"),
    "clap": ("Sound", "Wrists"),
}


def sync_chart(finding: SyncFinding | None, choice: int = 0) -> Chart | None:
    """A candidate's two curves, one above the other. None if there is nothing to draw."""
    if finding is None or not finding.candidates:
        return None
    _, own, others = finding.candidates[choice]
    times_s = np.arange(own.first, own.last) / RATE_HZ
    limits = float(times_s[0]), float(times_s[-1])

    def plot(title: str, curve: Curve, colour: Colour, x: Axis, height_px: int) -> Plot:
        # Square roots are what is matched, so that small movements count beside large ones.
        roots = np.sqrt(np.maximum(curve.window(curve.first, curve.first + len(times_s)).values, 0))
        numbers = {"Curve": title, "Time, s": times_s, "Square root": roots}
        line = Line(times_s, roots, colour, width_px=1, numbers=numbers)
        return Plot([line], x, Axis(ticks={}), title, title_colour=colour, height_px=height_px)

    names = _NAMES[finding.by if isinstance(finding.subject.of, int) else "sensor"]
    ends = {time_s: f"{time_s:,.0f} s" for time_s in limits}
    rows = [
        [plot(names[0], own, "green", Axis(limits=limits, ticks={}), 60)],
        [plot(names[1], others, "blue", Axis("Time", limits, ends), 84)],
    ]
    return Chart(rows, f"Matched {finding.by}", finding.verdict)
