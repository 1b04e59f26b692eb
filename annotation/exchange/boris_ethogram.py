"""BORIS's ethogram as a scheme: a category is a track, and a set of modifiers an attribute."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from annotation.exchange.interface import EVENTS, built_in_track, json_in, usable_name
from annotation.exchange.spreadsheet import spelling, unguarded
from annotation.model.scheme import CHOICE, NUMBER, TEXT, Attribute, SchemeValue, TrackScheme
from core.base.errors import ReachmarkError
from core.tables.limits import TooLarge
from core.tables.text_table import read_rows

Behaviour = Mapping[str, Any]
STATES = "behaviours"  # the track for state events that have no category
# The columns of an exported ethogram, by the names that a project gives them.
_COLUMNS = {
    "code": "behaviorcode",
    "type": "behaviortype",
    "description": "description",
    "key": "key",
    "color": "color",
    "category": "behavioralcategory",
}
_ONE_CHOICE, _SEVERAL_CHOICES, _NUMERIC, _FROM_DATA_FILE = range(4)
_DAMAGE = (KeyError, TypeError, ValueError, AttributeError, RecursionError)


def from_project(path: Path, text: str, notes: list[str]) -> list[TrackScheme]:
    try:
        return _tracks(_in_order(json_in(text)["behaviors_conf"]), notes)
    except _DAMAGE:
        raise ReachmarkError(
            f"`{path.name}` is a damaged BORIS project. Open it in BORIS and save it again."
        ) from None


def from_table(path: Path, notes: list[str]) -> list[TrackScheme]:
    """Read an exported ethogram. Returns no tracks if the file is not one."""
    try:
        table = read_rows(path, _COLUMNS.values())
    except TooLarge:
        raise
    except ReachmarkError:
        return []
    header = list(map(spelling, table.header))
    if _COLUMNS["code"] not in header:
        return []
    notes += table.warnings
    rows = [dict(zip(header, map(unguarded, row.cells), strict=False)) for row in table.rows]
    try:
        behaviours = [
            {name: row.get(column, "") for name, column in _COLUMNS.items()}
            | {"modifiers": _modifiers_in(row)}
            for row in rows
        ]
        return _tracks(behaviours, notes)
    except _DAMAGE:
        raise ReachmarkError(
            f"The column `Modifiers (JSON)` of `{path.name}` is damaged. Export the ethogram from "
            "BORIS again."
        ) from None


def modifier_names(behaviour: Behaviour) -> list[str]:
    """The attribute that each of a behaviour's sets of modifiers becomes."""
    names = [usable_name(str(each.get("name") or "")) for each in _modifier_sets(behaviour)]
    return [
        name if name and name not in names[:place] else unnamed_modifier(place)
        for place, name in enumerate(names)
    ]


def unnamed_modifier(place: int) -> str:
    return f"modifier {place + 1}" if place else "modifier"


def _modifiers_in(row: Mapping[str, str]) -> Any:
    if whole := row.get("modifiersjson"):
        return json_in(whole)
    sets = (text.rpartition(":") for text in row.get("modifiers", "").split(";") if text)
    return {n: {"name": x[0], "values": x[2].split(",")} for n, x in enumerate(sets)}


def _modifier_sets(behaviour: Behaviour) -> list[Mapping[str, Any]]:
    sets = behaviour.get("modifiers") or {}
    if isinstance(sets, str):  # before version 4
        return [{"values": text.split(",")} for text in sets.split("|")]
    return _in_order(sets)


def _in_order(numbered: Mapping[str, Any]) -> list[Any]:
    return [numbered[key] for key in sorted(numbered, key=lambda key: (len(str(key)), str(key)))]


def _tracks(behaviours: Sequence[Behaviour], notes: list[str]) -> list[TrackScheme]:
    # Early versions wrote every key as a capital. In later ones a capital is typed with Shift.
    has_case = any(str(each.get("key", "")).islower() for each in behaviours)
    groups = defaultdict(list)
    for each in behaviours:
        is_point = "point" in each["type"].lower()
        category = each.get("category") or ""
        category = "" if category == "None" else category
        own = "" if is_point else built_in_track(each["code"])
        name = own or built_in_track(category) or category or (EVENTS if is_point else STATES)
        groups[name, is_point].append(each)
    tracks = []
    for (name, is_point), group in groups.items():
        if is_point and ((name, False) in groups or built_in_track(name)):
            name = f"{name} points"
        if len(group) > 1 and not is_point:
            notes.append(
                f"The behaviours on “{name}” share a track, so they cannot overlap. Move any that "
                "can happen at once to a track of their own."
            )
        values = tuple(_value(each, has_case) for each in group)
        attributes: dict[str, Attribute] = {}
        for new in (x for each in group for x in _attributes(each, has_case, notes)):
            old = attributes.setdefault(new.name, replace(new, choices=()))
            if old.kind == new.kind:
                attributes[new.name] = replace(old, choices=old.choices + new.choices)
            else:
                attributes[new.name] = replace(old, kind=TEXT, choices=())
        tracks.append(TrackScheme(name, values, tuple(attributes.values()), points=is_point))
    return tracks


def _value(behaviour: Behaviour, has_case: bool) -> SchemeValue:
    colour = str(behaviour.get("color") or "").strip()
    return SchemeValue(
        str(behaviour["code"]),
        _key(str(behaviour.get("key") or ""), has_case),
        colour.upper() if re.fullmatch("#[0-9A-Fa-f]{6}", colour) else "",
        str(behaviour.get("description") or ""),
    )


def _attributes(behaviour: Behaviour, has_case: bool, notes: list[str]) -> Iterator[Attribute]:
    for name, each in zip(modifier_names(behaviour), _modifier_sets(behaviour), strict=True):
        kind, definition = each.get("type", _ONE_CHOICE), str(each.get("description") or "")
        # A modifier's key follows it in brackets.
        parts = [re.fullmatch(r"(?s)(.*?)(?: \((.|F\d+)\))?", x) for x in each.get("values", ())]
        choices = tuple(SchemeValue(x[1], _key(x[2] or "", has_case)) for x in parts if x)
        if kind in (_NUMERIC, _FROM_DATA_FILE):
            yield Attribute(name, NUMBER, definition=definition)
        elif kind == _SEVERAL_CHOICES:
            notes.append(f"“{name}” allows several choices at once in BORIS, so it is text here.")
            offered = f"Any of: {', '.join(choice.name for choice in choices)}."
            yield Attribute(name, TEXT, definition=f"{definition} {offered}".strip())
        else:
            yield Attribute(name, CHOICE, choices, definition=definition)


def _key(key: str, has_case: bool) -> str:
    key = key.strip()
    return f"Shift+{key}" if has_case and re.fullmatch("[A-Z]", key) else key.title()
