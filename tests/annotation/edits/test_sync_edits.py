import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from annotation.edits.sync_edits import (
    SyncMark,
    SyncTarget,
    add_pair,
    forget_pairs,
    nudge,
    set_sync,
)
from annotation.model.contents import Contents
from annotation.model.labels import PROPOSED, Label, LabelSet
from annotation.model.recording import Camera, Clip, Recording, Source, WornSensor
from core.base.errors import ReachmarkError
from core.base.units import to_s, to_us

CAMERA, WRIST = SyncTarget(1), SyncTarget("left_wrist")


def holding(*labels):
    """An hour, filmed by camera 7 from 10 to 610 s and from 1,000 to 1,600 s."""
    sensor = WornSensor("left_wrist", Source("s", 1, "s"), {}, 0, 0, 50, True, True, 3600)
    clips = Clip(Source("a", 1, "a"), 600, 10), Clip(Source("b", 1, "b"), 600, 1000)
    numbered = [label._replace(id=number) for number, label in enumerate(labels, 1)]
    recording = Recording((sensor,), (Camera(7, "Side", clips),))
    return Contents(recording, labels=LabelSet().changed([], numbered))


def label(start_s, track="p2p_left", **fields):
    return Label(track, to_us(start_s), to_us(start_s + 1), **fields)


def after(contents, make, *arguments, **options):
    return contents.after(make(contents, *arguments, **options))


def timing(contents, subject=CAMERA):
    return [x for p in subject.parts(contents.recording) for x in (p.offset_s, p.drift_ppm)]


def starts(contents, track="p2p_left"):
    return [to_s(x.start_us) for x in contents.labels[track].live]


def test_one_pair_sets_the_offset_and_a_second_the_drift_across_clips():
    one = after(holding(), add_pair, CAMERA, SyncMark("a", 10), 50)
    assert timing(one) == [40, 0, 1030, 0]
    two = after(one, add_pair, CAMERA, SyncMark("b", 20), 1050.1)
    assert timing(two) == pytest.approx([39.999, 100, 1030.098, 100])


@given(st.floats(-500, 500), st.floats(-1900, 1900), st.floats(0, 200), st.floats(300, 600))
def test_two_pairs_give_back_the_clock_that_they_came_from(offset_s, drift_ppm, early_s, late_s):
    contents = holding()
    for own_s in (late_s, early_s):
        instant_s = offset_s + own_s * (1 + drift_ppm / 1e6)
        contents = after(contents, add_pair, WRIST, SyncMark("s", own_s), instant_s)
    assert timing(contents, WRIST) == pytest.approx([offset_s, drift_ppm], abs=1e-5)


def test_an_absurd_drift_is_refused_until_the_earlier_pair_is_forgotten():
    one = after(holding(), add_pair, CAMERA, SyncMark("a", 10), 50)
    with pytest.raises(ReachmarkError, match=r"100\.00 s apart.*101\.00 s.*10,000 ppm"):
        add_pair(one, CAMERA, SyncMark("a", 110), 151)
    again = after(after(one, forget_pairs, CAMERA), add_pair, CAMERA, SyncMark("a", 110), 151)
    assert timing(again)[:2] == [41, 0]


def test_pairing_the_same_event_again_corrects_it():
    one = after(holding(), add_pair, CAMERA, SyncMark("a", 10), 50)
    assert timing(after(one, add_pair, CAMERA, SyncMark("a", 10.5), 53))[:2] == [42.5, 0]


@pytest.mark.parametrize("values", [(math.nan, 0), (0, math.nan), (0, -1e6), (1e12, 0)])
def test_a_number_that_no_clock_has_is_refused(values):
    with pytest.raises(ReachmarkError, match="is not a"):
        set_sync(holding(), CAMERA, *values)


def test_only_the_labels_from_that_clip_move_and_one_undo_brings_all_back():
    fault = label(40, "fault_left_wrist", camera=7)
    contents = holding(label(20, camera=7), label(30), label(1020, camera=7), fault)
    edit = nudge(contents, SyncTarget(1, 1), 2, move_labels=True)
    moved = contents.after(edit)
    assert (timing(moved), starts(moved)) == ([12, 0, 1000, 0], [22, 30, 1020])
    assert starts(moved, fault.track) == [40]
    back = moved.after(edit.inverse)
    assert (back.recording, list(back.labels)) == (contents.recording, list(contents.labels))
    assert starts(after(contents, nudge, CAMERA, 2)) == [20, 30, 1020]


def test_moved_labels_replace_a_proposal_but_never_an_accepted_label():
    contents = holding(label(20, camera=7), label(30), label(40, state=PROPOSED))
    assert starts(after(contents, nudge, CAMERA, 20, True)) == [30, 40]
    for by_s, reason in ((10.5, "overlap the accepted"), (-25, "leave the Recording")):
        with pytest.raises(ReachmarkError, match=reason):
            nudge(contents, CAMERA, by_s, True)


def test_a_sensors_faults_move_with_it_and_come_back_from_before_the_start():
    contents = holding(label(5, "fault_left_wrist"), label(1000, "fault_left_wrist"), label(20))
    moved = after(contents, set_sync, WRIST, -8, 1000)
    assert (starts(moved, "fault_left_wrist"), starts(moved)) == ([-2.995, 993], [20])
    assert list(after(moved, set_sync, WRIST, 0, 0).labels) == list(contents.labels)
