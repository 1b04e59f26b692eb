"""The sensors and cameras of one participant on one clock, as a Review stores them."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from typing import Any

from core.base.clock import SiteClock
from core.base.errors import ReachmarkError
from core.base.units import to_us
from core.signals.gridding import SensorClock

# Events that a person has matched: each one's seconds on the file's clock, and in the Recording.
SyncPairs = tuple[tuple[float, float], ...]
# Where a forearm axis comes from: Reachmark guessed it, a person gave it, or a person kept it or
# picked it with the evidence on show.
GUESSED, CHOSEN, CONFIRMED = "guessed", "chosen", "confirmed"


@dataclass(frozen=True)
class Source:
    """A source file, identified by its content. Its path is stored outside the undo history."""

    name: str
    size: int
    sha256: str


@dataclass(frozen=True)
class WornSensor:
    """One sensor of a Recording: its files, how to read them, and its place in time."""

    placement: str
    source: Source
    reading: Mapping[str, Any]
    origin_s: float  # the first sample, on the file's own clock
    offset_s: float  # the same sample, in Recording time
    source_rate_hz: float
    has_gyro: bool
    has_gravity: bool
    length_s: float = 0.0  # on its own clock
    drift_ppm: float = 0.0
    forearm_axis: str = "+x"
    axis_is_weak: bool = False  # whether it is a guess that was uncertain at import
    pairs: SyncPairs = ()
    further: tuple[Source, ...] = ()  # its other files: later parts, or its gyroscope's
    axis_state: str = GUESSED

    @property
    def sources(self) -> tuple[Source, ...]:
        """All of its files, in the order in which `reading` numbers them."""
        return (self.source, *self.further)

    @property
    def clock(self) -> SensorClock:
        return SensorClock(self.origin_s, self.offset_s, self.drift_ppm)

    @property
    def end_s(self) -> float:
        return self.offset_s + self.length_s * (1 + self.drift_ppm / 1e6)


@dataclass(frozen=True)
class Clip:
    """One video file of a camera."""

    source: Source
    length_s: float
    offset_s: float = 0.0  # the Recording time of its first frame
    drift_ppm: float = 0.0  # how much longer a second of the video really is
    pairs: SyncPairs = ()
    is_synced: bool = False  # whether a person has set or confirmed its place

    @property
    def start_us(self) -> int:
        return to_us(self.offset_s)

    @property
    def end_us(self) -> int:
        return self.recording_us(to_us(self.length_s))

    def recording_us(self, video_us: int) -> int:
        return self.start_us + round(video_us * self._stretch)

    def video_us(self, recording_us: int) -> int:
        """Convert a Recording time to the video's own time, rounding down."""
        video_us = round((recording_us - self.start_us) / self._stretch) + 1
        while self.recording_us(video_us) > recording_us:
            video_us -= 1
        return video_us

    @property
    def _stretch(self) -> float:
        return 1 + self.drift_ppm / 1e6


@dataclass(frozen=True)
class Camera:
    id: int
    name: str
    clips: tuple[Clip, ...]  # in order of time

    def clip(self, number: int) -> Clip:
        """Clips are numbered from 1."""
        if not 1 <= number <= len(self.clips):
            raise ReachmarkError(
                f"“{self.name}” has no clip {number}. Choose from 1 to {len(self.clips)}."
            )
        return self.clips[number - 1]

    def clip_at(self, time_us: int) -> Clip | None:
        return next((c for c in reversed(self.clips) if c.start_us <= time_us < c.end_us), None)

    def nearest_clip(self, time_us: int) -> Clip:
        return min(self.clips, key=lambda c: max(c.start_us - time_us, time_us - c.end_us))


@dataclass(frozen=True)
class Recording:
    sensors: tuple[WornSensor, ...]
    cameras: tuple[Camera, ...] = ()
    start: str | None = None  # ISO 8601; with no offset where the zone is not known
    timezone: str | None = None
    participant: str = ""
    visit: str = ""
    rater: str = ""
    affected: str | None = None
    simulated: bool = False

    @property
    def duration_us(self) -> int:
        return to_us(max(sensor.end_s for sensor in self.sensors))

    @property
    def clock(self) -> SiteClock:
        return SiteClock(datetime.fromisoformat(self.start) if self.start else None, self.timezone)

    @property
    def placements(self) -> list[str]:
        return [sensor.placement for sensor in self.sensors]

    @property
    def sources(self) -> list[Source]:
        clips = [clip for camera in self.cameras for clip in camera.clips]
        files = dict.fromkeys(source for sensor in self.sensors for source in sensor.sources)
        return [*files, *(clip.source for clip in clips)]

    def sensor(self, placement: str) -> WornSensor:
        for sensor in self.sensors:
            if sensor.placement == placement:
                return sensor
        raise ReachmarkError(
            f"This Recording has no sensor on `{placement}`. It has: {', '.join(self.placements)}."
        )

    def camera(self, number: int) -> Camera:
        """Cameras are numbered from 1."""
        if not self.cameras:
            raise ReachmarkError("This Review has no video. Add one with `reachmark add-video`.")
        if not 1 <= number <= len(self.cameras):
            names = ", ".join(f"{n} ({camera.name})" for n, camera in enumerate(self.cameras, 1))
            raise ReachmarkError(f"There is no camera {number}. Choose from: {names}.")
        return self.cameras[number - 1]

    def with_sensor(self, sensor: WornSensor) -> "Recording":
        sensors = (sensor if s.placement == sensor.placement else s for s in self.sensors)
        return replace(self, sensors=tuple(sensors))

    def with_camera(self, camera: Camera) -> "Recording":
        cameras = {each.id: each for each in self.cameras} | {camera.id: camera}
        return replace(self, cameras=tuple(cameras.values()))

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Recording":
        def sourced(entry: Mapping[str, Any]) -> dict[str, Any]:
            pairs = tuple(map(tuple, entry.get("pairs", ())))
            return {**entry, "source": Source(**entry["source"]), "pairs": pairs}

        def worn(entry: Mapping[str, Any]) -> WornSensor:
            further = tuple(Source(**source) for source in entry.get("further", ()))
            return WornSensor(**sourced({**entry, "further": further}))

        sensors = tuple(map(worn, data["sensors"]))
        cameras = tuple(
            Camera(c["id"], c["name"], tuple(Clip(**sourced(clip)) for clip in c["clips"]))
            for c in data["cameras"]
        )
        return cls(**{**data, "sensors": sensors, "cameras": cameras})
