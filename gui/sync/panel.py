"""The Sync tab, and the question whether labels move with a change of sync."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QCloseEvent, QImage, QPixmap
from PySide6.QtWidgets import QDialogButtonBox, QWidget

from annotation.assist.sync_finding import SyncFinding
from annotation.edits.sync_edits import MOST_SENSOR_PPM, SyncTarget
from annotation.model.recording import Clip, Recording
from annotation.results.sync_chart import sync_chart
from core.base.placements import spoken
from gui.charts.view import ChartView
from gui.widgets.basic import (
    CENTRE,
    STRETCH,
    button,
    column,
    combo,
    label,
    readable,
    refill,
    restyle,
    row,
    scrolling,
)
from gui.widgets.fields import NumberField, seconds_field
from gui.widgets.form import Dialog, form
from gui.widgets.keys import key_name

HELD_PX = 288, 162


class MoveLabelsDialog(Dialog[bool]):
    def __init__(self, parent: QWidget, name: str, count: int) -> None:
        super().__init__(parent, "Sync", "Move them")
        self.leave = button("Leave them", lambda: self.finish(False))
        self.buttons.addButton(self.leave, QDialogButtonBox.ButtonRole.ActionRole)
        made = "1 label was" if count == 1 else f"{count:,} labels were"
        text = (
            f"{made} made from {name}. Labels that move with it keep to what it shows; labels "
            "that are left keep their times."
        )
        self.arrange(label("Move the labels too?", "heading"), label(text, wrap=True))
        self.ok.setFocus()

    def answer(self) -> bool:
        return True


class SyncPanel(QWidget):
    chosen = Signal()
    search_wanted = Signal(str)  # by what
    box_wanted = Signal()
    candidates_wanted = Signal()
    marked = Signal()
    released = Signal()
    forgotten = Signal()
    confirmed = Signal()
    typed = Signal(object, object)  # offset and drift; None for one that was left alone
    closed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._subjects: list[SyncTarget] = []
        self._shown = 0.0, 0.0
        self.finding: SyncFinding | None = None
        self.choice = combo([])
        self.choice.currentIndexChanged.connect(lambda: self.chosen.emit())
        self.search_button = button("Match the motion", lambda: self.search_wanted.emit("motion"))
        self.box_button = button("In a box…", self.box_wanted.emit)
        self.box_button.setToolTip("Draw a box around the participant, and match the motion in it")
        self.sound_button = button("Match the sound", lambda: self.search_wanted.emit("sound"))
        self.sound_button.setToolTip("Line this camera up with another that heard the same")
        self.clap_button = button("Match claps", lambda: self.search_wanted.emit("clap"))
        self.clap_button.setToolTip(
            "Line up the claps that it heard with their jolts on the wrists"
        )
        self.candidates_button = button(
            "Look at the candidates…", self.candidates_wanted.emit, "primary"
        )
        self.verdict, self.curves = label(wrap=True), ChartView()
        self.hint, self.pairs = label(role="muted", wrap=True), label(role="muted")
        self.held, self.problem = label(), label(role="warning", wrap=True)
        self.held.setAlignment(CENTRE)
        self.mark_button = button("", self.marked.emit)
        self.release_button = button("Cancel", self.released.emit, "quiet")
        self.forget_button = button("Forget", self.forgotten.emit, "quiet")
        self.confirm_button = button("It is right as it is", self.confirmed.emit)
        self.confirm_button.setToolTip("If the video and the signals already show the same events")
        self.offset = seconds_field(0)
        self.drift = NumberField(0, -MOST_SENSOR_PPM, MOST_SENSOR_PPM, 1, "ppm")
        self.offset.setToolTip("The Recording time of its first frame or sample")
        self.drift.setToolTip("How much longer its seconds really are; 100 ppm is 0.36 s an hour")
        for field in (self.offset, self.drift):
            field.editingFinished.connect(self._submit)
        page = column(
            self.choice,
            form(("Starts at", self.offset), ("Drift", self.drift)),
            label(f"Nudge with {key_name('Alt+Shift+Left')} or →.", "muted", wrap=True),
            row(self.confirm_button, STRETCH),
            self.problem,
            _section("Automatically"),
            row(self.search_button, self.box_button, STRETCH),
            row(self.sound_button, self.clap_button, STRETCH),
            self.verdict,
            row(self.candidates_button, STRETCH),
            self.curves,
            _section("By hand"),
            self.hint,
            self.held,
            row(self.mark_button, self.release_button, STRETCH),
            row(self.pairs, STRETCH, self.forget_button),
            STRETCH,
            margins=12,
        )
        self.setLayout(column(scrolling(page)))
        self.show_problem("")
        self.show_finding(None)

    @property
    def subject(self) -> SyncTarget:
        return self._subjects[self.choice.currentIndex()]

    def show_recording(self, recording: Recording, subject: SyncTarget) -> None:
        """List the cameras and sensors and choose `subject`, or the first if that one is gone."""
        titles = {}
        for number, camera in enumerate(recording.cameras, 1):
            titles[SyncTarget(number)] = camera.name
            for place, clip in enumerate(camera.clips if len(camera.clips) > 1 else (), 1):
                titles[SyncTarget(number, place)] = f"{camera.name}, only {clip.source.name}"
        titles |= {SyncTarget(p): f"{spoken(p).capitalize()} sensor" for p in recording.placements}
        self._subjects = list(titles)
        place = self._subjects.index(subject) if subject in titles else 0
        refill(self.choice, [(title, n) for n, title in enumerate(titles.values())], place)
        parts = self.subject.parts(recording)
        for each in (self.box_button, self.clap_button):
            each.setVisible(isinstance(parts[0], Clip))
        self.sound_button.setVisible(isinstance(parts[0], Clip) and len(recording.cameras) > 1)
        self.offset.setValue(parts[0].offset_s)
        self.drift.setValue(parts[0].drift_ppm)
        self._shown = self.offset.value(), self.drift.value()
        self.confirm_button.setVisible(any(isinstance(p, Clip) and not p.is_synced for p in parts))
        instants = [f"{instant_s:,.2f} s" for part in parts for _, instant_s in part.pairs]
        more = "; a second sets the drift" if len(instants) == 1 else ""
        self.pairs.setText(f"Paired at {' and '.join(instants)}{more}")
        self.pairs.setVisible(bool(instants))
        self.forget_button.setVisible(bool(instants))

    def show_step(self, is_holding: bool, picture: QImage | None) -> None:
        if isinstance(self.subject.of, int):
            first = "Step to a frame with a sharp event, such as a clap.", "Hold this frame"
            second = "Now put the cursor on that event in the signals.", "It is this instant"
        else:
            first = "Put the cursor on a tap in this sensor's signal.", "Mark this event"
            second = "Now put the cursor on that event in another sensor.", "It is this instant"
        hint, verb = second if is_holding else first
        self.hint.setText(hint)
        self.mark_button.setText(f"{verb} (Y)")
        restyle(self.mark_button, "role", "primary" if is_holding else "")
        self.release_button.setVisible(is_holding)
        self.held.setVisible(picture is not None)
        if picture is not None:
            ratio = self.devicePixelRatioF()
            pixmap = QPixmap.fromImage(picture).scaled(
                round(HELD_PX[0] * ratio),
                round(HELD_PX[1] * ratio),
                Qt.AspectRatioMode.KeepAspectRatio,
                Qt.TransformationMode.SmoothTransformation,
            )
            pixmap.setDevicePixelRatio(ratio)
            self.held.setPixmap(pixmap)

    def show_finding(self, finding: SyncFinding | None) -> None:
        self.finding = finding
        self.curves.plot(sync_chart, finding)
        self.curves.setVisible(bool(finding and not finding.match.doubt))
        self.candidates_button.setVisible(bool(finding and finding.choices))
        self.verdict.setVisible(finding is not None)
        if finding:
            self.verdict.setText(finding.verdict)
            restyle(self.verdict, "role", "warning" if finding.match.doubt else "")

    def show_problem(self, text: str) -> None:
        self.problem.setText(readable(text))
        self.problem.setVisible(bool(text))

    def closeEvent(self, event: QCloseEvent) -> None:
        self.closed.emit()

    def _submit(self) -> None:
        # Noted first: a question about the labels takes the focus, which finishes editing again.
        shown, self._shown = self._shown, (self.offset.value(), self.drift.value())
        if shown != self._shown:
            pairs = zip(self._shown, shown, strict=True)
            self.typed.emit(*(None if new == old else new for new, old in pairs))


def _section(title: str) -> QWidget:
    heading = label(title)
    heading.setStyleSheet("font-weight: 600; padding-top: 8px")
    heading.setIndent(0)
    return heading
