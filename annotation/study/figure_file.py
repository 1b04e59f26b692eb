"""Save an analysis's chart as a file."""

from pathlib import Path

from annotation.study.analyses.interface import Result
from core.base.errors import ReachmarkError


def save_figure(result: Result, path: Path) -> None:
    """Write the picture to `path`, and its numbers to `<name>-numbers.csv` beside it."""
    from annotation.report.drawing import save_chart  # Matplotlib is slow to load

    if result.chart is None:
        raise ReachmarkError(f"There is no figure to write to `{path.name}`. {result.headline}")
    save_chart(result.chart, path)
