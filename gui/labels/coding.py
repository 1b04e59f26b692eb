"""The scheme's keys: values, attributes and points. Also the "come back to this" flag."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from annotation.edits import coding, editing
from annotation.edits.checking import with_seen
from annotation.model.contents import Contents, Edit
from annotation.model.labels import Label
from annotation.model.scheme import CHOICE, COME_BACK, NO, YES, YES_NO, Attribute
from annotation.model.tracks import Track
from annotation.to_check.decisions import unfinished_labels
from core.base.placements import side_of
from gui.context import ReviewContext
from gui.labels.dialogs import AttributeDialog
from gui.labels.labelling import Labelling


class Choice(NamedTuple):
    """One thing that a key, or a click in the bar of keys, can say."""

    key: str
    title: str
    choose: Callable[[], object]
    is_chosen: bool = False  # whether every selected label says it
    colour: str = ""
    definition: str = ""


class ChoiceGroup(NamedTuple):
    title: str
    choices: list[Choice]
    is_for_points: bool = False  # then its keys work with nothing selected
    is_missing: bool = False  # it is required, and a selected label lacks it
    definition: str = ""


class Coding:
    def __init__(self, context: ReviewContext, labelling: Labelling) -> None:
        self._document, self._focus, self._parent = context.document, context.focus, context.side
        self._playback, self._watched, self._labelling = (
            context.playback,
            context.watched,
            labelling,
        )
        self._last_point = 0  # the id of the point that was added last

    def groups(self, track: str | None = None) -> list[ChoiceGroup]:
        """What can be said on a track, by default the active one, and then the scheme's points."""
        contents = self._document.contents
        active = contents.track(track or self._focus.track)
        side = side_of(active.placement or "") or contents.recording.affected or "left"
        # Points that serve both arms go to the arm that is being labelled.
        pointed = [
            contents.track(f"{entry.name}_{side}" if entry.both_arms else entry.name)
            for entry in contents.scheme.tracks
            if entry.points
        ]
        tracks = pointed if active.scheme.points else [active, *pointed]
        return [group for each in tracks for group in self._groups_of(each) if group.choices]

    def action_for(self, key: str) -> Callable[[], object] | None:
        """What the scheme does with a key. None leaves the key to the menus."""
        has_subject = bool(self._focus.selected) or self._focus.opened_us is not None
        for group in self.groups() if self._document.is_editable else ():
            for choice in group.choices:
                if choice.key == key and (has_subject or group.is_for_points or key.isdigit()):
                    return choice.choose
        return None

    def press_digit(self, digit: int) -> None:
        if action := self.action_for(str(digit)):
            action()
            return
        track = self._document.contents.track(self._focus.track)
        offered = ", ".join(f"{key} {value}" for key, value in track.value_keys.items())
        self._document.refused.emit(
            f"{track.title} has no value {digit}. "
            + (f"It has: {offered}." if offered else "Add some under Labels ▸ Scheme.")
        )

    def add_point(self, track: str | None = None, value: str = "") -> None:
        """Add a point at the cursor. One on another track leaves the selection as it is."""
        focus, name = self._focus, track or self._focus.track
        at_us = focus.cursor_us

        def make(contents: Contents) -> Edit:
            edit = coding.add_point(contents, name, at_us, value, camera=focus.camera_at(at_us))
            seen = self._watched.around(at_us, at_us)
            return (
                with_seen(contents, edit, name, seen)
                if contents.track(name).scheme.points
                else edit
            )

        if edit := self._document.perform(make):
            self._last_point = edit.added[0].id
            if name == focus.track and not self._playback.loop:
                focus.select(edit.added[:1])

    def switch_flag(self) -> None:
        if labels := self._focus.selected:
            is_set = all(label.is_flagged for label in labels)
            self._document.perform(coding.set_attributes, self._focus.ids, {COME_BACK: not is_set})
        else:
            self._document.refused.emit("To flag a label, first select it.")

    def next_unfinished(self) -> None:
        """Go to the next label that is flagged, or lacks a required attribute."""
        flagged, incomplete = unfinished_labels(self._document.contents)
        labels = sorted({*flagged, *incomplete}, key=lambda label: (label.start_us, label.id))
        if not labels:
            self._document.said.emit("No label is flagged, and none lacks a required attribute")
            return
        only = self._focus.only
        here = (only.start_us, only.id) if only else (self._focus.cursor_us, 0)
        self._focus.go_to(next((x for x in labels if (x.start_us, x.id) > here), labels[0]))

    def _groups_of(self, track: Track) -> Iterator[ChoiceGroup]:
        scheme, labels = track.scheme, self._subjects(track)
        selected = [label for label in self._focus.selected if label.track == track.name]
        keys = {value: key for key, value in track.value_keys.items()}
        definitions = {value.name: value.definition for value in scheme.values}
        values = [
            Choice(
                keys.get(value, ""),
                value.replace("_", " ") if track.is_built_in else value,
                partial(self._choose_value, track, value),
                bool(selected) and all(label.value == value for label in selected),
                track.colours.get(value, ""),
                definitions.get(value, ""),
            )
            for value in dict.fromkeys([*definitions, *keys])
        ]
        yield ChoiceGroup(track.title, values, scheme.points, definition=scheme.definition)
        for attribute in scheme.attributes:
            given = {label.attribute_values.get(attribute.name, "") for label in labels}
            shared = next(iter(given)) if len(given) == 1 else ""
            yield ChoiceGroup(
                attribute.name if attribute.kind == CHOICE else "",
                self._choices_of(track, attribute, shared),
                scheme.points,
                attribute.required and "" in given,
                attribute.definition,
            )

    def _choices_of(self, track: Track, attribute: Attribute, shared: str) -> list[Choice]:
        def setting(value: str) -> Callable[[], object]:
            return partial(self._set, track, attribute.name, value)

        if attribute.kind == CHOICE:
            return [
                Choice(x.key, x.name, setting(x.name), x.name == shared, "", x.definition)
                for x in attribute.choices
            ]
        switch = setting(NO if shared == YES else YES)
        choose = (
            switch if attribute.kind == YES_NO else partial(self._ask, track, attribute, shared)
        )
        title = f"{attribute.name}: {' '.join(shared.split())[:16] or '…'}"
        return [Choice(attribute.key, title, choose, bool(shared), "", attribute.definition)]

    def _subjects(self, track: Track) -> list[Label]:
        """The selected labels of a track. Of a track of points, else the one added last."""
        labels = [label for label in self._focus.selected if label.track == track.name]
        if labels or not track.scheme.points:
            return labels
        points = self._document.contents.labels[track.name].points
        return list(points.where(points.ids == self._last_point))

    def _choose_value(self, track: Track, value: str) -> None:
        focus = self._focus
        is_at_one = focus.only and focus.only[:2] == (track.name, focus.cursor_us)
        if track.scheme.points and not (is_at_one and not self._playback.direction):
            self.add_point(track.name, value)
        elif focus.opened_us is not None:
            self._labelling.close_label(value)
        elif ids := self._ids(track):
            self._document.perform(editing.relabel, ids, value=value)

    def _set(self, track: Track, name: str, value: str) -> None:
        if ids := self._ids(track):
            self._document.perform(coding.set_attributes, ids, {name: value})

    def _ask(self, track: Track, attribute: Attribute, present: str) -> None:
        if ids := self._ids(track):
            if not self._playback.loop:  # or it would run on unseen
                self._playback.pause()
            if (text := AttributeDialog(self._parent, attribute, present).ask()) is not None:
                self._document.perform(coding.set_attributes, ids, {attribute.name: text})

    def _ids(self, track: Track) -> list[int]:
        ids = [label.id for label in self._subjects(track)]
        if not ids:
            self._document.refused.emit(f"First select a label on {track.title}.")
        return ids
