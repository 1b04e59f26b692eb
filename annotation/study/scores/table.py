"""Reading a table of clinical scores, in the many layouts that people keep them in."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from annotation.study.names import name_key
from annotation.study.scores.cells import (
    ScoreCell,
    column_letter,
    decimal_marks,
    is_missing,
    is_number,
    on_sheet,
    quoted,
    read_column,
    read_texts,
    with_rows,
)
from annotation.study.scores.header import Header, headers, names_participant
from annotation.study.scores.long_layout import long_layout
from annotation.study.sheets import CellGrid, read_sheets
from core.base.errors import ReachmarkError

_SUMMARY = re.compile(
    r"(?:(?:group|grand|overall) )?(?:mean|average|avg|median|s\.?d|std|st\.? ?dev|std\.? ?dev|"
    r"standard (?:deviation|error)|sem?|iqr|min(?:imum)?|max(?:imum)?|range|totals?|sum|count|n|"
    r"mittelwert|mw|summe|gesamt|moyenne|media|gemiddelde|notes?|source|legend|abbreviations?)"
    r"(?:\.|\s*[:=(±/].*|\s+[^\W\d].*)?",
    re.I | re.S,
)
_PARTICIPANT_CODE = re.compile(r"(?:p|sub|subject|patient|participant)[-_ ]?\d+", re.I)


class ScoreRow(NamedTuple):
    sheet: str  # empty unless the workbook has several
    number: int  # as the user sees it
    participant: str
    visit: str  # empty for every visit
    values: Mapping[str, float]
    is_remark: bool = False  # a mean or a note, unless a participant is called `Max` or `SD`
    texts: Mapping[str, str] = MappingProxyType({})  # such as the group and the sex


@dataclass(frozen=True)
class ScoreTable:
    file: str
    names: tuple[str, ...]  # of the scores, as the header spells them
    rows: tuple[ScoreRow, ...]
    notes: tuple[str, ...]  # what was left out or assumed in reading
    text_names: tuple[str, ...] = ()  # of the columns of words


class _Column(NamedTuple):
    name: str
    cells: list[ScoreCell]
    of_remarks: list[ScoreCell]  # in the rows that look like a mean or a note


def read_scores(path: Path) -> ScoreTable:
    """The scores on every visible sheet. Raises if there are no participants or no values."""
    sheets = read_sheets(path, names_participant)
    found = [(sheet, headers(sheet)) for sheet in sheets]
    if not any(tables for _, tables in found):
        raise ReachmarkError(
            f"`{path.name}` has no column of participants. Give it a header row with "
            "`participant` above their codes, and each score's name above its numbers."
        )
    names: list[str] = []
    text_names: list[str] = []
    rows: list[ScoreRow] = []
    notes: list[str] = []
    for sheet, tables in found:
        title = sheet.name if len(sheets) > 1 else ""
        sheet_notes = list(sheet.notes)
        if not tables:
            sheet_notes.append("It has no column of participants, and was left out.")
        elif above := _numbers_above(sheet, tables[0]):
            sheet_notes.append(f"Left out, as it stands above the header: {with_rows(above)}.")
        for header in tables:
            _require_upright(path, sheet, header)
            if header is not tables[0]:
                sheet_notes.append(f"Row {header.top + 1} was read as a new header.")
            sheet_notes += header.notes
            some = _rows(sheet, header, title, sheet_notes)
            columns = _columns(sheet, header, some, sheet_notes)
            scores, texts = _scores(sheet, columns, sheet_notes)
            names += scores
            text_names += texts
            for row in some:
                values = {name: of[row.number] for name, of in scores.items() if row.number in of}
                words = {name: of[row.number] for name, of in texts.items() if row.number in of}
                rows.append(row._replace(values=values, texts=words))
        notes += (on_sheet(title, note) for note in sheet_notes)
    if not names and not text_names:
        raise ReachmarkError(
            f"`{path.name}` has no column of numbers beside its participants. Give each score a "
            f"column, with its name in the header row. {' '.join(notes)[:600]}".strip()
        )
    worded = tuple(name for name in dict.fromkeys(text_names) if name not in names)
    return ScoreTable(path.name, tuple(dict.fromkeys(names)), tuple(rows), tuple(notes), worded)


def _text(cells: Sequence[str]) -> str:
    return " ".join(filter(None, cells))


def _numbers_above(sheet: CellGrid, header: Header) -> list[tuple[int, str]]:
    """The rows above the header that hold numbers, and so may be more than a title."""
    rows = enumerate(sheet.rows[: header.top], 1)
    return [(number, _text(row)) for number, row in rows if any(map(is_number, row))]


def _require_upright(path: Path, sheet: CellGrid, header: Header) -> None:
    others = [name for c, name in enumerate(header.names) if name and c != header.participant]
    ids = (sheet.rows[r][header.participant] for r in header.body)
    across = len(others) > 2 and all(map(_PARTICIPANT_CODE.fullmatch, others))
    if across and not any(is_number(id) or _PARTICIPANT_CODE.fullmatch(id) for id in ids):
        raise ReachmarkError(
            f"`{path.name}` has a column for each participant. Transpose it, so that each has a "
            "row, and each score a column."
        )


def _shown(sheet: CellGrid, r: int, c: int) -> tuple[int, int]:
    """The cell whose value shows at a place, which is another if cells are merged downwards."""
    top, left = sheet.merged.get((r, c), (r, c))
    return (top, c) if left == c and not sheet.rows[r][c] else (r, c)


def _rows(sheet: CellGrid, header: Header, title: str, notes: list[str]) -> list[ScoreRow]:
    """Read each row's participant and visit. Its values are filled in later."""
    rows: list[ScoreRow] = []
    remarks = defaultdict(list)
    shifted = _shifted(sheet, header)
    visits: set[str] = set()  # since a participant was last named
    for r in header.body:
        cells = sheet.rows[r]
        if not any(cells):
            continue
        who = sheet.rows[_shown(sheet, r, header.participant)[0]][header.participant]
        visit = ""
        if header.visit is not None:
            visit = sheet.rows[_shown(sheet, r, header.visit)[0]][header.visit]
            visit = "" if is_missing(visit) else visit
        label = who or next((cell for cell in cells if not is_missing(cell)), "")
        is_summary = bool(_SUMMARY.fullmatch(label))
        follows = bool(rows) and rows[-1].number == r and bool(rows[-1].visit)
        if who:
            visits.clear()
        elif visit and follows and visit not in visits and not is_summary:
            who = rows[-1].participant
            is_summary = rows[-1].is_remark
            remarks["Rows without a participant were given the one above"].append((r + 1, who))
        else:
            remarks["Left out, as it names no participant"].append((r + 1, _text(cells)))
            continue
        visits.add(visit)
        has_figures = any(cell[:1].isdigit() for cell in cells)
        is_note = not has_figures and (len(who.split()) > 2 or who[0] in "*#†")
        if r in shifted and not (is_summary or is_note):
            cause = (
                "Left out, as its cells do not line up with the header (put quotes around "
                "decimal commas, and around text with a separator in it)"
            )
            remarks[cause].append((r + 1, sheet.separator.join(cells).rstrip(sheet.separator)))
        else:
            rows.append(ScoreRow(title, r + 1, who, visit, {}, is_summary or is_note))
    notes += (f"{cause}: {with_rows(found)}." for cause, found in remarks.items())
    return rows


def _shifted(sheet: CellGrid, header: Header) -> set[int]:
    """The rows in which a stray or missing separator may have moved values to other columns."""
    if sheet.name:
        return set()
    width = max((c + 1 for c, name in enumerate(header.names) if name), default=1)
    rows = {r: sheet.rows[r] for r in header.body}
    if sheet.separator == " ":
        return {r for r, row in rows.items() if sum(map(bool, row)) != width}
    # Words beside a last column of numbers are a remark in the margin.
    lasts = [row[width - 1] for row in rows.values() if not any(row[width:])]
    ends_in_words = any(cell[:1].isalpha() and not is_missing(cell) for cell in lasts)
    return {
        r
        for r, row in rows.items()
        if any(row[width : width + 1])
        and (is_number(row[width]) or (ends_in_words and is_number(row[width - 1])))
        and sheet.separator == ","
    }


def _columns(
    sheet: CellGrid, header: Header, rows: Sequence[ScoreRow], notes: list[str]
) -> list[_Column]:
    """The cells of each score: a column of the sheet, or in the long layout some of its rows."""

    def column(name: str, c: int, among: Sequence[ScoreRow]) -> _Column:
        cells: tuple[list[ScoreCell], list[ScoreCell]] = [], []
        for row in among:
            r = _shown(sheet, row.number - 1, c)[0]
            cell = ScoreCell(row.number, sheet.rows[r][c], sheet.numbers.get((r, c)))
            cells[row.is_remark].append(cell)
        return _Column(name, *cells)

    headings = {
        c: name
        for c, name in enumerate(header.names)
        if c not in (header.participant, header.visit)
    }
    plain = [row for row in rows if not row.is_remark]
    visits = [(name_key(row.participant), name_key(row.visit)) for row in plain]
    long = long_layout(headings, [sheet.rows[row.number - 1] for row in plain], visits)
    columns, unused = [], defaultdict(list)
    for c, name in headings.items():
        if long and c in (*long.names, long.value):
            continue
        own = column(name, c, rows)
        filled = [(visit, x) for visit, x in zip(visits, own.cells, strict=True) if x.text]
        if c in header.others:
            unused[header.others[c]].append(quoted(name))
        elif not name and filled:
            held = with_rows((cell.row, cell.text) for _, cell in filled)
            notes.append(f"Column {column_letter(c)} has no heading, and was left out: {held}.")
        elif long and len({(v, x.text.casefold()) for v, x in filled}) > 1.5 * len(dict(filled)):
            unused["something about each single value"].append(quoted(name))
        elif name:
            columns.append(own)
    notes += (f"Not scores, as they hold {kind}: {', '.join(of)}." for kind, of in unused.items())
    if not long:
        return columns
    spelt: dict[str, str] = {}
    by_name = defaultdict(list)
    for row in rows:
        parts = (sheet.rows[_shown(sheet, row.number - 1, c)[0]][c] for c in long.names)
        name = " ".join(" ".join(parts).split())
        by_name[spelt.setdefault(name.casefold(), name)].append(row)
    nameless = column("", long.value, by_name.pop("", [])).cells
    if lost := [(cell.row, cell.text) for cell in nameless if cell.text]:
        notes.append(f"Left out, as it names no score: {with_rows(lost)}.")
    return columns + [column(name, long.value, own) for name, own in by_name.items()]


def _scores(
    sheet: CellGrid, columns: Sequence[_Column], notes: list[str]
) -> tuple[dict[str, dict[int, float]], dict[str, dict[int, str]]]:
    """The values of each score, and the words of each column of text, by row number."""
    marks = decimal_marks(cell for column in columns for cell in column.cells)
    # Semicolons come from where a point parts thousands, so they give no licence to assume one.
    marks = marks or (set() if sheet.separator == ";" else {"."})
    scores: dict[str, dict[int, float]] = defaultdict(dict)
    texts: dict[str, dict[int, str]] = defaultdict(dict)
    unused = defaultdict(list)
    for name, cells, of_remarks in columns:
        column = read_column(name, cells, marks)
        notes += column.notes
        if column.instead == "text":
            texts[name] |= read_texts([*cells, *of_remarks])
            words = read_texts(cells).values()
            if sum(bool(re.match(r"\W{0,3}\d", word)) for word in words) >= len(words) / 4:
                notes.append(f"{quoted(name)} was kept as text: too few of its cells are numbers.")
        elif column.instead:
            unused[column.instead].append(quoted(name))
        elif column.values:
            scores[name] |= column.values | read_column(name, of_remarks, marks).values
    notes += (f"Not scores, as they hold {kind}: {', '.join(of)}." for kind, of in unused.items())
    return scores, texts
