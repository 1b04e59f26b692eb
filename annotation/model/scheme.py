"""A lab's coding scheme: its tracks, with their values, attributes, keys and colours."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from functools import cached_property
from typing import Any, Final

from core.base.errors import ReachmarkError
from core.base.placements import SIDES
from core.base.wording import listed

CHOICE, YES_NO, NUMBER, TEXT = KINDS = ("choice", "yes_no", "number", "text")
YES, NO = "yes", "no"
# The attribute that holds the "come back to this" flag. Every track has it, and no scheme does.
COME_BACK: Final = "come_back"
ATTRIBUTE = "attribute."  # in tables, an attribute's column is this and its name
LONGEST_NAME = 100
# Deciding, drawing and playing need these. A scheme may take any other key from the menus.
# Stored schemes must go on opening, so none can be added.
LOOP_KEYS = frozenset([*"XNIOSMECJKLZ0", "Shift+I", "Shift+O", "Shift+W"])
_SPELLINGS = dict.fromkeys(("yes", "y", "true", "1"), YES) | dict.fromkeys(
    ("no", "n", "false", "0"), NO
)


@dataclass(frozen=True)
class SchemeValue:
    """One value of a track, or one choice of an attribute."""

    name: str
    key: str = ""
    colour: str = ""  # as in "#56B4E9"
    definition: str = ""
    # Its earlier names, oldest first. They let a shared scheme rename the labels of each Review.
    was: tuple[str, ...] = ()


@dataclass(frozen=True)
class Attribute:
    """Something more to say about a label. Whatever its kind, labels hold it as text."""

    name: str
    kind: str = TEXT
    choices: tuple[SchemeValue, ...] = ()
    required: bool = False
    key: str = ""  # switches yes and no, or asks for the number or text; choices have their own
    definition: str = ""
    was: tuple[str, ...] = ()

    def text_of(self, value: object) -> str:
        """Convert a value to the text that labels hold. Empty means that it is not set."""
        if value is None or (isinstance(value, float) and math.isnan(value)):
            return ""
        text = (YES if value else NO) if isinstance(value, bool) else str(value).strip()
        if not text or self.kind == TEXT:
            return text
        if self.kind == NUMBER:
            if (number := number_in(text)) is not None:
                return f"{number:.15g}"
            raise ReachmarkError(f"`{self.name}` is a number, and “{text}” is not one.")
        names = [choice.name for choice in self.choices] if self.kind == CHOICE else [YES, NO]
        spellings = {x.casefold(): x for x in names} if self.kind == CHOICE else _SPELLINGS
        if text in names or text.casefold() in spellings:
            return text if text in names else spellings[text.casefold()]
        raise ReachmarkError(
            f"`{self.name}` cannot be “{text}”. Choose from {listed(names) or 'nothing yet'}, or "
            "change the scheme."
        )


@dataclass(frozen=True)
class TrackScheme:
    name: str  # with `both_arms`, less the side: `p2p` serves `p2p_left` and `p2p_right`
    values: tuple[SchemeValue, ...] = ()
    attributes: tuple[Attribute, ...] = ()
    both_arms: bool = False
    points: bool = False  # whether its values' keys add a point, whichever track is active
    definition: str = ""
    was: tuple[str, ...] = ()

    @property
    def tracks(self) -> tuple[str, ...]:
        return tuple(f"{self.name}_{side}" for side in SIDES) if self.both_arms else (self.name,)

    def attribute(self, name: str) -> Attribute | None:
        return next((each for each in self.attributes if each.name == name), None)

    def keys_in_use(self) -> Iterator[tuple[str, str]]:
        """Each key that is in use, with the name of what it chooses."""
        choices = (choice for each in self.attributes for choice in each.choices)
        named: list[SchemeValue | Attribute] = [*self.values, *self.attributes, *choices]
        return ((each.key, each.name) for each in named if each.key)


@dataclass(frozen=True)
class Scheme:
    tracks: tuple[TrackScheme, ...] = ()

    @cached_property
    def by_track(self) -> dict[str, TrackScheme]:
        return {name: entry for entry in self.tracks for name in entry.tracks}

    def with_track(self, entry: TrackScheme) -> "Scheme":
        """With `entry` in place of the one for the same tracks, or else at the end."""
        entries = {each.tracks: each for each in self.tracks} | {entry.tracks: entry}
        return Scheme(tuple(entries.values()))

    def to_json(self) -> dict[str, Any]:
        """As a Review and a scheme's file hold it. Empty fields are left out."""
        return asdict(self, dict_factory=lambda pairs: {k: v for k, v in pairs if v})

    @classmethod
    def from_json(cls, data: object) -> "Scheme":
        """Read what `to_json` gave, or a person wrote. A value may be given by its name alone."""
        scheme: Scheme = _read(cls, data)
        return scheme


def number_in(text: str) -> float | None:
    """The finite number that a text holds, with a decimal point or comma."""
    if re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,3})?", text, re.ASCII):
        number = float(text.replace(",", "."))
        return number if math.isfinite(number) else None
    return None


def checked_key(key: str) -> str:
    """A key as it is stored: a letter or a digit, or Shift with a letter."""
    text = key.strip().title()
    if text and not re.fullmatch(r"(Shift\+)?[A-Z]|[0-9]", text):
        raise ReachmarkError(
            f"“{key}” cannot be a scheme's key. Use a digit, a letter, or Shift with a letter."
        )
    if text in LOOP_KEYS:
        raise ReachmarkError(f"The key {text} is needed for labelling itself. Choose another.")
    return text


def checked_word(name: str, what: str) -> str:
    """Trim the name of a track or an attribute, and refuse one that could not head a column."""
    name = name.strip()
    if not name or len(name) > LONGEST_NAME or not name.isprintable():
        raise ReachmarkError(
            f"{name[:LONGEST_NAME]!r} cannot name {what}. Use one line of 1 to {LONGEST_NAME} "
            "characters."
        )
    return name


def check_scheme(scheme: Scheme) -> None:
    """Refuse a scheme whose names, keys or colours could not be used or told apart."""
    _require_distinct((name for entry in scheme.tracks for name in entry.tracks), "track")
    # The keys of points work whichever track is active, so no other track may have them.
    everywhere = [pair for entry in scheme.tracks if entry.points for pair in entry.keys_in_use()]
    for entry in scheme.tracks:
        checked_word(entry.name, "a track")
        _check_values(entry.values, f"`{entry.name}`")
        _require_distinct((each.name for each in entry.attributes), f"`{entry.name}`'s attribute")
        for attribute in entry.attributes:
            if checked_word(attribute.name, "an attribute") == COME_BACK:
                raise ReachmarkError(f"`{COME_BACK}` is the flag's own name. Choose another.")
            if attribute.kind not in KINDS:
                raise ReachmarkError(
                    f"`{attribute.kind}` is not a kind of attribute. Choose from {listed(KINDS)}."
                )
            _check_values(attribute.choices, f"`{attribute.name}`")
        owners: dict[str, str] = {}
        for key, name in [*everywhere, *(() if entry.points else entry.keys_in_use())]:
            if checked_key(key) in owners:
                raise ReachmarkError(
                    f"The key {key} would choose both “{owners[key]}” and “{name}”. Give one of "
                    "them another key."
                )
            owners[key] = name


def _check_values(values: Sequence[SchemeValue], owner: str) -> None:
    _require_distinct((value.name for value in values), f"{owner}'s value")
    for value in values:
        if not value.name:
            raise ReachmarkError(f"A value of {owner} has no name. Name it, or remove it.")
        if not re.fullmatch(r"(#[0-9A-Fa-f]{6})?", value.colour):
            raise ReachmarkError(f"“{value.colour}” is not a colour. Write it like #56B4E9.")


def _require_distinct(names: Iterable[str], what: str) -> None:
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise ReachmarkError(f"The scheme has {what} “{name}” twice. Rename or remove one.")
        seen.add(name)


_LISTS_OF = {
    "tracks": TrackScheme,
    "values": SchemeValue,
    "choices": SchemeValue,
    "attributes": Attribute,
}


def _read(kind: type, data: object) -> Any:
    data = {"name": data} if isinstance(data, str) and kind is not Scheme else data
    known = {field.name: field for field in fields(kind)}
    if not isinstance(data, Mapping) or ("name" in known and "name" not in data):
        raise ReachmarkError("Each track, value and attribute of a scheme needs a `name`.")
    values: dict[str, Any] = {}
    for name, value in data.items():
        if name not in known:
            raise ReachmarkError(f"A scheme has no `{name}` there. It can have {listed(known)}.")
        if name in _LISTS_OF and isinstance(value, list | tuple):
            values[name] = tuple(_read(_LISTS_OF[name], each) for each in value)
        elif name == "was" and isinstance(value, list | tuple) and all(map(_is_text, value)):
            values[name] = tuple(value)
        elif known[name].type is str and _is_text(value):
            values[name] = checked_key(value) if name == "key" else value
        elif known[name].type is bool and isinstance(value, bool):
            values[name] = value
        else:
            raise ReachmarkError(f"In a scheme, `{name}` cannot be {ascii(value)[:60]}.")
    return kind(**values)


def _is_text(value: object) -> bool:
    return isinstance(value, str) and not re.search("[\ud800-\udfff]", value)
