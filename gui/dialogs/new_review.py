"""The import dialog: it shows the guesses about each file, asks the rest, and makes the Review."""

import os
import re
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QSize, QTimer
from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from annotation import creation
from annotation.planning import REVIEW_SUFFIX, SENSOR_SUFFIXES, Plan, PlannedSensor, gather
from core.errors import ReachmarkError
from core.progress import Progress
from core.readers.interface import Guess
from gui.dialogs import choosers
from gui.dialogs.fields import PlaceField, free_name, side_field, zone_field
from gui.dialogs.form import Dialog, form
from gui.dialogs.source_cards import Card, SensorCard, VideoCard
from gui.jobs import JobBar, Runner
from gui.preferences import Preferences
from gui.widgets import STRETCH, ElidedLabel, boxed, button, column, restyle, row, scrolling

TYPING_MS = 300


class Made(NamedTuple):
    path: Path
    detect: bool
    notes: list[str]  # what only the whole files showed


class NewReviewDialog(Dialog[Made]):
    def __init__(self, parent: QWidget, paths: list[Path], preferences: Preferences) -> None:
        super().__init__(parent, "New Review", "Make the Review")
        self._preferences = preferences
        self.cards: list[Card] = []
        self._stale: list[tuple[SensorCard, bool]] = []  # and whether to drop it if unreadable
        self._passed_over: list[str] = []
        self.guesser, self.maker = Runner(self), Runner(self)
        self._list = column(STRETCH, spacing=6)
        self._note = ElidedLabel("muted")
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
        more = row(button("Add files…", self._choose_more), self._note, STRETCH)
        self._body = boxed(
            column(
                scrolling(self._list),
                more,
                row(who, when, spacing=24),
                form(("Save as", self.place)),
                spacing=10,
            )
        )
        self.arrange(self._body, row(self.detect, STRETCH, JobBar(self.maker)))

        self._typing = QTimer(self, singleShot=True, interval=TYPING_MS)
        self._typing.timeout.connect(self._guess_next)
        self.zone.editingFinished.connect(lambda: self._guess_again(*self.sensor_cards))
        self.affected.currentIndexChanged.connect(self._highlight)
        self.zone.textChanged.connect(self._highlight)
        self.maker.failed.connect(self.complain)
        for widget in (self._body, self.ok):
            self.maker.busy_changed.connect(widget.setDisabled)
        self.finished.connect(self._stop)
        self.add(paths)
        height = 330 + 64 * min(max(len(self.cards), 2), 6)
        self.resize(QSize(980, height).boundedTo(self.screen().availableSize() - QSize(20, 60)))
        self.participant.setFocus()

    @property
    def sensor_cards(self) -> list[SensorCard]:
        return [card for card in self.cards if isinstance(card, SensorCard)]

    @property
    def is_settled(self) -> bool:
        return not self._stale and not self.guesser.is_busy

    def add(self, paths: list[Path]) -> None:
        """A folder's tables that name no placement are offered too, if they hold samples."""
        found, known = gather(paths), [card.path for card in self.cards]
        tables = [path for path in found.passed_over if path.suffix.lower() in SENSOR_SUFFIXES]
        self._pass_over([path for path in found.passed_over if path not in tables])
        for sensor in (*found.sensors, *(PlannedSensor(path, None) for path in tables)):
            if sensor.path not in known:
                card = SensorCard(sensor)
                card.answered.connect(partial(self._guess_again, card))
                self._stale.append((card, sensor.path in tables))
                self._add_card(card)
        for video in found.videos:
            if video not in known:
                self._add_card(VideoCard(video))
        self._guess_next()

    def submit(self) -> None:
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
                Made(path, self.detect.isChecked(), [n for n in notes if n not in seen])
            ),
        )

    def _path(self) -> Path:
        path = self.place.path
        return path if path.suffix.lower() == REVIEW_SUFFIX else Path(f"{path}{REVIEW_SUFFIX}")

    def _plan(self) -> Plan:
        text = self.start.text().strip() if self.start.isEnabled() else ""
        try:
            start = datetime.fromisoformat(text) if text else None
        except ValueError:
            raise ReachmarkError(
                "Write the start as 2026-03-29 14:25, or leave it empty."
            ) from None
        return Plan(
            sensors=tuple(card.planned() for card in self.sensor_cards),
            videos=tuple(card.planned() for card in self.cards if isinstance(card, VideoCard)),
            participant=self.participant.text().strip(),
            visit=self.visit.text().strip(),
            rater=self.rater.text().strip(),
            affected=self.affected.currentData() or None,
            start=start,
            timezone=self.zone.text().strip() or None,
        )

    def _choose_more(self) -> None:
        try:
            self.add(choosers.sources(self, self._home))
        except ReachmarkError as error:
            self.complain(error)

    def _add_card(self, card: Card) -> None:
        self._list.insertWidget(len(self.cards), card)
        self.cards.append(card)
        card.removed.connect(partial(self._remove, card))

    def _remove(self, card: Card) -> None:
        self.cards.remove(card)
        card.hide()
        self._list.removeWidget(card)
        self._highlight()

    def _pass_over(self, paths: list[Path]) -> None:
        self._passed_over += [path.name for path in paths]
        if self._passed_over:
            self._note.setText(f"Not sensor files or videos: {', '.join(self._passed_over)}")

    def _guess_again(self, *cards: SensorCard) -> None:
        self._stale += [(card, False) for card in cards if (card, False) not in self._stale]
        self._typing.start()

    def _guess_next(self) -> None:
        if self.guesser.is_busy or not self._stale:
            return
        card, is_optional = self._stale.pop(0)
        sensor, zone = card.planned(), self.zone.text().strip()

        def work(_: Progress) -> Guess | ReachmarkError:
            try:
                return creation.guess_of(sensor, zone)
            except ReachmarkError as error:
                return error

        def done(guess: Guess | ReachmarkError) -> None:
            card.show_guess(guess)
            if is_optional and card.guess is None and card in self.cards:
                self._remove(card)
                self._pass_over([card.path])
            self._highlight()
            self._guess_next()

        self.guesser.start("Reading", work, done)

    def _highlight(self) -> None:
        guesses = [card.guess for card in self.sensor_cards if card.guess]
        has_clock = any(guess.clock != "elapsed" for guess in guesses)
        needs_zone = any(g.clock == "utc" and g.utc_offset_s is None for g in guesses)
        self.start.setEnabled(not has_clock)
        self.start.setPlaceholderText(
            "From the files" if has_clock else "2026-03-29 14:25 (optional)"
        )
        restyle(self.zone, "unsure", needs_zone and not self.zone.text())
        restyle(self.affected, "unsure", not self.affected.currentData())

    def _stop(self) -> None:
        self._typing.stop()
        self.guesser.close()
        self.maker.close()
