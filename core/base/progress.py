"""How a long job reports its progress and learns that it was cancelled."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from core.base import threads
from core.base.errors import Cancelled

T = TypeVar("T")
R = TypeVar("R")

# Hears the fraction of a job that is done, and what is being done.
Listener = Callable[[float, str], None]


@dataclass(frozen=True)
class Progress:
    """Reports how far one part of a job is, and tells that part when the job is cancelled."""

    listener: Listener | None = None
    cancelled: threading.Event = field(default_factory=threading.Event)
    text: str = ""
    low: float = 0.0
    high: float = 1.0

    def check(self) -> None:
        """Raise `Cancelled` if the user has asked to stop."""
        if self.cancelled.is_set():
            raise Cancelled

    def report(self, fraction: float) -> None:
        """Say how far this share is, from 0 to 1. Raises `Cancelled` like `check`."""
        self.check()
        if self.listener:
            self.listener(self._overall(fraction), self.text)

    def part(self, low: float, high: float, text: str = "") -> "Progress":
        """A Progress for the fraction of this one from `low` to `high`."""
        return replace(
            self, low=self._overall(low), high=self._overall(high), text=text or self.text
        )

    def nth(self, number: int, count: int, text: str = "") -> "Progress":
        """A Progress for one of `count` equal parts of this one, counted from 0."""
        return self.part(number / count, (number + 1) / count, text)

    def map(self, function: Callable[[T], R], items: Sequence[T], spare: int = 0) -> list[R]:
        """`function` of each item, in order, computed on all cores and `spare` more threads."""
        if len(items) < 2:
            self.check()
            return [function(item) for item in items]
        results = []
        pool = threads.pool(threads.count() + spare, "block")
        try:
            for result in pool.map(function, items):
                results.append(result)
                self.report(len(results) / len(items))
        finally:
            pool.shutdown(cancel_futures=True)
        return results

    def each(self, function: Callable[[T, "Progress"], R], items: Sequence[T]) -> list[R]:
        """Like `map`, for a few long jobs that each report their own progress."""
        done = [0.0] * len(items)

        def run(number: int) -> R:
            def listen(fraction: float, _: str) -> None:
                done[number] = fraction
                self.report(sum(done) / len(done))

            return function(items[number], Progress(listen, self.cancelled))

        # What would be left for a last round, with idle cores beside it, joins the first.
        spare = len(items) % threads.count()
        return Progress(None, self.cancelled).map(run, range(len(items)), spare)

    def _overall(self, fraction: float) -> float:
        return self.low + (self.high - self.low) * min(max(fraction, 0.0), 1.0)


SILENT = Progress()
