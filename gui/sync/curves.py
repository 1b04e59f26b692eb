"""The two curves of an automatic match, one over the other."""

from annotation.assist.auto_sync import SyncFinding
from annotation.results.sync_chart import sync_chart
from gui.charts.view import ChartView


class MatchCurves(ChartView):
    def show_finding(self, finding: SyncFinding | None) -> None:
        """Hide the chart where there is no finding, or too little motion to draw."""
        has_curves = finding is not None and len(finding.own.values) > 1
        self.setVisible(has_curves)
        self.plot(sync_chart, finding) if has_curves else self.show_chart(None)
