"""Wear time, or one metric, with a row per day or hour."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QHeaderView, QTableWidget, QTableWidgetItem

from annotation.exchange.spreadsheet import tsv_lines
from annotation.model.recording import Recording
from annotation.results.days import PeriodSummary
from core.base.placements import spoken
from core.metrics import catalogue
from core.metrics.display import number_text, ratio_text, scale_of
from core.metrics.headlines import EVERY_HEADLINE, daily_headlines
from core.metrics.interface import Metric, Missing, Value
from gui.days.layout import short_title
from gui.widgets import theme
from gui.widgets.basic import LEFT, RIGHT, readable, tooltip
from gui.widgets.keys import claim_key

WEAR, TIME = "wear", "time"
_METRICS = {each.metric.stem: each.metric for each in EVERY_HEADLINE}
_TIMES = [m for m in catalogue.OF_RECORDING if m.stem in ("awake", "walking", "sleep")]
_Key = Qt.Key
_KEYS = (_Key.Key_Up, _Key.Key_Down, _Key.Key_Left, _Key.Key_Right, _Key.Key_Return)
_MORE_KEYS = (_Key.Key_PageUp, _Key.Key_PageDown, _Key.Key_Home, _Key.Key_End)

Cell = str | Missing
Column = tuple[str, list[Cell]]  # its title, and a cell for each period


def subjects(recording: Recording) -> list[tuple[str, str]]:
    """What the table can show, as a title and a name."""
    metrics = [
        (f"P2P: {title[0].lower()}{title[1:]}".replace("p90", "P90"), metric.stem)
        if metric.stem.startswith("p2p")
        else (title, metric.stem)
        for metric, title, _ in daily_headlines(recording.sensors)
    ]
    return [("Valid wear time", WEAR), ("Awake, walking, sleep", TIME), *metrics]


def columns_of(subject: str, summaries: Sequence[PeriodSummary]) -> list[Column]:
    found = [summary.evaluation for summary in summaries]
    longest_s = max(s.period.end_us - s.period.start_us for s in summaries) / 1e6
    scale, unit = (3600, "h") if longest_s > 7200 else (60, "min")

    def times(title: str, values: Sequence[Value], space: str = " ") -> Column:
        cells = [v if isinstance(v, Missing) else f"{v / scale:.1f}" for v in values]
        return f"{title},{space}{unit}", cells

    if subject == WEAR:
        return [
            times(
                spoken(name).capitalize().replace(" ", "\n", 1),
                [s.wear_s[name] for s in summaries],
                "\n",
            )
            for name in summaries[0].wear_s
        ]
    spent = [times(m.title, [e.recording[m.stem] for e in found]) for m in _TIMES]
    if subject == TIME:
        return spent
    metric = _METRICS[subject]
    *arms, ratios = zip(*(e.columns(metric) for e in found), strict=True)
    titles = ("Affected", "Other") if found[0].affected else ("Left", "Right")
    columns = _arm_columns(metric, titles, arms) if arms[0][0] is not None else []
    if ratios[0] is not None:
        if catalogue.ends_in_ratio(metric):
            cells = [r if isinstance(r, Missing) else ratio_text(r) for r in ratios]
            columns.append(("Ratio", cells))
        else:
            columns += _arm_columns(metric, ["Total"], [ratios])
    return [spent[0], *columns]


def _arm_columns(
    metric: Metric, titles: Sequence[str], arms: Sequence[Sequence[Value]]
) -> list[Column]:
    sizes = [abs(value) for arm in arms for value in arm if not isinstance(value, Missing)]
    scale, unit = scale_of(metric, max(sizes, default=0))
    return [
        (
            f"{title},\n{unit}" if len(unit) > 1 else f"{title}, {unit}".rstrip(", "),
            [v if isinstance(v, Missing) else number_text(v / scale, metric) for v in arm],
        )
        for title, arm in zip(titles, arms, strict=True)
    ]


class DayTable(QTableWidget):
    def __init__(self) -> None:
        super().__init__()
        self.reasons: list[str] = []  # why any cell has no number
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setFont(theme.font(13, tabular=True))
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(22)
        self.verticalHeader().setDefaultSectionSize(22)
        self.horizontalHeader().setFont(theme.font(11))
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setMinimumSectionSize(54)

    def fill(self, subject: str, summaries: Sequence[PeriodSummary]) -> None:
        periods = [summary.period for summary in summaries]
        names: list[Cell] = [period.hour or short_title(period.day) for period in periods]
        verdicts = [summary.why_not_valid for summary in summaries]
        first = short_title(periods[0].day) if periods[0].hour else "Day"
        columns = [(first, names), *columns_of(subject, summaries)]
        if not periods[0].hour:
            columns.append(
                ("Valid\nday", [why.partition(":")[0].lower() or "yes" for why in verdicts])
            )
        self.setRowCount(len(periods))
        self.setColumnCount(len(columns))
        reasons = []
        for x, (title, cells) in enumerate(columns):
            align = RIGHT if x else LEFT
            head = QTableWidgetItem(title)
            head.setTextAlignment(align)
            self.setHorizontalHeaderItem(x, head)
            for y, cell in enumerate(cells):
                item = QTableWidgetItem("–" if isinstance(cell, Missing) else cell)
                item.setTextAlignment(align)
                if isinstance(cell, Missing):
                    reasons.append(readable(cell.reason))
                    item.setToolTip(tooltip(reasons[-1]))
                elif verdicts[y]:
                    item.setForeground(theme.colour(theme.current().muted))
                    item.setToolTip(tooltip(verdicts[y]))
                self.setItem(y, x, item)
        self.reasons = list(dict.fromkeys(reasons))
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)

    def selected_text(self) -> str:
        """The selected rows and columns as they are shown, under their titles."""
        chosen = self.selectedIndexes()
        columns, model = sorted({0, *(index.column() for index in chosen)}), self.model()
        heads = [" ".join(model.headerData(x, Qt.Orientation.Horizontal).split()) for x in columns]
        rows = (
            [_plain(model.index(y, x).data()) for x in columns]
            for y in sorted({index.row() for index in chosen})
        )
        return "".join(tsv_lines(heads, rows))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy):
            super().keyPressEvent(event)
        elif self.selectedIndexes():
            QApplication.clipboard().setText(self.selected_text())

    def event(self, event: QEvent) -> bool:
        """Keep the keys that operate the table from the menus' shortcuts."""
        return claim_key(event, _operates_table) or super().event(event)


def _operates_table(key: QKeyEvent) -> bool:
    whole = QKeySequence.StandardKey.Copy, QKeySequence.StandardKey.SelectAll
    return key.key() in (*_KEYS, *_MORE_KEYS) or any(map(key.matches, whole))


def _plain(text: str) -> str | float:
    """A number in the form that a spreadsheet reads."""
    try:
        return float(text.replace("−", "-").replace(",", ""))
    except ValueError:
        return "" if text == "–" else text
