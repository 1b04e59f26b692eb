"""Every screen in turn, each handed to `look(name, widget)` while it is on show."""

from unittest.mock import patch

from PySide6.QtWidgets import QApplication

from benchmarks.driving.driver import wait_for
from benchmarks.driving.study_driver import StudyDriver
from gui.state.focus import Range

DIALOGS = ("edit", "fault", "accept_all", "go_to", "new_track", "details", "cameras", "export")
DIALOGS += ("gallery", "export_labels", "rater_copy", "settings", "keys", "about", "sync_box")


def _asked(user, look, name, prepare=lambda dialog: None):
    def meet(dialog):
        prepare(dialog)
        look(name, dialog)
        dialog.reject()

    meet.on_message = name == "about"
    user.expect(meet)


def before_a_review(user, world, look):
    look("start", user.window)

    def read(dialog):
        wait_for(lambda: dialog.is_settled)

    def map_columns(dialog):
        read(dialog)
        _asked(user, look, "columns", read)
        dialog.sensor_cards[-1].more.click()

    _asked(user, look, "import", map_columns)
    user.drop(world.recordings / "P1", world.home / "unnamed.csv", world.home / "more.mp4")

    def plan(dialog):
        look("batch, empty", dialog)
        dialog.fields.source.choose(world.recordings)
        wait_for(lambda: dialog.rows)

    _asked(user, look, "batch", plan)
    user.menu("batch")


def of_a_review(user, world, look):
    for name in ("metrics", "labels", "history", "faults", "proposals", "sync"):
        user.menu(name)
        user.press("K")
        look(name, user.window)
    user.menu("days")
    look("days", user.window)
    user.menu("days")


def dialogs(user, world, look):
    user.focus.select(user.labels("p2p_left")[:1])
    user.focus.set_range(Range(1_000_000, 2_000_000))
    for name in DIALOGS:
        _asked(user, look, name, _finish_preview)
        user.menu(name)
    _asked(user, look, "import_labels")
    with patch("gui.widgets.choosers.any_file", lambda *_: world.home / "labels.eaf"):
        user.menu("import_labels")


def of_raters(user, world, look):
    user.open(world.minute)
    with patch("gui.widgets.choosers.any_file", lambda *_: world.second):
        user.menu("compare")
    look("compare", user.window)
    _asked(user, look, "consensus")
    user.menu("consensus")


def of_a_study(user, world, look):
    user.window.close_review()
    user.window.studies.open(world.study)
    user.settle()
    study = StudyDriver(user)
    for name in ("reviews", "report", "analyses"):
        study.menu(name)
        look(f"study {name}", study.window)
    for name in ("export", "publish", "keys"):
        _asked(study, look, f"study {name}")
        study.menu(name)


def _finish_preview(dialog):
    if hasattr(dialog, "preview"):
        wait_for(lambda: not dialog.preview.runner.is_busy)
    QApplication.processEvents()
