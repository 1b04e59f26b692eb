"""Go to what the user clicked in a chart of the metrics panel."""

import numpy as np

from annotation.model.labels import Label
from annotation.results.arm_charts import DistanceBin, movements_in
from annotation.results.body_charts import Posture
from annotation.results.chart import Times
from core.base.wording import counted
from gui.state.document import Document
from gui.state.focus import Focus, Range


def follow_link(document: Document, focus: Focus, link: DistanceBin | Posture | Times) -> None:
    """Select the labels or the time behind a bar or a point. Each click shows the next of them."""
    labels, analysis = document.contents.labels, document.analysis
    if isinstance(link, Posture):
        select_labels(document, focus, [x for x in labels["posture"].live if x.value == link.name])
    elif isinstance(link, Times) and link.track:
        live = labels[link.track].live
        select_labels(document, focus, list(live.where(np.isin(live.starts, link.starts_us))))
    elif isinstance(link, Times):
        starts, ends = np.atleast_1d(link.starts_us, link.ends_us)
        place = _next_place(starts.tolist(), focus)
        start_us, end_us = int(starts[place]), int(ends[place])
        if start_us < end_us:
            focus.select([])
            focus.reveal(start_us, end_us)
            # With "Selection" as the scope, a new range would replace the chart that was clicked.
            if not (focus.range and focus.range.start_us == analysis.scope.start_us):
                focus.set_range(Range(start_us, end_us))
        focus.move_cursor(start_us, follow=True)
    elif analysis.is_current:
        # Quick, since computing the chart has measured every one of these movements.
        found = movements_in(link, document.contents, analysis.sensors, analysis.scope)
        select_labels(document, focus, found)
    else:
        document.refused.emit("The chart is being brought up to date. Click again in a moment.")


def select_labels(document: Document, focus: Focus, labels: list[Label]) -> None:
    """Select labels and show the first, or the next one if they are selected already."""
    if not labels:
        document.said.emit("There is no label there")
        return
    place = _next_place([x.start_us for x in labels], focus) if labels == focus.selected else 0
    focus.select(labels)
    focus.reveal(labels[place].start_us, labels[place].end_us)
    focus.move_cursor(labels[place].start_us)
    more = f"; this is number {place + 1:,}. Click again for the next." * (len(labels) > 1)
    document.said.emit(f"Selected {counted(len(labels), 'label')}{more}")


def _next_place(starts_us: list[int], focus: Focus) -> int:
    """The place after that of the start at the cursor, or else the first."""
    is_on_one = focus.cursor_us in starts_us
    return (starts_us.index(focus.cursor_us) + 1) % len(starts_us) if is_on_one else 0
