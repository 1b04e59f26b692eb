from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from annotation.edits import editing
from benchmarks.driving.driver import choose, click, wait_for
from gui.labels.table_model import FLAGGED, NOTE, VALUE
from tests.annotation.results.test_breakdown import coded


def test_the_rows_follow_an_edit_and_lead_to_their_labels(user, tmp_path):
    coded(tmp_path).close()
    work = user.open(tmp_path / "visit.reachmark").work
    fold = work.side.metrics.breakdown
    click(fold.button)

    def rows():
        return [(cells.title, *cells.texts[:2]) for cells in fold.rows.cells]

    wait_for(lambda: rows() == [("drink (1)", "2", "2"), ("comb (1)", "3", "3")])
    work.document.perform(editing.draw, "p2p_left", 21_000_000, 22_000_000)
    wait_for(lambda: rows()[0] == ("drink (1)", "3", "2"))
    choose(fold.by, "p2p.grasp")
    wait_for(lambda: rows() == [("pinch (2)", "2", "0"), ("(not set) (9)", "4", "5")])
    QTest.mouseClick(fold.rows, Qt.MouseButton.LeftButton, pos=QPoint(20, 5))
    assert [label.start_us for label in work.focus.selected] == [4_000_000, 8_000_000]


def test_the_label_table_has_points_attributes_and_flags_but_no_checked_time(user, tmp_path):
    with coded(tmp_path) as review:
        review.mark_checked(0, 10, "p2p_left")
        review.set_attributes(review.labels("task").index[:1].tolist(), {"come_back": "yes"})
    panel = user.open(tmp_path / "visit.reachmark").work.side.labels
    user.press("Ctrl+2")
    model, table = panel.model, panel.table

    def texts(column):
        at = model.columns.index(column)
        return [model.index(row, at).data() for row in range(model.rowCount())]

    assert len(model.labels) == 2 + 10 + 3
    assert texts(VALUE).count("◆ touch") == 2
    after_note = table.columnViewportPosition(model.columns.index(NOTE) + 1)
    assert 0 < after_note <= table.viewport().width()
    choose(panel.attribute, "grasp: pinch")
    assert model.labels.starts.tolist() == [4_000_000, 8_000_000]
    choose(panel.attribute, "grasp is not set")
    assert {label.track for label in model.labels} <= {"p2p_left", "p2p_right"}
    assert 4_000_000 not in [x.start_us for x in model.labels if x.track == "p2p_left"]
    choose(panel.attribute, "Any attributes")
    choose(panel.state, FLAGGED)
    assert (texts(VALUE), texts(NOTE)) == (["comb"], ["⚑ "])
    choose(panel.state, "")
    choose(panel.track, "checked")
    assert [label.track for label in model.labels] == ["checked:p2p_left"]
