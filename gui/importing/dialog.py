"""The import dialog: it shows the guesses about each file, asks the rest, and makes the Review."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

from PySide6.QtCore import QSize, QTimer
from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from annotation.importing import creation
from annotation.importing.datasets import ManifestDetails
from annotation.importing.planning import (
    REVIEW_SUFFIX,
    FoundFiles,
    PlannedSensor,
    ReviewPlan,
    gather,
)
from core.base.errors import ReachmarkError
from core.base.progress import Progress
from core.readers.grouping import SENSOR_SUFFIXES
from core.readers.interface import Guess
from gui.importing.columns_dialog import ColumnsDialog, column_names
from gui.importing.source_cards import Card, SensorCard, VideoCard
from gui.state.preferences import Preferences
from gui.widgets import choosers
from gui.widgets.basic import (
    CENTRE,
    STRETCH,
    ElidedLabel,
    boxed,
    button,
    column,
    label,
    restyle,
    row,
    scrolling,
)
from gui.widgets.fields import PlaceField, free_name, side_field, zone_field
from gui.widgets.form import Dialog, form
from gui.widgets.jobs import JobBar, Runner

T = TypeVar("T")
TYPING_MS = 300
PAUSE_MS = 5  # after each new card, for the window to show it
_EMPTY = (
    "There is no sensor file here. Choose Add files. For a folder of several participants, close "
    "this and choose File ▸ Set up a Study."
)


class NewReview(NamedTuple):
    path: Path
    detect: bool
    notes: list[str]  # what only the whole files showed


class NewReviewDialog(Dialog[NewReview]):
    def __init__(self, parent: QWidget, paths: list[Path], preferences: Preferences) -> None:
        super().__init__(parent, "New Review", "Make the Review")
        self._preferences = preferences
        self.cards: list[Card] = []
        self._stale: list[SensorCard] = []
        self._added: list[list[Path]] = []  # files that were added and not yet looked at
        self._coming: list[PlannedSensor | Path] = []  # found, and still without a card
        self._passed_over: list[str] = []
        self._described = ManifestDetails()
        self.guesser, self.maker = Runner(self), Runner(self)
        self.empty = label(_EMPTY, "muted", wrap=True)
        self.empty.setAlignment(CENTRE)
        self.empty.setContentsMargins(0, 24, 0, 0)
        self._list = column(self.empty, STRETCH, spacing=6)
        self._area = scrolling(self._list)
        self._note, self._looking = ElidedLabel("muted"), label("Looking at the files…", "muted")
        self.participant, self.visit = QLineEdit(), QLineEdit()
        self.rater = QLineEdit(preferences.get("rater", ""))
        self.affected, self.zone = side_field(None), zone_field(None)
        self.start = QLineEdit(placeholderText="2026-03-29 14:25 (optional)")
        self._home = (paths[0] if paths[0].is_dir() else paths[0].parent).absolute()
        folder = self._home if os.access(self._home, os.W_OK) else Path.home()
        name = re.sub(r"[^\w -]+", "_", self._home.name) or "review"
        self.place = PlaceField(free_name(folder / f"{name}{REVIEW_SUFFIX}"))
        self.detect = QCheckBox("Propose walking, sleep, reaches and P2P movements")
        self.detect.setChecked(True)
        who = form(("Participant", self.participant), ("Visit", self.visit), ("Rater", self.rater))
        when = form(
            ("Affected side", self.affected), ("Time zone", self.zone), ("Start", self.start)
        )
        more = row(button("Add files…", self._choose_more), self._note, STRETCH, self._looking)
        self._body = boxed(
            column(
                self._area,
                more,
                row(who, when, spacing=24),
                form(("Save as", self.place)),
                spacing=10,
            )
        )
        self.arrange(self._body, row(self.detect, STRETCH, JobBar(self.maker)))

        self._typing = QTimer(self, singleShot=True, interval=TYPING_MS)
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        for timer in (self._typing, self._pause):
            timer.timeout.connect(self._guess_next)
        self.zone.editingFinished.connect(lambda: self._guess_again(*self.sensor_cards))
        self.affected.currentIndexChanged.connect(self._highlight)
        self.zone.textChanged.connect(self._highlight)
        self.maker.failed.connect(self.complain)
        self.guesser.failed.connect(self._give_up)
        for widget in (self._body, self.ok):
            self.maker.busy_changed.connect(widget.setDisabled)
        self.finished.connect(self._stop)
        self.add(paths)
        self._fit()
        self.participant.setFocus()

    @property
    def sensor_cards(self) -> list[SensorCard]:
        return [card for card in self.cards if isinstance(card, SensorCard)]

    @property
    def is_settled(self) -> bool:
        is_busy = self.guesser.is_busy or self._pause.isActive()
        return not (self._stale or self._added or is_busy)

    def add(self, paths: list[Path]) -> None:
        self._added.append(paths)
        self._guess_next()

    def submit(self) -> None:
        if self._looking.isVisible():
            self.complain("The files are still being looked at. Try again in a moment.")
            return
        if not self.sensor_cards:
            self.complain("A Review needs at least one sensor file. Choose Add files.")
            return
        if card := next((c for c in self.sensor_cards if c.is_waiting), None):
            self._area.ensureWidgetVisible(card)
            if not card.open_questions:  # else making the Review says what is lacking
                card.placement.setFocus()
                name = card.variable or card.path.name
                self.complain(f"Say where `{name}` was worn, or leave it out with its ×.")
                return
        try:
            path, plan = self._path(), self._plan()
        except ReachmarkError as error:
            self.complain(error)
            return
        self.complain("")
        self._preferences.set("rater", plan.rater)
        seen = {text for card in self.sensor_cards if card.guess for text in card.guess.warnings}
        self.maker.start(
            "Reading the sensors",
            lambda progress: creation.create(path, plan, progress),
            lambda notes: self.finish(
                NewReview(path, self.detect.isChecked(), [n for n in notes if n not in seen])
            ),
        )

    def _path(self) -> Path:
        path = self.place.path
        return path if path.suffix.lower() == REVIEW_SUFFIX else Path(f"{path}{REVIEW_SUFFIX}")

    def _plan(self) -> ReviewPlan:
        text = self.start.text().strip() if self.start.isEnabled() else ""
        try:
            start = datetime.fromisoformat(text) if text else None
        except ValueError:
            raise ReachmarkError(
                "Write the start as 2026-03-29 14:25, or leave it empty."
            ) from None
        return ReviewPlan(
            sensors=tuple(card.planned() for card in self.sensor_cards),
            videos=tuple(card.planned() for card in self.cards if isinstance(card, VideoCard)),
            participant=self.participant.text().strip(),
            visit=self.visit.text().strip(),
            rater=self.rater.text().strip(),
            affected=self.affected.currentData() or None,
            start=start,
            timezone=self.zone.text().strip() or None,
            simulated=self._described.simulated,
            clock_zero=self._described.clock_zero,
        )

    def _choose_more(self) -> None:
        self.add(choosers.sources(self, self._home))

    def _show_found(self, found: FoundFiles | ReachmarkError) -> None:
        """Queue a card for each file that was found, also for samples that name no placement."""
        if isinstance(found, ReachmarkError):
            self.complain(found)
            return
        self.complain("")
        if not (found.sensors or found.unplaced or self.sensor_cards):
            # With nothing else, the tables may be the samples, with columns to be mapped by hand.
            tables = [p for p in found.passed_over if p.suffix.lower() in SENSOR_SUFFIXES]
            found = replace(
                found,
                unplaced=tuple(PlannedSensor(path, None) for path in tables),
                passed_over=tuple(p for p in found.passed_over if p not in tables),
            )
        self._pass_over(found.passed_over)
        known = {(p, c.answers.get("sensor")) for c in self.sensor_cards for p in c.sensor.paths}
        for sensor in (*found.sensors, *found.unplaced):
            if paths := [p for p in sensor.paths if (p, sensor.answers.get("sensor")) not in known]:
                self._coming.append(replace(sensor, path=paths[0], further=tuple(paths[1:])))
        self._coming += [v for v in found.videos if v not in [card.path for card in self.cards]]
        if found.described != ManifestDetails():
            self._describe(found.described)
        self._fit()

    def _describe(self, known: ManifestDetails) -> None:
        self._described = known
        texts = (known.participant, known.visit, known.timezone)
        for field, text in zip((self.participant, self.visit, self.zone), texts, strict=True):
            field.setText(field.text() or text)
        if known.affected and not self.affected.currentData():
            self.affected.setCurrentIndex(self.affected.findData(known.affected))

    def _fit(self) -> None:
        sensors = [*(card.sensor for card in self.sensor_cards), *self._coming]
        taller = sum(
            isinstance(each, PlannedSensor)
            and (bool(each.further) or "/" in each.answers.get("sensor", ""))
            for each in sensors
        )
        count = len(self.cards) + len(self._coming) + taller
        size = QSize(1100, 330 + 64 * min(max(count, 2), 6))
        self.fit(size.expandedTo(self.size()) if self.isVisible() else size)
        desktop = self.screen().availableGeometry().adjusted(0, 0, 0, -20)
        if self.isVisible() and (below := self.geometry().bottom() - desktop.bottom()) > 0:
            self.move(self.x(), self.y() - below)

    def _add_sensor(self, sensor: PlannedSensor) -> None:
        card = SensorCard(sensor)
        card.answered.connect(partial(self._guess_again, card))
        card.mapping_asked.connect(partial(self._map, card))
        card.parting_asked.connect(partial(self._separate, card))
        card.trial_chosen.connect(partial(self._keep_trial, card))
        card.placement.currentIndexChanged.connect(self._highlight)
        self._stale.append(card)
        self._add_card(card)

    def _keep_trial(self, kept: SensorCard) -> None:
        for card in self.sensor_cards:
            if card.path == kept.path and card.trial != kept.trial:
                self._remove(card)

    def _separate(self, card: SensorCard) -> None:
        self._remove(card)
        for path in card.sensor.paths:
            self._add_sensor(replace(card.planned(), path=path, further=()))
        self._fit()
        self._guess_next()

    def _map(self, card: SensorCard) -> None:
        # The sensors of one file have the same columns to choose from, but each its own.
        alike = [
            other
            for other in self.sensor_cards
            if other.column_names == card.column_names
            and other is not card
            and "sensor" not in other.answers
            and not other.sensor.further
            and (other.guess and other.guess.has_acc) == (card.guess and card.guess.has_acc)
        ]
        dialog = ColumnsDialog(self, card.path, card.column_names, card.answers, len(alike))
        if mapped := dialog.ask():
            for each in [card, *alike * mapped.for_all]:
                each.take(mapped.answers)

    def _add_card(self, card: Card) -> None:
        self._list.insertWidget(len(self.cards), card)
        self.cards.append(card)
        card.removed.connect(partial(self._remove, card))

    def _remove(self, card: Card) -> None:
        self.cards.remove(card)
        self._stale = [each for each in self._stale if each is not card]
        card.hide()
        self._list.removeWidget(card)
        self.empty.setVisible(not self.sensor_cards)
        self._highlight()

    def _pass_over(self, paths: Sequence[Path]) -> None:
        self._passed_over += [path.name for path in paths]
        if self._passed_over:
            self._note.setText(f"Passed over: {', '.join(self._passed_over)}")

    def _guess_again(self, *cards: SensorCard) -> None:
        self._stale += [card for card in cards if card not in self._stale]
        self._typing.start()

    def _guess_next(self) -> None:
        if self.guesser.is_busy:
            return
        self._looking.setVisible(bool(self._added or self._coming))
        self.empty.setVisible(not (self._added or self._coming or self.sensor_cards))
        if self._coming:  # one at a time: all at once would hold up the window
            new = self._coming.pop(0)
            self._add_card(VideoCard(new)) if isinstance(new, Path) else self._add_sensor(new)
            self._pause.start()
        elif self._added:
            paths = self._added.pop(0)
            self._read(lambda progress: gather(paths, progress=progress), self._show_found)
        elif self._stale:
            card = self._stale.pop(0)
            sensor, zone = card.planned(), self.zone.text().strip()

            def work(_: Progress) -> Guess:
                card.column_names = column_names(sensor.path, sensor.answers)
                return creation.guess_of([sensor], zone)

            self._read(work, card.show_guess)

    def _read(
        self, work: Callable[[Progress], T], show: Callable[[T | ReachmarkError], None]
    ) -> None:
        def tried(progress: Progress) -> T | ReachmarkError:
            try:
                return work(progress)
            except ReachmarkError as error:
                return error

        def done(outcome: T | ReachmarkError) -> None:
            show(outcome)
            self._highlight()
            self._guess_next()

        self.guesser.start("Reading", tried, done)

    def _give_up(self, error: ReachmarkError) -> None:
        self.complain(error)
        self._guess_next()

    def _highlight(self) -> None:
        cards = self.sensor_cards
        for card in cards:
            card.show_among(cards)
        guesses = [card.guess for card in cards if card.guess]
        has_clock = any(guess.clock != "elapsed" for guess in guesses)
        has_clock = has_clock or self._described.clock_zero is not None
        needs_zone = any(g.clock == "utc" and g.utc_offset_s is None for g in guesses)
        self.start.setEnabled(not has_clock)
        self.start.setPlaceholderText(
            "From the files" if has_clock else "2026-03-29 14:25 (optional)"
        )
        restyle(self.zone, "unsure", needs_zone and not self.zone.text())
        restyle(self.affected, "unsure", not self.affected.currentData())

    def _stop(self) -> None:
        self._typing.stop()
        self._pause.stop()
        self.guesser.close()
        self.maker.close()
