import os
import shutil
import time
from contextlib import closing

import pytest

from annotation.live import copying
from annotation.live.copying import Copier, CopyState
from benchmarks.support.clips import KINDS, number_in, write_clip
from core.cache import limit
from core.cache.claims import Claim, note_use
from core.video.index import read_index
from core.video.working_copy import CopyReader, WorkingCopy

FRAMES, PIECES = 600, 10


@pytest.fixture(scope="module")
def film(tmp_path_factory):
    path = tmp_path_factory.mktemp("film") / "film.mp4"
    write_clip(path, FRAMES, size=(32, 32), **KINDS["constant.mp4"])
    return path


@pytest.fixture
def copy(film, tmp_path, monkeypatch):
    """An empty copy, which is in use, in a cache of its own."""
    monkeypatch.setenv("REACHMARK_CACHE", str(tmp_path))
    monkeypatch.setattr(copying, "LOOK_AGAIN_S", 0.01)
    folder, claim = tmp_path / "video_copies" / ("a" * 32), Claim(tmp_path)
    claim.add(folder)
    yield WorkingCopy(folder, read_index(film))
    claim.release()


@pytest.fixture
def made(monkeypatch):
    """The pieces in the order in which they are encoded, each padded to 100 kB."""
    pieces, encode = [], WorkingCopy.encode

    def noted(copy, piece, *rest):
        data = encode(copy, piece, *rest)
        pieces.append(piece)
        return data.ljust(100_000)

    monkeypatch.setattr(WorkingCopy, "encode", noted)
    return pieces


def wait_until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def test_copying_starts_at_the_cursor_and_goes_on_where_it_was_stopped(film, copy, made):
    def stop_at_three(state):
        if state.share >= 0.3:
            first._progress.cancelled.set()

    with closing(Copier(stop_at_three)) as first:
        first.aim({copy: (film, 400)})
        wait_until(lambda: first.state.share == 0.3)
    assert made == [6, 7, 8]
    assert sorted(path.name for path in copy.folder.iterdir()) == ["6", "7", "8"]
    states = []
    with closing(Copier(states.append)) as second:
        second.aim({copy: (film, 400)})
        wait_until(lambda: CopyState(1.0) in states)
    assert sorted(made) == list(range(PIECES))
    assert [state.share for state in states] == [n / PIECES for n in range(3, PIECES + 1)]


def test_a_damaged_or_deleted_copy_is_made_again(film, copy):
    with closing(Copier(lambda _: None)) as copier:
        copier.aim({copy: (film, 0)})
        wait_until(lambda: copy.present().all())
        copy.path_of(2).write_bytes(b"damaged")
        reader = CopyReader(copy)
        wait_until(lambda: reader.picture(130) is not None)
        assert number_in(reader.picture(130)) == 130
        copy.folder.rename(copy.folder.with_name("deleted"))
        wait_until(lambda: copy.present().all())


def test_a_full_cache_keeps_the_part_near_the_cursor(film, copy, made, tmp_path, monkeypatch):
    monkeypatch.setattr("core.cache.budget.limit_gb", lambda: 350_000 / limit.GB)
    unused = tmp_path / "video_copies" / ("b" * 32)
    unused.mkdir(parents=True)
    (unused / "0").write_bytes(bytes(200_000))
    sizes = []
    with closing(Copier(lambda _: sizes.append(limit.usage().size_bytes))) as copier:
        copier.aim({copy: (film, 0)})
        wait_until(lambda: copier.state.is_stopped)
        assert copy.present().nonzero()[0].tolist() == [0, 1, 2]
        assert not unused.exists()
        copier.aim({copy: (film, 420)})
        wait_until(lambda: copy.present().nonzero()[0].tolist() == [7, 8, 9])
        time.sleep(0.1)
        assert made == [0, 1, 2, 3, 7, 8, 9]
        next_clip = WorkingCopy(unused, copy.index)
        note_use(unused)
        copier.aim({next_clip: (film, 0), copy: (film, 599)})
        wait_until(lambda: next_clip.present().nonzero()[0].tolist() == [0, 1, 2])
    assert max(sizes) <= 350_000
    assert limit.usage() == (300_000, 300_000)


def test_a_nearly_full_disk_is_left_to_the_review(film, copy, monkeypatch):
    usage = shutil.disk_usage(film)._replace(free=10**8)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with closing(Copier(lambda _: None)) as copier:
        copier.aim({copy: (film, 0)})
        wait_until(lambda: copier.state == CopyState(0, is_stopped=True))


def test_copying_waits_for_a_source_that_is_away(film, copy, tmp_path, monkeypatch):
    monkeypatch.setattr(copying, "RETRY_S", 0.02)
    path = tmp_path / "away.mp4"
    with closing(Copier(lambda _: None)) as copier:
        copier.aim({copy: (path, 0)})
        wait_until(lambda: copier.state == CopyState(0, is_stopped=True))
        os.link(film, path)
        wait_until(lambda: copier.state == CopyState(1.0))
