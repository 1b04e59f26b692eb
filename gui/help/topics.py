"""Which part of the manual explains each screen."""

from PySide6.QtWidgets import QWidget

FRONT_PAGE = "README.md"
NUMBERS = "docs/numbers.md"

# By the module or package that a screen's class is in. The longest name that fits is used, so a
# new dialog has the page of its feature until it gets a line here.
TOPICS = {
    "gui.app.cache_dialog": "docs/safety.md#the-cache",
    "gui.app.start_page": "docs/labelling.md",
    "gui.app.workspace": "docs/labelling.md",
    "gui.body": "docs/body.md",
    "gui.days": "docs/cleaning.md",
    "gui.days.diary_dialog": "docs/diaries.md",
    "gui.days.leave_out": "docs/metrics.md#valid-days",
    "gui.exchange": "docs/export.md#labels",
    "gui.export": "docs/export.md#datasets",
    "gui.export.mask_dialog": "docs/export.md#clips-without-a-face",
    "gui.faults": "docs/cleaning.md",
    "gui.gallery": "docs/video.md#the-gallery",
    "gui.importing": "docs/formats.md",
    "gui.importing.columns_dialog": "docs/formats.md#tables",
    "gui.labels": "docs/labelling.md",
    "gui.labels.history": "docs/safety.md#history",
    "gui.metrics": NUMBERS,
    "gui.proposals": "docs/labelling.md#going-faster",
    "gui.raters": "docs/raters.md",
    "gui.recording": "docs/labelling.md",
    "gui.recording.forearm_axis_dialog": "docs/cleaning.md#the-forearm-axis",
    "gui.recording.merge_dialog": "docs/safety.md#copies-of-a-review",
    "gui.scheme": "docs/coding.md",
    "gui.settings": "docs/cleaning.md#settings",
    "gui.study": "docs/study.md",
    "gui.study.analyses_page": "docs/study.md#analyses",
    "gui.study.batch_dialog": "docs/study.md#setting-up",
    "gui.study.commands": "docs/study.md#results",
    "gui.study.diary": "docs/diaries.md",
    "gui.study.publish_dialog": "docs/export.md#publishing-a-study",
    "gui.study.report_page": "docs/trials.md#the-report",
    "gui.sync": "docs/sync.md",
    "gui.timeline": "docs/labelling.md",
    "gui.to_check": "docs/to-check.md",
    "gui.video": "docs/video.md",
    "gui.video.cameras_dialog": "docs/video.md#cameras-and-clips",
}


def topic_of(kind: type) -> str | None:
    """The address in the manual that explains a class of screen, if there is one."""
    name = kind.__module__
    while name and name not in TOPICS:
        name = name.rpartition(".")[0]
    return TOPICS.get(name)


def topic_for(screen: QWidget | None) -> str:
    """The address that explains a widget, or else the nearest one that it belongs to."""
    while screen is not None:
        if topic := topic_of(type(screen)):
            return topic
        screen = screen.parentWidget()
    return FRONT_PAGE
