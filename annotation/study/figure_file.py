"""An analysis's figure as a file."""

from pathlib import Path

from annotation.storage.files import whole_file
from annotation.study.analyses.interface import Ink, Result
from core.base.errors import ReachmarkError

SUFFIXES = (".svg", ".png", ".pdf")


def save_figure(result: Result, path: Path) -> None:
    """In the colours for paper, at the width of a journal's page."""
    from matplotlib.figure import Figure

    if path.suffix.lower() not in SUFFIXES:
        raise ReachmarkError(f"`{path.name}` names no kind of figure. Use {', '.join(SUFFIXES)}.")
    if result.draw is None:
        raise ReachmarkError(f"There is no figure to write to `{path.name}`. {result.headline}")
    figure = Figure((7.2, 4.4))
    result.draw(figure, Ink())
    with whole_file(path) as scratch:
        figure.savefig(scratch, dpi=300)
