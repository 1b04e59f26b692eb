"""What a jump in a clock means: a hole, a wild timestamp, a wrap, a clock change or a restart."""

from collections import Counter

import numpy as np

from core.base.arrays import BoolArray, FloatArray, IntArray
from core.base.clock import zone_named
from core.readers.timing.clock import Clock
from core.readers.timing.dates import DAY_S, offset_at
from core.readers.timing.pace import CLOCK_RULE

_HOUR_S, _YEAR_S = 3600, 365 * DAY_S
_COUNTER_BITS = (8, 10, 12, 15, 16, 20, 24, 31, 32)


class JumpRemover:
    """Takes the jumps out of the times of one file, a window of rows after another."""

    def __init__(self, clock: Clock, tally: Counter[str]) -> None:
        self.shift_s = 0.0  # what is being added to the times as written
        self._clock, self._tally = clock, tally
        self._jump_s = max(CLOCK_RULE.jump_s, CLOCK_RULE.gap_steps * clock.resolution_s)
        self._period_s = clock.period_s
        if not clock.form and clock.step_s < 2 * clock.tick_s:
            # A counter of eight bits can wrap in less than a second.
            self._jump_s = min(self._jump_s, 128 * clock.tick_s)
        self._zone = zone_named(clock.timezone) if clock.timezone else None
        self._offset_s: int | None = None

    def is_steady(self, time_s: FloatArray) -> bool:
        """Whether time neither steps back nor jumps, so that there is nothing to mend."""
        steps_s = np.diff(time_s)
        return bool(steps_s.min() >= 0 and steps_s.max() <= self._jump_s)

    def wild(self, time_s: FloatArray, start: int, stop: int, ends: tuple[bool, bool]) -> BoolArray:
        """The rows whose time leaves the clock's run, fits nowhere else, and comes back.

        Only departures from row `start` to `stop` count. `ends` says whether the window holds
        the file's first and its last row.
        """
        at = self._jumps(time_s)
        away = np.zeros(len(time_s), bool)
        if not len(at):
            return away
        if not self._is_shuffled(time_s, at):
            self._mark_excursions(time_s, at, start, stop, away)
            if away.any():
                away[away] = ~self._fit_between(time_s[away], np.sort(time_s[~away]))
        few = CLOCK_RULE.stray_rows
        if len(time_s) > 4 * few:
            for is_end, rows in zip(ends, (slice(few), slice(-few, None)), strict=True):
                inner = np.sort(time_s[few:-few][~away[few:-few]])
                if is_end and len(inner):
                    far_s = max(CLOCK_RULE.stray_s, self._jump_s)
                    away[rows] |= _distance(time_s[rows], inner) > far_s
        return away

    def mend(self, time_s: FloatArray, values: FloatArray, start: int, stop: int) -> None:
        """Shift, in place, all that follows each wrap, clock change or restart in these rows."""
        if self._zone and self._offset_s is None:
            self._offset_s = self._offsets(time_s[0])[0]
            self._shift(time_s, 0, -self._offset_s)
        at = self._jumps(time_s)
        if self._is_shuffled(time_s, at):
            return
        for row, end in zip(at, [*at[1:], len(time_s)], strict=False):
            if start <= row < stop:
                self._shift(time_s, row, self._zone_change(time_s[row - 1], time_s[row]))
                self._shift(time_s, row, self._correction(time_s, values, row, end))
        self.follows_zone(time_s[stop - 1])

    def _jumps(self, time_s: FloatArray) -> IntArray:
        """The rows that come after a jump."""
        return np.flatnonzero(np.abs(np.diff(time_s)) > self._jump_s) + 1

    def _is_shuffled(self, time_s: FloatArray, at: IntArray) -> bool:
        is_jumpy = len(at) > max(len(time_s) / 20, 4)
        return is_jumpy and len(self._jumps(np.sort(time_s))) < len(at) / 10

    def _mark_excursions(
        self, time_s: FloatArray, at: IntArray, start: int, stop: int, away: BoolArray
    ) -> None:
        backs = np.concatenate([[0], np.cumsum(time_s[at] < time_s[at - 1])])
        resumed = start
        for index, row in enumerate(at.tolist() if backs[-1] else []):
            if not resumed <= row < stop:
                continue
            later = at[index + 1 :]
            passed_s = time_s[later] - time_s[row - 1]
            due_s = (later - row + 1) * self._clock.step_s
            # The rows between either took the place of good ones or were put in among them.
            is_on_time = (np.abs(passed_s - due_s) < self._jump_s + due_s / 10) | (
                passed_s < self._jump_s
            )
            returns = is_on_time & (passed_s >= 0) & (backs[index + 2 :] > backs[index])
            if returns.any():
                resumed = int(later[returns.argmax()]) + 1
                away[row : resumed - 1] = True

    def _fit_between(self, time_s: FloatArray, others_s: FloatArray) -> BoolArray:
        """Which times fall where the other rows lack a sample, and so are merely out of place."""
        distance_s = _distance(time_s, others_s)
        is_inside = (time_s > others_s[0] - self._jump_s) & (time_s < others_s[-1] + self._jump_s)
        is_stuck = np.diff(time_s, prepend=np.nan) == 0
        is_stuck[:-1] |= is_stuck[1:]
        fits: BoolArray = is_inside & (distance_s > 0.75 * self._clock.step_s) & ~is_stuck
        return fits

    def _correction(self, time_s: FloatArray, values: FloatArray, row: int, end: int) -> float:
        """What to add from `row` on, where the run up to `end` starts with a jump."""
        before_s, after_s = time_s[row - 1], time_s[row]
        back_s = before_s - after_s
        if back_s <= self._jump_s:
            return 0.0
        if period_s := self._wrap(before_s - self.shift_s, after_s - self.shift_s):
            self._tally["wrapped"] += self._clock.form != "time"
            return period_s
        is_wall_clock = self._clock.kind == "local" or self._clock.form == "time"
        if is_wall_clock and abs(back_s - _HOUR_S) < CLOCK_RULE.stray_s:
            self._tally["hour_back"] += 1
            return _HOUR_S if back_s < _HOUR_S else back_s + self._clock.step_s
        if (values[:row][time_s[:row] == after_s] == values[row]).all(axis=1).any():
            return 0.0  # rows written twice
        run_s, earlier_s = time_s[row:end], np.sort(time_s[:row])
        distance_s = _distance(run_s, earlier_s)
        if distance_s.min() < self._jump_s and np.mean(distance_s < self._clock.step_s / 1.9) < 0.1:
            return 0.0  # rows that belong in a hole further up
        self._tally["restarted"] += 1
        return float(back_s + self._clock.step_s)

    def _wrap(self, before_s: float, after_s: float) -> float | None:
        if self._period_s:
            is_wrap = self._period_s / 2 < before_s - after_s <= self._period_s
            return self._period_s if is_wrap else None
        if self._clock.form:
            return None
        ticks_s = (self._clock.tick_s, 1e-3, 1e-6)
        periods_s = [2**bits * tick_s for tick_s in ticks_s for bits in _COUNTER_BITS]
        for period_s in [*periods_s, DAY_S]:
            slack_s = min(period_s / 16, 20 * self._clock.resolution_s)
            if self._clock.wraps_in_holes and period_s == 2**32 * self._clock.tick_s < _YEAR_S:
                # A restart seldom falls this near the end of so long a turn.
                slack_s = max(slack_s, min(period_s / 64, CLOCK_RULE.stray_s))
            ends_turn = min(abs(before_s - period_s), abs(before_s - period_s / 2)) < slack_s
            if ends_turn and 0 < after_s + period_s - before_s < slack_s:
                self._period_s = period_s
                return period_s
        return None

    def _zone_change(self, before_s: float, after_s: float) -> float:
        """What to add where the wall clock jumped because the zone's offset changed."""
        if self._offset_s is None or not self.follows_zone(before_s):
            return 0.0
        old = self._offset_s
        offsets = self._offsets(after_s + old)
        # In the hour that comes twice, take the first pass that does not turn time back.
        ahead = [new for new in offsets if after_s + old - new > before_s - CLOCK_RULE.stray_s]
        self._offset_s = ahead[0] if ahead else old
        return old - self._offset_s

    def follows_zone(self, time_s: float) -> bool:
        """Whether the clock follows clock changes; False once it has run straight through one."""
        if self._zone and self._offset_s is not None:
            local_s = time_s + self._offset_s - CLOCK_RULE.stray_s
            if self._offset_s not in self._offsets(local_s) + self._offsets(
                time_s + self._offset_s
            ):
                self._tally["ignored_change"] = 1
                self._zone = None
        return self._zone is not None

    def _offsets(self, local_s: float) -> list[int]:
        """The offsets that a wall-clock time can have, with the earlier moment first."""
        assert self._zone is not None
        local_s += self._clock.origin_s
        around = [offset_at(self._zone, local_s + days * DAY_S) for days in (-1, 1)]
        valid = {o for o in around if offset_at(self._zone, local_s - o) == o}
        return sorted(valid, reverse=True) or around[:1]

    def _shift(self, time_s: FloatArray, row: int, by_s: float) -> None:
        if by_s:
            time_s[row:] += by_s
            self.shift_s += by_s


def _distance(time_s: FloatArray, sorted_s: FloatArray) -> FloatArray:
    """From each time to the nearest of `sorted_s`."""
    after = np.searchsorted(sorted_s, time_s).clip(max=len(sorted_s) - 1)
    before = (after - 1).clip(min=0)
    nearest_s: FloatArray = np.minimum(
        abs(sorted_s[after] - time_s), abs(sorted_s[before] - time_s)
    )
    return nearest_s
