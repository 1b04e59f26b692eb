import sys
import time
from types import SimpleNamespace

import numpy as np
import pytest
from PySide6.QtWidgets import QMenu

from benchmarks.driving.driver import click, pixels, wait_for
from benchmarks.support.sounds import write_sounding_clip
from core.video.sound_peaks import SoundPeaks
from gui.sound.commands import NO_DEVICE
from gui.timeline.rows import SOUND
from tests.gui.video.test_cameras import add, film, go


@pytest.fixture
def outputs(monkeypatch):
    """Stands in for miniaudio. Lists the devices that were started."""
    started = []

    class Output:
        backend, running = "Test", True

        def __init__(self, *_, **__):
            self.begun_s, self.taken = time.monotonic(), 0

        def start(self, blocks):
            self.blocks = blocks
            started.append(self)

        def close(self):
            self.running = False

        def level(self):
            """Take the samples that are due, and give the last."""
            count = round((time.monotonic() - self.begun_s) * 48_000) - self.taken + 1
            self.taken += count
            return round(float(np.frombuffer(self.blocks.send(count), "f4")[-1]), 2)

    formats = SimpleNamespace(FLOAT32=5)
    module = SimpleNamespace(PlaybackDevice=Output, SampleFormat=formats, MiniaudioError=OSError)
    monkeypatch.setitem(sys.modules, "miniaudio", module)
    return started


def steady(path, level):
    return write_sounding_clip(path, np.full(8 * 8000, level), 8000, codec="flac", size=(32, 32))


def test_the_chosen_camera_is_heard_forwards_until_muted_or_unplugged(at_work, tmp_path, outputs):
    def hear(level):
        wait_for(lambda: outputs and outputs[0].level() == level)

    button = at_work.work.transport.sound
    add(at_work, film(tmp_path / "mute.mp4"))
    assert not button.isVisible()
    assert not at_work.work.timeline.shows_sound
    add(at_work, steady(tmp_path / "front.mkv", 0.25))
    add(at_work, steady(tmp_path / "side.mkv", 0.5))
    go(at_work, 1)
    assert not outputs
    at_work.press("Space", settle=False)
    hear(0.25)
    at_work.work.sound.fill_cameras_menu(menu := QMenu(at_work.window))
    assert [entry.isEnabled() for entry in menu.actions()] == [True, False, True, True]
    menu.actions()[3].trigger()
    hear(0.5)
    at_work.press("J", settle=False)
    hear(0)
    at_work.press("L", settle=False)
    hear(0.5)
    click(button)
    hear(0)
    at_work.press("F8", settle=False)
    hear(0.5)
    outputs[0].running = False
    wait_for(lambda: at_work.status == NO_DEVICE)
    assert at_work.work.playback.direction == 1
    assert not at_work.messages


def test_with_no_device_the_video_plays_and_that_is_said_once(at_work, tmp_path):
    pane, said = add(at_work, steady(tmp_path / "front.mkv", 0.25)), []
    at_work.work.document.said.connect(said.append)
    go(at_work, 0)
    at_work.press("Space", settle=False)
    wait_for(lambda: said and pane.player.frame)
    at_work.work.sound._device_found.emit(False)  # as when it is looked for again
    assert said == [NO_DEVICE]
    assert NO_DEVICE in at_work.work.transport.sound.toolTip()


def test_a_clap_is_drawn_at_its_time_and_the_track_and_mute_are_remembered(
    at_work, open_window, minute, tmp_path, monkeypatch
):
    def tallest_s(user):
        scene = user.work.timeline.scene
        row = next(row for row in scene.rows if row.key == SOUND)
        user.work.timeline.grab()
        line = pixels(user.work.timeline._canvas.image)[row.top + 4, 160:-20].astype(int).sum(1)
        return scene.scale.time_us(160 + np.abs(line - np.median(line)).argmax()) / 1e6

    samples = np.zeros(3 * 8000)
    samples[8000:8016] = 0.8
    add(at_work, write_sounding_clip(tmp_path / "a.mkv", samples, 8000, 0.3, codec="flac"), 5)
    at_work.work.rows.choose(SOUND, shown=True)
    assert tallest_s(at_work) == pytest.approx(6.3, abs=0.04)
    at_work.look_at(6.2, 6.45)
    assert tallest_s(at_work) == pytest.approx(6.3, abs=0.002)
    at_work.press("F8")
    at_work.menu("close")
    monkeypatch.setattr(SoundPeaks, "read", None)  # it must come from the cache
    again = open_window().open(minute)
    assert again.work.sound.is_muted
    assert tallest_s(again) == pytest.approx(6.3, abs=0.002)
    again.menu("sound_track")
    assert not again.work.timeline.shows_sound


def test_in_the_layout_for_labelling_the_track_needs_room_or_to_be_asked_for(at_work, tmp_path):
    def is_laid_out(height_px):
        return SOUND in [row.key for row in at_work.work.rows.laid_out(height_px)]

    add(at_work, steady(tmp_path / "front.mkv", 0.25))
    assert (is_laid_out(60), is_laid_out(400)) == (False, True)
    at_work.work.rows.choose(SOUND, shown=True)
    assert is_laid_out(60)
