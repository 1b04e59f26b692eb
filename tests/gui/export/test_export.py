import pandas as pd
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from benchmarks.driving.driver import choose, click, wait_for


def test_the_dialog_previews_and_exports_the_selection_of_one_sensor(at_work, minute):
    def fill(dialog):
        choose(dialog.time, "selection")
        dialog.sensors.setCurrentRow(1)
        QTest.keyClick(dialog.sensors, Qt.Key.Key_Space)
        choose(dialog.learning, "columns")
        choose(dialog.format, "bids")
        assert "as events" in dialog.problem.text()
        assert not dialog.ok.isEnabled()
        choose(dialog.format, "csv")
        wait_for(lambda: not dialog.preview.runner.is_busy)
        shown.extend(dialog.preview.files.topLevelItem(0).text(n) for n in (0, 1))
        click(dialog.ok)

    shown = []
    at_work.drag("left_wrist acc", 4, 12)
    at_work.expect(fill)
    at_work.press("Ctrl+E")
    (file,) = minute.with_name("visit-export").glob("*.csv")
    signals = pd.read_csv(file)
    assert shown == ["left_wrist.csv", str(len(signals))]
    assert signals.time_s.iloc[[0, -1]].round().tolist() == [4, 12]
    assert set(signals.label_p2p_left) == {"p2p", "not_checked"}
