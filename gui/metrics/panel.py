"""The metrics tab: about ten numbers, two charts, and the rest folded away."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QComboBox, QWidget

from annotation.results.arm_charts import (
    DENSITY_TITLE,
    DISTANCE_TITLE,
    ELEVATION_TITLE,
    density_chart,
    distance_chart,
    elevation_chart,
)
from annotation.results.body_charts import BODY_CHARTS
from annotation.results.chart import Chart
from core.base.clock import duration_text
from core.base.placements import SIDES
from core.metrics import catalogue, standard
from core.metrics.aggregates import AGGREGATES
from core.metrics.evaluation import Evaluation
from core.metrics.headlines import Headline, headlines_for, wrists_allow
from core.metrics.interface import WANG, Metric, Missing
from core.metrics.valid_days import VALID_DAYS
from gui.charts.view import ChartView
from gui.metrics.breakdown import BreakdownFold
from gui.metrics.links import follow_link
from gui.metrics.movement import MovementCard
from gui.metrics.scope_bar import ScopeBar
from gui.metrics.table import SHARED_TIME, ColumnHeads, Line, MetricTable
from gui.state.analysis import LatestMetrics
from gui.state.document import Document
from gui.state.focus import Focus
from gui.to_check.panel import ToCheckList
from gui.widgets.basic import (
    STRETCH,
    boxed,
    button,
    column,
    combo,
    label,
    readable,
    scrolling,
    tooltip,
)

# Numbers that take longer than this to follow an edit are dimmed meanwhile.
PATIENCE_MS = 200
SCROLL_BAR_PX = 10
USUAL_AGGREGATE = "median"
_FOLDS = {"Arm use": "More on arm use", "Point-to-point": "All P2P variables"}


class Fold(QWidget):
    """Metrics under a title that opens and closes. Aggregates are chosen from a list."""

    toggled = Signal()

    def __init__(self, title: str, metrics: list[Metric]) -> None:
        super().__init__()
        self._title, self._metrics = title, metrics
        self._offered = [how for how in AGGREGATES if any(m.aggregate == how for m in metrics)]
        self.aggregate: QComboBox | None = None  # slow to make, so it waits until it is seen
        self.table = MetricTable([])
        self.button = button(f"▸ {title}", self._toggle, "fold")
        self._chooser = column(margins=(6, 0, 6, 0))
        self.family = catalogue.BODY_FAMILY_OF.get(metrics[0], "")
        # A family with several folds has its chart in the first.
        first = next(
            (m for m, name in catalogue.BODY_FAMILY_OF.items() if name == self.family), None
        )
        self.chart = ChartView() if first in metrics and self.family in BODY_CHARTS else None
        if metrics[0].group == standard.GROUP:
            self.chart = ChartView(DENSITY_TITLE, "each second's ActiGraph counts", 200)
        self._listed = metrics
        self.is_possible: Callable[[Metric], bool] = bool
        charts = [self.chart] if self.chart else []
        if self.family:
            self.hide()
        self._body = boxed(
            column(*charts, self._chooser, self.table, spacing=4, margins=(0, 0, 0, 6))
        )
        self._body.hide()
        self.setLayout(column(column(self.button, margins=(6, 0, 6, 0)), self._body, spacing=0))
        self._list()

    def follow(self, now: Evaluation) -> None:
        """Leave out the metrics that this Recording's sensors cannot give."""
        listed = [m for m in self._metrics if now.shows(m) and self.is_possible(m)]
        self.setVisible(bool(listed))
        if listed and listed != self._listed:
            self._listed = listed
            self._list()
        if self.chart and not self.family:
            self.chart.plot(density_chart, now.both_arms)
        elif self.chart:
            self.chart.plot(
                _body_chart, self.family, now.body_details.get(self.family), now.affected
            )

    def _toggle(self) -> None:
        if self._offered and self.aggregate is None:
            choices = ((f"The {AGGREGATES[how]} of each", how) for how in self._offered)
            self.aggregate = combo(choices, USUAL_AGGREGATE)
            self.aggregate.currentIndexChanged.connect(self._list)
            self._chooser.addWidget(self.aggregate)
            self.setTabOrder(self.button, self.aggregate)
            self._list()
        self._body.setHidden(not self._body.isHidden())
        self.button.setText(f"{'▸' if self._body.isHidden() else '▾'} {self._title}")
        self.toggled.emit()

    @property
    def stems(self) -> list[str]:
        """The stems of its metrics while it is open, and none while it is closed."""
        return [] if self._body.isHidden() else [metric.stem for metric in self._metrics]

    def _list(self) -> None:
        how = self.aggregate.currentData() if self.aggregate is not None else USUAL_AGGREGATE
        self.table.set_lines(
            [
                Line(metric.title.rpartition(", ")[0] if metric.aggregate else metric.title, metric)
                for metric in self._listed
                if metric.aggregate in (how, None)
            ]
        )


class MetricsPanel(QWidget):
    def __init__(self, document: Document, focus: Focus) -> None:
        super().__init__()
        self._analysis, self._document = document.analysis, document
        self._shown: LatestMetrics | None = None
        self._before: Evaluation | None = None
        self._is_late = False
        self.scope = ScopeBar(document, focus)
        self.inputs, self.reasons = label(role="muted", wrap=True), label(role="muted", wrap=True)
        self.inputs.setToolTip("The time that is left without sleep and faults")
        self.reasons.setContentsMargins(6, 4, 6, 0)
        self.shared = label(role="small", wrap=True)
        self.shared.setContentsMargins(6, 4, 6, 0)
        self.shared.setToolTip(tooltip(SHARED_TIME))
        self.to_check = ToCheckList(document)
        self._heads, self.headlines = ColumnHeads(), MetricTable([])
        self.elevation = ChartView(ELEVATION_TITLE, height_px=190)
        self.distance = ChartView(DISTANCE_TITLE, "share of segments; dashed: P90", 150)
        self.density = ChartView(DENSITY_TITLE, "each second's ActiGraph counts", 200)
        self._leading: list[Headline] = []
        self.folds = {title: Fold(title, metrics) for title, metrics in _folded().items()}
        self.breakdown = BreakdownFold(document, focus)
        self.movement = MovementCard(document, focus)
        # Where a body family applies at all, its sensors were worn for it, so it comes first.
        of_body = [fold for fold in self.folds.values() if fold.family not in ("", VALID_DAYS.name)]
        charts = column(self.density, self.elevation, self.distance, margins=(0, 8, 0, 4))
        body = column(
            *of_body,
            self.breakdown,
            self.headlines,
            self.shared,
            self.reasons,
            charts,
            *(fold for fold in self.folds.values() if fold not in of_body),
            STRETCH,
            spacing=0,
            margins=(10, 0, 10, 8),
        )
        numbers = scrolling(body)
        numbers.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        heads = column(self._heads, margins=(10, 0, 10 + SCROLL_BAR_PX, 0))
        top = column(self.scope, self.inputs, self.to_check, margins=(16, 10, 16, 2))
        self.setLayout(column(top, heads, numbers, self.movement, spacing=0))
        self.setFocusProxy(self.scope.time)
        self._patience = QTimer(self, singleShot=True, interval=PATIENCE_MS)
        self._patience.timeout.connect(self._dim_if_late)
        self._analysis.evaluated.connect(self._follow)
        self._analysis.runner.progressed.connect(self._show_progress)
        for signal in (document.changed, self.scope.changed):
            signal.connect(lambda *_: self._patience.start())
        for fold in self.folds.values():
            fold.toggled.connect(self._ask_for_visible)
        for chart in self.findChildren(ChartView):
            chart.clicked.connect(partial(follow_link, document, focus))
            chart.allow_saving(document.review, document.start, document.said.emit)
        document.changed.connect(self._follow_sensors)
        self._follow_sensors()
        self._follow()

    def _follow_sensors(self) -> None:
        """Show the headlines, charts and folds that the Recording's sensors can give."""
        contents = self._document.contents
        sensors, tracks = contents.recording.sensors, set(contents.labels.lanes)
        for fold in self.folds.values():
            fold.is_possible = partial(wrists_allow, sensors, tracks=tracks)
        if (leading := headlines_for(sensors, tracks)) == self._leading:
            return
        self._leading, stems = leading, {each.metric.stem for each in leading}
        self.headlines.set_lines(_headline_lines(leading))
        self.density.setVisible("actigraph_both" in stems)
        self.elevation.setVisible("elevation_com" in stems)
        self.distance.setVisible("p2p_distance_p90" in stems)
        for fold in self.folds.values():
            if fold.chart and not fold.family:
                fold.chart.setVisible("actigraph_both" not in stems)
        self._ask_for_visible()

    def _ask_for_visible(self) -> None:
        folded = (stem for fold in self.folds.values() for stem in fold.stems)
        self.scope.want(frozenset([*self.headlines.cells(), *folded]))

    def _dim_if_late(self) -> None:
        if not self._analysis.is_current:
            self._follow()

    def _follow(self) -> None:
        result = self._analysis.result
        self._is_late = not self._analysis.is_current and not self._patience.isActive()
        if result is not self._shown:
            comparable = result and self._shown and result.scope == self._shown.scope
            self._before = self._shown.evaluation if self._shown and comparable else None
            self._shown = result
        now = result and result.evaluation
        self._heads.affected = self._document.contents.recording.affected
        self._heads.update()
        for table in (self.headlines, *(fold.table for fold in self.folds.values())):
            table.show_values(now, self._before)
            table.setEnabled(not self._is_late)
        if now:
            for fold in self.folds.values():
                fold.follow(now)
        if now:
            self.density.plot(density_chart, now.both_arms)
            self.elevation.plot(elevation_chart, now.elevation_histograms, now.affected)
            self.distance.plot(distance_chart, now.segment_distances_m, now.affected)
        else:
            for chart in (self.density, self.elevation, self.distance):
                chart.show_chart(None)
        reasons = [reason for cells in self.headlines.cells().values() for reason in cells.reasons]
        self.reasons.setText("\n".join(f"– {reason}" for reason in dict.fromkeys(reasons)))
        self.reasons.setVisible(bool(reasons))
        self.shared.setText(_shared_time(now))
        self.shared.setVisible(bool(self.shared.text()))
        self.inputs.setText(self._inputs(now))

    def _inputs(self, now: Evaluation | None) -> str:
        if self._analysis.error:
            return readable(self._analysis.error)
        if now is None:
            return "Computing…"
        if self.scope.awaits_selection:
            return "Drag on a signal to select time. Until then, this is the whole Recording."
        awake, whole, share = (
            now.recording[stem] for stem in ("awake", "duration", "unreviewed_share")
        )
        if isinstance(awake, Missing) or isinstance(whole, Missing) or not whole:
            if self._analysis.scope.checked_only:
                return "No time has been checked here yet."
            return "None of this time counts."
        unreviewed = "" if isinstance(share, Missing) else f" · {100 * share:.0f} % unreviewed"
        return f"Over {duration_text(awake)} of {duration_text(whole)}{unreviewed}"

    def _show_progress(self, fraction: float, stage: str) -> None:
        if not self._analysis.is_current and (self._is_late or self._shown is None):
            self.inputs.setText(f"{stage}… {100 * fraction:.0f} %")


def _body_chart(family: str, detail: object, affected: str | None) -> Chart | Missing | None:
    """A family has no detail until its fold has been opened and its metrics computed."""
    return None if detail is None else BODY_CHARTS[family](detail, affected)


def _shared_time(now: Evaluation | None) -> str:
    if now is None:
        return ""
    sentences = []
    if not isinstance(shared_s := now.pair["shared"], Missing):
        sentences.append(f"Ratios rest on {duration_text(shared_s)} of shared, awake time.")
    if now.checked_s:
        left, right = (duration_text(now.checked_s[f"p2p_{side}"]) for side in SIDES)
        sentences.append(
            f"P2P movements are checked for {left} on the left and {right} on the right; their "
            "ratios rest on the time checked for both."
        )
    return " ".join(sentences)


def _headline_lines(headlines: list[Headline]) -> list[Line]:
    lines: list[Line] = []
    for metric, title, heading in headlines:
        lines += [Line(heading)] * (Line(heading) not in lines) + [Line(title, metric)]
    return lines


def _folded() -> dict[str, list[Metric]]:
    """Every metric of the catalogue by its group. Wang's metrics of P2P movements go apart."""
    groups: dict[str, list[Metric]] = {}
    for metric in (*catalogue.OF_PAIR, *catalogue.OF_ARM, *catalogue.OF_RECORDING):
        is_effort = metric.source == WANG and metric.stem.startswith("p2p")
        groups.setdefault(
            "Effort of P2P movements" if is_effort else _FOLDS.get(metric.group, metric.group), []
        ).append(metric)
    return groups
