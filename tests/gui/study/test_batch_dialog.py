import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import reachmark
from benchmarks.driving.driver import choose, click, wait_for, write
from gui.study.batch_dialog import BatchDialog
from gui.study.batch_rows import AFFECTED, PARTICIPANT, SOURCE, STATE
from tests.annotation.study.test_batch import record


@pytest.fixture
def dialog(user, tmp_path):
    for name in ("P1", "P2"):
        record(tmp_path / "raw" / name)
    (tmp_path / "raw" / "P3").mkdir()
    dialog = BatchDialog(user.window, tmp_path / "study")
    dialog.show()
    write(dialog.fields.source.text, str(tmp_path / "raw"))
    QTest.keyClick(dialog.fields.source.text, Qt.Key.Key_Return)
    wait_for(lambda: dialog.rows)
    yield dialog
    dialog.reject()


def test_a_corrected_plan_is_what_gets_made(dialog, tmp_path):
    table = dialog.table
    assert "No sensor file" in table.item(2, STATE).text()
    table.item(0, PARTICIPANT).setText("P2")
    assert "same participant" in table.item(1, STATE).text()
    table.item(1, SOURCE).setCheckState(Qt.CheckState.Unchecked)
    choose(dialog.fields.affected, "left")
    table.item(0, AFFECTED).setText("Right")
    assert not (tmp_path / "study").exists()
    click(dialog.ok)
    wait_for(lambda: dialog.ok.text() == "Open the Study")
    assert dialog.summary.text() == "1 made, 1 failed, 1 left out"
    assert "P3: No sensor file" in dialog.account.toPlainText()
    (path,) = dialog.made_in.glob("*.reachmark")
    with reachmark.open(path) as review:
        assert (review.details()["participant"], review.details()["affected"]) == ("P2", "right")
        assert len(review.labels("p2p_left")) == 3


def test_a_cancelled_run_can_be_started_again(dialog):
    click(dialog.ok)
    QTest.keyClick(dialog, Qt.Key.Key_Escape)
    wait_for(dialog.ok.isEnabled)
    assert dialog.isVisible()
    assert (dialog.ok.text(), dialog.made_in) == ("Make 2 Reviews", None)


def test_a_source_that_is_not_there_is_explained(dialog, tmp_path):
    dialog.fields.source.choose(tmp_path / "gone")
    wait_for(dialog.problem.isVisible)
    assert "does not exist" in dialog.problem.text()
    assert not dialog.ok.isEnabled()
