"""A scheme as a tree that can be edited: tracks, their values and attributes, and the choices."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from PySide6.QtGui import QColor, QIcon, QPixmap
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from annotation.model.scheme import CHOICE, Attribute, Scheme, SchemeValue, TrackScheme
from annotation.model.scheme_defaults import completed
from gui.widgets import theme

Part = TrackScheme | SchemeValue | Attribute
KIND_TITLES = {CHOICE: "A choice", "yes_no": "Yes or no", "number": "A number", "text": "Text"}


class Node(QTreeWidgetItem):
    """One part of a scheme. Its values, attributes or choices are its children, not the part's."""

    def __init__(self, part: Part, stored_name: str | None = None) -> None:
        super().__init__()
        self.part = part
        self._stored_name = part.name if stored_name is None else stored_name
        if isinstance(part, TrackScheme):
            self.addChildren([Node(each) for each in part.values])
            self.addChildren([Node(each) for each in part.attributes])
        elif isinstance(part, Attribute):
            self.addChildren([Node(each) for each in part.choices])
        self.change()

    @property
    def nodes(self) -> list["Node"]:
        return list(_nodes_under(self))

    def change(self, **fields: Any) -> None:
        part = self.part = replace(self.part, **fields)
        if isinstance(part, TrackScheme):
            facts = ["Points" if part.points else "Track", *["both arms"] * part.both_arms]
            self.setFont(0, theme.font(bold=True))
        elif isinstance(part, Attribute):
            facts = [KIND_TITLES[part.kind], *["required"] * part.required]
        else:
            facts = [" ".join(part.definition.split())]
        self.setText(0, part.name)
        self.setText(1, "" if isinstance(part, TrackScheme) else part.key)
        self.setText(2, ", ".join(facts))
        self.setForeground(2, theme.colour(theme.current().muted))
        if isinstance(part, SchemeValue) and part.colour:
            self.setIcon(0, swatch(part.colour))

    def whole(self) -> Any:
        """The part with its children, less those that have no name, and with its earlier name."""
        part, children = self.part, [node.whole() for node in self.nodes if node.part.name]
        if self._stored_name not in ("", part.name):
            part = replace(part, was=(*part.was, self._stored_name))
        values = tuple(each for each in children if isinstance(each, SchemeValue))
        if isinstance(part, TrackScheme):
            attributes = tuple(each for each in children if isinstance(each, Attribute))
            return replace(part, values=values, attributes=attributes)
        return replace(part, choices=values) if isinstance(part, Attribute) else part

    def take_defaults(self, done: Part) -> None:
        """Show the keys and colours that `completed` gave to this part and its children."""
        children: list[Part] = []
        if isinstance(done, TrackScheme):
            children = [*done.values, *done.attributes]
        elif isinstance(done, Attribute):
            self.change(key=done.key)
            children = [*done.choices]
        else:
            self.change(key=done.key, colour=done.colour)
        for node, child in zip((x for x in self.nodes if x.part.name), children, strict=False):
            node.take_defaults(child)


class SchemeTree(QTreeWidget):
    def __init__(self, scheme: Scheme) -> None:
        super().__init__()
        self.setHeaderLabels(["Name", "Key", ""])
        self.setColumnWidth(0, 210)
        self.setColumnWidth(1, 70)
        self.setAccessibleName("The scheme")
        self.show_scheme(scheme)

    @property
    def node(self) -> Node | None:
        item = self.currentItem()
        return item if isinstance(item, Node) else None

    @property
    def scheme(self) -> Scheme:
        return Scheme(tuple(node.whole() for node in self._tracks if node.part.name or node.nodes))

    def show_scheme(self, scheme: Scheme) -> None:
        self.clear()
        self.addTopLevelItems([Node(entry) for entry in completed(scheme).tracks])
        self.expandAll()

    def show_track(self, track: str) -> None:
        wanted = [
            x for x in self._tracks if isinstance(x.part, TrackScheme) and track in x.part.tracks
        ]
        for node in (wanted or self._tracks)[:1]:
            self.setCurrentItem(node)

    def complete(self) -> None:
        named = [node for node in self._tracks if node.part.name or node.nodes]
        for node, entry in zip(named, completed(self.scheme).tracks, strict=True):
            node.take_defaults(entry)

    def owner(self, of_choices: bool) -> Node | None:
        """The selected node's track, or with `of_choices` its attribute if that has choices."""
        node = self.node
        while node and not isinstance(node.part, TrackScheme):
            if of_choices and isinstance(node.part, Attribute) and node.part.kind == CHOICE:
                break
            parent = node.parent()
            node = parent if isinstance(parent, Node) else None
        return node

    def add(self, part: Part) -> None:
        owner = None if isinstance(part, TrackScheme) else self.owner(isinstance(part, SchemeValue))
        parent, node = owner or self.invisibleRootItem(), Node(part, stored_name="")
        siblings = list(_nodes_under(parent))
        values = sum(isinstance(each.part, SchemeValue) for each in siblings)
        parent.insertChild(values if isinstance(part, SchemeValue) else len(siblings), node)
        parent.setExpanded(True)
        self.setCurrentItem(node)

    def remove(self) -> None:
        if node := self.node:
            (node.parent() or self.invisibleRootItem()).removeChild(node)

    def move_by(self, step: int) -> None:
        """Swap the selected part with its neighbour. Digits stay in order, as on the keyboard."""
        if (node := self.node) is None:
            return
        parent = node.parent() or self.invisibleRootItem()
        place = parent.indexOfChild(node)
        other = parent.child(place + step) if place + step >= 0 else None
        if isinstance(other, Node) and type(other.part) is type(node.part):
            keys = [getattr(each.part, "key", "") for each in (node, other)]
            if all(key.isdigit() for key in keys):
                node.change(key=keys[1])
                other.change(key=keys[0])
            parent.takeChild(place)
            parent.insertChild(place + step, node)
            self.expandAll()
            self.setCurrentItem(node)

    @property
    def _tracks(self) -> list[Node]:
        return list(_nodes_under(self.invisibleRootItem()))


def swatch(colour: str) -> QIcon:
    picture = QPixmap(12, 12)
    picture.fill(QColor(colour))
    icon = QIcon(picture)
    icon.addPixmap(picture, QIcon.Mode.Selected)
    return icon


def _nodes_under(item: QTreeWidgetItem) -> Iterator[Node]:
    children = (item.child(number) for number in range(item.childCount()))
    return (child for child in children if isinstance(child, Node))
