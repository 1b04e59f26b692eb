import sys

import numpy as np
import pytest
import vqf

from core.signals import vqf_process


@pytest.fixture
def stretch():
    gyr, acc = np.random.default_rng(0).normal(size=(2, vqf_process.FEWEST_SAMPLES, 3))
    return gyr, acc, vqf.offlineVQF(gyr, acc, None, 0.02)["quat6D"]


def test_a_worker_gives_exactly_the_librarys_result(stretch, monkeypatch):
    gyr, acc, expected = stretch
    monkeypatch.delattr(vqf_process, "in_process")
    for _ in range(2):
        assert np.array_equal(vqf_process.orientations(gyr, acc, 0.02), expected)


def test_a_worker_that_died_or_cannot_start_costs_nothing_but_time(stretch, monkeypatch):
    gyr, acc, expected = stretch
    vqf_process.orientations(gyr, acc, 0.02)
    for worker in vqf_process._idle:
        worker.kill()
    monkeypatch.setattr(sys, "executable", "no-such-python")
    for _ in range(len(vqf_process._idle) + 1):
        assert np.array_equal(vqf_process.orientations(gyr, acc, 0.02), expected)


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
