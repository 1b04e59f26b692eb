import pytest

import reachmark
from benchmarks.support.reviews import command, import_text, quietly, spans
from reachmark import ReachmarkError, ReachmarkWarning

HEADER = "track,start_s,end_s\n"


def test_what_labels_prints_imports_back_unchanged(detected, tmp_path):
    for number, note in enumerate(["très «bien»", 'a "b"', "a\tb", "a\r\nb\nc", "=1+1"]):
        detected.add_label("Gestes, côté", number + 0.000001, number + 1, note, note)
    detected.mark_fault(115, 118, kind="noise")
    printed, other = command("labels", detected.path).out, tmp_path / "other.reachmark"
    (tmp_path / "labels.tsv").write_bytes(printed.encode())
    command("new", other, detected.path.parent, "--affected", "left")
    assert command("import-labels", other, tmp_path / "labels.tsv").code == 0
    assert command("labels", other).out == printed
    with reachmark.open(other) as review:
        assert review.labels().to_numpy().tolist()[0][-1] == "très «bien»"
        assert "=1+1" in review.labels()["note"].tolist()
        assert (
            review.metrics()["left.p2p_distance_p90_m"]
            == detected.metrics()["left.p2p_distance_p90_m"]
        )


def test_a_bare_label_is_accepted_and_imported_and_a_bare_fault_is_other(review):
    assert import_text(review, "start_s,end_s\n1,2\n", track="fault_left_wrist", rater="Ana") == 1
    assert review.labels()[["value", "state", "origin", "rater"]].to_numpy().tolist() == [
        ["other", "accepted", "imported", "Ana"]
    ]


def test_labels_that_overlap_go_to_further_tracks_once_and_in_one_step(review):
    review.add_label("walking", 10, 20)
    text = HEADER + "walking,15,25\nwalking,18,19\nwalking,20,30\n"
    with pytest.warns(ReachmarkWarning, match="went to `walking_[23]`, which the metrics do not"):
        import_text(review, text)
    expected = ["walking", "walking_2", "walking_3", "walking"]
    assert review.labels()["track"].tolist() == expected
    with pytest.warns(ReachmarkWarning, match="3 label.* already"):
        assert import_text(review, text) == 0
    review.undo()
    assert spans(review, None) == [(10, 20)]


def test_a_fault_that_overflows_still_takes_its_time_out(review):
    quietly(import_text, review, HEADER + "fault_left_wrist,0,20\nfault_left_wrist,10,30\n")
    assert review.metrics()["left.valid_s"] == 90


def test_an_imported_label_replaces_the_proposal_under_it(detected):
    import_text(detected, HEADER + "p2p_left,10.5,11\n")
    assert (spans(detected, "p2p_left")[0], len(detected.labels("p2p_left"))) == ((10.5, 11), 20)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("checked,5,5", "no length"),
        ("task,500,501", "outside"),
        ("fault_lw,5,6", "excludes no time"),
    ],
)
def test_nothing_is_dropped_or_ignored_silently(review, row, words):
    with pytest.warns(ReachmarkWarning, match=words):
        import_text(review, f"{HEADER}task,1,2\n{row}\n")


@pytest.mark.parametrize(
    ("text", "words"),
    [(HEADER + "task,1648531521,1648531522\n", "lie outside"), ("start,end\n1,2\n", "--track")],
)
def test_labels_on_another_clock_or_on_no_track_are_refused(review, text, words):
    with pytest.raises(ReachmarkError, match=words):
        import_text(review, text)


def test_an_accent_stored_in_two_ways_makes_one_track(review):
    import_text(review, HEADER + "caf\u00e9,1,2\ncafe\u0301,3,4\n")
    assert spans(review, "caf\u00e9") == [(1, 2), (3, 4)]


@pytest.mark.parametrize(
    ("given", "kept", "said"),
    [("", "standing", "no value, and were taken as `standing`"), ("lying", "lying", "do not know")],
)
def test_a_posture_with_no_value_or_an_unknown_one_is_kept_and_said(review, given, kept, said):
    text = f"track,start_s,end_s,value\nposture,0,5,{given}\nposture,5,9,sitting\n"
    with pytest.warns(ReachmarkWarning, match=f"{said}.*cyclical_walking"):
        import_text(review, text)
    assert review.labels("posture")["value"].tolist() == [kept, "sitting"]
