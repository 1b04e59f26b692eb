"""The Review that scripts and the command line use. Times are seconds from the Recording's start.

Everything public here is a promise: it keeps working in every later version.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from annotation.api.review_labels import ReviewLabels
from annotation.api.review_results import ReviewResults
from annotation.assist import auto_sync
from annotation.assist.learning import learn_review
from annotation.edits import cameras, recording_edits, sync_edits
from annotation.storage import settings_file
from annotation.storage.files import PathLike
from core.base.errors import ReachmarkError, warn
from core.base.progress import Listener, Progress
from core.base.units import checked_us, to_s
from core.settings import Settings
from core.video.decoder import Decoder
from core.video.picture import Picture


class Review(ReviewLabels, ReviewResults):
    """Get one from `reachmark.new` or `reachmark.open`. Each change is on disk when it returns."""

    def details(self) -> dict[str, Any]:
        """Participant, visit, rater, affected side, start, time zone and the forearm axes."""
        recording = self._live.refresh().recording
        names = (*recording_edits.DETAILS, "start", "simulated")
        axes = {
            s.placement: s.forearm_axis for s in recording.sensors if s.placement.endswith("wrist")
        }
        return {name: getattr(recording, name) for name in names} | {"forearm_axes": axes}

    def set_details(
        self,
        *,
        participant: str | None = None,
        visit: str | None = None,
        rater: str | None = None,
        affected: str | None = None,
        timezone: str | None = None,
        forearm_axes: Mapping[str, str] | None = None,
    ) -> None:
        """Change those that are given."""
        given = zip(
            recording_edits.DETAILS, (participant, visit, rater, affected, timezone), strict=True
        )
        details = {name: str(value) for name, value in given if value is not None}
        self._live.change(recording_edits.describe, details, forearm_axes or {})

    def settings(self) -> dict[str, dict[str, float]]:
        """Every threshold, as `{group: {name: value}}`."""
        return self._live.refresh().settings.values()

    def set_settings(
        self,
        changes: Mapping[str, Mapping[str, float]] | None = None,
        *,
        reset: bool = False,
        load: PathLike | None = None,
        walking_model: PathLike | None = None,
    ) -> None:
        """One undo step: `reset` or `load`, then `changes` and a model's file or `"shipped"`."""
        if reset and load is not None:
            raise ReachmarkError("Either reset the settings or load them; not both.")
        before = self._live.refresh().settings
        base = Settings() if reset else before
        if load is not None:
            base = settings_file.read_settings(Path(load), before)
        if walking_model == settings_file.SHIPPED:
            base = base.with_walking_model(None)
        elif walking_model is not None:
            base = base.with_walking_model(settings_file.read_walking_model(Path(walking_model)))
        self._live.change(recording_edits.change_settings, changes or {}, base)
        if ignored := self._live.contents.settings.ignored(before):
            warn(ignored)
        if stale := recording_edits.stale_detectors(self._live.contents, before):
            warn(f"The proposals of {', '.join(stale)} rest on other settings. Detect again.")

    def save_settings(self, path: PathLike) -> None:
        """As JSON, with the lab's walking model if one is in use."""
        settings = self._live.refresh().settings
        settings_file.write_settings(Path(path), settings, self._live.source_paths())

    def load_settings(self, path: PathLike) -> None:
        """Replace every setting with those of a saved file, in one undo step."""
        self.set_settings(load=path)

    def walking_model(self) -> dict[str, str] | None:
        """The `name`, `trained_on` and `sha256` of the lab's model; None for the shipped one."""
        model = self._live.refresh().settings.walking_model
        return model.identity if model else None

    def add_video(self, path: PathLike, name: str | None = None, camera: int | None = None) -> int:
        """As a new camera, or as a further clip of `camera`. Gives the camera's number."""
        if camera is not None:
            warn(self._live.add_clips(camera, [Path(path)]))
            return camera
        warn(self._live.add_camera(Path(path), name))
        return len(self._live.contents.recording.cameras)

    def sync(
        self,
        camera: int = 1,
        *,
        sensor: str | None = None,
        clip: int | None = None,
        offset_s: float | None = None,
        drift_ppm: float | None = None,
        auto: bool = False,
        move_labels: bool = False,
        progress: Listener | None = None,
    ) -> dict[str, Any]:
        """Gives the sync of a camera, or of a `sensor`, after setting or finding it if asked.

        `offset_s` is the Recording time of its first frame or sample. A weak match changes nothing.
        """
        return auto_sync.sync(
            self._live,
            sync_edits.SyncTarget(sensor) if sensor else sync_edits.SyncTarget(camera, clip),
            warn,
            offset_s=offset_s,
            drift_ppm=drift_ppm,
            auto=auto,
            move_labels=move_labels,
            progress=Progress(progress),
        )

    def learn(
        self,
        *,
        save: PathLike | None = None,
        use: PathLike | None = None,
        drop: bool = False,
        progress: Listener | None = None,
    ) -> dict[str, dict[str, Any]]:
        """Learn from the rater's decisions, or `use` a saved model; `drop` the unlikely ones."""
        saved, used = (None if path is None else Path(path) for path in (save, use))
        return learn_review(self._live, saved, used, drop, Progress(progress))

    def frame(self, at_s: float, camera: int = 1) -> Picture:
        """The upright RGB picture that is on show at that instant."""
        chosen, at_us = self._live.refresh().recording.camera(camera), checked_us(at_s)
        if (clip := chosen.clip_at(at_us)) is None:
            near = chosen.nearest_clip(at_us)
            raise ReachmarkError(
                f"Camera {camera} shows nothing at {at_s:g} s: `{near.source.name}` runs from "
                f"{to_s(near.start_us):.3f} to {to_s(near.end_us):.3f} s. Choose a time within "
                "it, or correct its offset with `reachmark sync`."
            )
        path = self._live.find(clip.source)
        index = cameras.index_of(path, clip.source)
        with Decoder(path, index) as decoder:
            return decoder.picture(cameras.frame_at(clip, index, at_us))

    def relink(self, *places: PathLike) -> list[str]:
        """Find moved sources among these files and folders, by content. Gives their names."""
        self._live.require_editable()
        found = self._live.relink(map(Path, places))
        if not found:
            named = ", ".join(f"`{place}`" for place in places)
            raise ReachmarkError(
                f"None of the sources of `{self.path.name}` is in {named}. "
                "They are known by their content, so give the very files that were imported."
            )
        return [source.name for source in found]
