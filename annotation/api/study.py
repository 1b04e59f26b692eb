"""The Study that scripts and the command line use.

Everything public here keeps working in every later version.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from annotation.storage.files import PathLike
from annotation.study import kept, long_tables, schemes, settings, tables
from annotation.study.cohort import Cohort
from annotation.study.concerns import concerns
from annotation.study.diary.timing import DiaryAnswers
from annotation.study.diary.whole_study import find_diary, import_into_all
from annotation.study.figure_file import save_figure
from annotation.study.files import find_scores, review_files
from annotation.study.gathering import Gatherer
from annotation.study.output import write_study
from annotation.study.record import DATASET, USUAL_FOLDER
from annotation.study.running import WorkerSetup
from annotation.study.scores.table import read_scores
from annotation.study.summary import Counting
from core.base.errors import ReachmarkError, warn
from core.base.progress import Listener, Progress

if TYPE_CHECKING:
    from annotation.study.publishing.plan import PublicationPreview


class Study:
    """A folder of Reviews and their clinical scores. Each call computes only what has changed.

    folder: The folder that holds the Reviews, also in subfolders.
    scores: A CSV or Excel table, with a `participant` column and a column for each score. By
        default, the one in the folder that is named like `scores.csv`.
    accepted_movements, accepted_only: Which proposals to leave out, as in `Review.metrics`.
    workers: The number of local processes; by default as many as the machine allows.
    scheduler: The address of a Dask scheduler, to work on a cluster instead.
    progress: Called with the fraction done and a text.
    >>> study = reachmark.Study("trial", "scores.csv")
    """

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
        """List the Reviews, with how far each has been reviewed and what is to check in it.

        Returns: A row per Review, with its scores, and the `problem` of any that gave no result.
        >>> study.reviews()["score.FMA-UE"].tolist()
        [30.0, 20.0, 40.0]
        """
        return tables.review_table(self._cohort(), with_texts=True)

    def metrics(self) -> pd.DataFrame:
        """Compute every metric of every Review.

        Returns: A row per Review: `participant`, `visit`, then the keys of `Review.metrics`.
        >>> study.metrics()["affected.p2p_distance_p90_m"].round(1).tolist()
        [0.3, 0.2, 0.4]
        """
        return tables.metric_table(self._cohort())

    def metrics_by_task(self) -> pd.DataFrame:
        """Compute the headline metrics within each task.

        Returns: A row per `participant`, `visit` and `task`. `unavailable` explains any gap.
        >>> study.metrics_by_task().columns[:4].tolist()
        ['participant', 'visit', 'review', 'task']
        """
        return tables.task_table(self._cohort())

    def unavailable(self) -> pd.DataFrame:
        """Say why cells of `metrics` are empty.

        Returns: A row per Review and `reason`, with the keys that it affects in `metrics`.
        >>> reasons = study.unavailable().reason.unique()
        """
        return tables.unavailable_table(self._cohort())

    def correlations(self) -> pd.DataFrame:
        """Correlate every metric with every score.

        Returns: A row per visit, metric and score, with Pearson's `r` and Spearman's `rho`.
        >>> strongest = study.correlations().nlargest(5, "r")
        """
        from annotation.study.analyses.correlation import correlation_table

        return correlation_table(self._cohort())

    def reliability(self) -> pd.DataFrame:
        """Measure the reliability of every P2P variable, odd movements against even ones.

        Returns: A row per visit and metric, with the ICC(3,1) and its interval.
        >>> table = study.reliability()
        """
        from annotation.study.analyses.reliability import reliability_table

        return reliability_table(self._cohort())

    def agreement(self) -> dict[str, dict[str, Any]]:
        """Pool the agreement of raters over every Recording that has Reviews by two or more.

        Returns: What `reachmark.agree` gives, from the counts of all pairs, with `review_pairs`.
        >>> kappas = {track: own["category"]["kappa"] for track, own in study.agreement().items()}
        """
        return self._cohort().agreement

    def analyses(self) -> pd.DataFrame:
        """List the analyses that `analyse` can run, and what can be picked in each.

        Returns: A row per choice: `analysis`, `title`, `choice`, and its `default` in this Study.
        >>> study.analyses().analysis[0]
        'correlation'
        """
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
        """Run one analysis.

        name: An `analysis` from `analyses`.
        picks: `{choice: value}`. A choice that is left out takes its default.
        figure: Save the analysis's figure to this SVG, PNG or PDF file.
        Returns: Its table, with `headline` and `notes` in `attrs`.
        >>> finding = study.analyse("correlation", {"score": "FMA-UE"}).attrs["headline"]
        """
        from annotation.study.analyses.catalogue import analyse

        result = analyse(self._cohort(), name, {k: str(v) for k, v in (picks or {}).items()})
        if figure is not None:
            save_figure(result, Path(figure))
        result.table.attrs = {"headline": result.headline, "notes": list(result.notes)}
        return result.table

    def long_table(self, by: str = "visit") -> pd.DataFrame:
        """Make a tidy table for a mixed model, with the groups, the scores and the metrics.

        by: `"visit"` for a row per participant and visit, or `"day"` for a row per day of each.
        Returns: The table, in the order of the visits. Its headings need no quotes in R.
        >>> study.long_table().FMA_UE.tolist()
        [30.0, 20.0, 40.0]
        """
        if by not in ("visit", "day"):
            raise ReachmarkError(f"A long table has a row per `visit` or per `day`, not `{by}`.")
        return (long_tables.day_table if by == "day" else long_tables.visit_table)(self._cohort())

    def keep(self, name: str, picks: Mapping[str, str] | None = None, *, caption: str = "") -> int:
        """Keep an analysis for the report, which then holds only those that were kept.

        name, picks: As in `analyse`. The defaults are stored too, so they cannot drift.
        caption: For its figure, or its table if it has no figure. By default it says what is shown.
        Returns: Its number in `kept`. One that is kept already keeps its number.
        >>> study.keep("correlation", {"score": "FMA-UE"}, caption="Reach against impairment")
        1
        """
        from annotation.study.analyses.catalogue import analyse, every_pick

        cohort = self._cohort()
        chosen = every_pick(cohort, name, {k: str(v) for k, v in (picks or {}).items()})
        if not (result := analyse(cohort, name, chosen)).is_answered:
            warn(f"It is kept, but the report leaves it out for now. {result.headline}")
        return kept.keep(self._gatherer.folder, kept.Kept(name, chosen, caption.strip()))

    def kept(self) -> pd.DataFrame:
        """List the analyses that were kept for the report, in its order.

        Returns: A row for each: `number`, `analysis`, `picks` and `caption`.
        >>> captions = study.kept().caption.tolist()
        """
        every = enumerate(kept.read_kept(self._gatherer.folder), 1)
        rows = [(number, *each) for number, each in every]
        return pd.DataFrame(rows, columns=["number", *kept.Kept._fields])

    def change_kept(
        self, number: int, *, caption: str | None = None, position: int | None = None
    ) -> None:
        """Give a kept analysis another caption, or move it.

        number: Its number in `kept`.
        caption: The new caption; an empty one brings back the analysis's own.
        position: The number that it is to have.
        >>> study.change_kept(study.keep("participants"), position=1)
        """
        kept.change_kept(self._gatherer.folder, number, caption, position)

    def discard(self, number: int) -> None:
        """Take a kept analysis out of the report.

        number: Its number in `kept`. Those after it move up.
        >>> study.discard(study.keep("participants"))
        """
        kept.discard(self._gatherer.folder, number)

    def report(self, path: PathLike) -> Path:
        """Write the report alone: the kept analyses, or else the usual ones that have an answer.

        path: An HTML file, which needs no other.
        Returns: The path.
        >>> study.report("paper.html").name
        'paper.html'
        """
        from annotation.study.report import write_report

        write_report(self._cohort(), Path(path), self._progress)
        return Path(path)

    def apply_settings(self, path: PathLike, *, detect: bool = False) -> list[str]:
        """Load the same settings into every Review, as one undo step in each.

        path: A file that `Review.save_settings` wrote.
        detect: Also run again the detectors that have been run in each Review.
        Returns: Sentences that say what was done, and which Reviews could not be changed.
        >>> study.apply_settings("lab.json")
        ['`lab.json` was applied to 0 of 3 Reviews; 3 had these settings already.']
        """
        files, progress = review_files(self._gatherer.folder), self._progress
        notes = settings.apply_settings(files, Path(path), progress.part(0, 0.05 if detect else 1))
        if detect:
            notes += settings.detect_again(files, self._gatherer.where, progress.part(0.05, 1))
        return notes

    def apply_scheme(self, path: PathLike | None = None) -> list[str]:
        """Load the same scheme into every Review, as one undo step in each.

        What the scheme has renamed is renamed on the labels. It becomes the folder's `scheme.json`.

        path: A scheme's file, of Reachmark, ELAN or BORIS; by default the folder's `scheme.json`.
        Returns: Sentences that say what was done, and which Reviews could not be changed.
        >>> from pathlib import Path
        >>> _ = Path("grasps.csv").write_text("power,With the whole hand\\npinch,With two digits")
        >>> study.apply_scheme("grasps.csv")
        ['`grasps.csv` was applied to 3 of 3 Reviews.']
        """
        folder, file = self._gatherer.folder, None if path is None else Path(path)
        return schemes.apply_scheme(folder, review_files(folder), file, self._progress)

    def import_diary(
        self,
        path: PathLike | None = None,
        *,
        preview: bool = False,
        date_order: str | None = None,
        decimals: str | None = None,
    ) -> list[str]:
        """Give every Review its rows of one diary, as one undo step in each.

        path: A diary with a `participant` column; by default the folder's `diary.csv` or `.xlsx`.
        preview: Only say what would be done.
        date_order, decimals: As in `Review.import_diary`.
        Returns: Sentences that say what was done, and name each row that was left out.
        >>> study.import_diary("diary.csv")[0]
        '`diary.csv` added 2 labels to 1 of 3 Reviews.'
        """
        folder, answers = self._gatherer.folder, DiaryAnswers(None, date_order, decimals)
        file = find_diary(folder) if path is None else Path(path)
        return import_into_all(review_files(folder), file, answers, preview, self._progress)

    def write(self, folder: PathLike | None = None, *, dataset: str = "full") -> Path:
        """Write the tables, the pooled dataset and the report, or bring earlier ones up to date.

        folder: Where to write; by default `results` in the Study's folder.
        dataset: `"full"` with signals, `"tables"` with labels and movements only, or `"none"`.
        Returns: The folder.
        >>> study.write(dataset="tables").name
        'results'
        """
        out = self._gatherer.folder / USUAL_FOLDER if folder is None else Path(folder)
        self._warn_about(write_study(self._gatherer, out, self._table(), dataset, self._progress))
        if dataset == "none" and (out / DATASET).exists():
            warn(f"`{out / DATASET}` is from an earlier run, and was not brought up to date.")
        return out

    def publish(
        self,
        folder: PathLike,
        format: str | None = None,
        *,
        title: str | None = None,
        authors: str | Sequence[str] | None = None,
        licence: str | None = None,
        citation: str | None = None,
        signals: bool | None = None,
        epoch_s: int | None = None,
        split: str | Sequence[float] | None = None,
        seed: int | None = None,
        balance_by: str | None = None,
        keep_columns: str | Sequence[str] | None = None,
        drop_columns: str | Sequence[str] | None = None,
        key: PathLike | None = None,
        preview: bool = False,
    ) -> "PublicationPreview":
        """Write the Study as one dataset to share, with pseudonyms and shifted dates.

        The Study remembers each choice, so one that is left out is as it was last time.

        folder: A new or empty folder.
        format: `"parquet"` (at first), `"csv"` or `"bids"` (Motion-BIDS).
        title, authors, citation: What the dataset is called, who made it, and what to cite.
        licence: A name such as `"CC-BY-4.0"` or `"CC0-1.0"`, or your own terms.
        signals: False leaves out the samples, and keeps the epochs, labels and tables.
        epoch_s: The length of the wrists' epochs: 1 at first, or 0 for none.
        split, seed: The sizes of training, validation and test, at first `(70, 15, 15)`, and
            the seed of their draw.
        balance_by: A column of the scores to balance the splits by; at first the group.
        keep_columns, drop_columns: Columns of the scores to publish although they look like
            names, dates or notes, and columns to leave out.
        key: The private table of pseudonyms; at first `pseudonym-key.csv` in the Study's folder.
        preview: Write nothing, and only say what would be kept and left out.
        Returns: Its `headline`, the `kept_text` to check for names, `notes`, `warnings` and `key`.
        >>> done = study.publish("shared", title="Arm use", authors="A. Lee", licence="CC0-1.0")
        >>> done.kept_text["Columns of the scores"], done.key.name
        (['FMA-UE'], 'pseudonym-key.csv')
        """
        from annotation.study.publishing.columns import require_known
        from annotation.study.publishing.dataset import planned, publish
        from annotation.study.publishing.options import remembered

        choices = {
            "format": format,
            "title": title,
            "authors": authors,
            "licence": licence,
            "citation": citation,
            "signals": True if signals is None and format == "bids" else signals,
            "epoch_s": epoch_s,
            "split": split,
            "seed": seed,
            "balance_by": balance_by,
            "keep_columns": keep_columns,
            "drop_columns": drop_columns,
            "key": None if key is None else str(Path(key).absolute()),
        }
        gatherer, progress = self._gatherer, self._progress
        last = remembered(gatherer.folder).publication
        plan = planned(gatherer, self._table(), last.changed(choices), progress.part(0, 0.4))
        require_known(plan.publication, last, self._warn_about(plan.survey.cohort))
        if not preview:
            publish(gatherer, plan, Path(folder), progress.part(0.4, 1))
        for warning in plan.preview.warnings:
            warn(warning)
        return plan.preview

    def _cohort(self) -> Cohort:
        return self._warn_about(self._gatherer.gather(self._table(), self._progress))

    def _table(self) -> Path | None:
        """The scores that were named, or else the folder's if they can be read."""
        if self._scores or not (found := find_scores(self._gatherer.folder)):
            return self._scores
        try:
            read_scores(found)
        except ReachmarkError as error:
            self._warn_once(f"The Study goes without scores. {error}")
            return None
        return found

    def _warn_about(self, cohort: Cohort) -> Cohort:
        for note in concerns(cohort):
            self._warn_once(note)
        return cohort

    def _warn_once(self, note: str) -> None:
        if note not in self._warned:
            self._warned.add(note)
            warn(note)
