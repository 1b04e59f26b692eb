"""Asking how to publish a Study, beside all that the dataset will keep and leave out."""

from dataclasses import replace
from html import escape
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QSpinBox,
    QTextEdit,
    QWidget,
)

from annotation.export.options import EPOCH_CHOICES
from annotation.study.cohort import Cohort
from annotation.study.publishing.options import FORMATS, LICENCES, Publication, remembered
from annotation.study.publishing.plan import Plan, PublicationPreview, plan_of, require_free
from annotation.study.publishing.survey import Survey, survey_of
from core.base.errors import ReachmarkError
from core.base.progress import Progress
from gui.widgets import choosers
from gui.widgets.basic import STRETCH, button, column, combo, label, readable, refill, row, tooltip
from gui.widgets.fields import PlaceField, editable_combo, free_name, from_home
from gui.widgets.form import Dialog, form
from gui.widgets.jobs import LatestJob

_TICKED, _NOT_TICKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class PublishRequest(NamedTuple):
    folder: Path
    publication: Publication


class PublishDialog(Dialog[PublishRequest]):
    def __init__(self, parent: QWidget, study: Path, cohort: Cohort, last: Publication) -> None:
        """`last` holds the choices that the Study remembers."""
        super().__init__(parent, "Publish a dataset", "Publish")
        self._study, self._cohort, self._chosen = study, cohort, last
        self._survey: Survey | None = None
        self.place = PlaceField(free_name(study.resolve().parent / f"{cohort.name}-dataset"))
        self.format = combo(((title, name) for name, title in FORMATS.items()), last.format)
        self.signals = QCheckBox("With the signals")
        self.signals.setChecked(last.signals)
        lengths = {last.epoch_s: f"Every {last.epoch_s} s"} | EPOCH_CHOICES
        self.epochs = combo(((title, s) for s, title in lengths.items()), last.epoch_s)
        self.title = QLineEdit(last.title, placeholderText="What the dataset is called")
        self.authors = QLineEdit("; ".join(last.authors), placeholderText="A. Author; B. Author")
        self.licence = editable_combo(list(LICENCES), last.licence, "Choose one, or type your own")
        self.citation = QLineEdit(last.citation, placeholderText="The paper or DOI to cite")
        self.columns = QListWidget()
        self.columns.setFixedHeight(24 * min(len(cohort.score_names + cohort.text_names), 5) + 4)
        self.columns.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.split = QLineEdit("/".join(f"{size:g}" for size in last.split))
        self.split.setToolTip(tooltip("The shares of participants in training, validation, test"))
        self.seed = QSpinBox(minimum=-(2**31), maximum=2**31 - 1)
        self.seed.setValue(max(-(2**31), min(last.seed, 2**31 - 1)))
        self.balance = combo([("Nothing", "")])
        self.key = QLineEdit(last.key)
        self.key.setToolTip(tooltip("It leads from the pseudonyms back to people. Never share it."))
        self._form = form(
            ("New folder", self.place),
            ("Format", row(self.format, self.signals, spacing=12)),
            ("Wrists' epochs", self.epochs),
            ("Title", self.title),
            ("Authors", self.authors),
            ("Licence", self.licence),
            ("Citation", self.citation),
            ("Scores to include", self.columns),
            ("Train/validate/test", row(self.split, label("Seed", "muted"), self.seed)),
            ("Balanced by", self.balance),
            ("Private key", row(self.key, button("Find…", self._find_key))),
        )
        self._form.setRowVisible(self.columns, bool(cohort.score_names + cohort.text_names))
        self.place.setMinimumWidth(380)
        self.headline = label("Looking for names…", "heading")
        self.text = QTextEdit(readOnly=True, tabChangesFocus=True)
        self.text.setMinimumWidth(400)
        unlabelled = self.format, self.split, self.seed, self.key, self.text
        names = "Format", "Split", "Seed", "Private key", "Preview"
        for widget, name in zip(unlabelled, names, strict=True):
            widget.setAccessibleName(name)
        self.warnings = label(role="warning", wrap=True)
        preview = column(self.headline, self.text, self.warnings)
        self.arrange(row(column(self._form, STRETCH), preview, spacing=24))
        self.setMinimumWidth(1000)

        self.job = LatestJob(self, "Looking for names", self._make_plan, self._show)
        self.job.failed.connect(self._refuse)
        self.finished.connect(self.job.close)
        for field in (self.title, self.authors, self.citation, self.split, self.key):
            field.setCursorPosition(0)
            field.textChanged.connect(self._follow)
        for box in (self.format, self.epochs):
            box.currentIndexChanged.connect(self._follow)
        self.licence.editTextChanged.connect(self._follow)
        self.signals.toggled.connect(self._follow)
        self.seed.valueChanged.connect(self._follow)
        self.balance.activated.connect(self._choose_balance)
        self.columns.itemChanged.connect(self._choose_column)
        self.ok.setEnabled(False)
        self._follow()

    @property
    def is_settled(self) -> bool:
        return self.job.is_settled

    def answer(self) -> PublishRequest:
        assert self._survey is not None  # or else the button is off
        plan = plan_of(self._survey, self._publication())
        require_free(plan, self.place.path)
        return PublishRequest(self.place.path, plan.publication)

    def _publication(self) -> Publication:
        format = self.format.currentData()
        return self._chosen.changed(
            {
                "format": format,
                "signals": self.signals.isChecked() or format == "bids",
                "epoch_s": self.epochs.currentData(),
                "title": self.title.text(),
                "authors": self.authors.text().split(";"),
                "licence": self.licence.currentText(),
                "citation": self.citation.text(),
                "split": self.split.text(),
                "seed": self.seed.value(),
                "key": str(from_home(self.key.text().strip())),
            }
        )

    def _find_key(self) -> None:
        if path := choosers.any_file(self, "Choose the key", self._study, "CSV (*.csv)"):
            self.key.setText(str(path))

    def _choose_balance(self) -> None:
        self._chosen = replace(self._chosen, balance_by=self.balance.currentData())
        self._follow()

    def _choose_column(self, item: QListWidgetItem) -> None:
        name, chosen = item.data(Qt.ItemDataRole.UserRole), self._chosen
        which = "keep_columns" if item.checkState() == _TICKED else "drop_columns"
        self._chosen = chosen.changed({which: [*getattr(chosen, which), name]})
        self._follow()

    def _follow(self) -> None:
        if is_bids := self.format.currentData() == "bids":
            self.signals.setChecked(True)
        self.signals.setEnabled(not is_bids)
        self.job.ask(None)  # so that a complaint is taken back, even if the choices are as before
        try:
            self.job.ask(self._publication())
        except ReachmarkError as error:
            self._refuse(error)

    def _make_plan(self, publication: Publication, progress: Progress) -> Plan:
        if self._survey is None:
            self._survey = survey_of(self._study, self._cohort, progress)
        # A column to balance by that has gone since, or was unticked, is no longer on offer.
        plan = plan_of(self._survey, replace(publication, balance_by=None))
        if publication.balance_by in ("", *(each.name for each in plan.kept_columns)):
            plan = plan_of(self._survey, publication)
        _ = plan.preview  # made here, off the window's thread
        return plan

    def _show(self, _: Publication, plan: Plan) -> None:
        self._chosen = replace(self._chosen, balance_by=plan.publication.balance_by)
        if not self.columns.count():
            for each in plan.columns:
                item = QListWidgetItem(each.name)
                item.setData(Qt.ItemDataRole.UserRole, each.name)
                item.setCheckState(_TICKED if each.is_kept else _NOT_TICKED)
                item.setToolTip(tooltip(each.name, each.doubt.capitalize()))
                self.columns.addItem(item)
        choices = [("Nothing", ""), *((each.name, each.name) for each in plan.kept_columns)]
        refill(self.balance, choices, plan.group.name if plan.group else "")
        self.headline.setText(plan.preview.headline)
        scrolled = self.text.verticalScrollBar().value()
        self.text.setHtml(_page(plan.preview))
        self.text.verticalScrollBar().setValue(scrolled)
        self.warnings.setText(readable("\n".join(plan.preview.warnings)))
        self.warnings.setVisible(bool(plan.preview.warnings))
        self.complain("")
        self.ok.setEnabled(True)

    def _refuse(self, error: ReachmarkError) -> None:
        self.headline.setText("Nothing can be written")
        self.complain(error)
        self.ok.setEnabled(False)


def ask_to_publish(parent: QWidget, study: Path, cohort: Cohort) -> PublishRequest | None:
    return PublishDialog(parent, study, cohort, remembered(study).publication).ask()


def _page(preview: PublicationPreview) -> str:
    def section(title: str, lines: list[str]) -> str:
        rows = "".join(f'<p style="margin: 4px 0">{escape(line)}</p>' for line in lines)
        return f'<p style="margin: 10px 0 2px"><b>{title}</b></p>{rows}'

    kept = section("This text stays. Check that it names nobody", preview.kept_lines() or ["None."])
    return kept + section("Left out or changed", preview.notes)
