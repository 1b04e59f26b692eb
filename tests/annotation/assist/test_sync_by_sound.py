import json

import numpy as np
import pytest

import reachmark
from benchmarks.support.clips import write_clip
from benchmarks.support.reviews import at_rest, command, quietly, review_of, times
from benchmarks.support.room_sounds import heard, talk, with_claps, write_sounding
from core.base.errors import ReachmarkError

CLAPS_S = np.array([14.0, 14.8, 16.1])
ROOM = with_claps(talk(1, 35), CLAPS_S)


@pytest.fixture
def review(tmp_path):
    time_s, acc, gyr = at_rest(times(60))
    acc[np.rint(CLAPS_S * 50).astype(int), 1] += 30
    with review_of(tmp_path, {"left_wrist": (time_s, acc, gyr)}) as made:
        quietly(made.add_video, write_sounding(tmp_path / "a.mp4", heard(ROOM, 2.5, 24, 1, 1, -10)))
        yield made


def test_claps_place_one_camera_and_its_sound_places_the_next(review, tmp_path):
    assert review.sync(1, by="clap")["offset_s"] == pytest.approx(2.5, abs=0.01)
    noisy = heard(ROOM, 6.3137, 22, 2, gain=0.2, noise_db=3)
    quietly(review.add_video, write_sounding(tmp_path / "b.mov", noisy, "pcm_s16le", 22_050))
    apart_s = review.sync(2, by="sound")["offset_s"] - review.sync(1)["offset_s"]
    assert apart_s == pytest.approx(6.3137 - 2.5, abs=0.002)


def test_another_rooms_sound_is_refused_even_with_the_same_claps(review, tmp_path):
    other = talk(2, 24)
    for seed, clap_s in enumerate(CLAPS_S, 5):
        burst = np.random.default_rng(seed).normal(0, 0.4, 800) * np.exp(-np.arange(800) / 120)
        other[round(clap_s * 16_000) :][:800] += burst
    quietly(review.add_video, write_sounding(tmp_path / "b.mp4", heard(other, 0, 24, 2, 1, -10)))
    review.close()
    found = json.loads(command("sync", review.path, "--camera", 2, "--to-camera", 1, "--json").out)
    assert (found["matched"], found["offset_s"]) == (False, 0)
    assert "same sound" in found["verdict"]
    best_s = found["candidates"][0]["offset_s"]
    printed = command("sync", review.path, "--camera", 2, "--by", "sound").out
    assert f"candidate 1: --offset {best_s} " in printed
    with reachmark.open(review.path) as again:
        assert again.sync(2)["offset_s"] == 0


def test_what_cannot_be_heard_or_asked_is_said(review, tmp_path):
    write_clip(tmp_path / "mute.mp4", 5)
    quietly(review.add_video, tmp_path / "mute.mp4")
    quietly(review.add_video, write_sounding(tmp_path / "silent.mp4", np.zeros(16_000)))
    for asked, text in [
        ({"camera": 2, "by": "clap"}, "no sound in “mute”"),
        ({"by": "sound", "to_camera": 2}, "no sound in “mute”"),
        ({"by": "sound", "to_camera": 3}, "“silent” is silent"),
        ({"by": "sound", "to_camera": 1}, "itself"),
        ({"by": "smell"}, "not by `smell`"),
        ({"by": "clap", "box": (0, 0, 1, 1)}, "only for matching by motion"),
        ({"by": "clap", "sensor": "left_wrist"}, "no picture or sound"),
        ({"box": (10, 10, 200, 300)}, "from 0 to 1"),
        ({"box": (0, 0, 1)}, "four numbers"),
        ({"box": (0.6, 0, 0.4, 1)}, "in the order"),
    ]:
        with pytest.raises(ReachmarkError, match=text):
            review.sync(**asked)
