import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from core.base.arrays import runs
from core.base.intervals import Intervals

instants = st.integers(-20, 20)
pairs = st.lists(st.tuples(instants, instants), max_size=6)


def integers(spans):
    return {time for start, end in spans for time in range(start, end)}


@given(pairs, pairs)
def test_union_intersection_and_difference_are_those_of_sets(a, b):
    first, second = Intervals.of(a), Intervals.of(b)
    assert integers(first | second) == integers(a) | integers(b)
    assert integers(first & second) == integers(a) & integers(b)
    assert integers(first - second) == integers(a) - integers(b)


@given(pairs)
def test_the_same_time_has_one_form_however_it_was_made(spans):
    whole, in_pieces = Intervals.of(spans), Intervals.of((t, t + 1) for t in integers(spans))
    assert (whole, hash(whole)) == (in_pieces, hash(in_pieces))
    assert (whole.starts[1:] > whole.ends[:-1]).all()
    assert whole.total_s == len(integers(spans)) / 1e6


@given(pairs, instants, st.integers(1, 15))
def test_questions_about_a_span_are_answered_as_for_sets(spans, start, length):
    time, asked, end = Intervals.of(spans), set(range(start, start + length)), start + length
    shared = integers(spans) & asked
    assert time.contains([start]) == [start in shared]
    assert time.overlaps([start], [end]) == [bool(shared)]
    assert time.covers([start], [end]) == [shared == asked]
    assert time.shared_us([start], [end]) == [len(shared)]
    assert integers(time.clipped(start, end)) == shared


@given(pairs, st.integers(0, 5))
def test_widening_bridging_and_dropping_short_pieces(spans, size):
    time, there = Intervals.of(spans), integers(spans)
    assert integers(time.widened(size)) == {t + d for t in there for d in range(-size, size + 1)}
    filled = integers((a, b + 1) for a in there for b in there if b - a <= size + 1)
    assert integers(time.bridged(size)) == filled
    windows = [set(range(t, t + max(size, 1))) for t in there]
    assert integers(time.at_least(size)) == set().union(*(w for w in windows if w <= there))


@given(st.lists(st.booleans(), max_size=12))
def test_a_mask_becomes_the_time_of_its_true_items(flags):
    mask = np.array(flags, bool)
    true = np.flatnonzero(mask).tolist()
    assert integers(runs(mask)) == set(true)
    expected = integers((7 + 3 * i, 10 + 3 * i) for i in true)
    assert integers(Intervals.from_mask(mask, 3, 7)) == expected


@given(pairs, st.integers(1, 15))
def test_pieces_hold_the_time_of_each_part_and_skip_empty_parts(spans, length):
    expected = {}
    for time in sorted(integers(spans)):
        expected.setdefault(time // length, set()).add(time)
    pieces = [(number, integers(rows)) for number, rows in Intervals.of(spans).pieces(length)]
    assert pieces == list(expected.items())
