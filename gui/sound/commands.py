"""Which clips are heard, and keeping the speaker and the sound's track up to date with them."""

import zlib
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QMenu

from annotation.model.recording import Camera, Clip, Source
from core.base.errors import ReachmarkError
from core.base.folders import cache_folder
from core.base.progress import Progress
from core.base.scratch import write_whole
from core.base.units import to_us
from core.cache.claims import note_use
from core.signals.cache import cache_key
from core.video.sound_peaks import SoundPeaks
from gui.context import ReviewContext
from gui.timeline.rows import SOUND
from gui.timeline.transport import Transport
from gui.timeline.view import Timeline
from gui.timeline.waveform import Waveform
from gui.widgets.basic import literal
from gui.widgets.jobs import LatestJob

if TYPE_CHECKING:
    from gui.sound.speaker import Speaker

MUTED = "muted"  # the preference
HEARD_CAMERA = "heard_camera"  # the Review's bookmark: a camera's id
SLOWEST, FASTEST = 0.25, 2.0  # beyond these speeds, speech is only noise
NO_DEVICE = "No sound device was found, so the video plays without sound."


class SoundCommands(QObject):
    _device_found = Signal(bool)
    _unreadable = Signal(str)

    def __init__(self, context: ReviewContext, timeline: Timeline, transport: Transport) -> None:
        super().__init__(context.document)
        self._context, self._document = context, context.document
        self.timeline, self._transport = timeline, transport
        self.is_muted = context.preferences.get(MUTED, False)
        self._chosen = self._document.review.bookmark(HEARD_CAMERA)
        self._paths: dict[Source, Path] = {}  # of the files that have sound
        self._silent: set[Source] = set()
        self._peaks: dict[Source, SoundPeaks | str] = {}  # or why they cannot be read
        self._heard: tuple[Clip, ...] = ()
        self._speaker: Speaker | None = None
        self._has_device = True
        self._told: set[str] = set()
        self._finder = LatestJob(self, "Looking for sound", self._find, self._take_found)
        self._measurer = LatestJob(self, "Reading the sound", self._measure, self._take_peaks)
        self._device_found.connect(self._note_device)
        self._unreadable.connect(self._tell_once)
        self._document.changed.connect(self._look_for_sound)
        self._document.closing.connect(self._close)
        context.playback.changed.connect(self._follow_playback)
        context.focus.cursor_moved.connect(self._play)
        transport.sound.menu_wanted.connect(self.fill_cameras_menu)
        QTimer.singleShot(0, self, self._look_for_sound)

    def switch_mute(self) -> None:
        self.is_muted = not self.is_muted
        self._context.preferences.set(MUTED, self.is_muted)
        self._document.said.emit("The sound is muted" if self.is_muted else "The sound is on")
        self._follow_playback()

    def switch_track(self) -> None:
        if self._heard:
            self._context.rows.choose(SOUND, shown=not self.timeline.shows_sound)
        else:
            self._document.refused.emit("No camera of this Review has sound.")

    def fill_cameras_menu(self, menu: QMenu) -> None:
        chosen = self._chosen_camera
        choices: list[tuple[str, int | None, bool]]
        choices = [("The first camera that is filming", None, bool(self._heard))]
        for camera in self._cameras:
            has_sound = bool(self._sounding(camera))
            choices.append((camera.name + " (no sound)" * (not has_sound), camera.id, has_sound))
        for title, camera_id, is_possible in choices:
            action = menu.addAction(literal(title), partial(self._choose, camera_id))
            action.setCheckable(True)
            action.setChecked(is_possible and camera_id == (chosen.id if chosen else None))
            action.setEnabled(is_possible)

    @property
    def _cameras(self) -> tuple[Camera, ...]:
        return self._document.contents.recording.cameras

    @property
    def _chosen_camera(self) -> Camera | None:
        return next((c for c in self._cameras if c.id == self._chosen and self._sounding(c)), None)

    def _sounding(self, camera: Camera) -> list[Clip]:
        """The clips with sound, the latest first, since that is shown where two overlap."""
        return [clip for clip in reversed(camera.clips) if clip.source in self._paths]

    def _choose(self, camera_id: int | None) -> None:
        self._chosen = camera_id
        with suppress(ReachmarkError):  # a forgotten choice is not worth a message
            self._document.review.set_bookmark(HEARD_CAMERA, camera_id)
        self._arrange()

    def _look_for_sound(self) -> None:
        sources = {clip.source for camera in self._cameras for clip in camera.clips}
        self._finder.ask(frozenset(sources - self._paths.keys() - self._silent) or None)
        self._arrange()

    def _find(self, sources: frozenset[Source], progress: Progress) -> dict[Source, Path | None]:
        from core.video.sound import has_sound  # slow to load

        found = {}
        for source in sources:
            progress.check()
            with suppress(ReachmarkError):  # the video's pane says what is wrong with the file
                path = self._document.review.find(source, progress)
                found[source] = path if has_sound(path) else None
        return found

    def _take_found(self, _: object, found: dict[Source, Path | None]) -> None:
        self._paths.update({source: path for source, path in found.items() if path})
        self._silent |= found.keys() - self._paths.keys()
        self._finder.ask(None)  # so that a missing file is looked for again
        self._arrange()

    def _measure(self, clip: tuple[Source, float], progress: Progress) -> SoundPeaks | str:
        source, length_s = clip
        cached = cache_folder() / "sound_peaks" / cache_key(source.sha256)
        note_use(cached)
        with suppress(OSError, zlib.error):
            return SoundPeaks.from_bytes(cached.read_bytes())
        try:
            peaks = SoundPeaks.read(self._paths[source], to_us(length_s), progress)
        except ReachmarkError as error:
            return str(error)
        write_whole(cached, peaks.to_bytes())
        return peaks

    def _take_peaks(self, clip: tuple[Source, float], peaks: SoundPeaks | str) -> None:
        self._peaks[clip[0]] = peaks
        self._arrange()

    def _arrange(self) -> None:
        cameras = [chosen] if (chosen := self._chosen_camera) else self._cameras
        self._heard = tuple(clip for camera in cameras for clip in self._sounding(camera))
        cursor_us = self._context.focus.cursor_us
        unread = [clip for clip in self._heard if clip.source not in self._peaks]
        if unread and self._measurer.is_settled:
            nearest = min(unread, key=lambda c: max(c.start_us - cursor_us, cursor_us - c.end_us))
            self._measurer.ask((nearest.source, nearest.length_s))
        known = [(clip, self._peaks.get(clip.source, "Reading the sound…")) for clip in self._heard]
        drawn = tuple((clip, peaks) for clip, peaks in known if isinstance(peaks, SoundPeaks))
        remark = next((peaks for _, peaks in known if isinstance(peaks, str)), "")
        self.timeline.show_waveform(Waveform(drawn, remark))
        title = f"Sound · {chosen.name}" if chosen else "Sound"
        self._context.rows.offer_sound(title if self._heard else None)
        self._show_state()
        self._play()

    def _follow_playback(self) -> None:
        if self._context.playback.direction:
            self._look_for_sound()
        self._show_state()
        self._play()

    @property
    def _why_silent(self) -> str:
        playback = self._context.playback
        if self.is_muted:
            return "The sound is muted."
        if playback.direction < 0 or not SLOWEST <= playback.speed * playback.haste <= FASTEST:
            return f"Sound plays only forwards, from {SLOWEST:g}× to {FASTEST:g}×."
        return ""

    def _show_state(self) -> None:
        why = self._why_silent or ("" if self._has_device else NO_DEVICE)
        self._transport.sound.show_state(bool(self._heard), self.is_muted, why)

    def _play(self, heading: int = 0) -> None:
        playback = self._context.playback
        if playback.direction and self._heard and not self._why_silent:
            from gui.sound.mixer import Programme
            from gui.sound.speaker import Speaker

            if self._speaker is None:
                self._speaker = Speaker(self._paths, self._device_found.emit, self._unreadable.emit)
            self._speaker.play(Programme(playback.course, self._heard), is_jump=not heading)
        elif self._speaker:
            self._speaker.play(None, is_jump=False)

    def _note_device(self, is_found: bool) -> None:
        self._has_device = is_found
        self._show_state()
        if not is_found:
            self._tell_once(NO_DEVICE)

    def _tell_once(self, message: str) -> None:
        if message not in self._told:
            self._told.add(message)
            self._document.said.emit(message)

    def _close(self) -> None:
        self._finder.close()
        self._measurer.close()
        if self._speaker:
            self._speaker.close()
