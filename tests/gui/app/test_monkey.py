"""A short run. `python -m benchmarks.monkey` makes the long one."""

import pytest

from benchmarks.driving.monkey.run import Run
from benchmarks.driving.monkey.world import World
from gui.app.application import application


@pytest.fixture
def world(qapp, tmp_path, monkeypatch):
    monkeypatch.setenv("REACHMARK_CONFIG", str(tmp_path / "config"))
    application()
    return World(tmp_path, with_demos=False)


def test_random_use_raises_nothing_leaks_nothing_and_can_be_undone(world):
    run = Run(world, seed=1)
    run.play(moves=150, sitting=150)
    assert not run.failures, "\n".join(run.failures.values())
    assert run.tally["steps undone"] >= len(world.reviews)
    assert run.during["any job"]
