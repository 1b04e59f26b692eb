"""Audacity's label track: start, end and text, with tabs between and no header."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, pairwise
from pathlib import Path

from annotation.exchange.interface import (
    LabelFile,
    WriterContext,
    cell_us,
    json_in,
    require_order,
    tiers_by_text,
    usable_name,
)
from annotation.exchange.spreadsheet import guarded, one_line, unguarded
from annotation.model.labels import IMPORTED, Label
from core.base.units import to_s
from core.tables.numbers import looks_numeric, number_style
from core.tables.text_table import LINE_END

_WITH_TRACK = re.compile(r"(.+?) \|(?: (.*))?")
_BEFORE_ATTRIBUTES = re.compile(r'(?:^| )\| (?=\{")')


def write(labels: Sequence[Label], outlet: WriterContext) -> Iterator[str]:
    outlet.warn(
        "An Audacity file keeps times, tracks, values and attributes. It drops state, origin, "
        "rater, confidence and notes, and tabs and line breaks in a value become blanks."
    )
    for label in labels:
        text = f"{label.track.replace(' |', '|')} | {one_line(label.value)}".rstrip()
        text += f" | {label.attributes}" if label.attributes else ""
        yield f"{to_s(label.start_us):.6f}\t{to_s(label.end_us):.6f}\t{guarded(text)}\n"


def read(path: Path, text: str) -> LabelFile | None:
    """Read an Audacity label track, or return None if the text is not one."""
    rows = [
        (number, [cell.strip() for cell in line.rstrip().split("\t", 3)])
        for number, line in enumerate(re.split(LINE_END, text), 1)
        if line.strip() and not line.startswith("\\")  # such a line holds frequencies
    ]
    if not rows or not all(2 <= len(cells) <= 3 and looks_numeric(cells[0]) for _, cells in rows):
        return None
    for _, cells in rows:
        if len(cells) == 2 and not looks_numeric(cells[1]):  # a point may have one time only
            cells.insert(1, cells[0])
        cells.append("")
    # Audacity writes no thousands separator, and uses the decimal mark of its language.
    times = [[cell.replace(",", ".") for cell in cells[:2]] for _, cells in rows]
    style, labels = number_style(times, "\t"), []
    for (line, cells), (start, end) in zip(rows, times, strict=True):
        span = cell_us(path, line, "start", start, style), cell_us(path, line, "end", end, style)
        labels.append(Label("", *span, unguarded(cells[2]), origin=IMPORTED))
    if all(not x.value or looks_numeric(x.value) for x in labels) and (
        any(x.duration_us < 0 for x in labels)
        or any(b.start_us < a.start_us for a, b in pairwise(labels))
    ):
        return None  # columns of numbers, such as a sensor's
    for (line, _), label in zip(rows, labels, strict=True):
        require_order(path, line, label.start_us, label.end_us)
    warnings = []
    if all(cell.isdigit() for row in times for cell in row):
        warnings.append(
            f"`{path.name}` has no header, and its whole numbers were read as seconds. If ELAN "
            "wrote them in milliseconds, export again with the tier names."
        )
    named = [match for label in labels if (match := _WITH_TRACK.fullmatch(label.value))]
    if len(named) == len(labels):
        labels = [
            _with_attributes(x._replace(track=m[1], value=m[2] or ""))
            for x, m in zip(labels, named, strict=True)
        ]
        return LabelFile.of(path, "audacity", labels, warnings=tuple(warnings))
    labels, tiers = tiers_by_text(labels)
    return LabelFile.of(path, "audacity", labels, warnings=tuple(warnings), tiers=tiers)


def _with_attributes(label: Label) -> Label:
    """Take the attributes off the end of a label's text, where they follow a bar as JSON."""
    for bar in islice(_BEFORE_ATTRIBUTES.finditer(label.value), 10):
        with suppress(ValueError, RecursionError):
            values = json_in(label.value[bar.end() :])
            if all(
                isinstance(x, str) and name == usable_name(name) != "" for name, x in values.items()
            ):
                return label._replace(value=label.value[: bar.start()]).with_attributes(values)
    return label
