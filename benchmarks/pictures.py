"""Takes the manual's pictures from the real window: `python -m benchmarks.pictures`."""

import os
import tempfile
from pathlib import Path

from PySide6.QtCore import QPoint, QRect, QSize

from annotation.edits.scheme_edits import set_scheme
from annotation.importing.demo import make_demo
from annotation.model.scheme import Scheme
from annotation.study.demo import make_study_demo
from benchmarks.driving.driver import Driver, wait_for
from benchmarks.driving.monkey.world import SCHEME
from benchmarks.driving.study_driver import StudyDriver
from gui.app.application import application
from gui.app.window import Window
from gui.state.preferences import Preferences

FOLDER = Path(__file__).parents[1] / "docs" / "images"


def save(widget, name, *part):
    widget.grab(*part).save(str(FOLDER / f"{name}.png"), quality=0)


def take_coding(user):
    user.work.document.perform(set_scheme, Scheme.from_json(SCHEME))
    user.focus.select([], "p2p_left")
    user.press(
        "N", *"13", "Return", *"24", "G", "Shift+T", "Return", *"13*", "Return", "2", settle=False
    )
    user.press("K")
    chosen, work = user.focus.only, user.work
    user.look_at(chosen.start_us / 1e6 - 9, chosen.start_us / 1e6 + 3)
    user.settle()
    top = work.transport.mapTo(user.window, QPoint())
    save(user.window, "coding", QRect(top, QSize(work.transport.width(), 280)))


def take_video(user):
    def marking(gallery):
        gallery.resize(1366, 740)
        wait_for(lambda: gallery.is_ready and gallery.size() == QSize(1366, 740))
        gallery.page.switch_wrong(6), gallery.page.switch_wrong(1)
        save(gallery, "gallery")
        gallery.reject()

    user.window.resize(1366, 740)
    user.press("F3", "3", "Shift+I", "Esc", *["Right"] * 8)
    user.window.prepare_for_picture()
    save(user.window, "labelling")
    user.expect(marking)
    user.press("F4")
    user.window.resize(1600, 900)


def take_body(user, scratch):
    user.open(make_demo(scratch / "body", sensors="body"))
    sitting = next(x for x in user.labels("posture") if x.value == "sitting")
    reach = next(x for x in user.labels("reach_right") if x.start_us > sitting.start_us + 2e6)
    user.press("Esc", "Ctrl+B")
    user.focus.select([], "calibration")
    user.look_at(0, sitting.end_us / 1e6 + 5)
    user.focus.move_cursor((reach.start_us + reach.end_us) / 2)
    user.settle()
    user.window.prepare_for_picture()
    save(user.window, "body")


def take_study(user, scratch):
    user.window.close_review()
    user.window.studies.open(make_study_demo(scratch / "simulated"))
    user.settle()
    study = StudyDriver(user)
    study.window.resize(1366, 740)
    study.press("Ctrl+2")
    save(study.window, "study")


def main():
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        os.environ["REACHMARK_CACHE"] = f"{scratch}/cache"
        application()
        window = Window(Preferences(remember=False))
        window.resize(1600, 900)
        window.show()
        user = Driver(window).open(make_demo(Path(scratch)))
        user.press("F3")
        user.press(*["Return"] * 8, "X", "Return", settle=False)
        user.press("K")
        chosen = user.focus.only
        user.look_at(chosen.start_us / 1e6 - 13, chosen.start_us / 1e6 + 7)
        user.drag("p2p_left", chosen.end_us / 1e6, chosen.end_us / 1e6 - 0.3)
        user.work.timeline.scroll_to("lane walking")
        save(window, "window")
        top = user.work.transport.mapTo(window, QPoint())
        save(window, "review-loop", QRect(top, QSize(user.work.transport.width(), 240)))
        user.press("W", "Shift+F")
        while user.focus.only.value != "inverted" or user.focus.only.duration_us < 60e6:
            user.press("N")
        save(window, "cleaning")
        user.press("W", "Esc")
        take_coding(user)
        take_video(user)
        take_body(user, Path(scratch))
        take_study(user, Path(scratch))
        window.studies.quit()


if __name__ == "__main__":
    main()
