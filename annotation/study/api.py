"""The Study that scripts and the command line use. Everything public here is a promise."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from annotation.review_base import PathLike, warn
from annotation.study import settings, tables
from annotation.study.cohort import Cohort
from annotation.study.figure_file import save_figure
from annotation.study.gathering import Gatherer, review_files
from annotation.study.output import USUAL_FOLDER, write_study
from annotation.study.running import Where
from core.progress import Listener, Progress
from core.readers.joining import listed


class Study:
    """A folder of Reviews. Each call sees the Reviews and scores as they are then."""

    def __init__(
        self,
        folder: PathLike,
        scores: PathLike | None = None,
        *,
        accepted_only: bool = False,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: Listener | None = None,
    ) -> None:
        self._gatherer = Gatherer(Path(folder), accepted_only, Where(workers, scheduler))
        self._scores = None if scores is None else Path(scores).absolute()
        self._progress = Progress(progress)
        self._warned: set[str] = set()
        self._last: Cohort | None = None
        review_files(Path(folder))

    def __repr__(self) -> str:
        return f"<Study {str(self._gatherer.folder)!r}>"

    @property
    def headline(self) -> str:
        """How many Reviews and participants the last call saw."""
        cohort = self._last or self._cohort()
        return (
            f"Reviews: {len(cohort.members):,} ({len(self._gatherer.computed):,} worked on now)"
            + f", and {len(cohort.failures):,} left out" * bool(cohort.failures)
            + f". Participants: {len(cohort.by_participant):,}."
            + " Simulated: these numbers describe no real person." * cohort.simulated
        )

    @property
    def failed(self) -> dict[str, str]:
        """The reason for each Review that gave no result in the last call."""
        return dict((self._last or self._cohort()).failures)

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
        if dataset == "none" and (out / "dataset").exists():
            warn(f"`{out / 'dataset'}` is from an earlier run, and was not brought up to date.")
        return out

    def _cohort(self) -> Cohort:
        return self._told(self._gatherer.gather(self._scores, self._progress))

    def _told(self, cohort: Cohort) -> Cohort:
        self._last = cohort
        for note in _concerns(cohort):
            if note not in self._warned:
                self._warned.add(note)
                warn(note)
        return cohort


def _concerns(cohort: Cohort) -> list[str]:
    notes = [f"`{file}` was left out. {reason}" for file, reason in cohort.failures]
    notes += [
        f"`{file}` has other settings than most: {'; '.join(phrases)}."
        for file, phrases in settings.differences(cohort).items()
    ]
    if sideless := [m.file for m in cohort.members if not m.summary.affected]:
        notes.append(
            f"The affected side is not set in {listed(sideless)}, so the `affected.` and "
            "`unaffected.` keys are empty there. Set it in the Review's details."
        )
    return [*notes, *cohort.repeat_notes, *cohort.score_notes]
