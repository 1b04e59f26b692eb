"""Where a sheet of scores has its header, and which columns name participant and visit."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from annotation.exchange.spreadsheet import spelling
from annotation.study.names import name_key
from annotation.study.scores.cells import column_letter, is_number, quoted, with_rows
from annotation.study.sheets import CellGrid

_HEADER_ROWS = 200  # how far down the header may be
_PERSON = (
    "(?:participante?|subject|subj|patient(?:in|en)?|proband(?:in|en)?|teilnehmer(?:in)?|person|"
    "sujet|sujeto|paciente|paziente|soggetto|deelnemer|proefpersoon|patiënt|client|volunteer)"
)
_LABEL = "(?:id|identifier|code|no|nr|num|number|nummer|label)"
_ID = re.compile(
    rf"(?:study)?{_PERSON}s?{_LABEL}?|{_LABEL}{_PERSON}|(?:study|record|case|sub|pat|pt|vp){_LABEL}"
    r"|[ps]?id|identifier|identifiant|code|c[oó]digo|kennung|pseudonym|u?subjid|"
    r"编号|患者(?:编号|id)?|受试者(?:编号)?|被験者(?:id)?|пациент|участник"
)
_MAYBE_ID = re.compile(rf"(?:{_PERSON}s?)?name|no|nr|number|case|sub|pat|vp|initials")
_VISIT = re.compile(
    r"(?:study)?(?:visit[ea]?|session|ses|timepoint|occasion|besuch|termin|(?:mess)?zeitpunkt|"
    rf"meetmoment|(?:redcap)?event)(?:{_LABEL}|name)?"
)
_MAYBE_VISIT = re.compile("time|week|month|day|phase|period|assessment|condition|setting|t|tp")
_SCALE = re.compile(r"(?:fma?|fugl|arat|wmft|bbt|mal|nihss|mrs|sis|mas)(?![a-z])", re.I)
_CODE = re.compile(r"[^\W\d]{1,12}[-_ ]?\d{1,6}")
_ASIDE = re.compile(r"\s[(\[][^()\[\]]*[)\]]$")


@dataclass(frozen=True)
class Header:
    """The header of one table of scores. Rows and columns count from 0."""

    top: int
    body: range
    names: tuple[str, ...]  # empty where a column has none
    participant: int
    visit: int | None
    others: dict[int, str]  # further columns that name the row, and so are not scores
    notes: tuple[str, ...]


def names_participant(heading: str) -> bool:
    return _is(_ID, heading) or _is(_MAYBE_ID, heading)


def headers(sheet: CellGrid) -> list[Header]:
    """Find the header of each table on a sheet, since several can stand below one another."""
    first = _named_start(sheet.rows) or _unnamed_start(sheet.rows)
    if first is None:
        return []
    top, column = first
    tops = [top] + [
        r
        for r, row in enumerate(sheet.rows[top + 1 :], top + 1)
        if _is(_ID, row[column]) and _words(row) > 1
    ]
    ends = [*tops[1:], len(sheet.rows)]
    return [_header(sheet, top, end, column) for top, end in zip(tops, ends, strict=True)]


def _is(pattern: re.Pattern[str], heading: str) -> bool:
    return len(heading) < 60 and bool(pattern.fullmatch(spelling(_ASIDE.sub("", heading))))


def _words(row: Sequence[str]) -> int:
    return sum(bool(cell) and not is_number(cell) for cell in row)


def _named_start(rows: Sequence[Sequence[str]]) -> tuple[int, int] | None:
    """Find the header's row and participant column by its heading, skipping title lines."""
    best: tuple[int, int] | None = None
    for r, row in enumerate(rows[:_HEADER_ROWS]):
        if best and sum(map(bool, row)) > 1 and _words(row) < sum(map(bool, row)):
            top, column = best
            least = 2 if re.search(r"\d", row[column]) else 3  # not `Code, A7` over `Year, 2024`
            if _words(rows[top]) >= least and all(map(any, rows[top:r])):
                break  # it has rows of numbers, so what follows is data
        columns = [c for c, cell in enumerate(row) if names_participant(cell)]
        if columns and (best is None or _words(row) > _words(rows[best[0]])):
            best = r, max(columns, key=lambda c: _fitness(rows, r, c))
    return best


def _fitness(rows: Sequence[Sequence[str]], top: int, column: int) -> tuple[bool, ...]:
    """Rank a participant column: codes such as `P01` beat running numbers, which beat names."""
    cells = [row[column] for row in rows[top + 1 : top + _HEADER_ROWS] if row[column]]
    digits = [cell for cell in cells if re.search(r"\d", cell)]
    codes = sum(not is_number(cell) for cell in digits)
    is_id = _is(_ID, rows[top][column])
    return bool(cells), codes > len(cells) / 2, is_id, len(digits) > len(cells) / 2


def _unnamed_start(rows: Sequence[Sequence[str]]) -> tuple[int, int] | None:
    """Find the header's row above a first column of codes such as `P01`, whatever heads it."""
    filled = [(r, row) for r, row in enumerate(rows[:_HEADER_ROWS]) if any(row)]
    for (top, above), (r, row) in pairwise(filled):
        column = next(c for c, cell in enumerate(row) if cell)
        if _CODE.fullmatch(row[column]) and sum(map(bool, row)) > 1:
            cells = [row[column] for row in rows[r:] if row[column]]
            codes = sum(bool(_CODE.fullmatch(cell)) for cell in cells)
            is_header = not any(map(is_number, above)) and any(above[column + 1 :])
            if is_header and codes >= len(cells) / 2 and not _is(_VISIT, above[column]):
                return top, column
            break
    return None


def _header(sheet: CellGrid, top: int, end: int, participant: int) -> Header:
    rows, notes = sheet.rows, []
    names = [re.sub(r"(?<!\s)\s*[\r\n]\s*", " ", cell) for cell in rows[top]]
    start = top + 1
    if start < end and _is_second_header(rows[start], participant):
        names = _joined(names, rows[start], names)
        text = " ".join(filter(None, rows[start]))
        notes.append(
            f"Read as part of the header, not as scores: {with_rows([(start + 1, text)])}."
        )
        start += 1
    elif top and _repeated(names) and _words(rows[top - 1]) > 1:
        names = _joined(rows[top - 1], names, names)
    names = _numbered(names, notes)
    others = {
        c: "another name or number of the participant"
        for c, name in enumerate(names)
        if c != participant and (names_participant(name) or name == "#")
    }
    if others or not names_participant(names[participant]):
        name = quoted(names[participant]) if names[participant] else column_letter(participant)
        notes.append(f"Participants were read from column {name}.")
    visits = _visit_columns(names, rows[start:end], participant)
    others |= dict.fromkeys(visits[1:], "another name or number of the visit")
    visit = visits[0] if visits else None
    if visit is not None and (visits[1:] or not _is(_VISIT, names[visit])):
        notes.append(f"Visits were read from column {quoted(names[visit])}.")
    return Header(top, range(start, end), tuple(names), participant, visit, others, tuple(notes))


def _is_second_header(row: Sequence[str], participant: int) -> bool:
    """Whether a row continues the header, with units, ranges or the parts of a wide heading."""
    is_unit = re.fullmatch(
        r"\W*(?:units?|text|string|range)?\W*|\(.*\)|\[.*\]", row[participant], re.I
    )
    return bool(is_unit) and any(row) and not any(map(is_number, row))


def _repeated(names: Sequence[str]) -> set[str]:
    return {name for name, count in Counter(filter(None, names)).items() if count > 1}


def _joined(upper: Sequence[str], lower: Sequence[str], names: Sequence[str]) -> list[str]:
    """Join two header rows, as `FMA` over `pre` and `post`. A name that is clear alone stays."""
    spans = list(upper)
    for c in range(1, len(spans)):
        if not spans[c] and lower[c]:
            spans[c] = spans[c - 1]
    unclear = _repeated(spans) if names is upper else _repeated(names)
    return [
        f"{span} {part}".strip()
        if not name or (span if names is upper else name) in unclear
        else name
        for span, part, name in zip(spans, lower, names, strict=True)
    ]


def _numbered(names: list[str], notes: list[str]) -> list[str]:
    taken, counts, unique = set(names), Counter[str](), []
    for c, name in enumerate(names):
        counts[name] += 1
        if not name or counts[name] == 1 or names_participant(name):
            unique.append(name)
            continue
        while (new := f"{name} ({counts[name]})") in taken:
            counts[name] += 1
        unique.append(new)
        notes.append(
            f"{quoted(name)} heads several columns. Column {column_letter(c)} is called "
            f"{quoted(new)}."
        )
    return unique


def _visit_columns(
    names: Sequence[str], body: Sequence[Sequence[str]], participant: int
) -> list[int]:
    """Find the visit columns. `Time` or `Week` is one only if it tells a person's rows apart."""
    if sure := [c for c, name in enumerate(names) if _is(_VISIT, name)]:
        return sure
    for c in (c for c, name in enumerate(names) if _is(_MAYBE_VISIT, name)):
        if any(_SCALE.match(row[c]) for row in body):
            continue  # `Assessment` names the score here, in the long layout
        pairs, last = set(), ""
        for row in body:
            last = row[participant] or last
            if row[c]:
                pairs.add((name_key(last), name_key(row[c])))
        people, visits = {pair[0] for pair in pairs}, {pair[1] for pair in pairs}
        if len(people) < len(pairs) and len(visits) <= len(pairs) * 2 / 3:
            return [c]
    return []
