"""The dialog that holds a whole scheme. Nothing changes in the Review until it is applied."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QDialogButtonBox, QMenu, QWidget

from annotation.edits.scheme_edits import checked_scheme, set_scheme, whole_scheme
from annotation.live.live_review import LiveReview
from annotation.model.scheme import CHOICE, Attribute, Scheme, SchemeValue, TrackScheme
from annotation.model.starters import STARTERS, joined
from annotation.storage.settings_file import write_scheme
from core.base.errors import ReachmarkError
from core.base.placements import SIDES
from gui.scheme.details import Details
from gui.scheme.tree import Part, SchemeTree
from gui.widgets import choosers
from gui.widgets.basic import STRETCH, button, column, row
from gui.widgets.form import Dialog


class SchemeDialog(Dialog[Scheme]):
    def __init__(self, parent: QWidget, review: LiveReview, menu_keys: Mapping[str, str]) -> None:
        super().__init__(parent, "Scheme", "Apply")
        self._review = review
        self.tree = SchemeTree(whole_scheme(review.contents))
        self.details = Details(self.tree, menu_keys)
        self.tools = {
            "track": button("Add track", self.add_track),
            "value": button("Add value", lambda: self._add(SchemeValue(""))),
            "attribute": button("Add attribute", lambda: self._add(Attribute("", CHOICE))),
            "up": button("Up", partial(self.tree.move_by, -1)),
            "down": button("Down", partial(self.tree.move_by, 1)),
            "remove": button("Remove", self.tree.remove),
        }
        self.tools["remove"].setToolTip("Labels keep what they say")
        self.starters = QMenu(self)
        for starter in STARTERS.values():
            self.starters.addAction(starter.title, partial(self._join, Scheme((starter.track,))))
        start = button("Start from", lambda: None)
        start.setMenu(self.starters)
        self.open_file = button("Add from a file…", self._open)
        self.open_file.setToolTip(
            "A saved scheme, an ELAN template or vocabulary, or a BORIS ethogram"
        )
        self.save_file = button("Save as a file…", self._save)
        for each in (start, self.open_file, self.save_file):
            self.buttons.addButton(each, QDialogButtonBox.ButtonRole.ResetRole)
        tools = list(self.tools.values())
        left = column(self.tree, row(*tools[:3], STRETCH, *tools[3:], spacing=6))
        self.arrange(row(left, self.details, spacing=18))
        self.fit(QSize(980, 600))
        self.tree.currentItemChanged.connect(self._offer)
        self.details.kind.currentIndexChanged.connect(self._offer)
        self.details.name.returnPressed.connect(self._add_next)
        self._offer()

    def answer(self) -> Scheme:
        scheme = self.tree.scheme
        set_scheme(self._review.contents, scheme)  # so that what is wrong can be mended here
        return scheme

    def begin_with(self, track: str) -> None:
        """Select a track. One of movements that the scheme lacks is put in, ready for values."""
        kind = track.rpartition("_")[0]
        if kind in ("p2p", "reach") and not self.tree.scheme.by_track.keys() & {
            f"{kind}_{x}" for x in SIDES
        }:
            self.tree.add(TrackScheme(kind, both_arms=True))
        self.tree.show_track(track)

    def add_track(self) -> None:
        self._add(TrackScheme(""))

    def _add(self, part: Part) -> None:
        self.tree.add(part)
        self.details.name.setFocus()

    def _add_next(self) -> None:
        """After a name, go on to what usually comes next: a value or a choice."""
        node = self.tree.node
        if node is None or not node.part.name or getattr(node.part, "kind", CHOICE) != CHOICE:
            return
        self.tree.complete()
        self._add(SchemeValue(""))

    def _offer(self) -> None:
        for name, tool in self.tools.items():
            tool.setEnabled(name == "track" or self.tree.node is not None)
        is_choice = self.tree.owner(True) is not self.tree.owner(False)
        self.tools["value"].setText("Add choice" if is_choice else "Add value")

    def _join(self, other: Scheme) -> None:
        self.tree.show_scheme(joined(self.tree.scheme, other))
        self.tree.show_track(other.tracks[0].tracks[0] if other.tracks else "")

    def _open(self) -> None:
        from annotation.exchange.schemes import FILE_PATTERNS, read_any_scheme  # slow to load

        if path := choosers.any_file(
            self, "Add a scheme", self._review.path.parent, f"Schemes ({FILE_PATTERNS})"
        ):
            try:
                scheme, notes = read_any_scheme(path)
            except ReachmarkError as error:
                self.complain(error)
            else:
                self._join(scheme)
                self.complain(" ".join(notes))

    def _save(self) -> None:
        try:
            scheme = checked_scheme(self.tree.scheme)
            suggested = self._review.path.with_name("scheme.json")
            if path := choosers.save_as(self, "Save the scheme", suggested, "Schemes (*.json)"):
                write_scheme(path, scheme, self._review.source_paths())
                self.complain("")
        except ReachmarkError as error:
            self.complain(error)
