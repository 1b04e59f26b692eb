"""To check, above the metrics: a line and a button for each doubt about the numbers."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from annotation.model.contents import Contents
from annotation.to_check.catalogue import to_check
from annotation.to_check.interface import Doubt
from gui.state.document import Document
from gui.widgets.basic import (
    STRETCH,
    boxed,
    button,
    column,
    emptied,
    label,
    readable,
    restyle,
    row,
    scrolling,
    tooltip,
)
from gui.widgets.jobs import LatestJob

MOST_PX = 210
NOTE_TIP = "It asks for nothing more here, and stays in every export and report."


class Entry(QWidget):
    """One doubt as a line with a button. A click on its title opens the whole text."""

    def __init__(self, doubt: Doubt, owner: "ToCheckList") -> None:
        super().__init__()
        self.doubt, self._owner = doubt, owner
        self.title = button("", self._toggle, "noted" if doubt.is_noted else "entry")
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.title.setToolTip(tooltip(readable(doubt.fact)))
        self.text = label(readable(doubt.fact), "small", wrap=True)
        words = "Put back under To check" if doubt.is_noted else "Take note"
        self.note = button(
            words, partial(owner.note_wanted.emit, doubt, not doubt.is_noted), "small"
        )
        self.note.setToolTip("" if doubt.is_noted else NOTE_TIP)
        self.remedy = button(doubt.button, partial(owner.remedy_wanted.emit, doubt), "small")
        # The line has one button: the remedy, or else taking note. Any other is with the text.
        has_remedy = bool(doubt.button)
        in_line = [] if doubt.is_noted else [self.remedy if has_remedy else self.note]
        offered = [self.remedy] * has_remedy + [self.note] * doubt.can_be_noted
        with_text = [each for each in offered if each not in in_line]
        for each in (self.remedy, self.note):
            each.setParent(self)
            each.setEnabled(owner.is_editable)
            each.setHidden(each not in offered)
        buttons = [row(*with_text, STRETCH)] if with_text else []
        self._details = boxed(column(self.text, *buttons, spacing=4, margins=(11, 0, 0, 6)))
        line = row(self.title, *in_line, spacing=6)
        line.setStretch(0, 1)
        self.setLayout(column(line, self._details, spacing=2))
        self._show()

    def _toggle(self) -> None:
        self._owner.opened ^= {self.doubt.key}
        self._show()
        if layout := self.layout():
            layout.invalidate()  # or it gives the height that it had before
        self._owner.fit()

    def _show(self) -> None:
        is_open = self.doubt.key in self._owner.opened
        self._details.setHidden(not is_open)
        self.title.setText(
            f"{'▾' if is_open else '▸'} {'Noted: ' * self.doubt.is_noted}{self.doubt.title}"
        )


class ToCheckList(QWidget):
    """The doubts, worked out after the metrics so that those never wait. Hidden if empty."""

    changed = Signal()
    remedy_wanted = Signal(object)  # the Doubt
    note_wanted = Signal(object, bool)  # the Doubt, and whether it is to be noted

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self.is_editable = document, document.is_editable
        self.entries: list[Entry] = []
        self.opened: set[str] = set()  # the keys of the entries whose text is on show
        self.heading = button("", self._toggle, "fold")
        self._list = column(spacing=2)
        self._body = scrolling(column(self._list, STRETCH, spacing=0))
        self._body.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self._card = boxed(
            column(self.heading, self._body, spacing=0, margins=(9, 0, 6, 4)), "to_check"
        )
        self.setLayout(column(self._card, margins=(0, 4, 0, 4)))
        self.hide()
        self._job = LatestJob(self, "Checking", partial(to_check, document.review), self._take)
        self._job.failed.connect(self._fail)
        document.changed.connect(lambda: self._job.ask(None))
        document.analysis.evaluated.connect(self._update)
        document.closing.connect(self._job.close)

    @property
    def waiting(self) -> list[Doubt]:
        """The doubts that have not been noted."""
        return [entry.doubt for entry in self.entries if not entry.doubt.is_noted]

    def fit(self) -> None:
        """Make the list as high as its entries, up to `MOST_PX`."""
        width = self._body.width()
        heights = (max(x.heightForWidth(width), x.minimumSizeHint().height()) for x in self.entries)
        wanted = sum(heights) + self._list.spacing() * (len(self.entries) - 1)
        self._body.setFixedHeight(max(min(wanted, MOST_PX), 0))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.fit()

    def _update(self) -> None:
        if self._document.analysis.is_current:
            self._job.ask(self._document.contents)

    def _take(self, _: Contents, doubts: list[Doubt]) -> None:
        doubts = sorted(doubts, key=lambda doubt: doubt.is_noted)
        if doubts != [entry.doubt for entry in self.entries]:
            emptied(self._list)
            self.entries = [Entry(doubt, self) for doubt in doubts]
            for entry in self.entries:
                self._list.addWidget(entry)
            self._show_heading()
            self.setVisible(bool(doubts))
            self.fit()
            self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self._job.ask(None)  # so that it is tried again with the next metrics
        self._document.refused.emit(f"To check could not be brought up to date. {error}")

    def _toggle(self) -> None:
        self._body.setHidden(not self._body.isHidden())
        self._show_heading()

    def _show_heading(self) -> None:
        count = len(self.waiting)
        mark = "▸" if self._body.isHidden() else "▾"
        self.heading.setText(f"{mark} To check: {count or 'nothing left'}")
        restyle(self._card, "waiting", bool(count))
