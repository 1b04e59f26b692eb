"""Reading a batch's table: who the participants are, and where their files lie."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from annotation.exchange.spreadsheet import spelling
from annotation.importing.planning import split_name
from annotation.study.batch.entry import BatchEntry
from annotation.study.names import name_key
from annotation.study.sheets import CellGrid, read_sheets
from core.base.errors import ReachmarkError
from core.base.placements import PLACEMENTS
from core.base.wording import listed
from core.readers.names import placement_in

# Of several columns that could name the participant, the earliest here does.
_HEADINGS = {
    "participant": "participant participantid subject subjectid patient patientid case id",
    "visit": "visit session timepoint",
    "affected": "affected affectedside affectedarm moreaffectedside pareticside impairedside",
    "rater": "rater",
    "timezone": "timezone",
    "start": "start starttime",
    "placement": "placement",
    "file": "file files filename filepath path",
    "folder": "folder directory",
    "video": "video videos videofile camera",
}
_ROLES = {word: role for role, words in _HEADINGS.items() for word in words.split()}
_DETAILS = ("affected", "rater", "timezone", "start")
_FILES = ("file", "folder", *PLACEMENTS)
_SIDE_WORDS = {
    **dict.fromkeys(("left", "l", "lt", "links", "gauche", "izquierda"), "left"),
    **dict.fromkeys(("right", "r", "rt", "rechts", "droit", "droite", "derecha"), "right"),
    **dict.fromkeys(("unknown", "notknown", "none"), ""),
}
_ASIDE = re.compile(r"\(.{0,200}?\)")
_NOTHING = ("", "-", "–", "—", "?", "na", "n/a", "#n/a", "nan", "null")


@dataclass(frozen=True)
class _Row:
    number: int
    cells: tuple[tuple[str, str], ...]  # the role and the text of those that hold something

    def __getitem__(self, role: str) -> str:
        return next((text for own, text in self.cells if own == role), "")


def side_from(text: str) -> str:
    """Read a side as `left` or `right`, or as empty if unknown. Other text is returned as it is."""
    return _SIDE_WORDS.get(spelling(text), text)


def table_entries(path: Path) -> tuple[list[BatchEntry], list[str]]:
    """An entry for each participant, visit and rater, and notes on the table itself."""
    rows, notes = _read(path, _FILES, "`folder`, `file` or a placement such as `left_wrist`")
    visits = defaultdict(list)
    for row in rows:
        visits[row["participant"] or row.number, name_key(row["visit"])].append(row)
    entries = []
    for own in visits.values():
        raters = {name_key(row["rater"]) for row in own if row["rater"]}
        groups = defaultdict(list)
        for row in own:
            groups[name_key(row["rater"] if len(raters) > 1 else "")].append(row)
        entries += [_entry(group, path.absolute().parent) for group in groups.values()]
    # The affected side belongs to the person, so one of their rows may give it for all.
    sides = defaultdict[str, list[str]](list)
    for entry in entries:
        sides[entry.participant] += [entry.affected] if entry.affected else []
    for number, entry in enumerate(entries):
        if entry.participant and not entry.affected:
            stated = _distinct(sides[entry.participant])
            entries[number] = replace(entry, affected=" / ".join(stated))
    return entries, notes


def with_details(entries: Sequence[BatchEntry], path: Path) -> tuple[list[BatchEntry], list[str]]:
    """Add a table's details to the entries. A row with no visit holds for all visits."""
    rows, notes = _read(path, _DETAILS, "`affected`")
    by_name = defaultdict(list)
    for row in rows:
        by_name[name_key(row["participant"])].append(row)
    used, described = set[int](), []
    for entry in entries:
        theirs = by_name[name_key(entry.participant)] if entry.participant else []
        theirs = [row for row in theirs if row["participant"] == entry.participant] or theirs
        own = [r for r in theirs if not r["visit"] or name_key(r["visit"]) == name_key(entry.visit)]
        used.update(row.number for row in own)
        described.append(
            _described(entry, own) if own else entry.doubting(f"`{path.name}` has no row for it.")
        )
    notes += [
        f"Row {row.number} of `{path.name}` (`{row['participant']} {row['visit']}".rstrip()
        + "`) matches nobody's files."
        for row in rows
        if row.number not in used
    ]
    return described, notes


def _described(entry: BatchEntry, rows: Sequence[_Row]) -> BatchEntry:
    details: dict[str, str] = {}
    problem = entry.problem
    for role in _DETAILS:
        texts = [getattr(entry, role), *(row[role] for row in rows)]
        stated = _distinct(map(side_from, texts) if role == "affected" else texts)
        if role == "rater" and len(set(map(name_key, stated))) == 1:
            stated = stated[:1]
        details[role] = " / ".join(stated)
        if len(stated) > 1 and role != "affected":  # which is judged later, and can be corrected
            problem = f"Its {role} is given as {listed(stated)}. Keep one of them."
    affected, rater, timezone, start = details.values()
    return replace(
        entry, affected=affected, rater=rater, timezone=timezone, start=start, problem=problem
    )


def _entry(rows: Sequence[_Row], folder: Path) -> BatchEntry:
    files, sensors, videos, problem = [], [], [], ""
    for row in rows:
        named = row["placement"]
        placement = named if spelling(named) == "video" else placement_in(named)
        if named and not placement:
            problem = (
                f"`{named}` in row {row.number} is not a placement. Write one such as `left_wrist`."
            )
        if not any(role in (*_FILES, "video") for role, _ in row.cells):
            problem = f"Row {row.number} names no file. Fill it in, or delete the row."
        # Beside other files, a folder is where they lie.
        is_base = row["folder"] and any(r in ("file", *PLACEMENTS) for r, _ in row.cells)
        for role, text in row.cells:
            if role not in (*_FILES, "video") or (role == "folder" and is_base):
                continue
            path = _located(text, folder)
            if row["folder"] and role != "folder":
                inner = _located(text, Path(_located(row["folder"], folder)))
                path = inner if _is_there(inner) or not _is_there(path) else path
            kind = placement if placement and role in ("file", "folder") else role
            if spelling(kind) == "video":
                videos.append(path)
            elif kind in PLACEMENTS:
                sensors.append((kind, path))
            else:
                files.append(path)
    numbers = ", ".join(str(row.number) for row in rows)
    entry = BatchEntry(
        origin=f"row{'s' * (len(rows) > 1)} {numbers}",
        participant=rows[0]["participant"],
        visit=rows[0]["visit"],
        files=tuple(dict.fromkeys(files)),
        sensors=tuple(dict.fromkeys(sensors)),
        videos=tuple(dict.fromkeys(videos)),
        problem=problem,
    )
    placements = [placement for placement, _ in entry.sensors]
    if len(set(placements)) < len(placements) or sum(_is_folder(f) for f in entry.files) > 1:
        entry = entry.doubting(
            f"Rows {numbers} are joined into one Recording. If they are several, name each visit."
        )
    return _described(entry, rows)


def _located(text: str, folder: Path) -> str:
    """Resolve a path from a table, also one with backslashes or in the quotes of `Copy as path`."""
    text = text.strip('"')
    spellings = [str(folder / each) for each in (text, text.replace("\\", "/"))]
    return next(filter(_is_there, spellings), spellings[-1])


def _is_there(path: str) -> bool:
    try:
        return split_name(Path(path))[0].exists()
    except OSError:
        return False


def _is_folder(path: str) -> bool:
    return _is_there(path) and Path(path).is_dir()


def _role(heading: str) -> str | None:
    word = spelling(_ASIDE.sub("", heading))
    if _ROLES.get(word.rstrip("0123456789")) in ("file", "video"):
        word = word.rstrip("0123456789")
    return _ROLES.get(word) or placement_in(heading)


def _read(path: Path, needed: Sequence[str], example: str) -> tuple[list[_Row], list[str]]:
    sheets = read_sheets(path, lambda cell: _role(cell) == "participant")
    for sheet in sheets:
        for top, cells in enumerate(sheet.rows[:100]):
            roles = [_role(cell) for cell in cells]
            if "participant" in roles and set(roles) & set(needed):
                rows, notes = _rows(path, sheet, top, roles)
                if others := [other.name for other in sheets if other is not sheet]:
                    notes.append(
                        f"Of `{path.name}`, the sheet `{sheet.name}` was read, and not "
                        f"{listed(others)}."
                    )
                return rows, [*sheet.notes, *notes]
    raise ReachmarkError(
        f"`{path.name}` has no row of headings with `participant` and {example}. Add one above "
        "the first participant."
    )


def _rows(
    path: Path, sheet: CellGrid, top: int, roles: list[str | None]
) -> tuple[list[_Row], list[str]]:
    header, order = sheet.rows[top], list(_ROLES)
    names = [at for at, role in enumerate(roles) if role == "participant"]
    best = min(names, key=lambda at: order.index(spelling(_ASIDE.sub("", header[at]))))
    roles = [None if at in names and at != best else role for at, role in enumerate(roles)]
    for once in ("visit", "placement", "folder", *_DETAILS):
        if roles.count(once) > 1:
            raise ReachmarkError(f"`{path.name}` has two columns for `{once}`. Keep one of them.")
    rows, unread = [], set[int]()
    for r, written in enumerate(sheet.rows[top + 1 :], top + 1):
        if written == header or not any(written):
            continue
        cells = []
        for c, role in enumerate(roles):
            at_row, at_column = sheet.merged.get((r, c), (r, c))
            text = sheet.rows[at_row][at_column]
            # `NA` may be somebody's initials.
            if role and text and (text.lower() not in _NOTHING or role in ("participant", "rater")):
                is_name = role in ("participant", "visit", "rater")
                cells.append((role, unicodedata.normalize("NFC", text) if is_name else text))
            elif text and not role:
                unread.add(c)
        rows.append(_Row(r + 1, tuple(cells)))
    if not rows:
        raise ReachmarkError(f"`{path.name}` has headings, but no rows. Add one for each person.")
    headings = [header[c] or f"column {c + 1}" for c in sorted(unread)]
    return rows, [f"Not read from `{path.name}`: {listed(headings)}."] if unread else []


def _distinct(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, texts)))
