"""Making one camera's working copies in the background, from the cursor outwards."""

import logging
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.base import threads
from core.base.arrays import BoolArray, FloatArray
from core.base.errors import Cancelled, ReachmarkError
from core.base.progress import Progress
from core.base.scratch import sweep, write_whole
from core.cache.budget import Budget
from core.video.decoder import Decoder
from core.video.working_copy import PIECE_FRAMES, WorkingCopy

LOOK_AGAIN_S = 2.0  # for pieces that were damaged or removed
RETRY_S = 30.0  # after a full cache, or a source that could not be read
_BEHIND = 3  # a piece behind the cursor counts as this many times as far away
# Cameras take turns, a piece each, so that copying leaves the window a core.
_TURN = threading.Lock()

_Piece = tuple[WorkingCopy, int]


class CopyState(NamedTuple):
    share: float = 1.0  # how much is made, from 0 to 1
    is_stopped: bool = False  # for want of room, or of the source


class Copier:
    """Makes the missing pieces of the copies that it is aimed at, until it is closed.

    Each piece is stored as it is finished, so the next Copier goes on where this one stopped. When
    the cache is full, pieces far from the cursor make way for near ones. `changed` is called on
    the Copier's thread.
    """

    def __init__(self, changed: Callable[[CopyState], None]) -> None:
        self.state = CopyState()
        self._changed = changed
        # Each copy's source and the piece at its cursor, the most urgent first.
        self._aims: dict[WorkingCopy, tuple[Path, int]] = {}
        self._retry_s: dict[WorkingCopy, float] = {}
        self._unreadable: set[WorkingCopy] = set()
        self._refused_bytes = 0  # the size of the last piece, if the cache had no room for it
        self._source: tuple[WorkingCopy, Decoder] | None = None
        self._next_piece = 0  # the one that `_source` reaches without a seek
        self._progress, self._wake = Progress(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="reachmark-copy", daemon=True)
        self._thread.start()

    def aim(self, cursors: dict[WorkingCopy, tuple[Path, int]]) -> None:
        """Say what to copy, the most urgent first: each copy's source and the cursor's frame."""
        aims = {copy: (path, frame // PIECE_FRAMES) for copy, (path, frame) in cursors.items()}
        if list(aims.items()) != list(self._aims.items()):
            self._aims = aims
            self._wake.set()

    def close(self) -> None:
        """Stop within a frame. `changed` is not called once this has returned."""
        self._progress.cancelled.set()
        self._wake.set()
        self._thread.join()

    def _run(self) -> None:
        try:
            while True:
                self._wake.clear()
                self._progress.check()
                if self._work():
                    time.sleep(0.002)  # lets a camera that waits take the turn
                else:
                    self._close_source()
                    self._wake.wait(LOOK_AGAIN_S)
        except Cancelled:
            pass
        finally:
            self._close_source()

    def _work(self) -> bool:
        """Make the most urgent piece. Returns False if there is none to make now."""
        aims = self._aims
        present = {copy: copy.present() for copy in aims}
        unfinished = [copy for copy in aims if not present[copy].all()]
        made = sum(int(pieces.sum()) for pieces in present.values())
        state = CopyState(
            made / sum(map(len, present.values())) if unfinished else 1.0,
            bool(unfinished) and all(copy in self._retry_s for copy in unfinished),
        )
        if state != self.state:
            self.state = state
            self._changed(state)
        distances = {copy: _distances(copy, cursor) for copy, (_, cursor) in aims.items()}
        for copy in unfinished:
            piece = self._choose(copy, np.where(present[copy], np.inf, distances[copy]))
            spare = _spare(copy, piece, present, distances)
            is_due = time.monotonic() >= self._retry_s.get(copy, 0)
            if is_due or (spare and copy not in self._unreadable):
                self._make_in_turn(copy, aims[copy][0], piece, spare)
                return True
        return False

    def _choose(self, copy: WorkingCopy, distance: FloatArray) -> int:
        """The nearest piece, unless the next in line is nearly as near: a seek costs a piece."""
        nearest, following = int(distance.argmin()), self._next_piece
        is_open = self._source and self._source[0] is copy and following < copy.piece_count
        is_near = is_open and distance[following] <= 2 * distance[nearest] + 1
        return following if is_near else nearest

    def _make_in_turn(self, copy: WorkingCopy, path: Path, piece: int, spare: list[_Piece]) -> None:
        while not _TURN.acquire(timeout=0.05):
            self._progress.check()
        try:
            self._make(copy, path, piece, spare)
            self._unreadable.discard(copy)
        except Cancelled:
            raise
        except Exception as error:
            # The picture then comes from the source, which says what is wrong with it.
            if not isinstance(error, ReachmarkError | OSError):
                logging.getLogger(__name__).exception("A working copy could not be made")
            self._close_source()
            self._unreadable.add(copy)
            self._retry_s[copy] = time.monotonic() + RETRY_S
        finally:
            _TURN.release()

    def _make(self, copy: WorkingCopy, path: Path, piece: int, spare: list[_Piece]) -> None:
        """Make and store a piece, if need be in place of the last of `spare`."""
        budget = Budget(copy.folder.parents[1])
        if self._refused_bytes and not spare and not budget.make_room(self._refused_bytes):
            self._retry_s[copy] = time.monotonic() + RETRY_S
            return
        if self._source is None or self._source[0] is not copy:
            self._close_source()
            sweep(copy.folder)
            self._source = copy, Decoder(path, copy.index, max(threads.count() - 1, 1))
        data = copy.encode(piece, self._source[1], self._progress)
        self._next_piece = piece + 1
        has_room = budget.make_room(len(data))
        self._refused_bytes = 0 if has_room else len(data)
        if has_room:
            self._retry_s.pop(copy, None)
        else:
            self._retry_s[copy] = time.monotonic() + RETRY_S
        freed = 0
        while not has_room and spare:
            freed += WorkingCopy.discard(*spare.pop())
            has_room = freed >= len(data)
            if not freed:
                raise OSError("the cache cannot be changed")
        if has_room and not write_whole(copy.path_of(piece), data):
            raise OSError("the cache cannot be written")

    def _close_source(self) -> None:
        if self._source:
            self._source[1].close()
            self._source = None


def _distances(copy: WorkingCopy, cursor: int) -> FloatArray:
    ahead = np.arange(copy.piece_count, dtype=float) - cursor
    return np.where(ahead < 0, -_BEHIND * ahead, ahead)


def _spare(
    copy: WorkingCopy,
    piece: int,
    present: dict[WorkingCopy, BoolArray],
    distances: dict[WorkingCopy, FloatArray],
) -> list[_Piece]:
    """The pieces that may make way for this one, ending with the least useful.

    They are those of less urgent copies, and those over twice as far from the cursor: a small
    move of the cursor replaces nothing.
    """
    copies, spare = list(present), list[_Piece]()
    for each in copies[copies.index(copy) :]:
        beyond = 2 * distances[copy][piece] + _BEHIND if each is copy else -1
        far = np.flatnonzero(present[each] & (distances[each] > beyond))
        spare += [(each, number) for number in far[np.argsort(distances[each][far])].tolist()]
    return spare
