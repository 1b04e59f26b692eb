import numpy as np
import pytest

from benchmarks.support.room_sounds import heard, talk, with_claps
from core.signals.sound_sync import clap_times_s, loudness, match_claps

CLAPS_S = np.array([3.0, 3.7, 4.9, 40.0])


def test_claps_are_told_from_talk():
    sound = heard(with_claps(talk(1, 45) / 2, CLAPS_S), 0, 45, 1, noise_db=-10)
    assert clap_times_s(loudness([sound[::2]])) == pytest.approx(CLAPS_S, abs=0.01)
    assert not len(clap_times_s(loudness([heard(talk(1, 45), 0, 45, 1, noise_db=-10)[::2]])))


def knocks(seed, count=40):
    return np.random.default_rng(seed).uniform(0, 600, count)


def test_claps_are_found_among_other_jolts_of_one_wrist():
    match = match_claps(CLAPS_S, [np.append(knocks(0), CLAPS_S + 123.4)])
    assert (match.doubt, match.shift_s) == (None, pytest.approx(123.4))


def test_chance_fits_no_claps():
    assert all(match_claps(CLAPS_S, [knocks(seed, 300)]).doubt for seed in range(30))


def test_one_clap_is_sure_only_as_the_one_jolt_of_both_wrists():
    left, right = np.append(knocks(1, 5), 50), np.append(knocks(2, 5), 50.02)
    match = match_claps(CLAPS_S[:1], [left, right])
    assert (match.doubt, match.shift_s) == (None, pytest.approx(47.01))
    assert match_claps(CLAPS_S[:1], [np.array([50.0])]).doubt
    twice = match_claps(CLAPS_S[:1], [np.array([50.0, 70.0])] * 2)
    assert (twice.doubt, twice.shift_s, twice.rivals[0].shift_s) == ("ambiguous", 47, 67)


def test_a_steady_beat_is_not_sure():
    assert match_claps(np.arange(10) * 0.6, [20 + np.arange(40) * 0.6]).doubt
