"""What the window shows before a Review is open."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from gui.app.files import Files
from gui.app.studies import Studies
from gui.state.preferences import MOST_RECENT, Preferences
from gui.widgets.basic import (
    CENTRE,
    STRETCH,
    boxed,
    button,
    column,
    emptied,
    label,
    restyle,
    row,
    tooltip,
)
from gui.widgets.jobs import JobBar

TRIAL_HINT = "Two groups and three visits, with diaries. It takes a few minutes to make."
DEMOS = (
    ("home", "A day at home", "Five sensors and two cameras: arm use, walking and sleep."),
    ("body", "Whole body", "Twelve sensors: posture, gait and reaching space."),
    ("arm", "Arm and hand", "From sternum to fingers: joint angles in four Fugl-Meyer items."),
)


class StartPage(QWidget):
    def __init__(self, files: Files, studies: Studies, preferences: Preferences) -> None:
        super().__init__()
        self._files, self._studies, self._preferences = files, studies, preferences
        self.setObjectName("canvas")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        invitation = label("Drop sensor files, videos or a folder here", "heading")
        formats = label(
            "Tables, zips, or the files as the device saved them. Video is optional.", "muted"
        )
        for text in (invitation, formats):
            text.setAlignment(CENTRE)
        self._buttons = boxed(
            row(
                STRETCH,
                button("Choose files…", files.choose_files, "primary"),
                button("Open a Review…", files.choose_review),
                STRETCH,
                margins=(0, 14, 0, 0),
            )
        )
        job = row(STRETCH, JobBar(files.runner), STRETCH)
        self._drop = boxed(
            column(STRETCH, invitation, formats, self._buttons, job, STRETCH, margins=20), "drop"
        )
        self._drop.setFixedHeight(210)
        demos = row(label("Or try a demo, with simulated data:", "muted"), STRETCH)
        for sensors, title, hint in DEMOS:
            demo = button(title, partial(files.open_demo, sensors=sensors))
            demo.setToolTip(tooltip(hint))
            files.runner.busy_changed.connect(demo.setDisabled)
            demos.addWidget(demo)
        cohort = row(label("Many participants make a Study:", "muted"), STRETCH)
        for title, pressed, hint in (
            ("Set up…", studies.set_up, "Make many Reviews from folders of sensor files."),
            ("Open a Study…", studies.choose, "A folder of Reviews: their metrics and analyses."),
            ("Simulated Study", studies.open_demo, "A small cohort with graded impairment."),
            ("Simulated trial", partial(studies.open_demo, is_trial=True), TRIAL_HINT),
        ):
            way = button(title, pressed)
            way.setToolTip(tooltip(hint))
            files.runner.busy_changed.connect(way.setDisabled)
            cohort.addWidget(way)
        self._recent = column(spacing=0)
        page = boxed(
            column(
                label("Reachmark", "title"),
                label("Review wearable-sensor recordings of arm use after stroke.", "muted"),
                column(self._drop, demos, cohort, spacing=12, margins=(0, 14, 0, 14)),
                self._recent,
            )
        )
        page.setMinimumWidth(600)
        self.setLayout(column(STRETCH, row(STRETCH, page, STRETCH), STRETCH))
        files.runner.busy_changed.connect(self._buttons.setDisabled)

    def highlight(self, active: bool) -> None:
        restyle(self._drop, "active", active)

    def showEvent(self, event: QShowEvent) -> None:
        """List the Reviews and Studies that were opened last."""
        emptied(self._recent)
        studies = self._preferences.recent_studies[: MOST_RECENT // 2]
        reviews = self._preferences.recent[: MOST_RECENT - len(studies)]
        recent: list[tuple[str, Path, Callable[[Path], None]]]
        recent = [(f"{path.name} (Study)", path, self._studies.open) for path in studies]
        recent += [(path.stem, path, self._files.open_review) for path in reviews]
        if recent:
            self._recent.addWidget(label("Recent", "muted"))
        for name, path, opener in recent:
            text = self.fontMetrics().elidedText(
                f"{name}   ·   {path.parent}", Qt.TextElideMode.ElideMiddle, 570
            )
            entry = button(text, partial(opener, path), "row")
            entry.setToolTip(tooltip(str(path)))
            self._recent.addWidget(entry)
            entry.show()  # now, and not after the first frame
