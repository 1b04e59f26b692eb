"""Taking known names, dates, paths and long numbers out of the text that a dataset must keep."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, replace
from functools import cache, cached_property
from typing import Any

from annotation.edits.scheme_edits import whole_scheme
from annotation.export.plan import anonymous_label
from annotation.model.contents import Contents, chosen_labels
from annotation.model.labels import LabelSet, attributes_text
from annotation.model.scheme import TEXT, Scheme
from annotation.model.tracks import BUILT_IN, REPAIRS

# Unlike `\b`, these take an underscore for the edge of a word.
_START, _END = r"(?<![^\W_])", r"(?![^\W_])"
_MONTH = (
    "(?:jan(?:uary?)?|feb(?:ruary?)?|mar(?:ch)?|märz|apr(?:il)?|ma[iy]|jun[ei]?|jul[iy]?|"
    r"aug(?:ust)?|sep(?:t|tember)?|o[ck]t(?:ober)?|nov(?:ember)?|de[cz](?:ember)?)\.?"
)
_DAY, _YEAR, _GAP = r"[0-3]?\d(?:st|nd|rd|th|\.)?", r"(?:19|20)\d\d", r"(?: of |[-_/ ,]{0,2})"
_TELLING = (
    r"[\w.+-]{1,64}@[\w-]+\.[\w.-]+",  # an email address
    # A path. Its folders may have blanks in their names.
    r"(?:(?<!\w)[a-z]:[\\/](?!/)|\\\\|(?<![\w/:.)°%])~?/(?=[^\s/]+/))(?:[^\\/\n]{1,80}[\\/])*[^\s`]*",
    r"(?<![\w.-])[\w.-]+\.(?:csv|tsv|txt|xlsx?|cwa|gt3x|bin|parquet|mat|mp4|mov|avi|reachmark)\b",
    rf"(?<!\d){_YEAR}[-/._ ][01]?\d[-/._ ][0-3]?\d(?!\d)",
    rf"(?<![\d.])[0-3]?\d[-/._][0-3]?\d[-/._](?:{_YEAR}|\d\d)(?!\d)",
    rf"(?<!\d)(?:{_YEAR}[-/][01]\d|[01]?\d[/.]{_YEAR})(?!\d)",
    rf"(?<!\d){_DAY}{_GAP}{_MONTH}(?:{_GAP}(?:{_YEAR}|\d\d))?{_END}",
    rf"{_START}{_MONTH}{_GAP}(?:{_DAY}{_GAP}{_YEAR}|{_YEAR}|{_DAY}){_END}",
    r"(?<![^\W_])(?<!\d\.)[a-z]*\d{6,}[^\W_]*",  # a serial or record number, or a date like 250512
    rf"{_START}(?=[a-z\d]{{10}})(?:[a-z]*\d){{6}}[a-z\d]*",  # a serial number like MOS2E12345A
)
_OWN_WORDS = frozenset(
    text.casefold()
    for track in BUILT_IN.values()
    for name in (track.name, *track.values, *REPAIRS)
    for text in (name, *name.split("_"))
)
# Parts of names that are no names themselves.
_COMMON_WORDS = frozenset(["the", "and", "van", "von", "der", "den", "del", "mrs", "prof", "sub"])
_COMMON_WORDS |= {"rater", "participant", "patient", "subject", "therapist", "user"}
_COMMON_WORDS |= {"visit", "review", "recording", "session"}


class Redactor:
    """Replaces what is telling with `[removed 1]`, `[removed 2]` and so on.

    Equal texts get equal numbers, so that two values of a track never become one.
    """

    def __init__(self, names: Collection[str], numbers: Mapping[str, int] | None = None) -> None:
        self.names, self.numbers = sorted(names), dict(numbers or {})
        self._clean = cache(self._cleaned)

    def __call__(self, text: str) -> str:
        return self._clean(text)

    def finds(self, text: str) -> bool:
        return any(self._is_telling(x) for x in self._pattern.finditer(_composed(text)))

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        names = sorted(self.names, key=len, reverse=True)
        known = [f"{_START}(?:{'|'.join(map(_any_spelling, names))}){_END}"] if names else []
        return re.compile("|".join([*_TELLING, *known]), re.IGNORECASE)

    def _cleaned(self, text: str) -> str:
        def removed(found: re.Match[str]) -> str:
            if not self._is_telling(found):
                return found[0]
            return f"[removed {self.numbers.setdefault(found[0], len(self.numbers) + 1)}]"

        return self._pattern.sub(removed, _composed(text)) if self.finds(text) else text

    @staticmethod
    def _is_telling(found: re.Match[str]) -> bool:
        return found[0].casefold() not in _OWN_WORDS


def telling_names(people: Iterable[str], things: Iterable[str], visits: Iterable[str]) -> set[str]:
    """What to look for: the names of people and of things, and each word of a person's name.

    A word is spared if it names a visit, or stands in several codes as in `Control 1`, `Control 2`.
    """
    people = {_composed(name) for name in people}
    words = {name: set(re.findall(r"[^\W\d_]{3,}", name.lower())) for name in people}
    in_codes = Counter(word for name in people if re.search(r"\d", name) for word in words[name])
    spared = {word for word, count in in_codes.items() if count > 1} | _COMMON_WORDS
    spared |= {visit.lower() for visit in visits}
    parts = set[str]().union(*words.values()) - spared
    whole = {_composed(name) for name in things if name.lower() not in spared}
    whole |= {name for name in people if name.lower() not in _COMMON_WORDS}
    # A letter or a small number alone would be found everywhere, and tells nothing.
    return {x for x in whole | parts if not re.fullmatch(r"\W*(?:[a-zA-Z]?|\d{1,3})\W*", x)}


def redacted(contents: Contents, redact: Redactor) -> Contents:
    """The labels and the scheme as they may be published. Rejected labels are left out."""
    labels = []
    for label in chosen_labels(contents):
        kept = anonymous_label(label, contents.track(label.track).scheme)
        attributes = {redact(name): redact(text) for name, text in kept.attribute_values.items()}
        track, value = redact(label.track), redact(label.value)
        labels.append(
            kept._replace(track=track, value=value, attributes=attributes_text(attributes))
        )

    def part(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        kept = {name: value for name, value in pairs if name != "was"}
        if "attributes" in kept:
            kept["attributes"] = [each for each in kept["attributes"] if each["kind"] != TEXT]
        return kept | {name: redact(kept[name]) for name in ("name", "definition") if name in kept}

    scheme = Scheme.from_json(asdict(whole_scheme(contents), dict_factory=part))
    return replace(contents, labels=LabelSet().changed((), labels), scheme=scheme, own_values={})


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _any_spelling(name: str) -> str:
    """A pattern for a name with any blanks or dashes between its parts, and without accents."""

    def letter(char: str) -> str:
        bare = unicodedata.normalize("NFD", char)[0]
        return f"[{char}{bare}]e?" if bare != char and bare.isascii() else re.escape(char)

    if len(name) == 2 and name.isalpha():  # initials, which in lower case can be a word like `on`
        return f"(?-i:{name})"
    parts = re.findall(r"\d+|[^\s\d_.,-]+", name) or [name]
    return r"[\s_.,-]*".join("".join(map(letter, part)) for part in parts)
