"""Writing ELAN's .eaf: a tier for each track, and one under it where it has notes.

State, origin, rater and confidence would be four more tiers for each track, so they go into one
property of the header, by annotation id.
"""

import json
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from annotation.exchange.interface import WriterContext, span_ms, to_ms
from annotation.model.labels import Label, by_track
from core.base.errors import ReachmarkError
from core.base.wording import listed

DETAILS, ZERO = "reachmark.labels", "reachmark.zero_ms"
LABEL_TYPE, NOTE_TYPE = "reachmark-label", "reachmark-note"
ASSOCIATION = "Symbolic_Association"
_LATEST_MS = 2**32 - 1
_VISIBLE_DRIFT_S = 0.04
_MIME_TYPES = {".mp4": "video/mp4", ".mov": "video/quicktime", ".mpg": "video/mpeg"}
_DOCUMENT = {
    "AUTHOR": "",
    "DATE": "1970-01-01T00:00:00+00:00",  # so that the same labels give the same bytes
    "FORMAT": "3.0",
    "VERSION": "3.0",
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:noNamespaceSchemaLocation": "http://www.mpi.nl/tools/elan/EAFv3.0.xsd",
}


def legible(text: str) -> str:
    """Replace the characters that XML cannot hold."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


def write(labels: Sequence[Label], outlet: WriterContext) -> Iterator[str]:
    # ELAN has no time before its zero.
    earliest_us = min([0, *(label.start_us for label in labels)])
    zero_ms = to_ms(earliest_us if outlet.zero_us is None else outlet.zero_us)
    root = Element("ANNOTATION_DOCUMENT", _DOCUMENT)
    header = SubElement(root, "HEADER", MEDIA_FILE="", TIME_UNITS="milliseconds")
    order = SubElement(root, "TIME_ORDER")
    _link_videos(header, outlet, zero_ms)
    tracks = by_track(_from_zero(labels, zero_ms, outlet))
    ids, names, details = (f"a{number}" for number in count(1)), set(tracks), {}
    edges: list[tuple[int, Element, str]] = []
    for track, group in sorted(tracks.items()):
        tier = SubElement(root, "TIER", LINGUISTIC_TYPE_REF=LABEL_TYPE, TIER_ID=track)
        notes = {}
        for label in group:
            key, (start_ms, end_ms) = next(ids), span_ms(label)
            element = _annotate(tier, "ALIGNABLE_ANNOTATION", key, label.value)
            edges += [(start_ms, element, "TIME_SLOT_REF1"), (end_ms, element, "TIME_SLOT_REF2")]
            details[key] = _details(label)
            if label.note:
                notes[key] = label.note
        if notes:
            name = next(n for k in count() if (n := f"{track} notes{'_' * k}") not in names)
            names.add(name)
            tier = SubElement(
                root, "TIER", LINGUISTIC_TYPE_REF=NOTE_TYPE, PARENT_REF=track, TIER_ID=name
            )
            for key, note in notes.items():
                _annotate(tier, "REF_ANNOTATION", next(ids), note).set("ANNOTATION_REF", key)
    for number, (time_ms, element, edge) in enumerate(sorted(edges, key=lambda e: e[0]), 1):
        if time_ms > _LATEST_MS:
            raise ReachmarkError("An .eaf holds 49 days at most. Write these labels as `tsv`.")
        SubElement(order, "TIME_SLOT", TIME_SLOT_ID=f"ts{number}", TIME_VALUE=str(time_ms))
        element.set(edge, f"ts{number}")
    for name, text in (
        ("lastUsedAnnotationId", str(int(next(ids)[1:]) - 1)),
        (ZERO, str(zero_ms)),
        (DETAILS, json.dumps(details, separators=(",", ":"))),
    ):
        SubElement(header, "PROPERTY", NAME=name).text = text
    _declare_types(root)
    indent(root, "    ")
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    # A parser would turn a bare carriage return into a line feed.
    yield tostring(root, "unicode").replace("\r", "&#13;") + "\n"


def _from_zero(labels: Sequence[Label], zero_ms: int, outlet: WriterContext) -> list[Label]:
    zero_us = zero_ms * 1000
    moved = [x._replace(start_us=x.start_us - zero_us, end_us=x.end_us - zero_us) for x in labels]
    visible = [label for label in moved if label.end_us > 0]
    if early := sum(to_ms(label.start_us) < 0 for label in moved):
        outlet.warn(
            f"{early} label(s) start before the camera does: {len(moved) - len(visible)} were left "
            "out, and any others start with its first frame."
        )
    return [label._replace(start_us=max(label.start_us, 0)) for label in visible]


def _link_videos(header: Element, outlet: WriterContext, zero_ms: int) -> None:
    late = []
    for clip, path in outlet.videos:
        link = SubElement(
            header,
            "MEDIA_DESCRIPTOR",
            # ELAN writes its addresses with blanks and accents as they are.
            MEDIA_URL=legible(f"file://{'/' * (path.as_posix()[0] != '/')}{path.as_posix()}"),
            MIME_TYPE=_MIME_TYPES.get(path.suffix.lower(), "video/*"),
        )
        if outlet.folder:
            with suppress(ValueError):  # on another drive
                relative = legible(Path(os.path.relpath(path, outlet.folder)).as_posix())
                link.set("RELATIVE_MEDIA_URL", "./" * (not relative.startswith("../")) + relative)
        delay_us = outlet.picture_delays_us.get(clip.source.sha256, 0)
        if origin_ms := zero_ms - to_ms(clip.start_us - delay_us):
            link.set("TIME_ORIGIN", str(origin_ms))
        if origin_ms < 0:
            late.append(path.name)
        if (drift_s := abs(clip.drift_ppm) / 1e6 * clip.length_s) > _VISIBLE_DRIFT_S:
            outlet.warn(
                f"An .eaf holds no drift, so ELAN shows the end of `{path.name}` {drift_s:.2f} s "
                "off the labels."
            )
    if late:
        outlet.warn(
            f"The time origin of {listed(late)} is negative, since filming began after the file's "
            "zero. If ELAN does not follow it, start the file with that camera (`--camera N`)."
        )


def _annotate(tier: Element, tag: str, key: str, text: str) -> Element:
    element = SubElement(SubElement(tier, "ANNOTATION"), tag, ANNOTATION_ID=key)
    SubElement(element, "ANNOTATION_VALUE").text = legible(text)
    return element


def _details(label: Label) -> dict[str, object]:
    details: dict[str, object] = {"ms": span_ms(label)}
    details |= {name: getattr(label, name) for name in ("value", "state", "origin")}
    if label.rater:
        details["rater"] = label.rater
    if label.confidence is not None:
        details["confidence"] = label.confidence
    if legible(label.note) != label.note:
        details["note"] = label.note
    return details


def _declare_types(root: Element) -> None:
    for name, more in (
        (LABEL_TYPE, {"TIME_ALIGNABLE": "true"}),
        (NOTE_TYPE, {"TIME_ALIGNABLE": "false", "CONSTRAINTS": ASSOCIATION}),
    ):
        SubElement(
            root, "LINGUISTIC_TYPE", more, GRAPHIC_REFERENCES="false", LINGUISTIC_TYPE_ID=name
        )
    SubElement(root, "CONSTRAINT", DESCRIPTION="One note for one label", STEREOTYPE=ASSOCIATION)
