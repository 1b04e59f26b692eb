"""Every label format. A file is recognised by what it holds, never by its name."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from annotation.exchange import (
    audacity,
    boris,
    boris_table,
    datavyu,
    eaf,
    eaf_writer,
    elan_tab,
    table,
)
from annotation.exchange.interface import LabelFile, NotLabels, WriterContext, json_in
from annotation.model.labels import Label
from core.base.errors import ReachmarkError
from core.tables.encoding import all_bytes, decoded, encoding_of
from core.tables.limits import (
    LARGEST_WHOLE_BYTES,
    RIGHT_FILE,
    TooLarge,
    line_count,
    require_few_cells,
    require_short_lines,
)
from core.tables.text_table import read_rows


class LabelWriter(NamedTuple):
    title: str
    suffix: str
    keeps: str
    write: Callable[[Sequence[Label], WriterContext], Iterator[str]]


WRITERS = {
    "tsv": LabelWriter("Table", ".tsv", "Keeps everything.", table.write),
    "eaf": LabelWriter("ELAN", ".eaf", "Keeps everything, and links the videos.", eaf_writer.write),
    "boris": LabelWriter(
        "BORIS", ".tsv", "Drops state, origin, rater and confidence.", boris_table.write
    ),
    "audacity": LabelWriter(
        "Audacity", ".txt", "Drops state, origin, rater, confidence and notes.", audacity.write
    ),
}


def read_labels(path: Path) -> LabelFile:
    encoding, text = text_of_file(path)
    if is_xml(text):
        file = eaf.read(path, text)
    elif re.match(r'\s*(?:\{\s*"|\[\s*\{)', text):
        file = _from_json(path, text)
    else:
        require_short_lines(path, text)
        require_few_cells(path, line_count(text))
        if datavyu.is_spreadsheet(text):
            file = datavyu.read_spreadsheet(path, text)
        elif elan_tab.has_header(text) and (headed := elan_tab.read(path, text)):
            file = headed
        else:
            try:
                return _from_table(path, text)
            except NotLabels:
                if not (bare := audacity.read(path, text) or elan_tab.read(path, text)):
                    raise
                file = bare
    if encoding and (not encoding.startswith("utf") or "\ufffd" in text) and not file.unedited:
        note = f"`{path.name}` was read as {encoding}. If accents look wrong, save it as UTF-8."
        return replace(file, warnings=(*file.warnings, note))
    return file


def is_xml(text: str) -> bool:
    return re.match(r"\s*<[?!A-Za-z][^\t]*?>\s*<", text[:4000]) is not None


def text_of_file(path: Path) -> tuple[str | None, str]:
    """Return a file's encoding and its text; for a workbook, None and an empty text."""
    data = all_bytes(path)
    if data.startswith(b"\x1f\x8b"):
        data = _unpacked_project(path, data) or data
    elif data.startswith(b"PK"):
        data = _unpacked_spreadsheet(path, data) or data
    encoding = encoding_of(data)
    return encoding, decoded(data, encoding) if encoding else ""


def _unpacked_project(path: Path, data: bytes) -> bytes | None:
    """The JSON in a `.boris.gz`, as BORIS saves a compressed project; None if it holds other."""
    try:
        with gzip.open(io.BytesIO(data)) as file:
            if not (start := file.read(64)).lstrip().startswith(b"{"):
                return None
            whole = start + file.read(LARGEST_WHOLE_BYTES)
    except (OSError, EOFError, zlib.error):
        raise NotLabels(f"`{path.name}` is damaged or cut off. Save it again.") from None
    return _within_limit(path, whole)


def _unpacked_spreadsheet(path: Path, data: bytes) -> bytes | None:
    """The text in an `.opf` of Datavyu; None for any other zip, such as a workbook."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "db" not in archive.namelist():
                return None
            if archive.getinfo("db").compress_type > zipfile.ZIP_DEFLATED:
                return None  # other methods unpack with no bound, and Datavyu uses none of them
            with archive.open("db") as file:
                whole = file.read(LARGEST_WHOLE_BYTES + 1)
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError):
        if path.suffix.lower() != ".opf":
            return None
        raise NotLabels(f"`{path.name}` is damaged or cut off. Save it again.") from None
    return _within_limit(path, whole)


def _within_limit(path: Path, whole: bytes) -> bytes:
    if len(whole) > LARGEST_WHOLE_BYTES:
        raise TooLarge(path.name, f"{LARGEST_WHOLE_BYTES / 1e6:g} MB unpacked", RIGHT_FILE)
    return whole


def _from_table(path: Path, text: str) -> LabelFile:
    try:
        rows = read_rows(path, table.HEADERS + boris_table.HEADERS + datavyu.headers_in(text))
    except TooLarge:
        raise
    except ReachmarkError as error:
        raise NotLabels(str(error)) from None
    # ELAN can leave the notation out of its header, and then whole numbers are milliseconds.
    is_elan = "begin time" in rows.header and not {"track", "value", "label"} & set(rows.header)
    if is_elan and (file := elan_tab.read(path, text)):
        return file
    return boris_table.read(path, rows) or datavyu.read(path, rows) or table.read(path, rows)


def _from_json(path: Path, text: str) -> LabelFile:
    require_few_cells(path, text.count("[") + text.count("{"))  # an event is a list
    require_few_cells(path, 1, text.count(","))
    try:
        data = json_in(text)
    except (ValueError, RecursionError) as error:
        kind = ReachmarkError if '"observations"' in text else NotLabels
        raise kind(f"`{path.name}` is damaged or cut off ({error}). Save it again.") from None
    if isinstance(data, dict) and "observations" in data:
        return boris.read_project(path, data)
    first = data[0] if isinstance(data, list) else data
    if {"annotations", "completions", "annotation_id", "predictions"} & set(first):
        raise ReachmarkError(
            f"`{path.name}` looks like an export of Label Studio, which Reachmark does not read. "
            "Save its labels as a table with the columns `track`, `start_s` and `end_s`."
        )
    raise NotLabels(f"`{path.name}` is JSON, but no BORIS project. Choose the `.boris` file.")


def label_lines(
    labels: Iterable[Label], format: str, outlet: WriterContext | None = None
) -> Iterator[str]:
    if format not in WRITERS:
        raise ReachmarkError(
            f"This version cannot write labels as `{format}`. Use: {', '.join(WRITERS)}."
        )
    return WRITERS[format].write(list(labels), outlet or WriterContext())
