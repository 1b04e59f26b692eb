"""The selected movement: its speed profile and its own numbers."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from annotation.model.labels import PROPOSED, Label
from annotation.model.tracks import faulted_placement
from annotation.results.arm_charts import arms, speed_chart
from annotation.results.chart import Chart
from core.base.arrays import FloatArray, IntArray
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
from gui.charts.view import ChartView
from gui.state.document import Document
from gui.state.focus import Focus
from gui.widgets.basic import (
    RIGHT,
    STRETCH,
    boxed,
    button,
    column,
    label,
    row,
    scrolling,
    tooltip,
)
from gui.widgets.jobs import LatestJob

LONGEST_US = 600_000_000


class Question(NamedTuple):
    sensor: Sensor
    label: Label
    rule: KinematicsRule


class Measured(NamedTuple):
    values: FloatArray  # in the order of `VARIABLES`
    times_us: IntArray
    speed_mps: FloatArray


def measure(question: Question, _: Progress) -> Measured | Missing:
    sensor, chosen, rule = question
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
    times_us, known = (first + np.arange(len(speed))) * sensor.grid.step_us, ~np.isnan(speed)
    return Measured(movement_table(sensor, spans, rule).values[:, 0], times_us[known], speed[known])


def _value_text(value: float) -> str:
    if np.isnan(value):
        return "not defined"
    return f"{value:.0f}" if float(value).is_integer() else number_text(value)


class MovementCard(QWidget):
    """Shown while the selection is one label that a wrist sensor can measure."""

    def __init__(self, document: Document, focus: Focus) -> None:
        super().__init__()
        self._document, self._focus = document, focus
        self.runner = LatestJob(document, "Measuring", measure, self._show, shows_outdated=True)
        document.closing.connect(self.runner.close)
        self.runner.failed.connect(self._fail)
        self.setObjectName("ruled")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.summary, self.profile = label(role="muted"), ChartView(height_px=82)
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

    def _question(self) -> Question | None:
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
        return Question(sensor, chosen, contents.settings.metrics.kinematics) if sensor else None

    def _follow(self) -> None:
        question = self._question()
        self.setVisible(question is not None)
        self.runner.ask(question)

    def _fail(self, error: object) -> None:
        if self.runner.question:
            self._show(self.runner.question, Missing(str(error)))

    def _show(self, question: Question, measured: Measured | Missing) -> None:
        sensor, chosen, rule = question
        facts, is_doubtful = [f"{chosen.duration_us / 1e6:.2f} s"], False
        values = [np.nan] * len(VARIABLES) if isinstance(measured, Missing) else measured.values
        if isinstance(measured, Missing):
            self.profile.show_chart(measured)
        else:
            distance = f"{values[ROW['excursion']]:.3f} m"
            if chosen.track.startswith("p2p"):
                net_m, uncertainty_m = measured.values[[ROW["net_distance"], ROW[UNCERTAINTY.stem]]]
                distance = f"{net_m:.3f} ± {uncertainty_m:.3f} m"
                is_doubtful = bool(doubt_share(net_m, uncertainty_m) > rule.doubtful_share)
            facts.append(distance)
            self.profile.show_chart(self._chart(question, measured, is_doubtful))
        self.summary.setText(" · ".join(facts))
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

    def _chart(self, question: Question, measured: Measured, is_doubtful: bool) -> Chart:
        chosen, side = question.label, side_of(question.sensor.placement)
        arm = next(a for a in arms(self._document.contents.recording.affected) if a.side == side)
        peaks = counted(int(measured.values[ROW["speed_peaks"]]), "peak")
        note = f"{peaks}, {measured.speed_mps.max():.2f} m/s"
        confidence = self._document.likelihoods.get(chosen.id, chosen.confidence)
        if chosen.state == PROPOSED and confidence is not None:
            note += f" · confidence {confidence:.2f}"
        return speed_chart(measured.times_us, measured.speed_mps, arm, note, is_doubtful)

    def _show_cursor(self) -> None:
        if self.isVisible():
            self.profile.show_cursor(self._focus.cursor_us / 1e6)
