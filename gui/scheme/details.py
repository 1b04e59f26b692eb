"""The fields of the track, value or attribute that is selected in the scheme's tree."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QCheckBox,
    QColorDialog,
    QLineEdit,
    QPlainTextEdit,
    QSizePolicy,
    QWidget,
)

from annotation.model.scheme import CHOICE, Attribute, SchemeValue, TrackScheme, checked_key
from annotation.model.scheme_defaults import COLOURS
from core.base.errors import ReachmarkError
from gui.scheme.tree import KIND_TITLES, Node, SchemeTree, swatch
from gui.widgets.basic import STRETCH, button, column, combo, label
from gui.widgets.form import form

_HINTS = {
    TrackScheme: "Name it “p2p” to code each P2P movement, or “task” for results by task. Any "
    "other name makes a track of your own.",
    SchemeValue: "Enter adds the next one. Renaming it renames its labels.",
    Attribute: "Something more to say about each label of this track.",
}


class KeyField(QLineEdit):
    """Takes the key that is pressed in it."""

    pressed = Signal(str)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Backspace, Qt.Key.Key_Delete):
            self.pressed.emit("")
        elif event.text().strip() and event.text().isprintable():
            shift = "Shift+" * (
                event.text().isalpha() and Qt.KeyboardModifier.ShiftModifier in event.modifiers()
            )
            self.pressed.emit(shift + QKeySequence(event.key()).toString())
        else:
            event.ignore()


class NameField(QLineEdit):
    """Keeps Enter from the dialog, so that a list can be typed without leaving the field."""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_empty = not self.text().strip()
        super().keyPressEvent(event)
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and not is_empty:
            event.accept()


class Details(QWidget):
    def __init__(self, tree: SchemeTree, menu_keys: Mapping[str, str]) -> None:
        super().__init__()
        self._tree, self._menu_keys = tree, menu_keys
        self._node: Node | None = None
        self.name = NameField()
        self.kind = combo((title, kind) for kind, title in KIND_TITLES.items())
        self.key = KeyField(placeholderText="Press a letter or a digit")
        self.colour = button("Choose…", self._choose_colour)
        self.definition = QPlainTextEdit(
            tabChangesFocus=True, placeholderText="What a rater should look for"
        )
        self.definition.setFixedHeight(110)
        self.definition.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.both_arms = QCheckBox("One track for each arm")
        self.points = QCheckBox("Its keys mark instants (points)")
        self.required = QCheckBox("Required before Enter goes on")
        self.hint = label(role="muted", wrap=True)
        self._form = form(
            ("Name", self.name),
            ("Kind", self.kind),
            ("Key", self.key),
            ("Colour", self.colour),
            ("Definition", self.definition),
        )
        switches = self.both_arms, self.points, self.required
        self.setLayout(column(self._form, *switches, self.hint, STRETCH))
        self.setFixedWidth(320)
        tree.currentItemChanged.connect(self._show)
        self.name.textEdited.connect(self._rename)
        self.name.editingFinished.connect(self._complete)
        self.kind.currentIndexChanged.connect(self._change_kind)
        self.key.pressed.connect(self._change_key)
        self.definition.textChanged.connect(
            lambda: self._change(definition=self.definition.toPlainText())
        )
        self.both_arms.clicked.connect(lambda is_on: self._change(both_arms=is_on))
        self.points.clicked.connect(self._change_points)
        self.required.clicked.connect(lambda is_on: self._change(required=is_on))
        self._show()

    def _show(self) -> None:
        self._node, node = None, self._tree.node  # so that filling the fields changes nothing
        part = node.part if node else None
        is_value = isinstance(part, SchemeValue)
        is_choice = is_value and self._tree.owner(True) is not self._tree.owner(False)
        has_key = is_value or (isinstance(part, Attribute) and part.kind != CHOICE)
        for field, is_shown in (
            (self.name, part is not None),
            (self.kind, isinstance(part, Attribute)),
            (self.key, has_key),
            (self.colour, is_value and not is_choice),
            (self.definition, part is not None),
        ):
            self._form.setRowVisible(field, is_shown)
        for switch, name in (
            (self.both_arms, "both_arms"),
            (self.points, "points"),
            (self.required, "required"),
        ):
            switch.setVisible(hasattr(part, name))
            switch.setChecked(getattr(part, name, False))
        self.hint.setText(
            _HINTS[type(part)]
            if part
            else "Add a track, or start from a published scheme or a file."
        )
        if part:
            self.name.setText(part.name)
            self.definition.setPlainText(part.definition)
            self.kind.setCurrentIndex(self.kind.findData(getattr(part, "kind", CHOICE)))
        self._node = node
        self._show_key_and_colour()

    def _show_key_and_colour(self) -> None:
        part = self._node.part if self._node else None
        self.key.setText(key := getattr(part, "key", ""))
        if isinstance(part, SchemeValue):
            self.colour.setIcon(swatch(part.colour or COLOURS[0]))
        if hidden := self._menu_keys.get(key):
            track = self._tree.owner(False)
            is_everywhere = track and getattr(track.part, "points", False)
            when = "" if is_everywhere else ", while a label of this track is selected"
            self.hint.setText(f"This takes {key} from “{hidden}”{when}. The menu still has it.")

    def _change(self, **fields: Any) -> None:
        if self._node:
            self._node.change(**fields)

    def _rename(self, name: str) -> None:
        self._change(name=name.strip())
        if self.both_arms.isVisible() and name.strip().lower() == "p2p":
            self.both_arms.setChecked(True)
            self._change(both_arms=True)

    def _complete(self) -> None:
        self._tree.complete()
        self._show_key_and_colour()

    def _change_kind(self) -> None:
        if node := self._node:
            node.change(kind=self.kind.currentData())
            for choice in node.nodes:  # they come back with the kind, until the dialog closes
                choice.setHidden(self.kind.currentData() != CHOICE)
            self._tree.complete()
            self._show()

    def _change_key(self, key: str) -> None:
        try:
            self._change(key=checked_key(key))
        except ReachmarkError as error:
            self.hint.setText(str(error))
        else:
            self._show()

    def _change_points(self, is_on: bool) -> None:
        """The keys of points work on every track, so they give up the digits."""
        self._change(points=is_on)
        children = self._node.nodes if self._node else []
        for node in [*children, *(choice for child in children for choice in child.nodes)]:
            if is_on and getattr(node.part, "key", "").isdigit():
                node.change(key="")
        self._tree.complete()

    def _choose_colour(self) -> None:
        for number, colour in enumerate(COLOURS):
            QColorDialog.setCustomColor(number, QColor(colour))
        present = QColor(getattr(self._node and self._node.part, "colour", "") or COLOURS[0])
        if (chosen := QColorDialog.getColor(present, self, "The value's colour")).isValid():
            self._change(colour=chosen.name().upper())
            self._show_key_and_colour()
