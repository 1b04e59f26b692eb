import queue
import threading
import time
from contextlib import closing

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.support.clips import number_in
from core.video.decoder import Decoder
from core.video.feed import FrameFeed
from core.video.index import read_index
from core.video.quick_feed import QuickFeed

PATIENCE_S = 20
# Of a 160 × 96 frame, with room for the codec's padding.
FRAME_BYTES = 256 * 96 * 3 // 2


class Viewer:
    """A feed and what it has delivered."""

    def __init__(self, path, index=None, copy=None, **options):
        self.events = queue.Queue()
        self.on_delivery = lambda: None
        listeners = self.see, self.events.put
        if copy:
            self.feed = QuickFeed(path, copy, *listeners)
        else:
            self.feed = FrameFeed(path, index or read_index(path), *listeners, **options)
        self.close = self.feed.close

    def see(self, frame, picture):
        self.shape = picture.shape
        self.on_delivery()
        self.events.put(frame if number_in(picture) == frame else f"wrong picture for {frame}")

    def ask(self, *request):
        self.feed.request(*request)
        return self.events.get(timeout=PATIENCE_S)

    def until(self, frame):
        seen = [self.events.get(timeout=PATIENCE_S)]
        while seen[-1] != frame:
            seen.append(self.events.get(timeout=PATIENCE_S))
        assert all(isinstance(event, int) for event in seen), seen
        return seen


@pytest.fixture
def decoded(monkeypatch):
    """The number of each frame as it is decoded."""
    numbers, step = [], Decoder.step_towards

    def counted(decoder, frame):
        result = step(decoder, frame)
        numbers.append(result[0])
        return result

    monkeypatch.setattr(Decoder, "step_towards", counted)
    return numbers


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.mark.parametrize("name", ["open_gop.mp4", "variable.mp4", "mjpeg.avi", "hevc.ts"])
@pytest.mark.parametrize("frames_kept", [1, 12, 200])
def test_steps_forward_and_back_deliver_each_frame_once_within_the_budget(clip, name, frames_kept):
    limit = frames_kept * FRAME_BYTES
    with closing(Viewer(clip(name)[0], cache_bytes=limit)) as viewer:
        for direction in (1, -1):
            for frame in range(90)[::direction]:
                assert viewer.ask(frame, direction) == frame
                assert viewer.feed.cached_bytes <= limit
    assert viewer.events.empty()


@pytest.mark.parametrize("pieces", [None, [0], [0, 1]])
def test_after_any_burst_of_requests_the_last_one_is_on_show(clip, copied, pieces):
    path = clip("open_gop.mp4")[0]
    index, copy = read_index(path), pieces and copied(path, pieces)
    sizes = st.sampled_from([None, (80, 80)])

    @settings(max_examples=15)
    @given(st.lists(st.tuples(st.integers(0, 89), st.integers(-1, 1), sizes), min_size=1))
    def holds(requests):
        with closing(Viewer(path, index, copy, cache_bytes=10 * FRAME_BYTES)) as viewer:
            last = next(n for n in range(45, 135) if all(n % 90 != r[0] for r in requests)) % 90
            for request in requests:
                viewer.feed.request(*request)
                time.sleep(0.0005)
            viewer.feed.request(last, 0, (40, 40))
            wait_until(lambda: getattr(viewer, "shape", None) == (24, 40, 3))
            viewer.until(last)
            time.sleep(0.01)
        assert set(viewer.events.queue) <= {last}

    holds()


@pytest.mark.parametrize("direction", [1, -1, 0])
def test_pictures_keep_coming_when_requests_outrun_decoding(clip, monkeypatch, direction):
    frames = list(range(2, 90, 3))[:: direction or 1]
    later, step = iter(frames[1:]), Decoder.step_towards

    def slow(decoder, frame):
        # The cursor moves three frames for each one decoded.
        if (cursor := next(later, None)) is not None:
            time.sleep(0.02)
            viewer.feed.request(cursor, direction)
        return step(decoder, frame)

    monkeypatch.setattr(Decoder, "step_towards", slow)
    with closing(Viewer(clip("b_frames.mp4")[0])) as viewer:
        viewer.feed.request(frames[0], direction)
        seen = viewer.until(frames[-1])
    assert {frame // 24 for frame in seen} == {0, 1, 2, 3}
    assert seen == sorted(seen, reverse=direction < 0)


def test_a_walk_back_decodes_each_frame_about_once(clip, decoded):
    with closing(Viewer(clip("b_frames.mp4")[0], cache_bytes=60 * FRAME_BYTES)) as viewer:
        for frame in range(89, -1, -1):
            assert viewer.ask(frame, -1) == frame
    # Seeking for each step would decode half a GOP, 12 frames, every time.
    assert len(decoded) < 2 * 90


def test_idle_time_decodes_both_sides_and_the_prepared_stretch_and_then_stops(clip, decoded):
    with closing(Viewer(clip("b_frames.mp4")[0], cache_bytes=30 * FRAME_BYTES)) as viewer:
        viewer.feed.prepare(75, 84)
        assert viewer.ask(24, 1) == 24
        wait_until(lambda: {*range(20, 29), *range(75, 85)} <= set(decoded))
        time.sleep(0.3)
        count = len(decoded)
        time.sleep(0.1)
        assert len(decoded) == count

        delivered_after = []
        viewer.on_delivery = lambda: delivered_after.append(len(decoded))
        assert viewer.ask(80, 1) == 80
        assert delivered_after == [count]


def test_the_same_frame_comes_again_at_a_new_size(clip):
    with closing(Viewer(clip("constant.mp4")[0])) as viewer:
        assert (viewer.ask(7, 0, (80, 80)), viewer.shape) == (7, (48, 80, 3))
        assert (viewer.ask(7), viewer.shape) == (7, (96, 160, 3))


def test_a_damaged_frame_is_reported_only_when_asked_for(damaged_clip):
    with closing(Viewer(damaged_clip)) as viewer:
        assert viewer.ask(49, 1) == 49
        time.sleep(0.05)
        assert viewer.ask(51, 1) == 51
        assert "damaged at 2.00 s" in viewer.ask(50, -1)
        assert viewer.ask(49, -1) == 49


def test_a_missing_file_is_reported_and_works_again_once_it_is_back(clip, tmp_path):
    source, path = clip("constant.mp4")[0], tmp_path / "away.mp4"
    with closing(Viewer(path, read_index(source))) as viewer:
        assert "`away.mp4` was not found" in viewer.ask(3)
        path.write_bytes(source.read_bytes())
        assert viewer.ask(3) == 3


def test_closing_ends_the_thread_and_frees_the_frames(clip):
    before = set(threading.enumerate())
    viewer = Viewer(clip("constant.mp4")[0])
    viewer.ask(40)
    assert viewer.feed.cached_bytes > 0
    viewer.close()
    viewer.close()
    assert set(threading.enumerate()) <= before
    assert viewer.feed.cached_bytes == 0


@pytest.mark.parametrize("pieces", [[], [1], [0, 1]])
def test_steps_deliver_each_frame_however_much_of_the_copy_is_made(clip, copied, decoded, pieces):
    path = clip("variable.mp4")[0]
    copy = copied(path, pieces)
    decoded.clear()
    with closing(Viewer(path, copy=copy)) as viewer:
        for direction, frames in ((1, range(90)), (-1, range(88, -1, -1))):
            for frame in frames:
                assert viewer.ask(frame, direction, (80, 80)) == frame
    assert bool(decoded) == (len(pieces) < 2)


@pytest.fixture
def small_copy(clip, copied, monkeypatch):
    """A clip that is turned, and a copy of half its size."""
    monkeypatch.setattr("core.video.working_copy.LARGEST", (80, 80))
    path = clip("rotated.mp4")[0]
    return path, copied(path)


def test_the_copy_is_shown_while_the_source_is_busy_and_then_sharpens(small_copy, monkeypatch):
    step, busy, go_on = Decoder.step_towards, threading.Event(), threading.Event()

    def held_up(decoder, frame):
        busy.set()
        go_on.wait(PATIENCE_S)
        return step(decoder, frame)

    monkeypatch.setattr(Decoder, "step_towards", held_up)
    with closing(Viewer(small_copy[0], copy=small_copy[1])) as viewer:
        assert (viewer.ask(70), viewer.shape) == (70, (48, 80, 3))
        assert busy.wait(PATIENCE_S)
        assert (viewer.ask(40), viewer.shape) == (40, (48, 80, 3))
        go_on.set()
        assert (viewer.until(40), viewer.shape) == ([40], (96, 160, 3))
        # Neither the same frame again nor its neighbour goes back to being soft.
        sizes = []
        viewer.on_delivery = lambda: sizes.append(viewer.shape)
        viewer.feed.request(40)
        time.sleep(0.02)
        wait_until(lambda: viewer.feed._source.held(41, (160, 96)))
        viewer.feed.request(41, 1)
        viewer.until(41)
        assert set(sizes) == {(96, 160, 3)}


def test_a_copy_that_is_removed_while_on_show_gives_way_to_the_source(small_copy):
    path, copy = small_copy
    with closing(Viewer(path, copy=copy)) as viewer:
        assert viewer.ask(3, 0, (40, 40)) == 3
        copy.discard(1)
        assert viewer.ask(75, 0, (40, 40)) == 75


def test_a_damaged_frame_is_reported_with_a_copy_too(damaged_clip, copied):
    with closing(Viewer(damaged_clip, copy=copied(damaged_clip))) as viewer:
        assert [viewer.ask(frame, 1, (80, 80)) for frame in (49, 51)] == [49, 51]
        assert "damaged at 2.00 s" in viewer.ask(50, -1, (80, 80))
        assert viewer.ask(49, -1, (80, 80)) == 49
