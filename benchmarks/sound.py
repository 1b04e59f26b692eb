"""How far the sound is from the frame on show: `python -m benchmarks.sound`.

The window plays into the null sink of a PulseAudio server of its own, whose monitor is recorded.
The films' sound is noise, so each recorded piece tells where it came from. That is compared with
when the window painted the frame of that instant. It needs `pulseaudio` and `pulseaudio-utils`.
"""

import os
import subprocess
import tempfile
import threading
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QObject
from rich.console import Console
from rich.table import Table

from annotation.edits import cameras, recording_edits
from annotation.model.recording import Clip
from benchmarks.speed import harness
from benchmarks.support.reviews import at_rest, review_of, times
from benchmarks.support.sounds import FRAMES_HZ, hiss, place_of, write_sounding_clip
from core.base.progress import SILENT

RECORDED_HZ = 8000
FILM_S, OFFSET_S, DRIFT_PPM = 12, 2.5, 2000
SOUND_STARTS_S = (0.3, -0.4)  # after the first frame, in each of the camera's two clips
SETTLING_S = 0.15  # after a key, the sound that was already on its way is not judged
PIECE = RECORDED_HZ * 30 // 1000
LEAST_LIKENESS = 0.6


class Monitor:
    """Starts the server, and records what its sink plays."""

    def __init__(self, folder: Path, stack: ExitStack) -> None:
        socket = folder / "pulse"
        os.environ["PULSE_SERVER"] = f"unix:{socket}"
        own = {**os.environ, "HOME": str(folder), "XDG_RUNTIME_DIR": str(folder)}
        own["DBUS_SESSION_BUS_ADDRESS"] = own["DBUS_SYSTEM_BUS_ADDRESS"] = "disabled:"
        own["PULSE_RUNTIME_PATH"] = str(folder / "run")
        modules = "null-sink rate=48000", f"native-protocol-unix socket={socket} auth-anonymous=1"
        loads = [f"--load=module-{module}" for module in modules]
        server = ["pulseaudio", "-n", "--exit-idle-time=-1", "--log-level=0", *loads]
        self.server = stack.enter_context(subprocess.Popen(server, env=own))
        stack.callback(self.server.terminate)
        while not socket.exists():
            if self.server.poll() is not None:
                raise SystemExit("PulseAudio did not start.")
            time.sleep(0.05)
        form = "--format=float32le", "--channels=1", f"--rate={RECORDED_HZ}", "--latency-msec=5"
        recorder = ["parec", "--device=null.monitor", *form]
        self._recorder = stack.enter_context(
            subprocess.Popen(recorder, stdout=subprocess.PIPE, env=own)
        )
        stack.callback(self._recorder.terminate)
        self._bytes, self._arrivals = bytearray(), []
        threading.Thread(target=self._record, daemon=True).start()
        while len(self._arrivals) < 100:
            time.sleep(0.05)

    def _record(self) -> None:
        while block := self._recorder.stdout.read1():
            self._arrivals.append((time.monotonic(), len(self._bytes) // 4))
            self._bytes += block

    def piece(self, middle_s: float) -> np.ndarray:
        """The sink hands a block to its monitor as it begins to play it. Arriving takes time."""
        near = [(s, first) for s, first in self._arrivals if abs(s - middle_s) < 0.25]
        origin_s = min(s - first / RECORDED_HZ for s, first in near)
        first = round((middle_s - origin_s) * RECORDED_HZ) - PIECE // 2
        return np.frombuffer(self._bytes[4 * first : 4 * (first + PIECE)], np.float32)


class Frames(QObject):
    """Notes when each frame is first painted, with its clip and its number."""

    def __init__(self, pane) -> None:
        super().__init__(pane)
        self._player, self.painted = pane.player, []
        pane.installEventFilter(self)

    def eventFilter(self, _: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint and self._player.frame is not None:
            shown = self._player.clip_number - 1, self._player.frame
            if not self.painted or self.painted[-1][1:] != shown:
                self.painted.append((time.monotonic(), *shown))
        return False


def add_films(review, folder: Path) -> list[np.ndarray]:
    """Add a camera of two clips. Gives the sound of each, at the recorded rate."""
    sounds, clips = [], []
    for number, starts_s in enumerate(SOUND_STARTS_S):
        samples, path = hiss(FILM_S - starts_s, seed=number), folder / f"{number}.mov"
        write_sounding_clip(path, samples, starts_s=starts_s, size=(640, 360))
        clip, _ = cameras.clip_from(path, review.contents.recording, SILENT)
        review.remember_location(clip.source, path)
        offset_s = clips[-1].end_us / 1e6 if clips else OFFSET_S
        clips.append(Clip(clip.source, clip.length_s, offset_s, DRIFT_PPM))
        sounds.append(samples[:: 48_000 // RECORDED_HZ])
    review.change(recording_edits.add_camera, "Front", clips[0])
    review.change(recording_edits.add_clips, 1, clips[1:])
    return sounds


def act(work) -> list[tuple[str, float, float, float]]:
    """Play as a rater does. Gives each turn's kind, speed, start and end."""
    turns, focus, playback = [], work.focus, work.playback

    def turn(kind, length_s, action, *arguments):
        action(*arguments)
        start_s = time.monotonic()
        harness.wait_for(lambda: time.monotonic() > start_s + length_s)
        turns.append((kind, playback.speed, start_s, time.monotonic()))

    places_us = np.random.default_rng(0).uniform(3.2e6, 24e6, 18).round().astype(int).tolist()
    for at_us in places_us[:3]:
        focus.move_cursor(at_us)
        turn("", 0.3, playback.pause)
        turn("From a pause", 1, playback.play, 1)
    for at_us in places_us[3:15]:
        turn("After a seek", 0.8, focus.move_cursor, at_us)
    for at_us in places_us[15:]:
        turn("In a loop", 3.5, playback.loop_around, at_us, at_us + 400_000)
    playback.play(1)
    turn("Across two clips", 3, focus.move_cursor, (OFFSET_S + FILM_S - 1.5) * 1e6)
    for speed in (0.5, 2.0):
        playback.set_speed(speed)
        turn(f"At {speed:g}×", 2.5, focus.move_cursor, 16e6)
    turn("", 0.5, playback.pause)
    return turns


def leads_ms(monitor, painted, sounds, speed) -> list[float]:
    """For each painted frame, how long before it its sound was heard. NaN if none is made out."""
    leads = []
    for at_s, clip, frame in painted:
        piece = monitor.piece(at_s)
        fits = [place_of(piece, sound) for sound in sounds]
        heard_clip = int(np.argmax([likeness for _, likeness in fits]))
        first, likeness = fits[heard_clip]
        heard_s = (first + PIECE / 2) / RECORDED_HZ + SOUND_STARTS_S[heard_clip]
        lead_s = heard_s - frame / FRAMES_HZ + (heard_clip - clip) * FILM_S
        leads.append(1000 * lead_s / speed if likeness > LEAST_LIKENESS else np.nan)
    return leads


def main() -> None:
    with tempfile.TemporaryDirectory() as name, ExitStack() as stack:
        folder = Path(name)
        os.environ["REACHMARK_CACHE"] = str(folder / "cache")
        monitor = Monitor(folder, stack)
        review_of(folder, {"left_wrist": at_rest(times(40))}).close()
        window = harness.open_window(folder / "visit.reachmark")
        stack.callback(window.close)
        work = window.work
        sounds = add_films(work.document.review, folder)
        harness.wait_for(lambda: work.is_settled and work.transport.sound.isVisible())
        frames = Frames(work.video_grid.panes[1])
        leads: dict[str, list[float]] = {}
        for kind, speed, start_s, end_s in act(work):
            painted = [each for each in frames.painted if start_s + SETTLING_S < each[0] < end_s]
            found = np.array(leads_ms(monitor, painted, sounds, speed))
            if kind == "In a loop":  # its end and its start, a second apart, are heard together
                found = (found + 500) % 1000 - 500
            leads.setdefault(kind, []).extend(found)

        work.playback.play(1)
        monitor.server.terminate()
        harness.wait_for(lambda: work.transport.sound.why_silent)
        unplugged = window.status.message.text(), bool(work.playback.direction)
    columns = "Frames", "Not made out", "Median ms", "Least ms", "Most ms", "Over 40 ms"
    table = Table("Playing", *columns, title="How far the sound is ahead of the painted frame")
    for kind, found in leads.items():
        if kind:
            figures = (f"{f(found):.0f}" for f in (np.nanmedian, np.nanmin, np.nanmax))
            counts = len(found), np.isnan(found).sum(), (np.abs(found) > 40).sum()
            table.add_row(kind, *map(str, counts[:2]), *figures, str(counts[2]))
    Console(width=100).print(table)
    print("With the server stopped: “{}” Still playing: {}".format(*unplugged))


if __name__ == "__main__":
    main()
