"""Rows as they were written in, rows with strictly rising times out, in bounded memory."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from core.base.arrays import FloatArray
from core.readers.timing.bursts import even_clock
from core.readers.timing.clock import Clock
from core.readers.timing.jumps import JumpRemover

# A row is judged with this many rows after it in view, and can move up by as many.
WINDOW_ROWS = 1 << 15

Rows = tuple[FloatArray, FloatArray]  # times (n,), and values (n, channels)


class TooDisordered(Exception):
    """The rows cannot be put in order within the window."""


def in_order(rows: Iterable[Rows], clock: Clock, tally: Counter[str]) -> Iterator[Rows]:
    """Times must be finite. What was changed or left out is counted in `tally`.

    Once timestamps have come in bursts, `tally["burst_size"]` is the samples to a burst.
    """
    window = _Window(clock, tally)
    for time_s, values in rows:
        window.add(time_s, values)
        if window.count >= 4 * WINDOW_ROWS:
            yield window.take(is_last=False)
    if window.count:
        yield window.take(is_last=True)


class _Window:
    def __init__(self, clock: Clock, tally: Counter[str]) -> None:
        self.count = 0
        self._clock, self._tally = clock, tally
        self._jumps = JumpRemover(clock, tally)
        self._parts: list[Rows] = []
        self._judged = 0  # rows at the front whose jumps are mended
        self._last_s = -np.inf  # of the rows given out
        # While stamps come in bursts: the last rows given out, as they were stamped.
        self._behind: Rows | None = None
        self._centring_s: float | None = None

    def add(self, time_s: FloatArray, values: FloatArray) -> None:
        self._parts.append((time_s + self._jumps.shift_s, values))
        self.count += len(time_s)

    def take(self, *, is_last: bool) -> Rows:
        """The rows that nothing later in the file can change."""
        time_s, values = (np.concatenate(parts) for parts in zip(*self._parts, strict=True))
        is_first = self._last_s == -np.inf
        judged = len(time_s) - (0 if is_last else WINDOW_ROWS)
        is_steady = not (is_first or is_last) and self._jumps.is_steady(time_s)
        ends = (is_first, is_last)
        if not is_steady and (wild := self._jumps.wild(time_s, self._judged, judged, ends)).any():
            self._tally["wild"] += int(wild.sum())
            time_s, values, judged = time_s[~wild], values[~wild], int((~wild[:judged]).sum())
        if is_steady:
            self._jumps.follows_zone(time_s[judged - 1])
        elif judged:
            self._jumps.mend(time_s, values, self._judged, judged)
            self._sort(time_s[:judged], values[:judged])
        cut = judged
        if not is_last:
            # Rows that share a timestamp leave together.
            cut = int(np.searchsorted(time_s[:judged], time_s[max(judged - WINDOW_ROWS, 0)]))
            if not cut and len(time_s) > 16 * WINDOW_ROWS:
                raise TooDisordered
        next_s = np.inf if is_last else time_s[cut]
        self._parts, self._judged = [(time_s[cut:], values[cut:])], judged - cut
        self.count = len(time_s) - cut
        if cut and (even_s := self._even(time_s[:judged], values[:judged], cut)) is not None:
            return self._rising(even_s, values[:cut])
        return self._rising(*self._spread(time_s[:cut], values[:cut], next_s, is_first))

    def _even(self, time_s: FloatArray, values: FloatArray, cut: int) -> FloatArray | None:
        """The sensor's own times for the rows up to `cut`, if their stamps come in bursts."""
        first, step_s = 0, self._clock.step_s
        if self._behind:
            first = len(self._behind[0])
            time_s, values = map(np.concatenate, zip(self._behind, (time_s, values), strict=True))
        fit, self._behind = even_clock(time_s, values, step_s), None
        if fit is None:
            return None
        behind = slice(max(first + cut - WINDOW_ROWS, 0), first + cut)
        self._behind = time_s[behind].copy(), values[behind].copy()
        self._tally["burst_size"] = fit.burst_size
        self._tally["repeated"] += int((np.diff(time_s[first : first + cut]) == 0).sum())
        if self._centring_s is None:
            # How long a packet took is unknown, so the samples stay where they were on average.
            # Labels and sync that were made on the stamps as they stand then remain right.
            places = np.arange(len(time_s)) - np.searchsorted(time_s, time_s)
            self._centring_s = float(np.median(time_s + places * step_s - fit.time_s))
        even_s = fit.time_s[first : first + cut] + self._centring_s
        # Where two fits meet they can differ a little, and no row is dropped for that.
        least_s = self._last_s - self._clock.origin_s + np.arange(1, cut + 1) * step_s / 2
        return np.asarray(np.maximum(even_s, least_s))

    def _sort(self, time_s: FloatArray, values: FloatArray) -> None:
        if steps_back := int((time_s[1:] < time_s[:-1]).sum()):
            self._tally["unordered"] += steps_back
            order = np.argsort(time_s, kind="stable")
            time_s[:], values[:] = time_s[order], values[order]

    def _spread(
        self, time_s: FloatArray, values: FloatArray, next_s: float, is_first: bool
    ) -> Rows:
        """Rows that share a timestamp are spaced evenly up to the next, but not across a hole."""
        repeats = np.concatenate([[False], time_s[1:] == time_s[:-1]])[: len(time_s)]
        if not repeats.any():
            return time_s, values
        step_s = self._clock.step_s
        if self._clock.resolution_s < 1.25 * step_s:
            # Only a clock that is fine enough tells a row written twice from a sensor at rest.
            twice = repeats.copy()
            twice[repeats] = (values[repeats] == values[np.flatnonzero(repeats) - 1]).all(axis=1)
            twice &= np.diff(time_s, append=next_s) < 1.5 * step_s
            self._tally["twice"] += int(twice.sum())
            time_s, values, repeats = time_s[~twice], values[~twice], repeats[~twice]
        self._tally["repeated"] += int(repeats.sum())
        firsts = np.flatnonzero(~repeats)
        sizes = np.diff(firsts, append=len(time_s))
        starts_s = time_s[firsts]
        room_s = np.diff(starts_s, append=next_s)
        steps_s = np.where(room_s / sizes < 1.5 * step_s, room_s / sizes, step_s)
        if is_first and sizes[0] > 1 and room_s[0] < 1.01 * self._clock.resolution_s:
            # A coarse clock was met in mid-tick, so the first rows belong at the tick's end.
            steps_s[0] = min(steps_s[0], step_s)
            starts_s[0] += room_s[0] - sizes[0] * steps_s[0]
        places = np.arange(len(time_s)) - np.repeat(firsts, sizes)
        return np.repeat(starts_s, sizes) + places * np.repeat(steps_s, sizes), values

    def _rising(self, time_s: FloatArray, values: FloatArray) -> Rows:
        time_s = time_s + self._clock.origin_s
        if (time_s[:1] <= self._last_s).any() or (time_s[1:] <= time_s[:-1]).any():
            keep = time_s > np.maximum.accumulate(np.concatenate([[self._last_s], time_s]))[:-1]
            if (~keep).sum() > WINDOW_ROWS / 2:
                raise TooDisordered
            self._tally["late"] += int((~keep).sum())
            time_s, values = time_s[keep], values[keep]
        if len(time_s):
            self._last_s = time_s[-1]
        return time_s, values
