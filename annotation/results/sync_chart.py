"""The chart of an automatic sync: the two curves of motion that were matched."""

import numpy as np

from annotation.assist.auto_sync import SyncFinding
from annotation.results.chart import Axis, Chart, Colour, Line, Plot
from core.signals.motion_curve import RATE_HZ, Curve


def sync_chart(finding: SyncFinding | None) -> Chart | None:
    """One curve above the other, on the time of the first. None if there is nothing to draw."""
    if finding is None or len(finding.own.values) < 2:
        return None
    is_camera = isinstance(finding.subject.of, int)
    times_s = np.arange(finding.own.first, finding.own.last) / RATE_HZ
    limits = float(times_s[0]), float(times_s[-1])

    def plot(title: str, curve: Curve, colour: Colour, x: Axis, height_px: int) -> Plot:
        # Square roots are what is matched, so that small movements count beside large ones.
        roots = np.sqrt(np.maximum(curve.window(curve.first, curve.first + len(times_s)).values, 0))
        numbers = {"Curve": title, "Time, s": times_s, "Root of the motion": roots}
        line = Line(times_s, roots, colour, width_px=1, numbers=numbers)
        return Plot([line], x, Axis(ticks={}), title, title_colour=colour, height_px=height_px)

    own, others = ("Picture", "Sensors") if is_camera else ("This sensor", "Other sensors")
    ends = {time_s: f"{time_s:,.0f} s" for time_s in limits}
    rows = [
        [plot(own, finding.own, "green", Axis(limits=limits, ticks={}), 60)],
        [plot(others, finding.others, "blue", Axis("Time", limits, ends), 84)],
    ]
    return Chart(rows, "Matched motion", finding.verdict)
