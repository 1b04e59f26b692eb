"""The selected movement: its speed profile and its own numbers."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from annotation.model.labels import PROPOSED, Label
from annotation.model.tracks import faulted_placement
from core.base.arrays import FloatArray
from core.base.placements import shown_sides, side_of
from core.base.progress import Progress
from core.base.wording import counted
from core.metrics.display import number_text
from core.metrics.interface import Missing, Spans, lacking
from core.metrics.movement_table import ROW, is_clean, is_long_enough, movement_table
from core.metrics.rules import KinematicsRule
from core.metrics.uncertainty import doubt_share
from core.metrics.variables import UNCERTAINTY, VARIABLES
from core.signals.sensor import Sensor
from core.signals.traces import derived_samples
from gui.metrics.charts import paint_area
from gui.state.document import Document
from gui.state.focus import Focus
from gui.widgets import theme
from gui.widgets.basic import (
    CENTRE,
    LEFT,
    RIGHT,
    STRETCH,
    boxed,
    button,
    column,
    draw_text,
    label,
    row,
    scrolling,
    tooltip,
)
from gui.widgets.jobs import Runner

LONGEST_US = 600_000_000
MOST_POINTS = 400


class Measured(NamedTuple):
    values: FloatArray  # in the order of `VARIABLES`
    speed_mps: FloatArray


def measure(sensor: Sensor, chosen: Label, rule: KinematicsRule) -> Measured | Missing:
    spans = Spans(np.array([chosen.start_us]), np.array([chosen.end_us]))
    if sensor.motion_obstacle:
        return lacking(sensor, sensor.motion_obstacle)
    if not is_clean(sensor, spans)[0]:
        return Missing("It touches a fault or lost samples, and is left out.")
    if not is_long_enough(sensor, spans)[0]:
        return Missing("It is shorter than three samples.")
    if chosen.duration_us > LONGEST_US:
        return Missing("It is too long to be shown as one movement.")
    first, last = sensor.grid.index(chosen.start_us), sensor.grid.index(chosen.end_us + 1)
    speed = derived_samples(sensor, "speed", first, last)
    return Measured(movement_table(sensor, spans, rule).values[:, 0], speed[~np.isnan(speed)])


def _value_text(value: float) -> str:
    if np.isnan(value):
        return "not defined"
    return f"{value:.0f}" if float(value).is_integer() else number_text(value)


class Profile(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.measured: Measured | Missing | None = None
        self.shade = ""
        self.cursor_share = -1.0
        self.confidence: float | None = None
        self.is_doubtful = False
        self.setFixedHeight(82)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, box = theme.current(), QRectF(self.rect()).adjusted(0, 17, 0, -2)
        with QPainter(self) as painter:
            if isinstance(self.measured, Missing):
                draw_text(painter, box, self.measured.reason, colours.muted, CENTRE, 12)
            elif self.measured:
                speed = self.measured.speed_mps
                peak, speed = float(speed.max()), speed[:: len(speed) // MOST_POINTS + 1]
                xs = np.linspace(box.left() + 1, box.right() - 1, len(speed))
                ys = box.bottom() - box.height() * speed / max(peak, 0.01)
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                paint_area(
                    painter, [xs[0], *xs, xs[-1]], [box.bottom(), *ys, box.bottom()], self.shade
                )
                if 0 < self.cursor_share < 1:
                    x = box.left() + box.width() * self.cursor_share
                    painter.setPen(theme.colour(colours.text, 0.6))
                    painter.drawLine(QLineF(x, box.top(), x, box.bottom()))
                peaks = counted(int(self.measured.values[ROW["speed_peaks"]]), "peak")
                text = f"{peaks}, {peak:.2f} m/s"
                if self.confidence is not None:
                    text += f" · confidence {self.confidence:.2f}"
                draw_text(painter, QRectF(0, 0, box.width(), 14), text, colours.muted, RIGHT, 11)
                if self.is_doubtful:
                    line = QRectF(0, 0, box.width(), 14)
                    draw_text(painter, line, "Doubtful", colours.warning, LEFT, 11)


class MovementCard(QWidget):
    """There only while one label is selected that a wrist sensor can measure."""

    def __init__(self, document: Document, focus: Focus) -> None:
        super().__init__()
        self._document, self._focus = document, focus
        self.runner = Runner(document)
        document.closing.connect(self.runner.close)
        self.runner.failed.connect(self._fail)
        self._asked: tuple[Sensor, Label, KinematicsRule] | None = None
        self.setObjectName("ruled")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.summary, self.profile = label(role="muted"), Profile()
        self._numbers: list[QLabel] = []  # made when first unfolded, so that a Review opens sooner
        self._texts = [""] * len(VARIABLES)
        self._grid = QGridLayout()
        self._grid.setContentsMargins(0, 0, 4, 0)
        self._grid.setVerticalSpacing(3)
        self._details = scrolling(self._grid)
        self._details.setFixedHeight(170)
        self._details.hide()
        self._more = button("▸ This movement", self._unfold, "fold")
        self._more.setToolTip("Show all of its numbers")
        head = boxed(row(self._more, STRETCH, self.summary))
        self.setLayout(column(head, self.profile, self._details, spacing=2, margins=(16, 4, 16, 8)))
        self.hide()
        for signal in (focus.selection_changed, document.analysis.evaluated):
            signal.connect(self._follow)
        focus.cursor_moved.connect(self._show_cursor)

    def _unfold(self) -> None:
        for line, variable in enumerate(() if self._numbers else VARIABLES):
            title = label(variable.title + (f", {variable.unit}" if variable.unit else ""), "muted")
            title.setToolTip(tooltip(variable.definition, variable.source))
            self._numbers.append(label(self._texts[line]))
            self._grid.addWidget(title, line, 0)
            self._grid.addWidget(self._numbers[line], line, 1, RIGHT)
        self._details.setHidden(not self._details.isHidden())
        self._more.setText(f"{'▸' if self._details.isHidden() else '▾'} This movement")

    def _question(self) -> tuple[Sensor, Label, KinematicsRule] | None:
        chosen, contents = self._focus.only, self._document.contents
        if (
            chosen is None
            or contents.track(chosen.track).is_stretch
            or faulted_placement(chosen.track)
        ):
            return None
        side = side_of(chosen.track)
        sensors = self._document.analysis.sensors
        names = [
            f"{each}_wrist"
            for each in ([side] if side else shown_sides(contents.recording.affected))
        ]
        sensor = next((sensors[name] for name in names if name in sensors), None)
        return (sensor, chosen, contents.settings.metrics.kinematics) if sensor else None

    def _follow(self) -> None:
        question = self._question()
        self.setVisible(question is not None)
        if question is None or question == self._asked or self.runner.is_busy:
            return
        self._asked = question

        def work(_: Progress) -> Measured | Missing:
            return measure(*question)

        self.runner.start(
            "Measuring", work, lambda measured: self._show(question[0], question[1], measured)
        )

    def _fail(self, error: object) -> None:
        if self._asked:
            self._show(*self._asked[:2], Missing(str(error)))

    def _show(self, sensor: Sensor, chosen: Label, measured: Measured | Missing) -> None:
        affected = self._document.contents.recording.affected
        self.profile.measured, self.profile.is_doubtful = measured, False
        self.profile.shade = theme.side_colour(side_of(sensor.placement), affected)
        facts = [f"{chosen.duration_us / 1e6:.2f} s"]
        values = [np.nan] * len(VARIABLES) if isinstance(measured, Missing) else measured.values
        if isinstance(measured, Measured):
            distance = f"{values[ROW['excursion']]:.3f} m"
            if chosen.track.startswith("p2p"):
                net_m, uncertainty_m = measured.values[[ROW["net_distance"], ROW[UNCERTAINTY.stem]]]
                distance = f"{net_m:.3f} ± {uncertainty_m:.3f} m"
                rule = self._document.contents.settings.metrics.kinematics
                self.profile.is_doubtful = bool(
                    doubt_share(net_m, uncertainty_m) > rule.doubtful_share
                )
            facts.append(distance)
        self.summary.setText(" · ".join(facts))
        self.profile.confidence = (
            self._document.likelihoods.get(chosen.id, chosen.confidence)
            if chosen.state == PROPOSED
            else None
        )
        self.summary.setToolTip(
            tooltip(
                f"Measured at the {sensor.placement.replace('_', ' ')}.",
                f"±: {UNCERTAINTY.definition}" * chosen.track.startswith("p2p"),
            )
        )
        self._texts = list(map(_value_text, values))
        for number, text in zip(self._numbers, self._texts, strict=False):
            number.setText(text)
        self._show_cursor()
        self.profile.update()
        self._follow()

    def _show_cursor(self) -> None:
        if (chosen := self._focus.only) and self.isVisible():
            self.profile.cursor_share = (
                self._focus.cursor_us - chosen.start_us
            ) / chosen.duration_us
            self.profile.update()
