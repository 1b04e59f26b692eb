"""The Study that scripts and the command line use. Everything public here is a promise."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from annotation.storage.files import PathLike
from annotation.study import settings, tables
from annotation.study.cohort import Cohort
from annotation.study.concerns import concerns
from annotation.study.figure_file import save_figure
from annotation.study.files import review_files
from annotation.study.gathering import Gatherer
from annotation.study.output import write_study
from annotation.study.record import DATASET, USUAL_FOLDER
from annotation.study.running import WorkerSetup
from annotation.study.summary import Counting
from core.base.errors import warn
from core.base.progress import Listener, Progress


class Study:
    """A folder of Reviews. Each call sees the Reviews and scores as they are then."""

    def __init__(
        self,
        folder: PathLike,
        scores: PathLike | None = None,
        *,
        accepted_movements: bool = False,
        accepted_only: bool = False,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: Listener | None = None,
    ) -> None:
        counting = Counting(accepted_only, accepted_movements)
        self._gatherer = Gatherer(Path(folder), counting, WorkerSetup(workers, scheduler))
        self._scores = None if scores is None else Path(scores).absolute()
        self._progress = Progress(progress)
        self._warned: set[str] = set()
        review_files(Path(folder))

    def __repr__(self) -> str:
        return f"<Study {str(self._gatherer.folder)!r}>"

    def reviews(self) -> pd.DataFrame:
        """A row per Review, with its scores, and the `problem` of any that gave no result."""
        return tables.review_table(self._cohort())

    def metrics(self) -> pd.DataFrame:
        """A row per Review: `participant`, `visit`, then the metric keys."""
        return tables.metric_table(self._cohort())

    def unavailable(self) -> pd.DataFrame:
        """The reason for every empty cell of `metrics`."""
        return tables.unavailable_table(self._cohort())

    def correlations(self) -> pd.DataFrame:
        """Every metric against every score."""
        from annotation.study.analyses.correlation import correlation_table

        return correlation_table(self._cohort())

    def reliability(self) -> pd.DataFrame:
        """Every P2P variable, over the odd movements against the even ones."""
        from annotation.study.analyses.reliability import reliability_table

        return reliability_table(self._cohort())

    def analyses(self) -> pd.DataFrame:
        """A row for each choice of each analysis, with its default in this Study."""
        from annotation.study.analyses.catalogue import ANALYSES

        cohort = self._cohort()
        rows = [
            (analysis.name, analysis.title, choice.name, choice.default)
            for analysis in ANALYSES
            for choice in analysis.choices(cohort)
        ]
        return pd.DataFrame(rows, columns=["analysis", "title", "choice", "default"])

    def analyse(
        self, name: str, picks: Mapping[str, str] | None = None, *, figure: PathLike | None = None
    ) -> pd.DataFrame:
        """One analysis's table, with its `headline` and `notes` in `attrs`."""
        from annotation.study.analyses.catalogue import analyse

        result = analyse(self._cohort(), name, {k: str(v) for k, v in (picks or {}).items()})
        if figure is not None:
            save_figure(result, Path(figure))
        result.table.attrs = {"headline": result.headline, "notes": list(result.notes)}
        return result.table

    def apply_settings(self, path: PathLike, *, detect: bool = False) -> list[str]:
        """Load a settings file into every Review, one undo step each. Says what was done."""
        files, progress = review_files(self._gatherer.folder), self._progress
        notes = settings.apply_settings(files, Path(path), progress.part(0, 0.05 if detect else 1))
        if detect:
            notes += settings.detect_again(files, self._gatherer.where, progress.part(0.05, 1))
        return notes

    def write(self, folder: PathLike | None = None, *, dataset: str = "full") -> Path:
        """The tables, the pooled dataset and the report. It renews an earlier run's."""
        out = self._gatherer.folder / USUAL_FOLDER if folder is None else Path(folder)
        self._told(write_study(self._gatherer, out, self._scores, dataset, self._progress))
        if dataset == "none" and (out / DATASET).exists():
            warn(f"`{out / DATASET}` is from an earlier run, and was not brought up to date.")
        return out

    def _cohort(self) -> Cohort:
        return self._told(self._gatherer.gather(self._scores, self._progress))

    def _told(self, cohort: Cohort) -> Cohort:
        for note in concerns(cohort):
            if note not in self._warned:
                self._warned.add(note)
                warn(note)
        return cohort
