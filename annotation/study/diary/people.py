"""Which entries of a diary belong to a Review."""

import re
from collections.abc import Collection, Iterable, Sequence

from annotation.exchange.dates import Unsettled
from annotation.study.diary.reading import Diary, Entry
from annotation.study.names import name_key
from core.base.errors import Question
from core.base.wording import listed

# Words before a number that say nothing of a group, as the `C` of `C01` does.
_NEUTRAL = re.compile(r"\A(?:sub(?:j|ject)?|participant|id|ses(?:sion)?|visit)[\W_]*(?=\w)", re.I)


def spellings_of(name: str, theirs: Iterable[str], others: Collection[str] = ()) -> list[str]:
    """Those of a diary's names that mean `name`. `p1` is `P01`, and so is `1` if no other can be.

    `others` are the Study's names.
    """
    written = [each for each in dict.fromkeys(theirs) if each]
    if same := [each for each in written if _key(each) == _key(name)]:
        return same
    alike = [each for each in written if _number(each) == _number(name) != ()]
    rivals = {_key(each) for each in (*alike, *others, name) if _number(each) == _number(name)}
    return alike if len(rivals) == 2 and _number(name) in rivals else []


def own_entries(
    diary: Diary, participant: str, visit: str, study: Sequence[tuple[str, str]] = ()
) -> tuple[list[Entry], list[str]]:
    """A Review's entries, and notes on how they were picked. `study` is all Reviews' names."""
    entries = list(diary.entries)
    notes: list[str] = []
    people = [who for who, _ in study]
    sheets = [entry.sheet for entry in entries if not entry.participant]
    if any(spellings_of(who, sheets, people) for who in (participant, *people) if who):
        entries = [x._replace(participant=x.participant or x.sheet) for x in entries]
    named = list(dict.fromkeys(entry.participant for entry in entries if entry.participant))
    if named or study:
        own = spellings_of(participant, named, people)
        if not participant and len(named) == 1 and not study:
            own = named
        if not own and not study:
            cause = f"has no rows for `{participant}`" if participant else "is of several people"
            text = f"`{diary.name}` {cause}. It names {listed(named[:8])}{' …' * (len(named) > 8)}."
            remedy = "Say whose rows to take (`--participant NAME`)."
            raise Unsettled(Question("participant", text, remedy, tuple(named)))
        entries = [x for x in entries if x.participant in own or not (x.participant or study)]
    visits = list(dict.fromkeys(entry.visit for entry in entries if entry.visit))
    known = [each for _, each in study if each]
    if visit and visits and (own := spellings_of(visit, visits, known)):
        return [entry for entry in entries if entry.visit in ("", *own)], notes
    if visit and visits:
        taken = {each for other in known for each in spellings_of(other, visits, known)}
        entries = [entry for entry in entries if entry.visit not in taken]
        if entries:
            notes.append(f"`{diary.name}` names no visit `{visit}`, so rows go by their dates.")
    return entries, notes


def _key(name: str) -> tuple[tuple[int, str], ...]:
    """A name's `name_key`, without a neutral word, or the `.0` that a spreadsheet adds."""
    return name_key(_NEUTRAL.sub("", re.sub(r"\A(\d+)[.,]0+\Z", r"\1", name.strip())))


def _number(name: str) -> tuple[tuple[int, str], ...]:
    key = _key(name)
    return key if key[0][0] else key[1:]
