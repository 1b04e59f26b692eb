"""What a body model gives, and why not the rest. Asking the model itself can take seconds."""

from collections.abc import Mapping
from dataclasses import dataclass

from annotation.model.body_tracks import offered_series
from annotation.model.contents import Contents
from core.base.intervals import Intervals
from core.base.placements import spoken
from core.base.progress import Progress
from core.body.interface import Body, UncertainTime
from core.body.model import made_from
from core.body.pose import SERIES
from core.signals.sensor import Sensor

FROM_FILE = "The poses come from the file, so there is nothing to calibrate."


@dataclass(frozen=True, eq=False)
class BodyAvailability:
    body: Body
    obstacles: Mapping[str, str | None]  # of every series
    lacking: Mapping[str, list[str]]  # the placements, of every series
    usable: Mapping[str, Intervals]  # of those on offer
    doubts: Mapping[str, list[UncertainTime]]  # likewise, with their sensors' faults
    notes: list[str]

    @property
    def needs_calibration(self) -> bool:
        return self.body.needs_calibration

    def why_no_value(self, series: str, time_us: int) -> str:
        """Why a series has no value at an instant, or an empty string if it has one."""
        if obstacle := self.obstacles[series]:
            return obstacle
        if series not in self.usable or self.usable[series].contains(time_us):
            return ""
        reasons = (doubt.reason for doubt in self.doubts[series] if doubt.time.contains(time_us))
        return next(reasons, "There are no usable samples here.")

    def why_no_pose(self, time_us: int) -> str:
        """Why all or a part of the figure is missing; empty where nothing is."""
        drawn = (series for series in self.usable if not series.endswith("pronation"))
        return next(filter(None, (self.why_no_value(series, time_us) for series in drawn)), "")


def availability_of(
    contents: Contents, sensors: Mapping[str, Sensor], body: Body, progress: Progress
) -> BodyAvailability:
    needed = {series: made_from(series, sensors, contents.settings.body) for series in SERIES}
    usable, doubts = {}, {}
    notes = [None if body.needs_calibration else FROM_FILE]
    for series in offered_series(contents.recording):
        progress.check()
        usable[series] = body.usable(series)
        doubts[series] = [
            UncertainTime(sensors[name].faults, f"Fault in the {spoken(name)} sensor.")
            for name in needed[series]
            if name in sensors
        ]
        doubts[series] += [
            doubt._replace(reason=f"Not to be trusted. {doubt.reason}")
            for doubt in body.doubts(series)
        ]
        notes.append(body.note(series))
    obstacles = {series: body.obstacle(series) for series in SERIES}
    lacking = {s: [n for n in needed[s] if obstacles[s] and n not in sensors] for s in SERIES}
    return BodyAvailability(
        body, obstacles, lacking, usable, doubts, [*filter(None, dict.fromkeys(notes))]
    )
