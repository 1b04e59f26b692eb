import os
import select
import signal
import sys
import threading

import numpy as np
import pytest
import vqf

from benchmarks.truth.axis import NAMINGS
from core.signals import vqf_process
from core.signals.orientation import rotate


@pytest.fixture
def stretch():
    gyr, acc = np.random.default_rng(0).normal(size=(2, vqf_process.FEWEST_SAMPLES, 3))
    acc += [1, 0, 9]  # named as VQF is given them, so that the library's result is ours
    return gyr, acc, vqf.offlineVQF(gyr, acc, None, 0.02)["quat6D"]


def test_a_worker_gives_exactly_the_librarys_result(stretch, monkeypatch):
    gyr, acc, expected = stretch
    monkeypatch.delattr(vqf_process, "in_process")
    for _ in range(2):
        assert np.array_equal(vqf_process.orientations(gyr, acc, 0.02), expected)


@pytest.mark.parametrize("naming", NAMINGS)
def test_renamed_axes_give_the_same_motion_in_the_room(stretch, naming):
    gyr, acc = stretch[0][:500], stretch[1][:500]
    expected = vqf.offlineVQF(gyr, acc, None, 0.02)["quat6D"]
    found = vqf_process.orientations(gyr @ naming.T, acc @ naming.T, 0.02)
    np.testing.assert_allclose(rotate(found, acc @ naming.T), rotate(expected, acc), atol=1e-12)


def test_a_worker_that_died_or_cannot_start_costs_nothing_but_time(stretch, monkeypatch):
    gyr, acc, expected = stretch
    vqf_process.orientations(gyr, acc, 0.02)
    for worker in vqf_process._idle:
        worker.kill()
    monkeypatch.setattr(sys, "executable", "no-such-python")
    for _ in range(len(vqf_process._idle) + 1):
        assert np.array_equal(vqf_process.orientations(gyr, acc, 0.02), expected)


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGSTOP")
def test_a_worker_that_is_paused_amid_its_answer_still_sends_all_of_it(stretch, monkeypatch):
    """As by Ctrl+Z. A pause cuts a write short, and an unbuffered stream does not resume it."""
    gyr, acc, expected = stretch
    vqf_process._end_all()
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")
    monkeypatch.delattr(vqf_process, "in_process")
    vqf_process.orientations(gyr, acc, 0.02)
    (worker,), receive = vqf_process._idle, vqf_process._receive

    def after_a_pause(pipe, *shape):
        select.select([pipe], [], [])  # the answer has begun, and is more than a pipe holds
        worker.send_signal(signal.SIGSTOP)
        os.waitpid(worker.pid, os.WUNTRACED)
        worker.send_signal(signal.SIGCONT)
        return receive(pipe, *shape)

    monkeypatch.setattr(vqf_process, "_receive", after_a_pause)
    rescue = threading.Timer(20, worker.kill)  # a failure, rather than a hang
    rescue.start()
    try:
        assert np.array_equal(vqf_process.orientations(gyr, acc, 0.02), expected)
    finally:
        rescue.cancel()


@pytest.mark.parametrize("search", [(False, True), (True, False), (False, False)])
def test_a_worker_looks_for_a_bias_only_where_it_is_told_to(stretch, monkeypatch, search):
    gyr, acc, _ = stretch
    gyr[:2000], acc[:2000] = 0.01, (0, 0, 9.81)
    options = dict(zip(("restBiasEstEnabled", "motionBiasEstEnabled"), search, strict=True))
    expected = vqf.offlineVQF(gyr, acc, None, 0.02, options)["quat6D"]
    monkeypatch.delattr(vqf_process, "in_process")
    found = vqf_process.orientations(gyr, acc, 0.02, vqf_process.BiasSearch(*search))
    assert np.array_equal(found, expected)
    assert not np.array_equal(found, vqf_process.orientations(gyr, acc, 0.02))
