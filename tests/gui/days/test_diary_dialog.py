import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from benchmarks.driving.driver import choose, click
from benchmarks.support.reviews import review_of, shaking, times
from gui.widgets import choosers
from tests.gui.app.test_screens import SMALLEST, tab_stops

DIARY = """participant,date,event,start,end
P02,2025-05-12,nap,13:00:02,13:00:08
P02,2025-05-12,lunch,12:00,12:30
P02,2025-05-12,nap,13:00:12,13:00:18
P02,2025-05-12,not worn,13:00:22,13:00:28
"""


@pytest.fixture
def with_file(user, tmp_path, monkeypatch):
    signals = {"left_wrist": shaking(times(30))}
    with review_of(tmp_path, signals, participant="P01", start="2025-05-12 13:00:00") as review:
        (tmp_path / "table.csv").write_text(
            "track,start,end,state,origin\nsleep,1,9,proposed,detected\nsleep,11,19,proposed,detected"
        )
        review.import_labels(tmp_path / "table.csv")
    monkeypatch.setattr(choosers, "any_file", lambda *_: tmp_path / "table.csv")
    user.open(review.path)
    return tmp_path / "table.csv"


def test_a_diary_asks_whose_rows_takes_either_side_by_key_and_is_one_step(user, with_file):
    with_file.write_text(DIARY)
    seen = []

    def fill(dialog):
        choose(dialog.questions["participant"], "P02")
        assert dialog.minimumSizeHint().boundedTo(SMALLEST) == dialog.minimumSizeHint()
        assert {dialog.table, dialog.questions["participant"], dialog.ok} <= set(tab_stops(dialog))
        for key, modifier in ("S", Qt.ShiftModifier), ("S", Qt.NoModifier), ("D", Qt.NoModifier):
            QTest.keyClick(dialog.table, getattr(Qt, f"Key_{key}"), modifier)
        seen.extend(dialog.table.item(n, 4).text() for n in range(4))
        QTest.mouseClick(
            dialog.chart, Qt.LeftButton, pos=dialog.chart.boxes(0)[0].center().toPoint()
        )
        seen.append(dialog.table.currentRow())
        click(dialog.ok)

    user.expect(fill)
    user.menu("import_diary")
    assert seen == ["Detected", "", "Diary", "Detected", 0]
    accepted = [x for x in user.labels("sleep") if x.state == "accepted"]
    assert [(x.start_us / 1e6, x.end_us / 1e6) for x in accepted] == [(1, 9), (12, 18)]
    assert user.spans("fault_left_wrist") == []
    user.press("Ctrl+Z")
    assert [x.state for x in user.labels("sleep")] == ["proposed", "proposed"]

    with_file.write_text("track,start,end\nwalking,13:00:05,13:00:10\n")

    def say_which(dialog):
        click(dialog.ok)
        seen.append(dialog.problem.text())
        choose(dialog.times, True)
        click(dialog.ok)

    user.expect(say_which)
    user.menu("import_labels")
    assert "Choose which" in seen[-1]
    assert user.spans("walking") == [(5, 10)]
