import platformdirs
from PySide6.QtWidgets import QLabel, QPushButton

from benchmarks.driving.driver import click


def test_the_start_page_opens_the_arm_demo_in_an_item_and_the_menu_the_body_demo(
    user, tmp_path, monkeypatch
):
    monkeypatch.setattr(platformdirs, "user_data_path", lambda *_, **__: tmp_path)
    (arm,) = (b for b in user.window.findChildren(QPushButton) if b.text() == "Arm and hand")
    click(arm)
    user.settle()
    assert any("Simulated data" in each.text() for each in user.window.findChildren(QLabel))
    cursor_us = user.window.work.focus.cursor_us
    (item,) = (x for x in user.labels("task") if x.start_us < cursor_us < x.end_us)
    assert item.value == "A3"
    user.menu("demo_body")
    assert [label.value for label in user.labels("calibration")] == ["neutral"]
    assert (tmp_path / "demo-body" / "demo.reachmark").exists()
