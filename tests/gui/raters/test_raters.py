import reachmark
from annotation.edits.checking import mark_checked
from annotation.raters.agreement import Comparison
from benchmarks.driving.driver import wait_for, write
from gui.widgets import choosers


def test_two_raters_reach_a_consensus_by_keys_and_resume_it(user, minute, monkeypatch):
    def name_the_rater(dialog):
        write(dialog.rater, "CD")
        dialog.submit()

    def resumed():
        wait_for(lambda: user.contents.consensus and user.work.raters.panel)
        user.settle()
        return user.work.raters.panel

    second = minute.with_name("visit-second.reachmark")
    user.open(minute)
    user.expect(name_the_rater)
    user.menu("rater_copy")
    for track in ("p2p_left", "p2p_right"):
        user.work.document.perform(mark_checked, [track], 0, user.focus.duration_us)
    first_spans = user.spans("p2p_left")
    with reachmark.open(second) as review:
        for start_s, end_s in [*first_spans[2:], (8.2, 9.5)]:
            review.add_label("p2p_left", start_s, end_s)
        for span in user.spans("p2p_right")[:-1]:
            review.add_label("p2p_right", *span)
    before = Comparison.of(minute, second).report()
    monkeypatch.setattr(choosers, "any_file", lambda *_: second)
    user.press("D")
    assert user.work.raters.panel.progress.text() == "3 disagreements"
    user.press("D", "D", "Shift+D")
    assert user.focus.range.start_us / 1e6 == first_spans[0][0]

    user.expect(lambda dialog: dialog.submit())
    user.menu("consensus")
    panel = resumed()
    assert user.spans("p2p_left") == first_spans[2:]
    assert (user.focus.track, user.focus.selected) == ("p2p_left", [])
    user.press("A", "A", "Ctrl+Z", "B")
    assert user.spans("p2p_left") == [first_spans[0], (8.2, 9.5), *first_spans[2:]]
    assert panel.progress.text() == "2 of 3 settled"

    user.open(minute).open(minute.with_name("visit-consensus.reachmark"))
    panel = resumed()
    user.press("B")
    assert panel.progress.text() == "3 of 3 settled"
    assert len(user.spans("p2p_right")) == 12
    assert Comparison.of(minute, second).report() == before
