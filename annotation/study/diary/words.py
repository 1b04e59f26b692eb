"""What a diary's headings, events and names of sensors mean."""

import re
from typing import NamedTuple

from annotation.exchange.dates import plain
from annotation.model.recording import Recording
from core.base.placements import other_side, side_of, spoken

SLEEP, NAP, NOT_WORN = "sleep", "nap", "not worn"
START, END, SPAN = "start", "end", "span"
# What a row's date is the date of, for a night. `CALENDAR` is the date on which it began.
EVENING, MORNING, CALENDAR, TODAY = "evening", "morning", "calendar", "today"

_NO_TIME = (
    r"quality|how (?:long|many|well|much)|number|count|total|latency|duration|length|minutes|mins?"
    r"|efficiency|awakenings|times|rating|score|hours (?:of|slept|in|asleep)|zone|after sleep"
)
_NOT_WORN = r"not (?:worn|wearing)|non ?(?:wear|worn)|unworn|off wrist|nw"
_OFF = r"off|remov(?:ed?|al)|doff(?:ed)?|charging|abgelegt"
_ON = r"on$|(?:put|back) (?:\w+ )?on|on (?:time|at|date|left|right)|replaced|don(?:ned)?|angelegt"
_STARTS = r"start(?:ed|s)?|starttime|begin|began|from|onset|von|beginn"
_ENDS = r"end(?:ed|s)?|endtime|stop(?:ped)?|finish(?:ed)?|until|till|to$|offset|bis|ende"
# The nearest to sleep itself comes first, and is used where a diary has several.
_WAKING = (
    r"wake(?:up)?(?:time)?|woke|waking|awake(?:ning)?|awoke|sleep ?(?:end|offset)|aufgewacht",
    r"g[eo]t ?up|up$|out ?(?:of )?bed|ris(?:e|ing)(?:time)?|arise|lights? ?on|aufgestanden",
)
_RETIRING = (
    r"(?:sleep)?onset|asleep|sleep ?start|to sleep|sleep time|eingeschlafen",
    r"lights? ?(?:out|off)",
    r"(?:in|to)?bed(?:time)?|bett(?:zeit)?",
)
_PLAIN_ROLES = {
    "participant": r"(?:participant|subject|patient|record|study|pat|proband)(?: ?(?:id|code|no|nr"
    r"|number|name))?|p?id|code",
    "visit": r"(?:visit|session|time ?point|assessment)(?: (?:id|no|number|name))?",
    "event": r"(?:event|activity|entry)(?: type)?|type|kind|what|category|label|ereignis",
    "sensor": r"(?:which )?(?:sensor|device|monitor|watch|wrist|side|arm|placement)s?",
    "note": r"(?:note|comment|remark|reason|bemerkung)s?(?: .*)?|.* reason|why.*",
    "day": r"(?:week ?)?day(?: of (?:the )?week| no| number)?|night(?: no| number)?|tag|wochentag",
    "duration": r"(?:duration|length) (?:in )?min(?:ute)?s?|minutes",
}
_UNAFFECTED = r"(?:un|non ?|less |not )(?:affected|paretic|impaired)|healthy|sound"
_AFFECTED = r"affected|paretic|impaired"
_SIDE = rf"left|right|{_UNAFFECTED}|{_AFFECTED}"
_FILLERS = r"the|and|only|more|sensors?|devices?|monitors?|watch(?:es)?|sides?|both|all|every"


class Heading(NamedTuple):
    role: str  # a key of `_PLAIN_ROLES`, "date", "time", or empty if it is not understood
    event: str = ""  # empty: the row's event
    edge: str = ""
    rank: int = 0  # among several columns for one edge of a night, the lowest is used
    dating: str = ""
    sensor: str = ""


def words_of(text: str) -> str:
    """The words of a heading, without numbers such as those of `D1_nap2_start`, or a format."""
    text = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))
    text = re.sub(
        r"\b(?:hh?[:.]?mm(?::ss)?|am ?/ ?pm|24 ?h\w*|[dmy]{2,4}(?:[./-][dmy]+)+)\b", "", text
    )
    return " ".join(re.findall(r"[^\W\d_]{2,}", text))


def heading_of(cell: str) -> Heading:
    words = words_of(cell)
    for role, pattern in _PLAIN_ROLES.items():
        if re.fullmatch(pattern, words):
            return Heading(role)
    is_morning = _has(words, "last night|yesterday|previous (?:night|evening)")
    event, edge, rank = event_of(words)
    if _has(words, "date|datum|fecha|night of|morning of") and not _has(words, "time|birth"):
        if _has(words, "morning") or (event, edge) == (SLEEP, END):
            return Heading("date", edge=END, dating=MORNING)
        edge = edge if edge in (START, END) else _edge(words)
        if _has(words, "todays?"):
            return Heading("date", dating=TODAY)
        is_literal = edge == START and event != SLEEP
        return Heading("date", edge=edge, dating=CALENDAR if is_literal else "")
    if _has(words, _NO_TIME):
        return Heading("")
    if event:
        return Heading("time", event, edge, rank, MORNING * is_morning, side_in(words))
    if edge := _edge(words):
        return Heading("time", edge=edge)
    is_time = re.fullmatch(r"(?:date ?|clock )?time(?:stamp| of day)?|when|zeit|uhrzeit", words)
    return Heading("time", edge=SPAN) if is_time else Heading("")


def event_of(words: str) -> tuple[str, str, int]:
    """The event that some words name, which of its edges, and their rank. Empty if none."""
    if _has(words, r"naps?|napping|napped|siesta|doz(?:e|ed|ing)|day ?(?:time )?sleep"):
        return NAP, _edge(words) or SPAN, 0
    for edge, patterns in ((END, _WAKING), (START, _RETIRING)):
        for rank, pattern in enumerate(patterns):
            if _has(words, pattern) and not _has(words, _NOT_WORN):
                return SLEEP, END if _edge(words) == END else edge, rank
    if _has(words, _NOT_WORN) or _has(words, _OFF):
        is_off = _has(words, _OFF) and not _has(words, "off wrist")
        return NOT_WORN, _edge(words) or (END if _has(words, _ON) else START if is_off else SPAN), 0
    if _has(words, _ON) or words == "worn again":
        return NOT_WORN, END, 0
    if _has(words, "sleep(?:ing)?|slept|schlaf") or words == "night":
        return SLEEP, _edge(words) or SPAN, 0
    return "", "", 0


def side_in(words: str) -> str:
    """The part of a heading or an event that names a side, as `left` does in `left off`."""
    found = re.search(rf"\b(?:{_SIDE})\b(?: (?:wrist|ankle|thigh|foot))?", words)
    return found[0] if found else ""


def sensors_named(cell: str, recording: Recording) -> list[str]:
    """The placements that a cell names; all of them if it is empty. Raises ValueError."""
    named: set[str] = set()
    for part in re.split(r"[,;+&/]|\band\b", plain(cell).replace("_", " ").replace("-", " ")):
        text = re.sub(rf"\b(?:{_FILLERS})\b", "", part)
        if _has(text, f"{_UNAFFECTED}|{_AFFECTED}"):
            if not recording.affected:
                raise ValueError(f"it names the sensor `{cell}`, but no affected side is set")
            text = re.sub(_UNAFFECTED, other_side(recording.affected), text)
            text = re.sub(_AFFECTED, recording.affected, text)
        short = {"l": "left", "r": "right", "links": "left", "rechts": "right", "ankle": "shank"}
        words = [word if word == "links" else word.removesuffix("s") for word in text.split()]
        words = [short.get(word, word) for word in words]
        fitting = [x for x in recording.placements if set(words) <= _names_of(x, recording)]
        if not fitting:
            have = ", ".join(map(spoken, recording.placements))
            raise ValueError(f"`{cell}` is none of this Recording's sensors ({have})")
        named.update(fitting if words or part.strip() or not cell.strip() else ())
    return [x for x in recording.placements if x in named or not named]


def _names_of(placement: str, recording: Recording) -> set[str]:
    """The words that fit a sensor. One on the wrist is also on the arm, and stands for the hand."""
    names = set(placement.removesuffix("s").split("_"))
    if "wrist" in names:
        names |= (
            {"arm"} if f"{side_of(placement)}_hand" in recording.placements else {"arm", "hand"}
        )
    return names


def _edge(words: str) -> str:
    return END if _has(words, _ENDS) else START if _has(words, _STARTS) else ""


def _has(words: str, pattern: str) -> bool:
    return re.search(rf"\b(?:{pattern})\b", words) is not None
