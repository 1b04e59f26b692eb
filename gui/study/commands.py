"""What a user can do with a Study: ask, then run it off the window's thread."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QWidget

from annotation.study.figure_file import save_figure
from annotation.study.running import LOCAL_WORKERS
from annotation.study.schemes import apply_scheme
from annotation.study.settings import apply_settings, detect_again
from core.base.errors import ReachmarkError
from core.base.progress import Progress
from gui.study.analyses_page import AnalysesPage
from gui.study.batch_fields import SCHEMES
from gui.study.document import StudyDocument
from gui.study.reviews_page import ReviewsPage
from gui.widgets import choosers, messages
from gui.widgets.basic import button, combo, label, row
from gui.widgets.fields import from_home
from gui.widgets.form import Dialog, form
from gui.widgets.jobs import Runner

SCORE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


class ExportDialog(Dialog[tuple[Path, str]]):
    def __init__(self, parent: QWidget, study: Path, facts: str) -> None:
        from annotation.study.output import DATASETS
        from annotation.study.record import USUAL_FOLDER

        super().__init__(parent, "Export results", "Export")
        self._study = study
        self.folder = QLineEdit(str(study / USUAL_FOLDER))
        self.dataset = combo(((title, value) for value, title in DATASETS.items()), "full")
        text = "Writes the tables of metrics and correlations, long tables for R, and the report. "
        text += "Earlier results in the folder are brought up to date."
        self.setMinimumWidth(600)
        self.arrange(
            label(f"{text} {facts}", "muted", wrap=True),
            form(
                ("Folder", row(self.folder, button("Choose…", self._choose))),
                ("Pooled dataset", self.dataset),
            ),
        )

    def answer(self) -> tuple[Path, str]:
        if not (name := self.folder.text().strip()):
            raise ReachmarkError("Name a folder for the results.")
        return self._study / from_home(name), self.dataset.currentData()

    def _choose(self) -> None:
        if folder := choosers.directory(self, "A folder for the results", self._study):
            self.folder.setText(str(folder))


class StudyCommands:
    """`release` closes the Review in the main window, if it is one of the files given."""

    def __init__(
        self,
        document: StudyDocument,
        reviews: ReviewsPage,
        analyses: AnalysesPage,
        release: Callable[[Sequence[Path]], None],
        window: QWidget,
    ) -> None:
        self._document, self._reviews, self._analyses = document, reviews, analyses
        self._release, self._window = release, window
        self.saver = Runner(window)
        self.saver.failed.connect(document.failed)

    def choose_scores(self) -> None:
        kinds = f"Tables ({' '.join(f'*{suffix}' for suffix in SCORE_SUFFIXES)})"
        if path := choosers.any_file(self._window, "Choose scores", self._document.folder, kinds):
            self._document.use_scores(path)

    def save_figure(self) -> None:
        if answer := self._analyses.answer:
            name, kinds = (
                f"{answer.question.analysis.name}.svg",
                "SVG (*.svg);;PNG (*.png);;PDF (*.pdf)",
            )
            self._save("Save figure", name, kinds, partial(save_figure, answer.result))

    def save_report(self) -> None:
        document = self._document
        gatherer, scores = (
            document.gatherer,
            None if document.roster.scores_problem else document.scores,
        )
        usual = document.folder / "report.html"
        if not (path := choosers.save_as(self._window, "Save report", usual, "Web page (*.html)")):
            return

        def work(progress: Progress) -> None:
            from annotation.study.report import write_report

            cohort = gatherer.gather(scores, progress.part(0, 0.5))
            write_report(cohort, path, progress.part(0.5, 1))

        document.start("Writing the report", work, lambda _: document.said.emit(f"Saved `{path}`"))

    def save_table(self, of_analysis: bool) -> None:
        """Save the whole table of the analysis, or else of the Reviews, unrounded."""
        cells, scores = self._reviews.table.cells, self._document.scores
        answer = self._analyses.answer if of_analysis else None

        def write(path: Path) -> None:
            import pandas as pd

            from annotation.study.tables import write_csv

            titles = ["File", *(" ".join(head.title.split()) for head in cells.heads)]
            rows = [[file, *(cell.value for cell in row)] for file, row in cells.rows.items()]
            table = answer.result.table if answer else pd.DataFrame(rows, columns=titles)
            write_csv(path, table, keep=[scores] if scores else [])

        name = answer.question.analysis.name if answer else "reviews"
        self._save("Save table", f"{name}.csv", "CSV (*.csv)", write)

    def export(self) -> None:
        document = self._document
        scores = None if document.roster.scores_problem else document.scores
        facts = "Only accepted movements count. " * document.accepted_movements
        facts += f"The scores are those of “{scores.name}”." if scores else "There are no scores."
        if not (chosen := ExportDialog(self._window, document.folder, facts).ask()):
            return
        gatherer, (out, dataset) = document.gatherer, chosen

        def work(progress: Progress) -> list[str]:
            from annotation.study.output import write_study

            cohort = write_study(gatherer, out, scores, dataset, progress)
            return [f"`{file}`: {reason}" for file, reason in cohort.failures]

        def done(left_out: list[str]) -> None:
            document.said.emit(f"The results are in `{out}`")
            messages.show_notes(self._window, "These Reviews were left out", left_out)

        document.start("Exporting", work, done)

    def publish(self) -> None:
        from annotation.study.publishing.dataset import planned, publish
        from gui.study.publish_dialog import ask_to_publish

        document = self._document
        try:
            chosen = ask_to_publish(self._window, document.folder, document.roster.cohort)
        except ReachmarkError as error:
            document.failed.emit(error)
            return
        if not chosen:
            return
        gatherer, (folder, publication) = document.gatherer, chosen
        scores = None if document.roster.scores_problem else document.scores

        def work(progress: Progress) -> Path:
            plan = planned(gatherer, scores, publication, progress.part(0, 0.05))
            return publish(gatherer, plan, folder, progress.part(0.05, 1)).key

        def done(key: Path) -> None:
            document.said.emit(f"The dataset is in `{folder}`")
            notes = [
                f"The dataset is in `{folder}`. Its README says what it holds.",
                f"The key is `{key}`. It leads back to the participants, so never share it. Keep "
                "it, and everybody keeps their pseudonym in the next dataset.",
            ]
            messages.show_notes(self._window, "The dataset is written", notes)

        document.start("Publishing", work, done)

    def apply_settings(self) -> None:
        window, files = self._window, self._files()
        path = choosers.any_file(window, "Choose settings", self._document.folder, "JSON (*.json)")
        if not path:
            self._document.said.emit(
                "To make a settings file, open a Review and save its Settings."
            )
            return
        text = (
            f"All {len(files):,} Reviews get the settings in `{path.name}`. No label changes, and "
            "it is one step in each Review's history, which can be undone there."
        )
        if messages.confirm(window, "Apply these settings to every Review?", text, "Apply"):
            self._change("Applying the settings", files, partial(apply_settings, files, path))

    def apply_scheme(self) -> None:
        folder, files = self._document.folder, self._files()
        if not (path := choosers.any_file(self._window, "Choose a scheme", folder, SCHEMES)):
            self._document.said.emit("To make a scheme's file, open a Review and save its scheme.")
            return
        text = (
            f"All {len(files):,} Reviews get the scheme in `{path.name}`, and the Study's folder "
            "keeps it. What the scheme has renamed is renamed on the labels, and no label is lost. "
            "It is one step in each Review's history, which can be undone there."
        )
        if messages.confirm(self._window, "Apply this scheme to every Review?", text, "Apply"):
            self._change("Applying the scheme", files, partial(apply_scheme, folder, files, path))

    def import_diary(self) -> None:
        from gui.study.diary import import_diary

        files = self._files()
        change = partial(self._change, "Importing the diary", files)
        import_diary(self._window, self._document, files, change)

    def detect_again(self) -> None:
        files = self._files()
        text = (
            f"All {len(files):,} Reviews are searched again, each with its settings. Only the "
            "proposals that nobody has touched are replaced."
        )
        if messages.confirm(self._window, "Detect again in every Review?", text, "Detect"):
            self._change("Detecting", files, partial(detect_again, files, LOCAL_WORKERS))

    def _files(self) -> list[Path]:
        return [self._document.folder / file for file in self._document.roster.cells.rows]

    def _change(
        self, text: str, files: Sequence[Path], work: Callable[[Progress], list[str]]
    ) -> None:
        def done(notes: list[str]) -> None:
            self._document.said.emit(f"{text} is done")
            messages.show_notes(self._window, f"{text} is done", notes)

        self._release(files)
        self._document.start(text, work, done)

    def _save(self, title: str, name: str, kinds: str, write: Callable[[Path], None]) -> None:
        document = self._document
        if self.saver.is_busy:
            document.warned.emit("The last file is still being saved. Try again in a moment.")
        elif path := choosers.save_as(self._window, title, document.folder / name, kinds):
            self.saver.start(
                title, lambda _: write(path), lambda _: document.said.emit(f"Saved `{path}`")
            )
