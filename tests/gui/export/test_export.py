import json

import pandas as pd
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from benchmarks.driving.driver import LEFT, choose, click, wait_for
from core.video.index import read_index
from tests.gui.video.test_cameras import add, film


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


def test_a_region_and_a_crop_that_are_drawn_are_previewed_and_exported(at_work, minute, tmp_path):
    def drag(canvas, *places):
        whole = canvas.picture_rect
        start, end = (
            (whole.topLeft() + QPointF(x * whole.width(), y * whole.height())).toPoint()
            for x, y in places
        )
        QTest.mousePress(canvas, LEFT, pos=start)
        QTest.mouseMove(canvas, end)
        QTest.mouseRelease(canvas, LEFT, pos=end)

    def draw(dialog):
        wait_for(lambda: all(job.is_settled for job in dialog.jobs))
        assert dialog.clock.text() == at_work.contents.recording.clock.text(first.start_us)
        before = dialog.previews[-1].icon().pixmap(116, 72).toImage()
        drag(dialog.canvas, (0.6, 0.5), (0.2, 0.1))
        assert dialog.previews[-1].icon().pixmap(116, 72).toImage() != before
        drag(dialog.canvas, (0.4, 0.3), (0.4, 0.1))
        click(dialog.add_region)
        QTest.keyClick(dialog.canvas, Qt.Key.Key_Delete)
        click(dialog.crop)
        drag(dialog.canvas, (0.9, 0.9), (0.7, 1.2))
        QTest.keyClick(dialog.canvas, Qt.Key.Key_Left)
        click(dialog.ok)

    def fill(dialog):
        click(dialog.clips)
        at_work.expect(draw)
        click(dialog.masks)
        wait_for(lambda: "is blurred" in dialog.preview.notes.text())
        click(dialog.ok)

    first = at_work.labels("p2p_left")[0]
    add(at_work, film(tmp_path / "a.mp4", frames=25), 3.7)
    at_work.expect(fill)
    at_work.press("Ctrl+E")
    folder = minute.with_name("visit-export")
    options = json.loads((folder / "manifest.json").read_bytes())["options"]
    assert options["blur"] == {"1": [pytest.approx([0.2, 0, 0.6, 0.4], abs=0.006)]}
    assert options["crop"] == {"1": pytest.approx([0.09, 0.1, 0.69, 1], abs=0.006)}
    assert read_index(next(folder.glob("clips/*"))).width == 96
