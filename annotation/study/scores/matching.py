"""Which rows of a table of scores belong to which Reviews."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from annotation.study.names import name_key
from annotation.study.scores.cells import on_sheet, quoted, with_rows
from annotation.study.scores.table import ScoreRow, ScoreTable

Key = tuple[tuple[int, str], ...]

# Words before a number that say nothing of a group, as the `C` of `C01` does.
_ANY_PARTICIPANT = ("", "sub", "subj", "subject", "participant", "proband", "id")
_ANY_VISIT = ("", "ses", "session", "visit")
_NONE = name_key("")


@dataclass(frozen=True)
class MatchedScores:
    names: tuple[str, ...]
    values: list[dict[str, float]]  # one for each of the people asked for
    notes: tuple[str, ...]
    texts: list[dict[str, str]]  # of the columns of words, for the same people


def match(table: ScoreTable, people: Sequence[tuple[str, str]]) -> MatchedScores:
    """The scores of each (participant, visit), and a sentence for all that did not match."""
    notes: list[str] = []
    ids = {_key(who): who for who, _ in people}
    visits = {_key(visit): visit for _, visit in people if _key(visit) != _NONE}
    remarks = [row for row in table.rows if row.is_remark and _key(row.participant) not in ids]
    rows = [row for row in table.rows if not row.is_remark or _key(row.participant) in ids]
    rows = _visits_from_sheets(rows, visits, notes)

    their_ids = {_key(row.participant): row.participant for row in rows}
    their_visits = {_key(row.visit): row.visit for row in rows if row.visit}
    same_id = _aliases(their_ids, ids, _ANY_PARTICIPANT)
    same_visit = _visit_aliases(their_visits, visits)
    for what, aliases, theirs, ours in (
        ("Participants", same_id, their_ids, ids),
        ("Visits", same_visit, their_visits, visits),
    ):
        if pairs := [f"{quoted(theirs[a])} as {quoted(ours[b])}" for a, b in aliases.items()]:
            notes.append(f"{what} are spelt otherwise in the table, and read: {', '.join(pairs)}.")
    if not visits and len(their_visits) == 1:
        ((only, name),) = their_visits.items()
        same_visit = {only: _NONE}
        notes.append(f"The Reviews name no visit, and got the table's only one, {quoted(name)}.")

    by_person = defaultdict(list)
    for row in rows:
        who, visit = _key(row.participant), _key(row.visit)
        by_person[same_id.get(who, who), same_visit.get(visit, visit)].append(row)
    of_participant: dict[Key, list[ScoreRow]] = defaultdict(list)
    for (who, _), some in by_person.items():
        of_participant[who] += some
    spellings = _commonest_spellings(rows)
    values, texts, without = [], [], []
    used: set[tuple[Key, Key]] = set()
    for person in people:
        keys = dict.fromkeys((_key(person[0]), visit) for visit in (_NONE, _key(person[1])))
        found = [row for key in keys for row in by_person.get(key, ())]
        used.update(keys)
        values.append(_agreed(found, table.names, notes))
        own = of_participant[_key(person[0])]
        texts.append(_agreed_texts(found, own, table.text_names, spellings, notes))
        if not found:
            without.append(quoted(_called(*person)))

    unmatched = [row for key, some in by_person.items() if key not in used for row in some]
    notes += _about("No Review matches", unmatched)
    if without:
        notes.append(f"No row of scores matches the Review of {', '.join(dict.fromkeys(without))}.")
    for name in table.names:  # the notes on cells pass over what looked like a mean or a note
        lacking = (row for row in rows if row.is_remark and name not in row.values)
        notes += _about(f"{quoted(name)} has no number for", lacking)
    notes += table.notes
    notes += _about("Left out as a summary or a note:", remarks)
    return MatchedScores(table.names, values, tuple(dict.fromkeys(notes)), texts)


def _key(name: str) -> Key:
    """A name's `name_key`, after undoing a spreadsheet's `1.0` for `1`."""
    return name_key(re.sub(r"\A(\d+)[.,]0+\Z", r"\1", name.strip()))


def _called(participant: str, visit: str) -> str:
    return f"{participant}, {visit}" if visit else participant


def _about(start: str, rows: Iterable[ScoreRow]) -> Iterator[str]:
    by_sheet = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.number):
        by_sheet[row.sheet].append((row.number, _called(row.participant, row.visit)))
    return (on_sheet(sheet, f"{start} {with_rows(found)}.") for sheet, found in by_sheet.items())


def _visits_from_sheets(
    rows: list[ScoreRow], visits: Collection[Key], notes: list[str]
) -> list[ScoreRow]:
    """Read sheet names as visits, if one names a visit and the others hold the same scores."""
    loose = [row for row in rows if row.sheet and not row.visit]
    scores = {name for row in loose if _key(row.sheet) in visits for name in row.values}
    sheets = dict.fromkeys(row.sheet for row in loose if not scores.isdisjoint(row.values))
    if sheets:
        notes.append(f"The names of sheets were read as visits: {', '.join(map(quoted, sheets))}.")
    return [r._replace(visit=r.visit or r.sheet) if r.sheet in sheets else r for r in rows]


def _split(key: Key) -> tuple[str, Key]:
    """Split a key into its leading word and the rest."""
    return ("", key) if key[0][0] else (key[0][1], key[1:])


def _aliases(
    theirs: Collection[Key], ours: Collection[Key], neutral: Sequence[str]
) -> dict[Key, Key]:
    """Match other spellings: `1` and `sub-01` are `P01` if no other name has that number."""
    by_number: dict[Key, tuple[list[Key], list[Key]]] = defaultdict(lambda: ([], []))
    for side, keys in enumerate((theirs, ours)):
        for key in keys:
            by_number[_split(key)[1]][side].append(key)
    aliases = {}
    for number, (some, others) in by_number.items():
        for a in (key for key in some if key not in ours):
            fits = [b for b in others if b not in theirs and _is_prefixed(a, b, neutral)]
            if not fits and number and len(some) == len(others) == 1:
                short, long = sorted((_split(a)[0], _split(others[0])[0]), key=len)
                if short in neutral or long in neutral or _abbreviates(short, long):
                    fits = others
            if len(fits) == 1:
                aliases[a] = fits[0]
    targets = Counter(aliases.values())
    return {a: b for a, b in aliases.items() if targets[b] == 1}


def _is_prefixed(a: Key, b: Key, neutral: Sequence[str]) -> bool:
    """Whether two names differ only by a neutral prefix, as `sub-P01` and `P01` do."""
    short, long = sorted((_split(a)[0], _split(b)[0]), key=len)
    return bool(short) and long.endswith(short) and long.removesuffix(short) in neutral


def _abbreviates(short: str, long: str) -> bool:
    return long in ("patient", "week", "day", "month") and long.startswith(short)


def _visit_aliases(theirs: Collection[Key], ours: Collection[Key]) -> dict[Key, Key]:
    """Match visits' spellings, if both sides count from the same number: 1 may mean `T0`."""
    firsts = {
        min((number for key in keys if (number := _split(key)[1])), default=())
        for keys in (theirs, ours)
    }
    aliases = _aliases(theirs, ours, _ANY_VISIT)
    return {a: b for a, b in aliases.items() if len(firsts) == 1 or _is_prefixed(a, b, _ANY_VISIT)}


def _agreed(rows: Sequence[ScoreRow], names: Sequence[str], notes: list[str]) -> dict[str, float]:
    values = {}
    for name in names:
        having = [row for row in rows if name in row.values]
        if len({row.values[name] for row in having}) == 1:
            values[name] = having[0].values[name]
        elif having:
            places = ", ".join(
                f"{row.values[name]:.15g} (row {row.number}"
                + (f" of {quoted(row.sheet)})" if row.sheet else ")")
                for row in having
            )
            who = quoted(_called(having[-1].participant, having[-1].visit))
            notes.append(
                f"{who} has different values of {quoted(name)}, so none is used: {places}."
            )
    return values


def _commonest_spellings(rows: Sequence[ScoreRow]) -> dict[tuple[str, str], str]:
    """By column and word in lower case, so that `Control` and `control` are one group."""
    counts = Counter(pair for row in rows for pair in row.texts.items())
    return {(name, text.casefold()): text for (name, text), _ in counts.most_common()[::-1]}


def _agreed_texts(
    of_visit: Sequence[ScoreRow],
    of_participant: Sequence[ScoreRow],
    names: Sequence[str],
    spellings: dict[tuple[str, str], str],
    notes: list[str],
) -> dict[str, str]:
    """A visit's own words, or else the only ones that its participant has at any visit."""
    texts = {}
    for name in names:
        own = [row for row in of_visit if name in row.texts]
        having = own or [row for row in of_participant if name in row.texts]
        words = {spellings[name, row.texts[name].casefold()] for row in having}
        if len(words) == 1:
            texts[name] = words.pop()
        elif own:
            who = quoted(_called(own[-1].participant, own[-1].visit))
            places = with_rows((row.number, row.texts[name]) for row in own)
            notes.append(
                f"{who} has different values of {quoted(name)}, so none is used: {places}."
            )
    return texts
