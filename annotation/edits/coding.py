"""Saying more about labels than their time and value: attributes, the flag, and points."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

from annotation.edits.draft import Draft, remembered, spoken_labels, touched
from annotation.edits.editing import found, relabel, resize
from annotation.edits.replaying import net_effect
from annotation.model.contents import Contents, Edit
from annotation.model.labels import PROPOSED, Label
from annotation.model.scheme import COME_BACK, YES, YES_NO, Attribute, checked_word
from annotation.model.tracks import checked_name
from core.base.errors import ReachmarkError
from core.base.units import to_s
from core.base.wording import enumerated


class LabelChange(NamedTuple):
    """What to change of some labels. None leaves a field as it is."""

    value: str | None = None
    note: str | None = None
    track: str | None = None
    attributes: Mapping[str, str] | None = None
    span: tuple[int, int] | None = None  # for a single label


def set_attributes(contents: Contents, ids: Collection[int], values: Mapping[str, object]) -> Edit:
    """Set attributes, and clear those given as None or as empty text. The others stay.

    Like a value, an attribute accepts a proposal. The "come back to this" flag does not.
    """
    values = {checked_word(str(name), "an attribute"): value for name, value in values.items()}
    old, draft, new = found(contents, ids), Draft(contents), []
    texts = {
        track: {name: _attribute(contents, track, name).text_of(x) for name, x in values.items()}
        for track in {label.track for label in old}
    }
    accepts = any(name != COME_BACK for name in values)
    for label in old:
        changes = {n: x * (n != COME_BACK or x == YES) for n, x in texts[label.track].items()}
        changed = label.with_attributes(changes)
        if changed != label and label.state == PROPOSED:
            changed = touched(contents, changed) if accepts else remembered(changed, [label])
        new.append(changed)
    draft.remove(old)
    draft.put_back(new)
    what = spoken_labels(contents, old)
    given = texts[old[0].track] if old else {}
    if not accepts:
        is_set = given.get(COME_BACK) == YES
        return draft.edit(f"Flagged {what} to come back to" if is_set else f"Unflagged {what}")
    parts = [f"{name} to “{x[:60]}”" if x else f"{name} to nothing" for name, x in given.items()]
    return draft.edit(f"Set {enumerated(parts)} on {what}")


def add_point(
    contents: Contents,
    track: str,
    at_us: int,
    value: str = "",
    note: str = "",
    camera: int | None = None,
) -> Edit:
    """Mark an instant. It may lie within a label of the same track, and replaces none."""
    spec, duration_us = contents.track(checked_name(track)), contents.recording.duration_us
    if not 0 <= at_us <= duration_us:
        raise ReachmarkError(
            f"{to_s(at_us):.3f} s is not within the Recording (0 to {to_s(duration_us):.3f} s)."
        )
    value = value or ("" if spec.is_built_in else spec.usual_value)
    points = contents.labels[spec.name].points
    if any(point.value == value for point in points.where(points.starts == at_us)):
        raise ReachmarkError(f"`{spec.name}` has that point at {to_s(at_us):.3f} s already.")
    rater, draft = contents.recording.rater, Draft(contents)
    draft.place([Label(spec.name, at_us, at_us, value, rater=rater, note=note, camera=camera)])
    return draft.edit(f"Added the point “{value}”" if value else "Added a point")


def change_labels(contents: Contents, ids: Collection[int], change: LabelChange) -> Edit:
    """Make every part of a change as one step."""
    edits = [Edit("")]

    def then(make: Callable[..., Edit], *arguments: object, **options: object) -> None:
        nonlocal contents
        contents = contents.after(edits[-1])
        edits.append(make(contents, *arguments, **options))

    if change.span:
        (label,) = found(contents, ids)
        then(resize, label.id, *change.span)
    if (change.value, change.note, change.track) != (None, None, None):
        then(relabel, ids, value=change.value, note=change.note, track=change.track)
    if change.attributes:
        then(set_attributes, ids, change.attributes)
    description = " · ".join(edit.description for edit in edits if edit)
    return replace(net_effect(edits), description=description)


def missing_attributes(contents: Contents, label: Label) -> list[Attribute]:
    """The attributes that the scheme requires, and the label lacks."""
    scheme = contents.track(label.track).scheme
    if label.is_point != scheme.points:  # a contact within a movement has no grasp of its own
        return []
    return [x for x in scheme.attributes if x.required and x.name not in label.attribute_values]


def _attribute(contents: Contents, track: str, name: str) -> Attribute:
    if name == COME_BACK:
        return Attribute(name, YES_NO)
    return contents.track(track).scheme.attribute(name) or Attribute(name)
